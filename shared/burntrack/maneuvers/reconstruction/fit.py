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
from burntrack.astro.simd.lane_algebra import add_scaled, clear, dot, factorise, solve_lower, solve_transposed
from burntrack.astro.simd.lanes import WIDTH, Lanes, lane, load, root, spread, store, with_lane
from burntrack.compiling import compiled, inner
from burntrack.maneuvers.priors.burn_grid import MOST_BURNS
from burntrack.maneuvers.reconstruction.batch import (
    COLUMNS,
    Batch,
    empty_batch,
    of_members,
    set_members,
    shape_of,
    take_members,
)
from burntrack.maneuvers.reconstruction.candidates import Candidates, Patterns
from burntrack.maneuvers.reconstruction.effects import EffectTable, look_up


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
    count = len(candidates.times)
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
    batch, first, width = empty_batch(table.effects.shape[2] if with_sigmas else len(residuals)), 0, 0
    while first < count:
        burns, members = candidates.burns[first], take_members(patterns, candidates, first, batch)
        for _ in range(candidates.steps[first]):
            width = _linearise(table, patterns, candidates, fits, batch)
            log_ratios = _solve(residuals, width, batch)
            for slot in range(members):
                fits.log_ratios[first + slot] = lane(log_ratios, slot)
            _step(candidates, table.times[0], batch, fits)
        if with_sigmas:
            _burn_sigmas(burns, width, batch, fits)
            _change(width, batch, fits)
        first += members
    return fits


@compiled
def prior_effects(table: EffectTable, patterns: Patterns, candidates: Candidates, fits: Fits) -> tuple[Floats, Floats]:
    """m, (n, rows), and W transposed, (n, columns, rows), for each candidate, linearised about its fit."""
    count, rows = len(candidates.times), table.effects.shape[2]
    means, columns = np.empty((count, rows)), np.zeros((count, COLUMNS, rows))
    batch, first = empty_batch(rows), 0
    while first < count:
        members = take_members(patterns, candidates, first, batch)
        width = _linearise(table, patterns, candidates, fits, batch)
        for slot in range(members):
            for row in range(rows):
                means[first + slot, row] = batch.mean[row, slot]
                for column in range(width):
                    columns[first + slot, column, row] = batch.columns[column, row, slot]
        first += members
    return means, columns


@inner
def _linearise(table: EffectTable, patterns: Patterns, candidates: Candidates, fits: Fits, batch: Batch) -> int:
    """Fill in m and W, about the times and delta-v in `fits`. Returns W's width."""
    burns, gap, _ = shape_of(patterns, candidates, batch.members[0])
    width, columns, partials = 4 * burns + (SIZE if gap >= 0 else 0), batch.columns, batch.partials
    clear(batch.mean)
    for burn in range(burns):
        _look_up_partials(table, candidates, fits, burn, batch)
        nominal, fitted = of_members(candidates.times[:, burn], batch), of_members(fits.times[:, burn], batch)
        add_scaled(batch.mean, nominal - fitted, partials[3 * burns + burn])
        for axis in range(3):
            add_scaled(batch.mean, of_members(candidates.means_mps[:, burn, axis], batch), partials[3 * burn + axis])
    for column in range(4 * burns):
        clear(columns[column])
        # Delta-v and delays are independent a priori.
        for parameter in range(column, 3 * burns if column < 3 * burns else 4 * burns):
            add_scaled(columns[column], load(batch.prior_root[parameter], column), partials[parameter])
    for column in range(width - 4 * burns):
        target = columns[4 * burns + column]
        clear(target)
        for element in range(SIZE):
            weight = spread(0.0)
            for slot in range(WIDTH):
                pattern = candidates.patterns[batch.members[slot]]
                weight = with_lane(weight, slot, patterns.companion_roots[pattern, element, column])
            for row in range(len(target)):
                store(target, row, load(target, row) + weight * table.responses[gap, element, row])
    return int(width)


@inner
def _look_up_partials(table: EffectTable, candidates: Candidates, fits: Fits, burn: int, batch: Batch) -> None:
    burns, found = candidates.burns[batch.members[0]], batch.one_burn
    for slot in range(WIDTH):
        index = batch.members[slot]
        for part in range(4):
            for row in range(found.shape[1]):
                found[part, row] = 0.0
        time, dv = fits.times[index, burn], fits.dv_mps[index, burn]
        look_up(table, time, candidates.durations_s[index], dv, found[:3], found[3])
        for part in range(4):
            partial = batch.partials[3 * burn + part if part < 3 else 3 * burns + burn]
            for row in range(found.shape[1]):
                partial[row, slot] = found[part, row]


@inner
def _solve(residuals: Floats, width: int, batch: Batch) -> Lanes:
    """Fill in z* and A's factor. Returns the log likelihood ratio."""
    columns, factor, solution = batch.columns, batch.factor, batch.solution
    for column in range(width):
        total = spread(0.0)
        for row in range(len(residuals)):
            total += load(columns[column], row) * (residuals[row] - load(batch.mean, row))
        store(solution, column, total)
        for other in range(column + 1):
            total = spread(1.0 if other == column else 0.0)
            for row in range(len(residuals)):
                total += load(columns[column], row) * load(columns[other], row)
            store(factor[column], other, total)
    factorise(factor, width)
    solve_lower(factor, width, solution)
    solve_transposed(factor, width, solution)
    squares, determinant_root = spread(0.0), spread(1.0)
    for column in range(width - 1, -1, -1):
        squares += load(solution, column) * load(solution, column)
        determinant_root *= load(factor[column], column)
    # From the residuals themselves: the normal equations would lose them against a large burn's 1e12.
    for row in range(len(residuals)):
        left = residuals[row] - load(batch.mean, row)
        for column in range(width):
            left -= load(columns[column], row) * load(solution, column)
        squares += left * left - residuals[row] ** 2
    log_root = spread(0.0)
    for slot in range(WIDTH):
        log_root = with_lane(log_root, slot, math.log(lane(determinant_root, slot)))
    return -0.5 * squares - log_root


@inner
def _step(candidates: Candidates, start: float, batch: Batch, fits: Fits) -> None:
    """Move the times and delta-v to the solution. A burn stays inside the window, or after it, as it began."""
    burns = candidates.burns[batch.members[0]]
    for burn in range(burns):
        for axis in range(3):
            mean = of_members(candidates.means_mps[:, burn, axis], batch)
            offset = dot(batch.prior_root[3 * burn + axis], batch.solution, 3 * burn + axis + 1)
            set_members(fits.dv_mps[:, burn, axis], batch, mean + offset)
        delays = dot(batch.prior_root[3 * burns + burn], batch.solution, 3 * burns + burn + 1)
        for slot in range(WIDTH):
            index = batch.members[slot]
            if candidates.times[index, burn] <= 0.0:
                fits.times[index, burn] = min(max(candidates.times[index, burn] + lane(delays, slot), start), 0.0)


@inner
def _burn_sigmas(burns: int, width: int, batch: Batch, fits: Fits) -> None:
    """The roots of the diagonal of L A^-1 L^T."""
    work = batch.scratch[0]
    for parameter in range(4 * burns):
        for column in range(width):
            store(work, column, load(batch.prior_root[parameter], column) if column <= parameter else spread(0.0))
        solve_lower(batch.factor, width, work)
        sigmas = root(dot(work, work, width))
        if parameter < 3 * burns:
            set_members(fits.dv_sigmas_mps[:, parameter // 3, parameter % 3], batch, sigmas)
        else:
            set_members(fits.time_sigmas_s[:, parameter - 3 * burns], batch, sigmas)


@inner
def _change(width: int, batch: Batch, fits: Fits) -> None:
    """m + W z* and W A^-1 W^T, in the table's last seven rows."""
    work = batch.scratch
    for element in range(SIZE):
        row = len(batch.mean) - SIZE + element
        for column in range(width):
            store(work[element], column, load(batch.columns[column], row))
        set_members(fits.changes[:, element], batch, load(batch.mean, row) + dot(work[element], batch.solution, width))
        solve_lower(batch.factor, width, work[element])
        for other in range(element + 1):
            covariances = dot(work[element], work[other], width)
            set_members(fits.change_covariances[:, element, other], batch, covariances)
            set_members(fits.change_covariances[:, other, element], batch, covariances)
