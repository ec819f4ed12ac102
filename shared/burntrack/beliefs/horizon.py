"""What the moving-horizon estimator remembers between tracks."""

from dataclasses import dataclass

from burntrack.arrays import Floats
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.mixture import GaussianMixture


@dataclass(frozen=True, eq=False)
class Restart:
    """A maneuver just before a window's first track."""

    gap_s: float
    cost_mps: float
    """Its size as far as is known, which sets the weight of the control distance in the loss."""


@dataclass(frozen=True, eq=False)
class Horizon:
    attributables: tuple[Attributable, ...]
    noises: tuple[Floats, ...]
    """The process noise of each gap between them."""
    prior: GaussianMixture
    """The arrival cost: all that earlier tracks say of the orbit at the first track, without a maneuver."""
    guess: Floats
    """The orbit at the first track, to linearise about."""
    restart: Restart | None = None
