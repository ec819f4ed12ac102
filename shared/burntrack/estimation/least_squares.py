"""Batch least squares by Levenberg-Marquardt: the one solver behind every orbit that is fitted to many data at once.

It minimises |r(u)|^2, where r is observed less computed, whitened. A prior on the unknowns u is just more rows of r.
With J = d(computed)/du = U diag(s) V', a step is

    u <- u + V diag(s / (s^2 + damping)) U' r

Without damping that is Gauss-Newton's, and it promises to lower the sum of squares by |U' r|^2. The search ends when
that promise is negligible. Damping treats all unknowns alike, so callers scale them, best to a prior sigma of one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from burntrack.arrays import Floats

# A fall in chi-squared of this much moves the solution by a fifth of its sigma.
_NEGLIGIBLE_SQUARES = 0.05
_MOST_TRIALS = 12
_DAMPING_GROWTH, _FINE_DAMPING_GROWTH = 30.0, 3.0


@dataclass(frozen=True, eq=False)
class Linearisation:
    """A problem with m residuals and k unknowns, as seen from one value of the unknowns."""

    residuals: Floats
    """(m,): observed less computed, whitened."""
    jacobian: Floats
    """(m, k): d(computed)/d(unknowns), whitened alike."""

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def promise(self) -> float:
        """How much of `squares` the undamped step would remove, were the problem linear."""
        reducible = self._decomposed[0]
        return float(reducible @ reducible)

    @property
    def root(self) -> Floats:
        """R (k, k), such that R R' is the covariance of the unknowns."""
        _, gains, axes = self._decomposed
        return axes / gains

    @property
    def log_root_determinant(self) -> float:
        return -float(np.log(self._decomposed[1]).sum())

    @property
    def least_curvature(self) -> float:
        return float(self._decomposed[1][-1] ** 2)

    def step(self, damping: float = 0.0) -> Floats:
        reducible, gains, axes = self._decomposed
        return np.asarray(axes @ (reducible * gains / (gains**2 + damping)))

    @cached_property
    def _decomposed(self) -> tuple[Floats, Floats, Floats]:
        """U' r, s and V."""
        left, gains, right = np.linalg.svd(self.jacobian, full_matrices=False)
        return left.T @ self.residuals, gains, right.T


Linearised = TypeVar("Linearised", bound=Linearisation)


@dataclass(frozen=True, eq=False)
class Solution(Generic[Linearised]):
    unknowns: Floats
    linearisation: Linearised
    """At most a negligible step from `unknowns`. It has their covariance."""
    converged: bool
    """If not, `unknowns` are the best that the search came by."""


def solve(
    linearise: Callable[[Floats], Linearised | None],
    start: Floats,
    negligible_squares: float = _NEGLIGIBLE_SQUARES,
    most_trials: int = _MOST_TRIALS,
    smooth: bool = True,
) -> Solution[Linearised] | None:
    """The unknowns (k,) with the least sum of squares, searched for from `start`.

    `linearise` returns None where the unknowns are not admissible. If `start` is not, there is no solution.

    A step along a curved valley first climbs its wall, so it is judged by what the next one would leave. That would
    circle for ever round a kink, so on a problem that is not `smooth` every step must itself lower the squares,
    and the damping changes in finer steps.
    """
    unknowns, current, damping = start, linearise(start), 0.0
    if current is None or not _is_finite(current):
        return None
    best = Solution(unknowns, current, converged=False)
    for _ in range(most_trials):
        if current.promise < negligible_squares:
            return Solution(unknowns + current.step(), current, converged=True)
        moved = unknowns + current.step(damping)
        trial = linearise(moved)
        if trial is not None and _is_finite(trial) and _outlook(trial, smooth) < current.squares:
            unknowns, current = moved, trial
            damping = 0.0 if smooth else damping / _FINE_DAMPING_GROWTH
            if current.squares < best.linearisation.squares:
                best = Solution(unknowns, current, converged=False)
        else:
            damping = (_DAMPING_GROWTH if smooth else _FINE_DAMPING_GROWTH) * max(damping, current.least_curvature)
    return best


def with_unit_prior(residuals: Floats, jacobian: Floats, unknowns: Floats) -> tuple[Floats, Floats]:
    """The residuals and their Jacobian, with rows added that give each unknown a standard normal prior."""
    return np.append(residuals, -unknowns), np.vstack([jacobian, np.eye(len(unknowns))])


def _outlook(trial: Linearisation, smooth: bool) -> float:
    return trial.squares - trial.promise if smooth else trial.squares


def _is_finite(linearisation: Linearisation) -> bool:
    return bool(np.isfinite(linearisation.residuals).all() and np.isfinite(linearisation.jacobian).all())
