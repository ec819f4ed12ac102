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
from burntrack.tracking.cloud import Cloud
from burntrack.tracking.coasting import Coast
from burntrack.tracking.control_distance import speed_mps
from burntrack.tracking.outcomes import ManeuverKind

_ORBITAL = np.diag(np.arange(SIZE) != SRP)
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
    node: Floats | None = None
    """The direction in which it turns the inclination vector. The mean then takes the sign that does so."""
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
    # At each cell's middle and a little to either side: the difference is the effect of not knowing when within it.
    nudge_s = min(cell_s / math.sqrt(12.0), half_turn_s / math.pi)
    before_s = coast.end - epochs + np.array([[0.0], [nudge_s / 2.0], [-nudge_s / 2.0]])
    parts = [impulse_effects(orbit, before_s.ravel()).reshape(3, -1, SIZE, 3)]
    if family.burn_count == 2:
        second = impulse_effects(orbit, before_s.ravel() - half_turn_s).reshape(3, -1, SIZE, 3)
        parts.append(second * (before_s[0] > half_turn_s)[:, None, None])
    effects, earlier, later = np.concatenate(parts, axis=3)

    means = np.tile(family.mean_mps, (len(epochs), 1))
    if family.node is not None:
        means[:, 2] *= np.sign(effects[:, 3:5, 2] @ family.node)
    squares = family.covariance + np.outer(family.mean_mps, family.mean_mps)
    timing = later - earlier
    covariances = effects @ family.covariance @ np.swapaxes(effects, 1, 2) + timing @ squares @ np.swapaxes(
        timing, 1, 2
    )
    gap_days = abs(coast.end - coast.start) / DAY_S
    companion = np.zeros((SIZE, SIZE))
    if family.companion_mps is not None:
        companion = np.tensordot(family.companion_mps**2, coast.unit_noise, 1) / max(gap_days, 1e-9)
    # What linear theory leaves out: terms in (dv/v)^2, and the drift that they cause.
    second_order = np.trace(squares) / speed_mps(orbit) ** 2
    covariances += second_order**2 * _ORBITAL + companion
    covariances[:, LONGITUDE, LONGITUDE] *= 1.0 + 1e-11
    expected = family.rate_per_day(epochs) * max(cell_s, 1e-3) / DAY_S + 1e-30
    shifts = (effects @ means[:, :, None])[..., 0]
    return BurnKernels(family, epochs, cell_s, expected, half_turn_s, means, effects, shifts, covariances, companion)
