"""The evidence for a candidate sequence of burns, with its delta-v and exact epochs integrated out.

A candidate has Gaussian priors on its delta-v and on how late each burn is against its nominal time. Linearised, it
moves the whitened residuals by m + W z, where z is white. So, with A = I + W^T W,

    z* = A^-1 W^T (r - m)
    log p(r) = -(|r - m - W z*|^2 + |z*|^2 + log det A) / 2 + constant

The model is linear in delta-v but not in time, so Gauss-Newton steps relinearise it about z*.
"""

import math
from typing import NamedTuple

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.elements import SIZE
from burntrack.compiling import compiled, inner
from burntrack.maneuvers.priors.burn_grid import MOST_BURNS
from burntrack.maneuvers.reconstruction.candidates import Candidates, Patterns
from burntrack.maneuvers.reconstruction.effects import EffectTable, look_up

# Three components and a delay for each burn; a companion adds a column for each element.
_PARAMETERS = 4 * MOST_BURNS
_COLUMNS = _PARAMETERS + SIZE


class Fits(NamedTuple):
    """Each candidate's posterior. The sigmas and the change are zero unless they were asked for."""

    log_ratios: Floats
    """(n,): the log likelihood against that of no burn."""
    times: Floats
    """(n, 3)"""
    time_sigmas_s: Floats
    dv_mps: Floats
    """(n, 3, 3): by burn, then by axis."""
    dv_sigmas_mps: Floats
    changes: Floats
    """(n, 7): of the elements, at the window's last track."""
    change_covariances: Floats


@compiled
def fit(table: EffectTable, residuals: Floats, patterns: Patterns, candidates: Candidates, with_sigmas: bool) -> Fits:
    """Fit every candidate to whitened `residuals`, (rows - 7,), in as many steps as it asks for."""
    count, rows, seen = len(candidates.times), table.effects.shape[2], len(residuals)
    kept = count if with_sigmas else 0
    fits = Fits(
        np.empty(count),
        candidates.times.copy(),
        np.zeros((kept, MOST_BURNS)),
        candidates.guesses_mps.copy(),
        np.zeros((kept, MOST_BURNS, 3)),
        np.zeros((kept, SIZE)),
        np.zeros((kept, SIZE, SIZE)),
    )
    used = rows if with_sigmas else seen
    root, factor, solution = np.zeros((_PARAMETERS, _PARAMETERS)), np.empty((_COLUMNS, _COLUMNS)), np.empty(_COLUMNS)
    partials, columns, mean = np.empty((_PARAMETERS, used)), np.empty((_COLUMNS, used)), np.empty(used)
    scratch, width = np.empty((SIZE, _COLUMNS)), 0
    for index in range(count):
        _prior_root(patterns, candidates, index, root)
        times, dv = fits.times[index], fits.dv_mps[index]
        for _ in range(candidates.steps[index]):
            width = _linearise(table, patterns, candidates, index, times, dv, root, partials, columns, mean)
            fits.log_ratios[index] = _solve(residuals, mean, columns, width, factor, solution)
            _step(candidates, index, root, solution, table.times[0], times, dv)
        if with_sigmas:
            _burn_sigmas(fits, index, candidates.burns[index], root, factor, width, scratch[0])
            _change(fits, index, mean, columns, width, factor, solution, scratch)
    return fits


@compiled
def prior_effects(table: EffectTable, patterns: Patterns, candidates: Candidates, fits: Fits) -> tuple[Floats, Floats]:
    """m, (n, rows), and W transposed, (n, columns, rows), for each candidate, linearised about its fit."""
    count, rows = len(candidates.times), table.effects.shape[2]
    means, columns = np.empty((count, rows)), np.zeros((count, _COLUMNS, rows))
    root, partials = np.zeros((_PARAMETERS, _PARAMETERS)), np.empty((_PARAMETERS, rows))
    for index in range(count):
        _prior_root(patterns, candidates, index, root)
        times, dv = fits.times[index], fits.dv_mps[index]
        _linearise(table, patterns, candidates, index, times, dv, root, partials, columns[index], means[index])
    return means, columns


@inner
def _prior_root(patterns: Patterns, candidates: Candidates, index: int, root: Floats) -> None:
    """The Cholesky factor of the prior covariance: of each burn's delta-v in turn, and then of their delays."""
    burns, pattern = candidates.burns[index], candidates.patterns[index]
    for row in range(3 * burns):
        for column in range(row + 1):
            root[row, column] = patterns.covariances[pattern, row, column]
        root[row, row] += candidates.off_axis_mps[index, row // 3, row % 3] ** 2
    _factorise(root, 3 * burns)
    # The first burn's delay moves them all, and each later burn adds one of its own.
    for burn in range(burns):
        for column in range(3 * burns):
            root[3 * burns + burn, column] = 0.0
        root[3 * burns + burn, 3 * burns] = candidates.time_sigmas_s[index]
        for earlier in range(1, burn + 1):
            root[3 * burns + burn, 3 * burns + earlier] = candidates.lag_sigmas_s[index]


@inner
def _linearise(
    table: EffectTable,
    patterns: Patterns,
    candidates: Candidates,
    index: int,
    times: Floats,
    dv: Floats,
    root: Floats,
    partials: Floats,
    columns: Floats,
    mean: Floats,
) -> int:
    """Fill `mean` with m and `columns` with W transposed, about these times and delta-v. Returns W's width."""
    burns, pattern, rows = candidates.burns[index], candidates.patterns[index], len(mean)
    gap = patterns.companion_gaps[pattern]
    width = 4 * burns + (SIZE if gap >= 0 else 0)
    _clear(partials, 4 * burns)
    _clear(columns, width)
    for row in range(rows):
        mean[row] = 0.0
    for burn in range(burns):
        delay = partials[3 * burns + burn]
        look_up(table, times[burn], candidates.durations_s[index], dv[burn], partials[3 * burn : 3 * burn + 3], delay)
        _add_scaled(mean, candidates.times[index, burn] - times[burn], delay)
        for axis in range(3):
            _add_scaled(mean, candidates.means_mps[index, burn, axis], partials[3 * burn + axis])
    for parameter in range(4 * burns):
        for column in range(parameter + 1):
            _add_scaled(columns[column], root[parameter, column], partials[parameter])
    for column in range(width - 4 * burns):
        for element in range(SIZE):
            weight = patterns.companion_roots[pattern, element, column]
            _add_scaled(columns[4 * burns + column], weight, table.responses[gap, element])
    return int(width)


@inner
def _solve(residuals: Floats, mean: Floats, columns: Floats, width: int, factor: Floats, solution: Floats) -> float:
    """Leave z* in `solution` and A's Cholesky factor in `factor`. Returns the log likelihood ratio."""
    for column in range(width):
        total = 0.0
        for row in range(len(residuals)):
            total += columns[column, row] * (residuals[row] - mean[row])
        solution[column] = total
        for other in range(column + 1):
            total = 1.0 if other == column else 0.0
            for row in range(len(residuals)):
                total += columns[column, row] * columns[other, row]
            factor[column, other] = total
    _factorise(factor, width)
    _forward(factor, width, solution)
    squares, determinant_root = 0.0, 1.0
    for column in range(width - 1, -1, -1):
        for later in range(column + 1, width):
            solution[column] -= factor[later, column] * solution[later]
        solution[column] /= factor[column, column]
        squares += solution[column] ** 2
        determinant_root *= factor[column, column]
    # From the residuals themselves: the normal equations would lose them against a large burn's 1e12.
    for row in range(len(residuals)):
        left = residuals[row] - mean[row]
        for column in range(width):
            left -= columns[column, row] * solution[column]
        squares += left * left - residuals[row] ** 2
    return -0.5 * squares - math.log(determinant_root)


@inner
def _step(
    candidates: Candidates, index: int, root: Floats, solution: Floats, start: float, times: Floats, dv: Floats
) -> None:
    """Move `times` and `dv` to the solution. A burn stays inside the window, or after it, as it began."""
    burns = candidates.burns[index]
    for burn in range(burns):
        for axis in range(3):
            offset = _dot(root[3 * burn + axis], solution, 3 * burn + axis + 1)
            dv[burn, axis] = candidates.means_mps[index, burn, axis] + offset
        if candidates.times[index, burn] <= 0.0:
            delay = _dot(root[3 * burns + burn], solution, 3 * burns + burn + 1)
            times[burn] = min(max(candidates.times[index, burn] + delay, start), 0.0)


@inner
def _burn_sigmas(fits: Fits, index: int, burns: int, root: Floats, factor: Floats, width: int, work: Floats) -> None:
    """The roots of the diagonal of L A^-1 L^T, where L is the prior's root."""
    for parameter in range(4 * burns):
        for column in range(width):
            work[column] = root[parameter, column] if column <= parameter else 0.0
        _forward(factor, width, work)
        sigma = math.sqrt(_dot(work, work, width))
        if parameter < 3 * burns:
            fits.dv_sigmas_mps[index, parameter // 3, parameter % 3] = sigma
        else:
            fits.time_sigmas_s[index, parameter - 3 * burns] = sigma


@inner
def _change(
    fits: Fits, index: int, mean: Floats, columns: Floats, width: int, factor: Floats, solution: Floats, work: Floats
) -> None:
    """m + W z* and W A^-1 W^T, in the table's last seven rows."""
    for element in range(SIZE):
        row = len(mean) - SIZE + element
        for column in range(width):
            work[element, column] = columns[column, row]
        fits.changes[index, element] = mean[row] + _dot(work[element], solution, width)
        _forward(factor, width, work[element])
        for other in range(element + 1):
            covariance = _dot(work[element], work[other], width)
            fits.change_covariances[index, element, other] = covariance
            fits.change_covariances[index, other, element] = covariance


@inner
def _factorise(matrix: Floats, size: int) -> None:
    """Cholesky's method, in place on the lower triangle. A pivot that rounding has eaten is restored to that size."""
    for row in range(size):
        for column in range(row):
            matrix[row, column] -= _dot(matrix[row], matrix[column], column)
            matrix[row, column] /= matrix[column, column]
        pivot = matrix[row, row] - _dot(matrix[row], matrix[row], row)
        matrix[row, row] = math.sqrt(max(pivot, 1e-15 * matrix[row, row], 1e-30))


@inner
def _forward(factor: Floats, size: int, vector: Floats) -> None:
    for row in range(size):
        vector[row] = (vector[row] - _dot(factor[row], vector, row)) / factor[row, row]


@inner
def _dot(left: Floats, right: Floats, size: int) -> float:
    total = 0.0
    for index in range(size):
        total += left[index] * right[index]
    return total


@inner
def _add_scaled(target: Floats, weight: float, source: Floats) -> None:
    if weight != 0.0:
        for row in range(len(target)):
            target[row] += weight * source[row]


@inner
def _clear(matrix: Floats, count: int) -> None:
    for index in range(count):
        for row in range(matrix.shape[1]):
            matrix[index, row] = 0.0
