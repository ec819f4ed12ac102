"""The likeliest sets of causes for one object's residuals.

There are too many sets to try, so the search climbs: it adds, drops or exchanges one cause at a time, with the
sensors taken to be sound. It keeps the set at the top, its near rivals, and its subsets. If a fault has been mistaken
for some of the causes, the truth is among those subsets. And since the top set contains them, a fault gains only what
it costs to imitate it, and nothing from the search's own shortfalls.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from burntrack.arrays import Floats
from burntrack.compiling import compiled
from burntrack.estimation.small_matrices import turn_into_whitening

RANK = 6
"""Of a cause's covariance, at most."""
MARGIN = 1e-12
"""Added to a covariance's diagonal, as a share of it, so that rounding leaves it positive definite."""

_MOST_CAUSES, _MOST_STEPS = 9, 30
_RUNNERS_UP, _MOST_MODELS = 3, 20

_Model = tuple[int, tuple[int, ...]]
"""A level of acceleration, of which 0 is none, and the indices of some candidates in rising order."""


@dataclass(frozen=True)
class Cause:
    kind: Literal["burn", "stray", "acceleration", "first orbit"]
    start: float = -math.inf
    end: float = math.inf
    """The gap of a burn."""
    before_first_track: bool = False


@dataclass(frozen=True, eq=False)
class Candidates:
    """Causes of low rank: each adds `root @ root.T` to the residuals' covariance."""

    causes: list[Cause]
    roots: Floats
    """(causes, rows, RANK)"""
    log_odds: Floats


def likeliest_models(
    residuals: Floats, plain: Floats, candidates: Candidates, accelerations: Sequence[tuple[Floats, float]]
) -> tuple[list[tuple[Cause, ...]], Floats, Floats]:
    """Each model's causes, log prior and whitener, as in `ObjectModels`. The first has no cause.

    `plain` is the covariance of the `residuals` without any cause. Each of the `accelerations` is what one level adds
    to it, with its log prior.
    """
    search = _Search(residuals, plain, candidates, accelerations)
    levels = [(level, ()) for level in range(1, len(accelerations) + 1)]
    top = search.climb((0, ()))
    # Burns can imitate an acceleration so well that no single step leads from them to it.
    if search.log_weight(level := max(levels, key=search.log_weight)) > search.log_weight((0, top[1][:1])):
        top = max(top, search.climb(level), key=search.log_weight)
    subsets = [
        (level, subset)
        for level in dict.fromkeys((0, top[0]))
        for left_out in range(1, len(top[1]) + 1)
        for subset in combinations(top[1], len(top[1]) - left_out)
    ]
    rivals = sorted(search.rivals_of(top), key=search.log_weight, reverse=True)
    kept = list(dict.fromkeys([(0, ()), top, *rivals[:_RUNNERS_UP], *levels, (0, top[1]), *subsets, *rivals]))[
        :_MOST_MODELS
    ]
    causes = [
        (*(candidates.causes[index] for index in chosen), *([Cause("acceleration")] if level else []))
        for level, chosen in kept
    ]
    solved = [search.solved(model) for model in kept]
    return causes, np.array([log_prior for _, log_prior, _ in solved]), np.array([whitener for *_, whitener in solved])


class _Search:
    def __init__(
        self, residuals: Floats, plain: Floats, candidates: Candidates, accelerations: Sequence[tuple[Floats, float]]
    ) -> None:
        self._residuals, self._candidates = residuals, candidates
        self._levels = [(plain, 0.0), *((plain + added, log_prior) for added, log_prior in accelerations)]
        self._solved: dict[_Model, tuple[float, float, Floats]] = {}
        self._additions: dict[_Model, list[_Model]] = {}

    def solved(self, model: _Model) -> tuple[float, float, Floats]:
        """Its log weight, log prior and whitener."""
        if model not in self._solved:
            (covariance, log_prior), chosen = self._levels[model[0]], list(model[1])
            columns = np.hstack([np.empty((len(covariance), 0)), *self._candidates.roots[chosen]])
            (whitener,) = whiteners_of((covariance + columns @ columns.T)[None])
            log_prior += self._candidates.log_odds[chosen].sum() + np.log(whitener.diagonal()).sum()
            log_weight = log_prior - 0.5 * np.sum((whitener @ self._residuals) ** 2)
            self._solved[model] = (log_weight if math.isfinite(log_weight) else -math.inf), log_prior, whitener
        return self._solved[model]

    def log_weight(self, model: _Model) -> float:
        return self.solved(model)[0]

    def climb(self, model: _Model) -> _Model:
        """Causes are added while that helps. Only then are the dearer exchanges tried."""
        for _ in range(_MOST_STEPS):
            better = self._with_one_more(model)[0]
            if len(model[1]) == _MOST_CAUSES or self.log_weight(better) <= self.log_weight(model):
                better = max(self._exchanges(model), key=self.log_weight)
            if self.log_weight(better) <= self.log_weight(model):
                break
            model = better
        return model

    def rivals_of(self, model: _Model) -> list[_Model]:
        """Those one step away."""
        others = [each for fewer in _with_one_fewer(model) for each in self._with_one_more(fewer)]
        return [each for each in dict.fromkeys([*self._with_one_more(model), *others]) if each != model]

    def _exchanges(self, model: _Model) -> list[_Model]:
        fewer = _with_one_fewer(model)
        levels = [(level, model[1]) for level in range(len(self._levels)) if abs(level - model[0]) == 1]
        return [*levels, *fewer, *(self._with_one_more(each)[0] for each in fewer)]

    def _with_one_more(self, model: _Model) -> list[_Model]:
        """The best few, best first, by the matrix inversion and determinant lemmas."""
        if model not in self._additions:
            whitener = self.solved(model)[2]
            whitened = whitener @ self._candidates.roots
            transposed = np.swapaxes(whitened, 1, 2)
            inner = whiteners_of(np.eye(RANK) + transposed @ whitened)
            explained = (inner @ (transposed @ (whitener @ self._residuals))[..., None])[..., 0]
            gains = self._candidates.log_odds + 0.5 * np.sum(explained**2, axis=1)
            gains += np.log(np.diagonal(inner, axis1=1, axis2=2)).sum(axis=1)
            gains[list(model[1])] = -math.inf
            best = np.argsort(-gains, kind="stable")[:_RUNNERS_UP].tolist()
            self._additions[model] = [(model[0], tuple(sorted({*model[1], index}))) for index in best]
        return self._additions[model]


def _with_one_fewer(model: _Model) -> list[_Model]:
    level, chosen = model
    return [(level, chosen[:place] + chosen[place + 1 :]) for place in range(len(chosen))]


@compiled
def whiteners_of(covariances: Floats) -> Floats:
    """The inverse of each one's Cholesky factor, from (count, n, n). NaN for one that is indefinite."""
    found = covariances.copy()
    for matrix in found:
        for row in range(len(matrix)):
            matrix[row, row] *= 1.0 + MARGIN
        turn_into_whitening(matrix)
    return found
