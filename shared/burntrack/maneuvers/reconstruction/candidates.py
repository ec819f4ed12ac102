"""The prior over a maneuver's burns, as weighted candidates: each a sequence of nominal times with Gaussian delta-v.

The filter's families give the familiar ones, on the grid of each gap. Free patterns add what no family foresees: one to
three along-track burns of any size and spacing. Each candidate stands for a cell of epochs, as a Gaussian a little
narrower than the cell, so that neighbours add up to a smooth prior and a fit can move a burn to its exact epoch.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.astro.elements import SIZE
from burntrack.estimation.mixture import matrix_root
from burntrack.maneuvers.priors.burn_grid import MOST_BURNS, BurnKernels
from burntrack.maneuvers.reconstruction.effects import Timeline
from burntrack.settings.reconstruction import ReconstructionSettings

# Gaussians this wide, in cells, add up to a constant within 4 %.
_SIGMA_PER_CELL = 0.45
# Where the budget is short, cells widen by up to this factor; beyond that they are only sampled.
_MOST_WIDENING = 2.0
# Steps of Roberts's low-discrepancy sequence in one, two and three dimensions: powers of a root of x^(d+1) = x + 1.
_SEQUENCE_ROOTS = (1.618033988749895, 1.324717957244746, 1.2207440846057596)

Rows = TypeVar("Rows", bound=tuple[np.ndarray, ...])


class Patterns(NamedTuple):
    """What the candidates of one family, or of one free pattern, share."""

    covariances: Floats
    """(patterns, 9, 9): of the delta-v, in (m/s)^2."""
    companion_roots: Floats
    """(patterns, 7, 7): a root of the covariance of a further change of orbit, by burns left undescribed."""
    companion_gaps: Integers
    """The gap of that change, or -1 for none."""
    free: Booleans


class Candidates(NamedTuple):
    """Times are an `EffectTable`'s. Arrays have room for three burns, of which the first `burns` count."""

    patterns: Integers
    log_priors: Floats
    """(n,): the log of the number of such maneuvers to expect."""
    burns: Integers
    times: Floats
    """(n, 3); positive for a burn that is absent, or later than every track."""
    time_sigmas_s: Floats
    """(n,): of the first burn."""
    lag_sigmas_s: Floats
    """(n,): of each later burn, against the one before."""
    means_mps: Floats
    """(n, 3, 3): by burn, then by axis."""
    off_axis_mps: Floats
    """(n, 3, 3): a further sigma on each axis of each burn."""
    durations_s: Floats
    guesses_mps: Floats
    """(n, 3, 3): the delta-v about which a fit first linearises."""
    steps: Integers
    """Gauss-Newton steps to take."""


Prior = tuple[Patterns, Candidates]


def taken(rows: Rows, chosen: Integers | Booleans) -> Rows:
    """The chosen rows of every array in a named tuple."""
    return type(rows)(*(each[chosen] for each in rows))


def stacked(parts: Sequence[Rows]) -> Rows:
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))


def united(priors: Sequence[Prior]) -> Prior:
    offsets = np.cumsum([0, *(len(patterns.free) for patterns, _ in priors)])
    renumbered = [each._replace(patterns=each.patterns + offsets[index]) for index, (_, each) in enumerate(priors)]
    return stacked([patterns for patterns, _ in priors]), stacked(renumbered)


def familiar_prior(families: Mapping[int, tuple[BurnKernels, ...]], timeline: Timeline) -> Prior:
    """The filter's `families`, by gap. Unlike the filter's, a pair here may have a track between its burns."""
    priors = []
    for gap, kernels in families.items():
        patterns, candidates = _from_families(kernels, timeline.epochs[gap + 1])
        patterns = patterns._replace(companion_gaps=np.where(patterns.companion_gaps < 0, -1, gap))
        priors.append((patterns, candidates._replace(times=candidates.times + timeline.times[gap + 1])))
    return united(priors)


@lru_cache(maxsize=8)
def _from_families(families: tuple[BurnKernels, ...], end: float) -> Prior:
    """With times counted from the gap's `end`. Cached, because each track after a maneuver asks for the same gaps."""
    priors = []
    for each in (kernels for kernels in families if not kernels.family.free):
        times = -np.abs(end - each.epochs)[:, None] + each.offsets_s
        time_sigma_s = _SIGMA_PER_CELL * min(each.cell_s, each.half_turn_s / math.pi)
        patterns, candidates = _prior(
            times, np.log(each.expected), time_sigma_s, each.family.lag_sigma_s, each.means_mps, each.family.covariance
        )
        if each.companion_covariance.any():
            root = matrix_root(each.companion_covariance + 1e-30 * np.eye(SIZE))
            patterns = patterns._replace(companion_roots=root[None], companion_gaps=np.zeros(1, dtype=np.int64))
        if each.family.kind == "other":
            # The first step only finds out which way such a burn points.
            candidates = candidates._replace(steps=candidates.steps + 1)
        priors.append((patterns, candidates))
    return united(priors)


def free_prior(
    expected: Mapping[int, float], size_mps: float, leak: float, timeline: Timeline, settings: ReconstructionSettings
) -> Prior:
    """One to three along-track burns of about `size_mps` each, of which `expected` are to start in each gap.

    The gaps are consecutive. Lags are uniform, and `leak` is the share of a burn that goes into its other axes.
    """
    start, end = timeline.times[min(expected)], timeline.times[max(expected) + 1]
    rates = np.array([expected.get(gap, 0.0) for gap in range(len(timeline.times) - 1)]) / np.diff(timeline.times)
    longest_lag_s = settings.longest_lag_turns * timeline.turn_s
    cell_s = min(settings.cell_turns * timeline.turn_s, end - start)
    priors = []
    for count, (share, budget) in enumerate(zip(settings.count_shares, settings.most_candidates, strict=True), 1):
        sides = np.array([end - start, *[min(longest_lag_s, -start)] * (count - 1)])
        points = min(budget, math.ceil(sides.prod() / cell_s**count))
        steps = _SEQUENCE_ROOTS[count - 1] ** -np.arange(1.0, count + 1.0)
        times = start + np.cumsum((0.5 + np.arange(points)[:, None] * steps) % 1.0 * sides, axis=1)
        times = times[times[:, -1] <= 0.0]
        volume = sides.prod() / points
        priors_per_cell = share * rates[timeline.gaps_at(times[:, 0])] * volume / longest_lag_s ** (count - 1)
        sigma_s = _SIGMA_PER_CELL * min(volume ** (1.0 / count), _MOST_WIDENING * cell_s)
        covariance = np.diag(np.tile(size_mps * np.array([leak, 1.0, leak]), count) ** 2)
        means = np.zeros((len(times), 3 * count))
        patterns, candidates = _prior(times, np.log(priors_per_cell + 1e-300), sigma_s, sigma_s, means, covariance)
        priors.append((patterns._replace(free=np.ones(1, dtype=np.bool_)), candidates))
    return united(priors)


def _prior(
    times: Floats, log_priors: Floats, time_sigma_s: float, lag_sigma_s: float, means: Floats, covariance: Floats
) -> Prior:
    """One pattern of impulses. `times` is (n, burns), `means` (n, 3 burns) and `covariance` (3 burns, 3 burns)."""
    count, burns = times.shape
    covariances = np.zeros((1, 3 * MOST_BURNS, 3 * MOST_BURNS))
    covariances[0, : 3 * burns, : 3 * burns] = covariance
    all_times, all_means = np.full((count, MOST_BURNS), np.inf), np.zeros((count, 3 * MOST_BURNS))
    all_times[:, :burns], all_means[:, : 3 * burns] = times, means
    typical = np.copysign(np.sqrt(all_means**2 + covariances[0].diagonal()), all_means)
    return Patterns(covariances, np.zeros((1, SIZE, SIZE)), np.full(1, -1), np.zeros(1, dtype=np.bool_)), Candidates(
        patterns=np.zeros(count, dtype=np.int64),
        log_priors=log_priors,
        burns=np.full(count, burns),
        times=all_times,
        time_sigmas_s=np.full(count, time_sigma_s),
        lag_sigmas_s=np.full(count, lag_sigma_s),
        means_mps=all_means.reshape(count, MOST_BURNS, 3),
        off_axis_mps=np.zeros((count, MOST_BURNS, 3)),
        durations_s=np.zeros(count),
        guesses_mps=typical.reshape(count, MOST_BURNS, 3),
        steps=np.ones(count, dtype=np.int64),
    )
