"""An object's belief reduced to its mean and covariance: all that gating and calibration need of it."""

from dataclasses import dataclass, replace

import numpy as np
from msgspec import structs

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.beliefs.first_orbit import first_gaussian
from burntrack.cataloging.execution.executor import Step
from burntrack.estimation.drag import DragEstimate, first_drag
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.process_noise import with_noise
from burntrack.estimation.thrust import Thrust, propagate_thrusting
from burntrack.estimation.time_update import plan_time_update
from burntrack.settings.tracking import TrackingSettings

THRUST_DOUBT = 0.5
"""Thrust may have stopped since the last track, so this share of its effect counts as a sigma."""


@dataclass(frozen=True, eq=False)
class BiasSensitivity:
    """A plain Kalman filter over an object's tracks since its last maneuver: see `sensors.residuals`."""

    covariance: Floats
    offsets: Floats
    """Columns: its mean less that of the moments, then how far the trims pulled it, and each sensor's biases."""
    sensor_ids: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Moments:
    """A Gaussian in the elements of `astro.elements`."""

    epoch: float
    mean: Floats
    covariance: Floats
    sensitivity: BiasSensitivity | None = None
    drag: DragEstimate | None = None
    noise: Floats | None = None
    """(7,): the object's own, as densities of `estimation.process_noise`."""
    thrust: Thrust | None = None
    max_delta_v_mps: float | None = None
    """The object's own limit."""

    @staticmethod
    def of(step: Step, settings: TrackingSettings) -> "Moments":
        """Of the belief after a filter step, over all its hypotheses."""
        if step.update is None:
            assert step.orbit is not None
            epoch = step.orbit.epoch
            mixture = step.linked.gaussian if step.linked else first_gaussian(step.orbit, settings.first_orbit)
            drag = first_drag(mixture.mean, settings.dynamics, step.orbit.drag_m2_kg)
            return Moments(
                epoch, mixture.mean, mixture.covariance, drag=drag, max_delta_v_mps=step.orbit.max_delta_v_mps
            )
        outcome, hypotheses = step.update.outcome, step.update.outcome.hypotheses
        means, covariances = np.array([h.mean for h in hypotheses]), np.array([h.covariance for h in hypotheses])
        mixture = GaussianMixture(means, np.maximum([each.probability for each in hypotheses], 1e-300), covariances)
        return Moments(
            outcome.estimate.epoch,
            mixture.mean,
            mixture.covariance,
            drag=outcome.estimate.drag,
            noise=outcome.pattern.noise,
            thrust=outcome.thrust,
            max_delta_v_mps=outcome.max_delta_v_mps,
        )

    @property
    def drag_m2_kg(self) -> float | None:
        return self.drag.m2_kg if self.drag else None

    def at(self, epoch: float, settings: TrackingSettings) -> "Moments":
        """Propagated without a new maneuver, forwards or backwards. Thrust goes on for as long as it usually lasts."""
        time_update = with_noise(
            plan_time_update(self.mean, self.epoch, epoch, settings.dynamics, self.drag), self.noise
        )
        if self.thrust is not None and abs(epoch - self.epoch) < settings.full.thrust.lasting_days * DAY_S:
            # Its correlation with the orbit holds within one hypothesis, and these moments are of all.
            thrust = structs.replace(self.thrust, cross_covariance=np.zeros_like(self.thrust.cross_covariance))
            orbit = GaussianMixture.gaussian(self.mean, self.covariance)
            orbit, thrust = propagate_thrusting(orbit, thrust, self.epoch, epoch, settings.full.thrust)
            doubt = THRUST_DOUBT * elements.difference(orbit.mean, time_update.prior_mean)
            covariance = orbit.covariance + np.outer(doubt, doubt)
            return replace(self, epoch=epoch, mean=orbit.mean, covariance=covariance, sensitivity=None, thrust=thrust)
        sensitivity = self.sensitivity and BiasSensitivity(
            time_update.carry(self.sensitivity.covariance),
            time_update.transition @ self.sensitivity.offsets,
            self.sensitivity.sensor_ids,
        )
        covariance, drag = time_update.carry(self.covariance), time_update.carry_drag(self.covariance)
        mean = time_update.prior_mean.copy()
        return Moments(epoch, mean, covariance, sensitivity, drag, self.noise, None, self.max_delta_v_mps)
