"""From a posterior over burns to what a person can read: a short list of readings, and what the tracks leave open.

A reading is one peak of the posterior: the candidates whose main burns fall at about the same epochs. Its sigmas are
the spread within that peak alone. A north-south burn and its opposite half a revolution away leave the same orbit, so
they are separate readings, never averaged.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.beliefs.outcomes import Burn, BurnAlternative, largest
from burntrack.compiling import compiled
from burntrack.maneuvers.reconstruction.effects import Timeline
from burntrack.maneuvers.reconstruction.posterior import Posterior
from burntrack.settings.reports import ReportSettings

# A peak spans this share of a revolution to each side: two and a half hours at GEO.
PEAK_REACH_TURNS = 0.105
# A burn below this share of a candidate's largest does not make it another reading.
MINOR_SHARE = 0.1
_MOST_READINGS = 10
_LEAST_READING_PROBABILITY = 0.005
# Readings this close in probability are equals. Were the sampling noise to choose, the report would flip at each track.
_TIE_SHARE = 0.85
# No epoch is known better than this: the linear model and the unknown length of a burn both blur it.
_LEAST_EPOCH_SIGMA_S = 30.0
# Nor a delta-v better than this share: a burn of two hours does 1.1 % less than an impulse, and looks the same.
_LENGTH_SPREAD = 0.004
# A reading whose largest burn is fewer sigmas from nothing than this singles out no burn.
_SIZED_SIGMAS = 4.0
# A burn is said to be long where that is this likely.
_LONG_PROBABILITY = 0.9
# Two segments of one burn are equal, and evenly placed, to this share of their size and spacing.
_SEGMENT_SPREAD = 0.2
_ABSENT = 1e15


@dataclass(frozen=True, eq=False)
class Readings:
    ranked: tuple[BurnAlternative, ...]
    """The one to report first, and then the rest by falling probability."""
    window: tuple[float, float]
    """The epochs between which the main burns lie, whichever reading is true."""

    @property
    def burns(self) -> tuple[Burn, ...]:
        return self.ranked[0].burns

    def together_with(self, other: "Readings") -> "Readings":
        """The readings of one maneuver made of two independent parts."""
        first, *rest = (
            BurnAlternative(mine.probability * theirs.probability, _in_order(mine.burns + theirs.burns))
            for mine, theirs in product(self.ranked, other.ranked)
        )
        window = min(self.window[0], other.window[0]), max(self.window[1], other.window[1])
        return Readings((first, *_by_probability(rest)[: _MOST_READINGS - 1]), window)

    def resolved(self, turn_s: float, settings: ReportSettings) -> bool:
        """Whether the readings that will be listed hold nearly all probability, and one pattern holds most of it.

        Readings that differ only by whole half revolutions are one pattern: the tracks often cannot tell those apart.
        """
        first, *rest = self.ranked
        listed = [first, *(each for each in rest if each.probability >= settings.least_alternative_probability)]
        alike = sum(each.probability for each in listed if _same_pattern(first.burns, each.burns, turn_s))
        main = largest(first.burns)
        sized = main.size_mps > _SIZED_SIGMAS * main.dv_sigma_rtn_mps.max()
        return bool(sum(each.probability for each in listed) >= settings.resolved_probability and alike > 0.5 and sized)

    def epoch_probability(self, turn_s: float) -> float:
        """That there was a main burn at about the epoch of the first reading's largest."""
        epoch, reach_s = largest(self.burns).epoch, PEAK_REACH_TURNS * turn_s
        agreeing = [each for each in self.ranked if np.abs(_main_epochs(each.burns) - epoch).min() <= reach_s]
        return min(1.0, sum(each.probability for each in agreeing))

    def alternatives(self, timeline: Timeline, settings: ReportSettings) -> tuple[BurnAlternative, ...]:
        """The other readings that are worth listing, among them each with its largest burn flown in two segments."""
        pairs = [_whole_and_segmented(each, timeline, settings) for each in self.ranked]
        others = [each for pair in pairs for each in pair][1:]
        return tuple(
            each for each in _by_probability(others) if each.probability >= settings.least_alternative_probability
        )


def read(posterior: Posterior, timeline: Timeline, settings: ReportSettings) -> Readings:
    """The reading to report is the likeliest of those that start in the likeliest gap; of equals, the earliest."""
    reach_s, sizes = PEAK_REACH_TURNS * timeline.turn_s, posterior.sizes_mps
    all_times = np.sort(np.where(sizes > 0.0, posterior.fits.times, _ABSENT), axis=1)
    closeness = _closeness(main_times(posterior), all_times, reach_s)
    left = posterior.weights.copy()
    if posterior.weights @ posterior.incomplete < 0.5:
        left[posterior.incomplete] = 0.0
    found: list[BurnAlternative] = []
    while len(found) < _MOST_READINGS and left.sum() > _LEAST_READING_PROBABILITY:
        centre = (closeness @ left * (left > 0.0)).argmax()
        members = np.flatnonzero(closeness[centre] * left > 0.0)
        typical = members[(_closeness(all_times[members], all_times[members], reach_s) @ left[members]).argmax()]
        burns = _burns(posterior, members, all_times[typical][all_times[typical] < _ABSENT], timeline)
        found.append(BurnAlternative(posterior.described_probability * float(left[members].sum()), burns))
        left[members] = 0.0
    found = _by_probability(found)
    gaps = [gap_of(each.burns, timeline) for each in found]
    likeliest_gap = np.bincount(gaps, [each.probability + 1e-12 for each in found]).argmax()
    in_gap = [each for each, gap in zip(found, gaps, strict=True) if gap == likeliest_gap]
    tied = [each for each in in_gap if each.probability >= _TIE_SHARE * in_gap[0].probability]
    first = found.index(min(tied, key=lambda each: largest(each.burns).epoch))
    return Readings((found.pop(first), *found), _window(posterior, timeline, settings.window_probability))


def gap_of(burns: Sequence[Burn], timeline: Timeline) -> int:
    """The gap that holds the first of these burns, counted from zero."""
    starts, ends, epoch = timeline.epochs[:-1], timeline.epochs[1:], burns[0].epoch
    return int(np.flatnonzero((np.minimum(starts, ends) <= epoch) & (epoch <= np.maximum(starts, ends)))[0])


def main_times(posterior: Posterior) -> Floats:
    """(n, 3): the times of each candidate's main burns in order, and then a huge number for each that it lacks."""
    sizes = posterior.sizes_mps
    main = (sizes >= MINOR_SHARE * sizes.max(axis=1, keepdims=True)) & (posterior.fits.times <= 0.0)
    return np.sort(np.where(main, posterior.fits.times, _ABSENT), axis=1)


@compiled
def _closeness(needed: Floats, offered: Floats, reach_s: float) -> Floats:
    """(n, n): how well two candidates agree, from one down to zero.

    Each `needed` time of either, (n, 3), must lie within the reach of an `offered` time of the other.
    """
    count, burns = needed.shape
    apart = np.zeros((count, count))
    for one in range(count):
        for burn in range(burns):
            if needed[one, burn] < _ABSENT:
                for other in range(count):
                    nearest = math.inf
                    for counterpart in range(burns):
                        nearest = min(nearest, abs(needed[one, burn] - offered[other, counterpart]))
                    apart[one, other] = max(apart[one, other], nearest)
    for one in range(count):
        for other in range(one + 1):
            farthest = max(apart[one, other], apart[other, one])
            apart[one, other] = apart[other, one] = max(1.0 - (farthest / reach_s) ** 2, 0.0)
    return apart


def _burns(posterior: Posterior, members: Integers, slots: Floats, timeline: Timeline) -> tuple[Burn, ...]:
    """The mean and spread over the members. Each of their burns counts towards the nearest of the times `slots`."""
    fits, sizes = posterior.fits, posterior.sizes_mps[members] + 1e-12
    weights = posterior.weights[members] / posterior.weights[members].sum()
    seen = fits.times[members] <= 0.0
    times = np.where(seen, fits.times[members], 0.0)
    apart = np.abs(times[:, :, None] - slots)
    counted = seen & (apart.min(axis=2) <= 2.0 * PEAK_REACH_TURNS * timeline.turn_s)
    durations_s = posterior.candidates.durations_s[members]
    long = weights @ (durations_s > 0.0)
    duration_s = float(weights @ durations_s / long) if long >= _LONG_PROBABILITY else None
    burns = []
    for slot in range(len(slots)):
        own = counted & (apart.argmin(axis=2) == slot)
        if not own.any():
            continue
        dv = (fits.dv_mps[members] * own[:, :, None]).sum(axis=1)
        dv_variance = (fits.dv_sigmas_mps[members] ** 2 * own[:, :, None]).sum(axis=1)
        mean_dv = weights @ dv
        shares = weights[:, None] * own * sizes
        time = float(np.vdot(shares, times) / shares.sum())
        time_variance = np.vdot(shares, (times - time) ** 2 + fits.time_sigmas_s[members] ** 2) / shares.sum()
        epoch_sigma_s = math.sqrt(time_variance + _LEAST_EPOCH_SIGMA_S**2)
        dv_sigma = np.sqrt(weights @ (dv_variance + (dv - mean_dv) ** 2) + (_LENGTH_SPREAD * mean_dv) ** 2)
        burns.append(Burn(timeline.epoch_at(time), epoch_sigma_s, mean_dv, dv_sigma, duration_s))
    least_mps = MINOR_SHARE * largest(burns).size_mps
    return _in_order([each for each in burns if each.size_mps >= min(least_mps, 2.0 * each.dv_sigma_rtn_mps.max())])


def _window(posterior: Posterior, timeline: Timeline, probability: float) -> tuple[float, float]:
    times, tail = main_times(posterior), (1.0 - probability) / 2.0
    margins_s = 2.0 * np.hypot(posterior.fits.time_sigmas_s.max(axis=1), _LEAST_EPOCH_SIGMA_S)
    margins_s += posterior.candidates.durations_s / 2.0
    starts = times[:, 0] - margins_s
    ends = np.where(times < _ABSENT, times, -np.inf).max(axis=1) + margins_s
    weights = np.append(posterior.described_probability * posterior.weights, posterior.unknown_probabilities)
    start, end = sorted(
        timeline.epoch_at(_quantile(np.append(known, unknown), weights, share))
        for known, unknown, share in (
            (starts, posterior.unknown.starts, tail),
            (ends, posterior.unknown.ends, 1.0 - tail),
        )
    )
    return start, end


def _quantile(values: Floats, weights: Floats, share: float) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(weights[order]), share * weights.sum())]])


def _whole_and_segmented(
    reading: BurnAlternative, timeline: Timeline, settings: ReportSettings
) -> list[BurnAlternative]:
    """Thrusters may fire only so long, so a large burn is often split. Only a track between the halves could tell."""
    burn, split = largest(reading.burns), settings.reconstruction
    lag_s = 60.0 * split.segment_lag_minutes
    if np.abs(timeline.epochs - burn.epoch).min() < lag_s / 2.0:
        return [reading]
    share = split.segmented_share * burn.size_mps**2 / (burn.size_mps**2 + split.segmented_mps**2)
    half = replace(
        burn,
        epoch_sigma_s=math.hypot(burn.epoch_sigma_s, _SEGMENT_SPREAD * lag_s),
        dv_rtn_mps=burn.dv_rtn_mps / 2.0,
        dv_sigma_rtn_mps=np.hypot(burn.dv_sigma_rtn_mps, _SEGMENT_SPREAD * burn.dv_rtn_mps / 2.0),
    )
    halves = [replace(half, epoch=burn.epoch + side * lag_s / 2.0) for side in (-1.0, 1.0)]
    segmented = _in_order([*(each for each in reading.burns if each is not burn), *halves])
    return [
        BurnAlternative(reading.probability * (1.0 - share), reading.burns),
        BurnAlternative(reading.probability * share, segmented),
    ]


def _same_pattern(burns: Sequence[Burn], others: Sequence[Burn], turn_s: float) -> bool:
    epochs, other_epochs = _main_epochs(burns), _main_epochs(others)
    if len(epochs) != len(other_epochs):
        return False
    half_turns = 2.0 * (epochs - other_epochs) / turn_s
    return bool(np.abs(half_turns - np.rint(half_turns)).max() <= PEAK_REACH_TURNS)


def _main_epochs(burns: Sequence[Burn]) -> Floats:
    least_mps = MINOR_SHARE * largest(burns).size_mps
    return np.array([each.epoch for each in burns if each.size_mps >= least_mps])


def _in_order(burns: Sequence[Burn]) -> tuple[Burn, ...]:
    return tuple(sorted(burns, key=lambda burn: burn.epoch))


def _by_probability(readings: Sequence[BurnAlternative]) -> list[BurnAlternative]:
    return sorted(readings, key=lambda each: -each.probability)
