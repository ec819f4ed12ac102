"""Maneuvers are burns: particles over the burn's epoch and family, with the delta-v Gaussian inside each kernel.

Given its epoch a burn acts almost linearly, so it moves the orbit by G m and adds G S G^T to its covariance.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE, SRP
from burntrack.astro.impulses import impulse_effects
from burntrack.compiling import compiled
from burntrack.tracking.cloud import Cloud
from burntrack.tracking.coasting import Coast
from burntrack.tracking.control_distance import speed_mps
from burntrack.tracking.outcomes import ManeuverKind

_ORBITAL = np.diag(np.arange(SIZE) != SRP)
# After weeks of drift the longitude's variance dwarfs the rest; this keeps rounding from making it indefinite.
_ROUNDING_MARGIN = 1.0 + 1e-11
# A grid that divides the revolution would try the same few points of the orbit again and again.
_GOLDEN_STRETCH = 1.0 + (math.sqrt(5.0) - 1.0) / 2.0 / 8.0


@dataclass(frozen=True, eq=False)
class BurnFamily:
    """One burn, or two half a revolution apart, with a Gaussian delta-v."""

    name: str
    kind: ManeuverKind
    rate_per_day: Callable[[Floats], Floats]
    """At each epoch of its first burn."""
    mean_mps: Floats
    """Three components per burn."""
    covariance: Floats
    coarseness: int = 1
    """Rare families are tried on cells this many times wider."""
    aim: Callable[[Floats], Floats] | None = None
    """The mean at each epoch, where that depends on the place in the orbit."""
    companion_mps: Floats | None = None
    """Sigmas of a further burn, anywhere in the gap."""

    @property
    def burn_count(self) -> int:
        return len(self.mean_mps) // 3


@dataclass(frozen=True, eq=False)
class BurnKernels:
    """A family on a grid of epochs, as changes of the orbit at the gap's end."""

    family: BurnFamily
    epochs: Floats
    cell_s: float
    expected: Floats
    """Maneuvers to expect in each cell."""
    second_after_s: float
    means_mps: Floats
    effects: Floats
    """(cells, 7, 3 per burn); zero for a second burn that falls after the gap."""
    shifts: Floats
    covariances: Floats
    companion_covariance: Floats
    """The share of them that is the companion's."""

    def after(self, parent: Cloud) -> Cloud:
        return Cloud(
            parent.mean + self.shifts, self.expected / self.expected.sum(), parent.covariance + self.covariances
        )


def cell_edges(start: float, end: float, cell_s: float, most_cells: int) -> Floats:
    cells = math.ceil(abs(end - start) / cell_s)
    if cells > most_cells:
        cells = round(most_cells / _GOLDEN_STRETCH)
    return np.linspace(start, end, max(cells, 1) + 1)


def burn_kernels(family: BurnFamily, orbit: Floats, coast: Coast, edges: Floats) -> BurnKernels:
    """`orbit` is at the coast's end; `edges` bound the cells, within the coast."""
    epochs, cell_s = (edges[1:] + edges[:-1]) / 2.0, abs(float(edges[1] - edges[0]))
    half_turn_s = math.pi / orbit[MOTION] * DAY_S
    companion = np.zeros((SIZE, SIZE))
    if family.companion_mps is not None:
        gap_days = max(abs(coast.end - coast.start) / DAY_S, 1e-9)
        companion = (family.companion_mps**2 @ coast.unit_noise.reshape(3, -1)).reshape(SIZE, SIZE) / gap_days
    # What linear theory leaves out: terms in (dv/v)^2.
    second_order = (family.covariance.trace() + family.mean_mps @ family.mean_mps) / speed_mps(orbit) ** 2
    means = family.aim(epochs) if family.aim else np.repeat(family.mean_mps[None], len(epochs), axis=0)
    nudge_s = min(cell_s / math.sqrt(12.0), half_turn_s / math.pi)
    common = second_order**2 * _ORBITAL + companion
    kernels = _kernels(orbit, coast.end - epochs, nudge_s, half_turn_s, means, family.covariance, common)
    expected = family.rate_per_day(epochs) * (max(cell_s, 1e-3) / DAY_S) + 1e-30
    return BurnKernels(family, epochs, cell_s, expected, half_turn_s, means, *kernels, companion)


@compiled
def _kernels(
    orbit: Floats,
    before_s: Floats,
    nudge_s: float,
    half_turn_s: float,
    means: Floats,
    covariance: Floats,
    common: Floats,
) -> tuple[Floats, Floats, Floats]:
    cells, size = means.shape
    effects, timing = np.zeros((cells, SIZE, size)), np.zeros((cells, SIZE, size))
    for burn in range(size // 3):
        times = np.empty(2 * cells)
        for cell in range(cells):
            times[2 * cell] = before_s[cell] - burn * half_turn_s + nudge_s / 2.0
            times[2 * cell + 1] = times[2 * cell] - nudge_s
        # A little to either side of each cell's middle: the difference is the effect of not knowing when within it.
        sides = impulse_effects(orbit, times)
        for cell in range(cells):
            if burn == 0 or before_s[cell] > half_turn_s:
                for row in range(SIZE):
                    for axis in range(3):
                        earlier, later = sides[2 * cell, row, axis], sides[2 * cell + 1, row, axis]
                        effects[cell, row, 3 * burn + axis] = (earlier + later) / 2.0
                        timing[cell, row, 3 * burn + axis] = later - earlier
    shifts, covariances, pulled = np.zeros((cells, SIZE)), np.empty((cells, SIZE, SIZE)), np.empty((2, size))
    for cell in range(cells):
        mean = means[cell]
        for row in range(SIZE):
            for axis in range(size):
                shifts[cell, row] += effects[cell, row, axis] * mean[axis]
                spread, blur = 0.0, 0.0
                for other in range(size):
                    spread += effects[cell, row, other] * covariance[other, axis]
                    blur += timing[cell, row, other] * (covariance[other, axis] + mean[other] * mean[axis])
                pulled[0, axis], pulled[1, axis] = spread, blur
            for column in range(row + 1):
                total = common[row, column]
                for axis in range(size):
                    total += (
                        pulled[0, axis] * effects[cell, column, axis] + pulled[1, axis] * timing[cell, column, axis]
                    )
                covariances[cell, row, column], covariances[cell, column, row] = total, total
        covariances[cell, LONGITUDE, LONGITUDE] *= _ROUNDING_MARGIN
    return effects, shifts, covariances
