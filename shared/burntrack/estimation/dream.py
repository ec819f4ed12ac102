"""DREAM, DiffeRential Evolution Adaptive Metropolis (Vrugt et al., 2009; the paper, section 3.3.1).

Many Markov chains run side by side. Each proposes a jump along the difference between other chains,

    x' = x + gamma * sum over pairs (x_a - x_b),    gamma = 2.38 / sqrt(2 * pairs * dimensions changed),

so proposals take the target's own scale and shape, and with gamma = 1 they hop between its peaks.

Half of the chains move at a time, on differences within the other half. That keeps detailed balance and still lets the
target be evaluated for many points at once.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from burntrack.arrays import Floats
from burntrack.compiling import compiled, inlined
from burntrack.settings.tracking import DreamSettings

Model = TypeVar("Model")
Draws = NDArray[np.float32]

# The algorithm's published constants.
_CROSSOVERS = 3
_MOST_PAIRS = 3
_JUMP_SPREAD = 0.1
_PEAK_HOP_PROBABILITY = 0.2
_JITTER = 1e-6
_OUTLIER_QUARTILE_RANGES = 2.0
# Columns of uniform numbers per proposal, followed by three for each dimension.
_CROSSOVER, _PAIRS, _HOP, _ACCEPT, _FORCED, _PARTNERS = range(6)
_PER_DIMENSION = _PARTNERS + 2 * _MOST_PAIRS


@dataclass(frozen=True, eq=False)
class Target(Generic[Model]):
    """A density to sample, as two compiled kernels and the `model` of numbers that they are given."""

    model: Model
    log_density: Callable[[Floats, Model], Floats]
    """From points (n, dimensions) to their log densities (n,), which may be -inf."""
    walk: Callable[[Model, Floats, Floats, Floats, Draws], tuple[Floats, Floats]]
    """`walk_on`, compiled for that density."""

    def __call__(self, points: Floats) -> Floats:
        return self.log_density(np.ascontiguousarray(points), self.model)


@dataclass(frozen=True, eq=False)
class DreamRun:
    """Samples (count, dimensions), and whether the chains that drew them had mixed."""

    samples: Floats
    gelman_rubin: float
    """R of the dimension that mixed worst; one is perfect."""
    converged: bool
    crossover_probabilities: Floats
    outliers_reset: int


def dream(
    target: Target[Model], first: Floats, count: int, rng: np.random.Generator, settings: DreamSettings
) -> DreamRun:
    """Draws `count` samples, starting one chain at each row of `first` (chains, dimensions).

    Rounds of burn-in adapt the crossover and reset stray chains. Further rounds are kept, until Gelman and Rubin's R is
    under the limit or the rounds run out.
    """
    chains, scale = first.copy(), first.std(axis=0) + 1e-300
    levels = target(chains)
    crossover_odds, outliers_reset = np.full(_CROSSOVERS, 1.0 / _CROSSOVERS), 0
    kept: list[Floats] = []
    gelman_rubin, burning_in = math.inf, True
    for rounds_left in reversed(range(settings.most_rounds)):
        draws = _draws(chains.shape, crossover_odds, rng, settings)
        path, level_path = target.walk(target.model, chains, levels, scale, draws)
        if burning_in and rounds_left:
            # Adapting and resetting break detailed balance, so the rounds in which they happen are thrown away.
            jumps = _mean_jumps(path, scale, draws)
            crossover_odds = 0.9 * jumps / jumps.sum() + 0.1 / _CROSSOVERS
            outliers = _outlier_chains(level_path[1 + len(draws) // 2 :].mean(axis=0), chains.shape[1])
            best = int(levels.argmax())
            chains[outliers], levels[outliers] = chains[best], levels[best]
            outliers_reset += len(outliers)
            burning_in = len(outliers) > 0 and rounds_left > settings.most_rounds // 2
            continue
        kept.append(path[1:])
        gelman_rubin = _gelman_rubin(np.concatenate(kept))
        if gelman_rubin <= settings.convergence_limit:
            break
    history = np.concatenate(kept)
    generations = np.linspace(len(history) - 1, 0, math.ceil(count / len(chains))).astype(int)
    samples = history[generations].reshape(-1, chains.shape[1])[:count]
    return DreamRun(samples, gelman_rubin, gelman_rubin <= settings.convergence_limit, crossover_odds, outliers_reset)


def _draws(shape: tuple[int, ...], crossover_odds: Floats, rng: np.random.Generator, settings: DreamSettings) -> Draws:
    """The random numbers of one round. Drawing them is a good part of its time, which single precision halves."""
    count, dimensions = shape
    draws = rng.random((settings.round_generations, count, _PER_DIMENSION + 3 * dimensions), dtype=np.float32)
    draws[..., _CROSSOVER] = (np.searchsorted(np.cumsum(crossover_odds)[:-1], draws[..., _CROSSOVER]) + 1) / _CROSSOVERS
    return draws


def _mean_jumps(path: Floats, scale: Floats, draws: Draws) -> Floats:
    """The mean squared jump, in units of the chains' spread, that each crossover achieved."""
    crossovers = np.rint(draws[..., _CROSSOVER].ravel() * _CROSSOVERS).astype(np.int64) - 1
    jumps = np.diff(path, axis=0) ** 2 @ (path[-1].std(axis=0) + _JITTER * scale) ** -2.0
    tries = np.bincount(crossovers, minlength=_CROSSOVERS)
    return np.asarray((np.bincount(crossovers, jumps.ravel(), _CROSSOVERS) + 1e-12) / (tries + 1))


def _outlier_chains(mean_levels: Floats, dimensions: int) -> list[int]:
    """Vrugt's quartile rule, with a margin of a Gaussian's own spread in log density so that a lesser peak is kept."""
    finite = np.maximum(mean_levels, -1e300)
    lower, upper = np.quantile(finite, [0.25, 0.75])
    limit = lower - _OUTLIER_QUARTILE_RANGES * (upper - lower) - math.sqrt(2.0 * dimensions)
    return [int(index) for index in np.flatnonzero((finite < limit) | ~np.isfinite(mean_levels))]


def _gelman_rubin(history: Floats) -> float:
    """The largest potential scale reduction R of any dimension. `history` is (generations, chains, dimensions)."""
    within = history.var(axis=0, ddof=1).mean(axis=0)
    between = history.mean(axis=0).var(axis=0, ddof=1)
    length, chains = history.shape[:2]
    return float(np.sqrt((length - 1) / length + (1.0 + 1.0 / chains) * between / (within + 1e-300)).max())


@inlined
def walk_on(
    log_density: Callable[[Floats, Model], Floats],
    model: Model,
    chains: Floats,
    levels: Floats,
    scale: Floats,
    draws: Draws,
) -> tuple[Floats, Floats]:
    """One round of generations. It moves `chains` (chains, dimensions) and their log densities `levels` in place.

    Returns both as they were at the start and after each generation.
    """
    (count, dimensions), half = chains.shape, len(chains) // 2
    path, level_path = np.empty((len(draws) + 1, count, dimensions)), np.empty((len(draws) + 1, count))
    _record(chains, levels, path[0], level_path[0])
    for generation in range(len(draws)):
        for first in (0, half):
            moving, numbers = chains[first : first + half], draws[generation, first : first + half]
            proposals = _propose(moving, chains[half - first : count - first], scale, numbers)
            _accept(moving, levels[first : first + half], proposals, log_density(proposals, model), numbers)
        _record(chains, levels, path[generation + 1], level_path[generation + 1])
    return path, level_path


@compiled
def _record(chains: Floats, levels: Floats, points: Floats, their_levels: Floats) -> None:
    for chain in range(len(chains)):
        their_levels[chain] = levels[chain]
        for axis in range(chains.shape[1]):
            points[chain, axis] = chains[chain, axis]


@compiled
def _propose(moving: Floats, resting: Floats, scale: Floats, draws: Draws) -> Floats:
    """One proposal for each moving chain, from differences between resting ones."""
    count, dimensions = moving.shape
    proposals, partners = moving.copy(), np.empty(len(resting), dtype=np.int64)
    for chain in range(count):
        numbers = draws[chain]
        hop = numbers[_HOP] < _PEAK_HOP_PROBABILITY
        pairs = 1 if hop else 1 + int(numbers[_PAIRS] * _MOST_PAIRS)
        for slot in range(len(resting)):
            partners[slot] = slot
        for slot in range(2 * pairs):
            other = slot + int(numbers[_PARTNERS + slot] * (len(resting) - slot))
            partners[slot], partners[other] = partners[other], partners[slot]
        forced, changed = int(numbers[_FORCED] * dimensions), 0
        for axis in range(dimensions):
            changed += axis == forced or numbers[_PER_DIMENSION + 3 * axis] < numbers[_CROSSOVER]
        stride = 1.0 if hop else 2.38 / math.sqrt(2 * pairs * changed)
        for axis in range(dimensions):
            column = _PER_DIMENSION + 3 * axis
            if axis == forced or numbers[column] < numbers[_CROSSOVER]:
                difference = 0.0
                for pair in range(pairs):
                    difference += resting[partners[2 * pair], axis] - resting[partners[2 * pair + 1], axis]
                spread = 1.0 + _JUMP_SPREAD * (2.0 * numbers[column + 1] - 1.0)
                proposals[chain, axis] += spread * stride * difference
                proposals[chain, axis] += _JITTER * scale[axis] * (2.0 * numbers[column + 2] - 1.0)
    return proposals


@compiled
def _accept(chains: Floats, levels: Floats, proposals: Floats, proposed_levels: Floats, draws: Draws) -> None:
    """Metropolis's rule, in place."""
    for chain in range(len(chains)):
        if proposed_levels[chain] > levels[chain] + math.log(1.0 - draws[chain, _ACCEPT]):
            levels[chain] = proposed_levels[chain]
            for axis in range(chains.shape[1]):
                chains[chain, axis] = proposals[chain, axis]
