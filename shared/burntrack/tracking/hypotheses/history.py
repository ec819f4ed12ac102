"""Maneuvers repeat: a kernel estimate of the object's past changes of orbit as the prior."""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.compiling import compiled
from burntrack.tracking.admissible import AdmissibleRegion
from burntrack.tracking.control_distance import SHAPE, mps_per_element
from burntrack.tracking.history import costs_mps, from_sun_frame
from burntrack.tracking.hypotheses.sampling import sample_region
from burntrack.tracking.hypotheses.source import Birth, Surprise
from burntrack.tracking.seeding import generator
from burntrack.tracking.settings import TrackingSettings


@dataclass(frozen=True, eq=False)
class HistoryRun:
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

        def log_prior(changes: Floats) -> Floats:
            return log_mixture(changes, self.means, whitenings, log_peaks)

        count = settings.hybrid.particles // settings.dream.runs
        rng = generator(self.seed, self.number)
        return sample_region(
            "history", self.region, log_prior, (self.means, self.covariances), count, rng, settings.dream
        )


def history_runs(surprise: Surprise, settings: TrackingSettings) -> list[HistoryRun]:
    if not surprise.history:
        return []
    region, control = surprise.region, settings.control
    rotation = from_sun_frame(region.attributable.epoch)
    means = np.array([past.change for past in surprise.history]) @ rotation.T
    in_plane, across = np.array([costs_mps(mean, region.ballistic) for mean in means]).T
    widths_mps = control.history_bandwidth_fraction * np.column_stack([in_plane] * 3 + [across] * 2)
    widths_mps += control.history_cross_fraction * (in_plane + across + control.least_cost_mps)[:, None]
    bandwidths = (widths_mps / mps_per_element(region.ballistic))[:, :, None] ** 2 * np.eye(SHAPE)
    covariances = rotation @ np.array([past.covariance for past in surprise.history]) @ rotation.T + bandwidths
    settings_json = settings.model_dump_json()
    return [
        HistoryRun(region, means, covariances, surprise.seed, number, settings_json)
        for number in range(settings.dream.runs)
    ]


@compiled
def log_mixture(changes: Floats, means: Floats, whitenings: Floats, log_peaks: Floats) -> Floats:
    found, levels = np.empty(len(changes)), np.empty(len(means))
    for index in range(len(changes)):
        peak = -math.inf
        for kernel in range(len(means)):
            levels[kernel] = log_peaks[kernel]
            for row in range(SHAPE):
                scaled = 0.0
                for column in range(SHAPE):
                    scaled += whitenings[kernel, row, column] * (changes[index, column] - means[kernel, column])
                levels[kernel] -= 0.5 * scaled * scaled
            peak = max(peak, levels[kernel])
        total = 0.0
        for kernel in range(len(means)):
            if levels[kernel] > peak - 30.0:
                total += math.exp(levels[kernel] - peak)
        found[index] = peak + np.log(total)
    return found
