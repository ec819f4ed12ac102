"""Maneuvers are cheap: a prior of exp(-kappa P)."""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.elements import SHAPE
from burntrack.compiling import compiled
from burntrack.estimation.dream import Draws, Target, walk_on
from burntrack.estimation.seeding import generator
from burntrack.maneuvers.hypotheses.admissible_region import AdmissibleRegion
from burntrack.maneuvers.hypotheses.control_distance import distances_mps
from burntrack.maneuvers.hypotheses.sampling import Box, box_of, log_posterior, sample_region, within
from burntrack.maneuvers.hypotheses.source import Birth, Surprise
from burntrack.settings.tracking import TrackingSettings

_Model = tuple[Box, Floats, Floats, float, float]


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
        log_peak = SHAPE * math.log(kappa) - math.log(math.factorial(SHAPE)) - distance.log_volume
        target = Target((box_of(self.region), distance.costs, distance.burns, kappa, log_peak), _log_density, _walk)
        rough = np.zeros((1, SHAPE)), (SHAPE / kappa**2 * distance.reach @ distance.reach.T)[None]
        count = settings.hybrid.particles // settings.dream.runs
        rng = generator(self.seed, self.number)
        return sample_region("control", self.region, target, rough, count, rng, settings.dream)


def control_runs(surprise: Surprise, settings: TrackingSettings) -> list[ControlRun]:
    settings_json = settings.model_dump_json()
    return [ControlRun(surprise.region, surprise.seed, number, settings_json) for number in range(settings.dream.runs)]


@compiled
def _log_density(seen: Floats, model: _Model) -> Floats:
    box, costs, burns, kappa, log_peak = model
    rows, changes = within(seen, box)
    log_priors = distances_mps(changes, costs, burns)
    for index in range(len(rows)):
        log_priors[index] = log_peak - kappa * log_priors[index]
    return log_posterior(seen, box, rows, changes, log_priors)


@compiled
def _walk(model: _Model, chains: Floats, levels: Floats, scale: Floats, draws: Draws) -> tuple[Floats, Floats]:
    return walk_on(_log_density, model, chains, levels, scale, draws)
