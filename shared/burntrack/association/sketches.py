"""One Gaussian per object: all that screening and calibration need of a belief."""

from dataclasses import dataclass, field, replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.association.workbench import Step
from burntrack.astro.elements import SIZE
from burntrack.tracking.cloud import Cloud
from burntrack.tracking.coasting import plan_coast
from burntrack.tracking.settings import TrackingSettings
from burntrack.tracking.start import first_gaussian


@dataclass(frozen=True, eq=False)
class Sketch:
    epoch: float
    mean: Floats
    covariance: Floats
    pull: Floats = field(default_factory=lambda: np.zeros((SIZE, 1)))
    """How far the sensors' biases have drawn the mean off: a constant column, then three for each of `pulled_by`."""
    pulled_by: tuple[str, ...] = ()

    @staticmethod
    def of(step: Step, settings: TrackingSettings) -> "Sketch":
        if step.update is None:
            assert step.orbit is not None
            epoch, cloud = step.orbit.epoch, first_gaussian(step.orbit, settings.first_orbit)
        else:
            epoch, hypotheses = step.update.outcome.estimate.epoch, step.update.outcome.hypotheses
            parts = [Cloud.gaussian(each.mean, each.covariance) for each in hypotheses]
            cloud = Cloud.mixture(parts, np.maximum([each.probability for each in hypotheses], 1e-300))
        return Sketch(epoch, cloud.mean, cloud.covariance)

    def at(self, epoch: float, settings: TrackingSettings) -> "Sketch":
        """Without a maneuver, forwards or backwards."""
        coast = plan_coast(self.mean, self.epoch, epoch, settings.dynamics)
        covariance, pull = coast.carry(self.covariance), coast.transition @ self.pull
        return replace(self, epoch=epoch, mean=coast.arrival.copy(), covariance=covariance, pull=pull)
