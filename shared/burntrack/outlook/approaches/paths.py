"""An orbit over the screening window, as elements at nodes.

Between nodes the elements are interpolated by cubics. They hardly change, so a position in the belt is good to 5 m
however fast the object moves. The nodes crowd together near a low perigee, where the Earth's field shakes the elements;
there it is good to 0.5 km.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S, EARTH_GM
from burntrack.astro.element_propagation import propagate_elements
from burntrack.astro.elements import ECCENTRICITY, MOTION
from burntrack.compiling import compiled

# The spacing of nodes, as an arc of the circular orbit at the object's distance: 46 minutes at GEO.
_NODE_RAD = 0.2
# Below this eccentricity the nodes are evenly spaced.
_ROUND = 0.1
# Over which that arc is summed: under the spacing at the lowest perigee.
_SUMMING_STEP_S = 120.0
_CUBIC_NODES = 4


@dataclass(frozen=True)
class Window:
    """The span that is screened."""

    start: float
    end: float

    @staticmethod
    def of(start: float, days: float) -> "Window":
        return Window(start, start + days * DAY_S)

    def epochs(self, longest_step_s: float, least: int = 2) -> Floats:
        """Evenly spaced, with both ends."""
        return np.linspace(self.start, self.end, max(least, 1 + math.ceil((self.end - self.start) / longest_step_s)))


@dataclass(frozen=True, eq=False)
class OrbitPath:
    epochs: Floats
    """(nodes,), from the window's start to its end."""
    orbits: Floats
    """(nodes, 7). Longitudes count whole turns."""

    @staticmethod
    def flown(orbit: Floats, epoch: float, window: Window, drag_m2_kg: float | None) -> "OrbitPath":
        """From the elements (7,) at `epoch`, without thrust."""

        def through(epochs: Floats) -> OrbitPath:
            return OrbitPath(epochs, propagate_elements(orbit[None], epoch, epochs, drag_m2_kg)[:, 0])

        even = through(window.epochs(_NODE_RAD * DAY_S / orbit[MOTION], _CUBIC_NODES))
        if math.hypot(*orbit[ECCENTRICITY]) < _ROUND or not even.is_finite:
            return even
        epochs = window.epochs(_SUMMING_STEP_S)
        rates = circular_rates(even.states_at(epochs))
        arcs = np.append(0.0, np.cumsum((rates[1:] + rates[:-1]) / 2.0 * np.diff(epochs)))
        if not math.isfinite(arcs[-1]):
            return OrbitPath(even.epochs, np.full_like(even.orbits, math.nan))
        count = max(_CUBIC_NODES, math.ceil(arcs[-1] / _NODE_RAD))
        return through(np.interp(np.linspace(0.0, arcs[-1], count), arcs, epochs))

    @property
    def is_finite(self) -> bool:
        """False if the object comes down, or leaves the Earth."""
        return bool(np.isfinite(self.orbits).all())

    def interpolated(self, values: Floats, epochs: Floats) -> Floats:
        """Any values at the nodes, (nodes, ...), at other epochs."""
        columns, bounds = np.ascontiguousarray(values).reshape(len(values), -1), np.array([0, len(values)])
        rows = np.zeros(len(epochs), dtype=np.int64)
        found = _cubics(self.epochs, columns, bounds, rows, np.ascontiguousarray(epochs))
        return found.reshape(len(epochs), *values.shape[1:])

    def states_at(self, epochs: Floats) -> Floats:
        """GCRF, (n, 6)."""
        return elements.to_states(self.interpolated(self.orbits, epochs))


class PathTable:
    """Many paths, to be read together."""

    def __init__(self, paths: Sequence[OrbitPath]) -> None:
        self._epochs = np.concatenate([path.epochs for path in paths])
        self._orbits = np.concatenate([path.orbits for path in paths])
        self._bounds = np.cumsum([0, *(len(path.epochs) for path in paths)])

    def states_at(self, rows: Integers, epochs: Floats) -> Floats:
        """GCRF, (n, 6): of the path numbered `rows[k]` at `epochs[k]`."""
        return elements.to_states(_cubics(self._epochs, self._orbits, self._bounds, rows, epochs))


def circular_rates(states: Floats) -> Floats:
    """In rad/s, of the circular orbits through these states (n, 6): the pace at which their paths bend."""
    return np.asarray(np.sqrt(EARTH_GM / np.linalg.norm(states[:, :3], axis=1) ** 3))


@compiled
def _cubics(nodes: Floats, values: Floats, bounds: Integers, rows: Integers, epochs: Floats) -> Floats:
    """Lagrange's polynomial through the four nearest nodes. Path r has the nodes from bounds[r] to bounds[r + 1]."""
    found = np.empty((len(epochs), values.shape[1]))
    for index in range(len(epochs)):
        epoch, low, high = epochs[index], bounds[rows[index]], bounds[rows[index] + 1] - _CUBIC_NODES
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if nodes[middle + 2] <= epoch else (low, middle)
        a, b, c, d = epoch - nodes[low], epoch - nodes[low + 1], epoch - nodes[low + 2], epoch - nodes[low + 3]
        second = a * c * d / ((a - b) * (c - b) * (d - b))
        third = a * b * d / ((a - c) * (b - c) * (d - c))
        fourth = a * b * c / ((a - d) * (b - d) * (c - d))
        for column in range(values.shape[1]):
            first = values[low, column]
            change = second * (values[low + 1, column] - first) + third * (values[low + 2, column] - first)
            found[index, column] = first + change + fourth * (values[low + 3, column] - first)
    return found
