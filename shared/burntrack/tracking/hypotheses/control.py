"""Maneuvers are cheap: a prior of exp(-kappa P)."""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.tracking.admissible import AdmissibleRegion
from burntrack.tracking.control_distance import SHAPE
from burntrack.tracking.hypotheses.sampling import sample_region
from burntrack.tracking.hypotheses.source import Birth, Surprise
from burntrack.tracking.seeding import generator
from burntrack.tracking.settings import TrackingSettings


@dataclass(frozen=True, eq=False)
class ControlRun:
    region: AdmissibleRegion
    seed: str
    number: int
    settings_json: str

    def run(self) -> Birth | None:
        settings = TrackingSettings.model_validate_json(self.settings_json)
        distance = self.region.distance(settings.control)
        kappa = settings.control.kappa_factor / self.region.centroid_cost_mps
        log_normaliser = math.log(math.factorial(SHAPE)) + distance.log_volume() - SHAPE * math.log(kappa)

        def log_prior(changes: Floats) -> Floats:
            return -kappa * distance(changes) - log_normaliser

        rough = np.zeros((1, SHAPE)), (SHAPE / kappa**2 * distance.reach @ distance.reach.T)[None]
        count = settings.hybrid.particles // settings.dream.runs
        rng = generator(self.seed, self.number)
        return sample_region("control", self.region, log_prior, rough, count, rng, settings.dream)


def control_runs(surprise: Surprise, settings: TrackingSettings) -> list[ControlRun]:
    settings_json = settings.model_dump_json()
    return [ControlRun(surprise.region, surprise.seed, number, settings_json) for number in range(settings.dream.runs)]
