"""The source `history`: maneuvers repeat, so the object's past changes of orbit are the prior for its next.

    p(x | z, maneuver) ~ p(z | x) M(x)                  (eq. 17 of the paper)
    M(x) = (1 / n) sum_j N(d(x); d_j, S_j)              (eq. 32, section 4.3)

d_j is the change that past maneuver j made, and S_j its covariance plus a bandwidth. The paper's d holds the changes of
a, e and i. Here it holds all five shape elements, with the eccentricity vector measured from the Sun, so that a kernel
also says in which direction the orbit changes.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.elements import SHAPE
from burntrack.astro.impulses import mps_per_element
from burntrack.astro.simd.lane_math import gather_rows
from burntrack.astro.simd.lanes import WIDTH, if_less, lane, load, spread, store
from burntrack.beliefs.past_maneuvers import costs_mps, from_sun_frame
from burntrack.compiling import compiled
from burntrack.estimation.dream import Draws, Target, walk_on
from burntrack.estimation.seeding import generator
from burntrack.maneuvers.hypotheses.admissible_region import AdmissibleRegion
from burntrack.maneuvers.hypotheses.sampling import Box, box_of, log_posterior, sample_region, within
from burntrack.maneuvers.hypotheses.source import Birth, UnexplainedTrack
from burntrack.settings.tracking import TrackingSettings

_Model = tuple[Box, Floats, Floats, Floats]
_NEGLIGIBLE_LOG_SHARE = -20.0


@dataclass(frozen=True, eq=False)
class HistoryRun:
    """One DREAM run, as a job that any process can carry out. `means` is (n, 5) and `covariances` (n, 5, 5)."""

    region: AdmissibleRegion
    means: Floats
    covariances: Floats
    seed: str
    number: int
    settings_json: str

    def run(self) -> Birth | None:
        settings = TrackingSettings.model_validate_json(self.settings_json)
        whitenings = np.linalg.inv(np.linalg.cholesky(self.covariances))
        log_peaks = np.linalg.slogdet(whitenings)[1] - SHAPE / 2.0 * math.log(math.tau) - math.log(len(self.means))
        target = Target((box_of(self.region), self.means, whitenings, log_peaks), _log_density, _walk)
        count = settings.hybrid.particles // settings.dream.runs
        rng = generator(self.seed, self.number)
        return sample_region("history", self.region, target, (self.means, self.covariances), count, rng, settings.dream)


def history_runs(unexplained: UnexplainedTrack, settings: TrackingSettings) -> list[HistoryRun]:
    """The independent runs that together sample this source; none for an object with no past maneuver."""
    if not unexplained.history:
        return []
    region, control = unexplained.region, settings.control
    rotation = from_sun_frame(region.attributable.epoch)
    means = np.array([past.change for past in unexplained.history]) @ rotation.T
    in_plane, across = np.array([costs_mps(mean, region.ballistic) for mean in means]).T
    widths_mps = control.history_bandwidth_fraction * np.column_stack([in_plane] * 3 + [across] * 2)
    widths_mps += control.history_cross_fraction * (in_plane + across + control.least_cost_mps)[:, None]
    bandwidths = (widths_mps / mps_per_element(region.ballistic))[:, :, None] ** 2 * np.eye(SHAPE)
    covariances = rotation @ np.array([past.covariance for past in unexplained.history]) @ rotation.T + bandwidths
    settings_json = settings.model_dump_json()
    return [
        HistoryRun(region, means, covariances, unexplained.seed, number, settings_json)
        for number in range(settings.dream.runs)
    ]


@compiled
def _log_mixture(changes: Floats, means: Floats, whitenings: Floats, log_peaks: Floats) -> Floats:
    """log M at each change. `whitenings` are the inverse Cholesky factors of the kernels, so lower triangular."""
    found, levels, change = np.empty(len(changes)), np.empty((len(means), WIDTH)), np.empty((SHAPE, WIDTH))
    for first in range(0, len(changes), WIDTH):
        gather_rows(changes, first, change)
        peak = spread(-math.inf)
        for kernel in range(len(means)):
            level = spread(log_peaks[kernel])
            for row in range(SHAPE):
                whitened = spread(0.0)
                for column in range(row + 1):
                    whitened += whitenings[kernel, row, column] * (load(change, column) - means[kernel, column])
                level -= 0.5 * whitened * whitened
            store(levels, kernel, level)
            peak = if_less(peak, level, level, peak)
        for index in range(min(WIDTH, len(changes) - first)):
            total = 0.0
            for kernel in range(len(means)):
                below = levels[kernel, index] - lane(peak, index)
                if below > _NEGLIGIBLE_LOG_SHARE:
                    total += math.exp(below)
            found[first + index] = lane(peak, index) + np.log(total)
    return found


@compiled
def _log_density(seen: Floats, model: _Model) -> Floats:
    box, means, whitenings, log_peaks = model
    rows, changes = within(seen, box)
    return log_posterior(seen, box, rows, changes, _log_mixture(changes, means, whitenings, log_peaks))


@compiled
def _walk(model: _Model, chains: Floats, levels: Floats, scale: Floats, draws: Draws) -> tuple[Floats, Floats]:
    return walk_on(_log_density, model, chains, levels, scale, draws)
