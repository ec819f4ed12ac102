"""An object's belief reduced to its mean and covariance: all that gating and calibration need of it."""

from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.beliefs.first_orbit import first_gaussian
from burntrack.cataloging.execution.executor import Step
from burntrack.estimation.drag import DragEstimate, first_drag
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.time_update import plan_time_update
from burntrack.settings.tracking import TrackingSettings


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

    @staticmethod
    def of(step: Step, settings: TrackingSettings) -> "Moments":
        """Of the belief after a filter step, over all its hypotheses."""
        if step.update is None:
            assert step.orbit is not None
            epoch = step.orbit.epoch
            mixture = step.linked.gaussian if step.linked else first_gaussian(step.orbit, settings.first_orbit)
            drag = first_drag(mixture.mean, settings.dynamics, step.orbit.drag_m2_kg)
        else:
            epoch, hypotheses = step.update.outcome.estimate.epoch, step.update.outcome.hypotheses
            means, covariances = np.array([h.mean for h in hypotheses]), np.array([h.covariance for h in hypotheses])
            mixture = GaussianMixture(means, np.maximum([each.probability for each in hypotheses], 1e-300), covariances)
            drag = step.update.outcome.estimate.drag
        return Moments(epoch, mixture.mean, mixture.covariance, drag=drag)

    @property
    def drag_m2_kg(self) -> float | None:
        return self.drag.m2_kg if self.drag else None

    def at(self, epoch: float, settings: TrackingSettings) -> "Moments":
        """Propagated without a maneuver, forwards or backwards."""
        time_update = plan_time_update(self.mean, self.epoch, epoch, settings.dynamics, self.drag)
        sensitivity = self.sensitivity and BiasSensitivity(
            time_update.carry(self.sensitivity.covariance),
            time_update.transition @ self.sensitivity.offsets,
            self.sensitivity.sensor_ids,
        )
        covariance, drag = time_update.carry(self.covariance), time_update.carry_drag(self.covariance)
        return Moments(epoch, time_update.prior_mean.copy(), covariance, sensitivity, drag)
