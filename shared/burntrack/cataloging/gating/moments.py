"""One Gaussian per object: all that screening and calibration need of a belief."""

from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.beliefs.first_orbit import first_gaussian
from burntrack.cataloging.execution.executor import Step
from burntrack.estimation.mixture import Cloud
from burntrack.estimation.time_update import plan_coast
from burntrack.settings.tracking import TrackingSettings


@dataclass(frozen=True, eq=False)
class Gauge:
    """A plain Kalman filter over an object's tracks since its last maneuver: see `sensors.residuals`."""

    covariance: Floats
    offsets: Floats
    """Columns: its mean less the sketch's, then how far it was pulled by the trims, and by each sensor's biases."""
    sensor_ids: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Sketch:
    epoch: float
    mean: Floats
    covariance: Floats
    gauge: Gauge | None = None

    @staticmethod
    def of(step: Step, settings: TrackingSettings) -> "Sketch":
        if step.update is None:
            assert step.orbit is not None
            epoch, cloud = step.orbit.epoch, first_gaussian(step.orbit, settings.first_orbit)
        else:
            epoch, hypotheses = step.update.outcome.estimate.epoch, step.update.outcome.hypotheses
            means, covariances = np.array([h.mean for h in hypotheses]), np.array([h.covariance for h in hypotheses])
            cloud = Cloud(means, np.maximum([each.probability for each in hypotheses], 1e-300), covariances)
        return Sketch(epoch, cloud.mean, cloud.covariance)

    def at(self, epoch: float, settings: TrackingSettings) -> "Sketch":
        """Without a maneuver, forwards or backwards."""
        coast = plan_coast(self.mean, self.epoch, epoch, settings.dynamics)
        gauge = self.gauge and Gauge(
            coast.carry(self.gauge.covariance), coast.transition @ self.gauge.offsets, self.gauge.sensor_ids
        )
        return Sketch(epoch, coast.arrival.copy(), coast.carry(self.covariance), gauge)
