"""What the moving-horizon estimator remembers between tracks.

It fits one orbit to a window of the latest tracks. A track that leaves the window is absorbed into a Gaussian prior at
the window's start, and a maneuver starts a new window.
"""

from dataclasses import dataclass

from burntrack.arrays import Floats
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.mixture import GaussianMixture


@dataclass(frozen=True, eq=False)
class Restart:
    """A maneuver just before a window's first track."""

    gap_s: float
    """The length of the gap in which it fell."""
    cost_mps: float
    """Its size as far as is known, which sets the weight of the control distance in the loss."""


@dataclass(frozen=True, eq=False)
class Horizon:
    """The window of tracks, the oldest first."""

    attributables: tuple[Attributable, ...]
    noises: tuple[Floats, ...]
    """(7, 7) each: the process noise of each gap between them, in the elements."""
    prior: GaussianMixture
    """The arrival cost: all that earlier tracks say of the orbit at the first track, without a maneuver."""
    guess: Floats
    """(7,): the elements at the first track, to linearise about."""
    restart: Restart | None = None
