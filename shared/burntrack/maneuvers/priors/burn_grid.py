"""A family of burns as a Gaussian mixture over the orbit: one component for each cell of a grid of epochs.

Given its epoch t, a burn acts almost linearly on the elements at the gap's end, through G(t): Gauss's equations and the
drift in longitude since. A delta-v distributed as N(m, S) therefore changes the orbit by

    N(G m, G S G^T + T (S + m m^T) T^T)

where T is the change of G over one standard deviation of the epoch within its cell. Only the epoch needs a grid; the
delta-v is integrated exactly.
"""

import math
from collections.abc import Callable

import numpy as np
from msgspec import Struct

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE, SRP
from burntrack.astro.impulses import impulse_effects, speed_mps
from burntrack.astro.simd.lane_math import across
from burntrack.astro.simd.lanes import WIDTH, lane, load, spread, store
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.compiling import compiled
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.time_update import TimeUpdate

MOST_BURNS = 3
"""In one family."""

_NO_COMPANION = np.zeros((SIZE, SIZE))
# After weeks of drift the longitude's variance dwarfs the rest; this keeps rounding from making it indefinite.
_ROUNDING_MARGIN = 1.0 + 1e-11
# A grid that divides the revolution would try the same few points of the orbit again and again.
_GOLDEN_STRETCH = 1.0 + (math.sqrt(5.0) - 1.0) / 2.0 / 8.0


class BurnFamily(Struct, frozen=True, eq=False):
    """One burn, or a few at fixed lags, with a Gaussian delta-v."""

    name: str
    kind: ManeuverKind
    rate_per_day: Callable[[Floats], Floats]
    """How many such maneuvers to expect per day, at each epoch of the first burn."""
    mean_mps: Floats
    """Radial, transverse and normal delta-v of each burn in turn: (3 burns,)."""
    covariance: Floats
    coarseness: int = 1
    """Rare families are tried on cells this many times wider."""
    aim: Callable[[Floats], Floats] | None = None
    """The mean at each epoch, where that depends on the place in the orbit."""
    companion_mps: Floats | None = None
    """Sigmas of a further burn, anywhere in the gap."""
    lags_s: tuple[float, ...] | None = None
    """From each burn to the next, unless they are a pair half a revolution apart."""
    lag_sigma_s: float = 0.0
    free: bool = False
    """Whether it only stands in for the free patterns, which reconstruction tries burn by burn."""

    @property
    def burn_count(self) -> int:
        return len(self.mean_mps) // 3


class BurnKernels(Struct, frozen=True, eq=False):
    """A family on a grid of epochs, as changes of the orbit at the gap's end."""

    family: BurnFamily
    epochs: Floats
    cell_s: float
    expected: Floats
    """(cells,): the number of maneuvers to expect in each cell."""
    half_turn_s: float
    offsets_s: Floats
    """(burns,): from the first burn to each. Those that fall after the gap are left out of the change."""
    means_mps: Floats
    shifts: Floats
    """(cells, 7): with `covariances`, (cells, 7, 7), the change of the elements."""
    covariances: Floats
    companion_covariance: Floats
    """The share of them that is the companion's."""

    @property
    def changes(self) -> GaussianMixture:
        return GaussianMixture(self.shifts, self.expected / self.expected.sum(), self.covariances)

    def after(self, parent: GaussianMixture, total: float) -> GaussianMixture:
        """The orbit after a burn of this family, from the ballistic one. `total` is the sum of `expected`."""
        return GaussianMixture(parent.mean + self.shifts, self.expected / total, parent.covariance + self.covariances)


class BurnGrid(Struct, frozen=True, eq=False):
    """Epochs across a gap, and what a burn at each does to the orbit at its end. Families share one."""

    orbit: Floats
    time_update: TimeUpdate
    epochs: Floats
    cell_s: float
    nudge_s: float
    """The standard deviation of an epoch within its cell."""
    half_turn_s: float
    speed_mps: float
    effects: Floats
    """(cells, 7, 6): of a first burn, and of a second half a revolution later."""
    timing: Floats
    """(cells, 7, 6): T, the change of `effects` over one standard deviation of the epoch within a cell."""

    @staticmethod
    def of(orbit: Floats, time_update: TimeUpdate, start: float, end: float, cells: int) -> "BurnGrid":
        """`orbit` is at the time update's end; the cells lie between `start` and `end`, within the time update."""
        epochs = start + (np.arange(cells, dtype=np.float64) + 0.5) * ((end - start) / cells)
        cell_s = abs(end - start) / cells
        half_turn_s = float(math.pi / orbit[MOTION] * DAY_S)
        nudge_s = min(cell_s / math.sqrt(12.0), half_turn_s / math.pi)
        effects, timing = _effects(orbit, time_update.end - epochs, nudge_s, np.array([0.0, half_turn_s]))
        return BurnGrid(orbit, time_update, epochs, cell_s, nudge_s, half_turn_s, speed_mps(orbit), effects, timing)

    def kernels(self, family: BurnFamily) -> BurnKernels:
        """Lay a family on this grid."""
        companion, time_update = _NO_COMPANION, self.time_update
        if family.companion_mps is not None:
            gap_days = max(abs(time_update.end - time_update.start) / DAY_S, 1e-9)
            companion = (family.companion_mps**2 @ time_update.unit_noise.reshape(3, -1)).reshape(SIZE, SIZE) / gap_days
        means = family.aim(self.epochs) if family.aim else family.mean_mps[None].repeat(len(self.epochs), axis=0)
        if family.lags_s is None:
            offsets_s, effects, timing = (
                np.array([0.0, self.half_turn_s][: family.burn_count]),
                self.effects,
                self.timing,
            )
        else:
            offsets_s = np.cumsum([0.0, *family.lags_s])
            effects, timing = _effects(self.orbit, time_update.end - self.epochs, self.nudge_s, offsets_s)
        shifts, covariances = _moments(effects, timing, means, family.covariance, companion, self.speed_mps)
        if family.lag_sigma_s:
            for first in range(3, means.shape[1], 3):
                slip = timing[:, :, first : means.shape[1]] @ family.mean_mps[first:]
                slip *= family.lag_sigma_s / max(self.nudge_s, 1e-3)
                covariances += slip[:, :, None] * slip[:, None, :]
        expected = family.rate_per_day(self.epochs) * (max(self.cell_s, 1e-3) / DAY_S) + 1e-30
        timetable = self.epochs, self.cell_s, expected, self.half_turn_s, offsets_s
        return BurnKernels(family, *timetable, means, shifts, covariances, companion)


def cell_count(gap_s: float, cell_s: float, most_cells: int) -> int:
    """How many cells of about `cell_s` seconds cover a gap; a long gap gets fewer and wider ones."""
    cells = math.ceil(abs(gap_s) / cell_s)
    return max(1, round(most_cells / _GOLDEN_STRETCH) if cells > most_cells else cells)


@compiled
def _effects(orbit: Floats, before_s: Floats, nudge_s: float, offsets_s: Floats) -> tuple[Floats, Floats]:
    """G and T for burns `before_s` seconds before the gap's end, and for those that follow them by `offsets_s`."""
    cells = len(before_s)
    effects, timing = np.zeros((cells, SIZE, 3 * len(offsets_s))), np.zeros((cells, SIZE, 3 * len(offsets_s)))
    times = np.empty(2 * cells)
    for burn in range(len(offsets_s)):
        for cell in range(cells):
            times[2 * cell] = before_s[cell] - offsets_s[burn] + nudge_s / 2.0
            times[2 * cell + 1] = times[2 * cell] - nudge_s
        # A little to either side of each cell's middle: the difference is the effect of not knowing when within it.
        sides = impulse_effects(orbit, times)
        for cell in range(cells):
            if burn == 0 or before_s[cell] > offsets_s[burn]:
                for row in range(SIZE):
                    for axis in range(3):
                        earlier, later = sides[2 * cell, row, axis], sides[2 * cell + 1, row, axis]
                        effects[cell, row, 3 * burn + axis] = (earlier + later) / 2.0
                        timing[cell, row, 3 * burn + axis] = later - earlier
    return effects, timing


@compiled
def _moments(
    effects: Floats, timing: Floats, means: Floats, covariance: Floats, companion: Floats, speed: float
) -> tuple[Floats, Floats]:
    """The mean and covariance of the change of orbit in each cell, by the equation at the top of this module."""
    cells, size = means.shape
    shifts, covariances = np.empty((cells, SIZE)), np.empty((cells, SIZE, SIZE))
    # Rows of lanes, with the elements along the lanes: each axis's effect, its timing, and both times the covariance.
    of_axis, mistimed = np.empty((size, WIDTH)), np.empty((size, WIDTH))
    pulled, blurred = np.empty((size, WIDTH)), np.empty((size, WIDTH))
    for cell in range(cells):
        # What linear theory leaves out: terms in (dv/v)^2.
        second_order, shift, late = 0.0, spread(0.0), spread(0.0)
        for axis in range(size):
            second_order += (covariance[axis, axis] + means[cell, axis] ** 2) / speed**2
            store(of_axis, axis, across(effects[cell, :, axis]))
            store(mistimed, axis, across(timing[cell, :, axis]))
            shift += load(of_axis, axis) * means[cell, axis]
            late += load(mistimed, axis) * means[cell, axis]
        for axis in range(size):
            pull, blur = spread(0.0), late * means[cell, axis]
            for other in range(size):
                pull += load(of_axis, other) * covariance[other, axis]
                blur += load(mistimed, other) * covariance[other, axis]
            store(pulled, axis, pull)
            store(blurred, axis, blur)
        for row in range(SIZE):
            total = across(companion[row])
            for axis in range(size):
                total += pulled[axis, row] * load(of_axis, axis) + blurred[axis, row] * load(mistimed, axis)
            shifts[cell, row] = lane(shift, row)
            for column in range(SIZE):
                covariances[cell, row, column] = lane(total, column)
            for column in range(row):
                covariances[cell, column, row] = covariances[cell, row, column]
            covariances[cell, row, row] += second_order**2 * (row != SRP)
        covariances[cell, LONGITUDE, LONGITUDE] *= _ROUNDING_MARGIN
    return shifts, covariances
