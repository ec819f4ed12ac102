"""The source `control`: operators save fuel, so a cheap maneuver is likelier than a dear one.

    p(x | z, maneuver) ~ p(z | x) exp(-kappa P(x))      (eq. 16 of the paper)

kappa is set from the cost of the region's centroid. The prior is normalised, which sampling alone would not need, so
that this source's evidence can be weighed against every other explanation of the track.
"""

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
from burntrack.maneuvers.hypotheses.source import Birth, UnexplainedTrack
from burntrack.settings.tracking import TrackingSettings

_Model = tuple[Box, Floats, Floats, float, float]


@dataclass(frozen=True, eq=False)
class ControlRun:
    """One DREAM run, as a job that any process can carry out."""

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
        rough_covariance = SHAPE / kappa**2 * distance.reach @ distance.reach.T
        rough = np.zeros((1, SHAPE)), rough_covariance[None]
        count = settings.hybrid.particles // settings.dream.runs
        rng = generator(self.seed, self.number)
        return sample_region("control", self.region, target, rough, count, rng, settings.dream)


def control_runs(unexplained: UnexplainedTrack, settings: TrackingSettings) -> list[ControlRun]:
    """The independent runs that together sample this source."""
    settings_json = settings.model_dump_json()
    return [
        ControlRun(unexplained.region, unexplained.seed, number, settings_json) for number in range(settings.dream.runs)
    ]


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
