"""Eight candidates that `fit` works on at once, each in its own lane of the processor's vector registers.

They are neighbours of one shape, so all take the same steps. A candidate's result does not depend on the others.
"""

from typing import NamedTuple

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro.elements import SIZE
from burntrack.astro.simd.lane_algebra import clear, factorise
from burntrack.astro.simd.lanes import WIDTH, Lanes, lane, spread, with_lane
from burntrack.compiling import compiled, inner
from burntrack.maneuvers.priors.burn_grid import MOST_BURNS
from burntrack.maneuvers.reconstruction.candidates import Candidates, Patterns

# Three components and a delay for each burn; a companion adds a column for each element.
_PARAMETERS = 4 * MOST_BURNS
COLUMNS = _PARAMETERS + SIZE


class Batch(NamedTuple):
    """Room for the candidates in hand. The last axis is the lane, and rows are the table's."""

    members: Integers
    """(WIDTH,): their indices. The last is repeated in the lanes that are left over."""
    prior_root: Floats
    """L, (parameters, parameters, WIDTH): the Cholesky factor of the prior covariance."""
    partials: Floats
    """(parameters, rows, WIDTH)"""
    mean: Floats
    """m, (rows, WIDTH)"""
    columns: Floats
    """W transposed, (columns, rows, WIDTH)"""
    factor: Floats
    """(columns, columns, WIDTH): the Cholesky factor of A."""
    solution: Floats
    """z*, (columns, WIDTH)"""
    scratch: Floats
    """(7, columns, WIDTH)"""
    one_burn: Floats
    """(4, rows): the partials of one burn of one candidate, on their way into a lane."""


@compiled
def empty_batch(rows: int) -> Batch:
    return Batch(
        np.empty(WIDTH, dtype=np.int64),
        np.empty((_PARAMETERS, _PARAMETERS, WIDTH)),
        np.empty((_PARAMETERS, rows, WIDTH)),
        np.empty((rows, WIDTH)),
        np.empty((COLUMNS, rows, WIDTH)),
        np.empty((COLUMNS, COLUMNS, WIDTH)),
        np.empty((COLUMNS, WIDTH)),
        np.empty((SIZE, COLUMNS, WIDTH)),
        np.empty((4, rows)),
    )


@inner
def take_members(patterns: Patterns, candidates: Candidates, first: int, batch: Batch) -> int:
    """Fill the batch with the candidates from `first` on that have its shape, and their priors. Returns how many."""
    last, shape = first, shape_of(patterns, candidates, first)
    for slot in range(WIDTH):
        if slot == last + 1 - first and last + 1 < len(candidates.times):
            last += shape_of(patterns, candidates, last + 1) == shape
        batch.members[slot] = last
    _prior_root(patterns, candidates, batch)
    return last + 1 - first


@inner
def shape_of(patterns: Patterns, candidates: Candidates, index: int) -> tuple[int, int, int]:
    """Burns, the companion's gap, and steps."""
    return candidates.burns[index], patterns.companion_gaps[candidates.patterns[index]], candidates.steps[index]


@inner
def _prior_root(patterns: Patterns, candidates: Candidates, batch: Batch) -> None:
    """The parameters are each burn's delta-v in turn, and then their delays."""
    burns, prior = candidates.burns[batch.members[0]], batch.prior_root
    for slot in range(WIDTH):
        index = batch.members[slot]
        for row in range(3 * burns):
            for column in range(row + 1):
                prior[row, column, slot] = patterns.covariances[candidates.patterns[index], row, column]
            prior[row, row, slot] += candidates.off_axis_mps[index, row // 3, row % 3] ** 2
        # The first burn's delay moves them all, and each later burn adds one of its own.
        for burn in range(burns):
            prior[3 * burns + burn, 3 * burns, slot] = candidates.time_sigmas_s[index]
            for earlier in range(1, burn + 1):
                prior[3 * burns + burn, 3 * burns + earlier, slot] = candidates.lag_sigmas_s[index]
    for burn in range(burns):
        clear(prior[3 * burns + burn, : 3 * burns])
    factorise(prior, 3 * burns)


@inner
def of_members(values: Floats, batch: Batch) -> Lanes:
    """From one value for each candidate."""
    gathered = spread(0.0)
    for slot in range(WIDTH):
        gathered = with_lane(gathered, slot, values[batch.members[slot]])
    return gathered


@inner
def set_members(values: Floats, batch: Batch, found: Lanes) -> None:
    for slot in range(WIDTH):
        values[batch.members[slot]] = lane(found, slot)
