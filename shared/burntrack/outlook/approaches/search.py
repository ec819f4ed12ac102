"""Every least distance between two paths that is under a limit, across a catalog.

The window is cut into steps. In each, an object's path lies in a box, and sweeping the boxes along one axis finds
those that touch without looking at all pairs (Cohen et al., 1995). The axes turn with the Earth, so that the boxes of
the belt are small. A pair's distance is least where its range rate turns from negative to positive, or at an end of the
window. Nothing is assumed of the orbits, nor that a pass is straight.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.astro.constants import EARTH_RATE_RAD_S
from burntrack.compiling import compiled, inner
from burntrack.outlook.approaches.paths import OrbitPath, PathTable, Window

STEP_S = 600.0
"""Too short for a distance to have two minima that differ: 2.5 deg of the belt, and 50 deg at a low perigee."""

# A cubic strays from its chord by at most a quarter of the step times its ends' velocity off the chord. This allows
# for half as much again, and for the paths' own error.
_BULGE_SHARE, _LEAST_BULGE_KM = 0.375, 0.1
# Bounds the memory, at about 50 MB.
_STATES_AT_ONCE = 250_000
# Halving leaves ten seconds, in which the range rate is as good as straight.
_HALVINGS, _SECANTS = 6, 2


@dataclass(frozen=True)
class Pass:
    """One least distance."""

    epoch: float
    distance_km: float
    relative_speed_mps: float


def find_passes(
    paths: Sequence[OrbitPath], window: Window, within_km: float, wanted: Booleans | None = None
) -> dict[tuple[int, int], list[Pass]]:
    """By pair of places in `paths`, the lower first, and in time order. Only pairs with a `wanted` member are tried."""
    if len(paths) < 2:
        return {}
    table, epochs = PathTable(paths), window.epochs(STEP_S)
    wanted = np.ones(len(paths), dtype=np.bool_) if wanted is None else wanted
    first, second, steps = np.concatenate(list(_brackets(table, epochs, within_km, wanted))).T.copy()
    closest = _closest_epochs(table, first, second, epochs[steps], epochs[steps + 1])
    relative = table.states_at(second, closest) - table.states_at(first, closest)
    distances, speeds = np.linalg.norm(relative[:, :3], axis=1), 1e3 * np.linalg.norm(relative[:, 3:], axis=1)
    near = np.flatnonzero(distances <= within_km)
    found: dict[tuple[int, int], list[Pass]] = {}
    for one, other, *figures in zip(
        *(column[near].tolist() for column in (first, second, closest, distances, speeds)), strict=True
    ):
        found.setdefault((one, other), []).append(Pass(*figures))
    return found


def _brackets(table: PathTable, epochs: Floats, within_km: float, wanted: Booleans) -> Iterator[Integers]:
    """Rows of two paths and a step in which they may have a least distance under the limit."""
    count, steps, step_s = len(wanted), len(epochs) - 1, float(epochs[1] - epochs[0])
    at_once = max(1, _STATES_AT_ONCE // count)
    for first in range(0, steps, at_once):
        part = epochs[first : first + at_once + 1]
        states = table.states_at(np.repeat(np.arange(count), len(part)), np.tile(part, count))
        yield _sweep(states.reshape(count, len(part), 6), first, steps, step_s, within_km, wanted).reshape(-1, 3)


def _closest_epochs(table: PathTable, first: Integers, second: Integers, early: Floats, late: Floats) -> Floats:
    """Where the range rate is zero between `early` and `late`, or else the nearer of the two."""

    def rates_at(epochs: Floats) -> Floats:
        relative = table.states_at(second, epochs) - table.states_at(first, epochs)
        return np.asarray((relative[:, :3] * relative[:, 3:]).sum(axis=1))

    closing, opening = rates_at(early), rates_at(late)
    late = np.where(closing >= 0.0, early, late)
    early = np.where(opening < 0.0, late, early)
    for trial in range(_HALVINGS + _SECANTS):
        shares = np.full(len(early), 0.5)
        if trial >= _HALVINGS:
            np.divide(closing, closing - opening, out=shares, where=(closing < 0.0) & (opening >= 0.0))
        middle = early + shares * (late - early)
        rates = rates_at(middle)
        before = rates < 0.0
        early, closing = np.where(before, middle, early), np.where(before, rates, closing)
        late, opening = np.where(before, late, middle), np.where(before, opening, rates)
    return np.asarray(middle)


@compiled
def _sweep(states: Floats, first_step: int, steps: int, step_s: float, within_km: float, wanted: Booleans) -> Integers:
    """The rows of `_brackets`, run together, for GCRF states (paths, epochs, 6) from `first_step` of `steps`."""
    count, found = len(states), [0][:0]
    # For each path: its turned state at the step's start, that at its end, and its bulge.
    arcs, boxes, lowest = np.empty((count, 13)), np.empty((count, 6)), np.empty(count)
    for step in range(first_step, first_step + states.shape[1] - 1):
        for end in range(2):
            angle = EARTH_RATE_RAD_S * step_s * (step + end)
            _turn(states, step - first_step + end, math.cos(angle), math.sin(angle), arcs, 6 * end)
        for path in range(count):
            arcs[path, 12] = _bulge_km(arcs[path], step_s)
            lowest[path] = min(arcs[path, 0], arcs[path, 6]) - arcs[path, 12]
        order = np.argsort(lowest)
        for place in range(count):
            arc = arcs[order[place]]
            for axis in range(3):
                boxes[place, axis] = min(arc[axis], arc[6 + axis]) - arc[12]
                boxes[place, 3 + axis] = max(arc[axis], arc[6 + axis]) + arc[12] + within_km
        for place in range(count):
            for later in range(place + 1, count):
                if boxes[later, 0] > boxes[place, 3]:
                    break
                apart = (boxes[later, 1] > boxes[place, 4]) | (boxes[place, 1] > boxes[later, 4])
                if apart | (boxes[later, 2] > boxes[place, 5]) | (boxes[place, 2] > boxes[later, 5]):
                    continue
                one, other = min(order[place], order[later]), max(order[place], order[later])
                if (wanted[one] or wanted[other]) and _may_be_least(arcs, one, other, step, steps, within_km):
                    found.append(one)
                    found.append(other)
                    found.append(step)
    return np.array(found, dtype=np.int64)


@inner
def _turn(states: Floats, index: int, cos: float, sin: float, arcs: Floats, column: int) -> None:
    """Writes each path's state at one epoch into `arcs`, on axes that turn with the Earth."""
    for path in range(len(states)):
        x, y, z, vx, vy, vz = states[path, index]
        x, y, vx, vy = cos * x + sin * y, cos * y - sin * x, cos * vx + sin * vy, cos * vy - sin * vx
        turned = x, y, z, vx + EARTH_RATE_RAD_S * y, vy - EARTH_RATE_RAD_S * x, vz
        for component in range(6):
            arcs[path, column + component] = turned[component]


@inner
def _bulge_km(arc: Floats, step_s: float) -> float:
    """How far a path may stray, within a step, from even motion along its chord."""
    at_start = at_end = 0.0
    for axis in range(3):
        chord = arc[6 + axis] - arc[axis]
        at_start += (arc[3 + axis] * step_s - chord) ** 2
        at_end += (arc[9 + axis] * step_s - chord) ** 2
    return _BULGE_SHARE * math.sqrt(max(at_start, at_end)) + _LEAST_BULGE_KM


@inner
def _may_be_least(arcs: Floats, one: int, other: int, step: int, steps: int, within_km: float) -> bool:
    """Whether the distance has a minimum in this step, and the chords come near enough for it to be under the limit."""
    early_rate = late_rate = squared = along = length = 0.0
    for axis in range(3):
        early, late = arcs[other, axis] - arcs[one, axis], arcs[other, 6 + axis] - arcs[one, 6 + axis]
        early_rate += early * (arcs[other, 3 + axis] - arcs[one, 3 + axis])
        late_rate += late * (arcs[other, 9 + axis] - arcs[one, 9 + axis])
        squared, along, length = squared + early**2, along + early * (late - early), length + (late - early) ** 2
    closing, opening = early_rate < 0.0, late_rate >= 0.0
    if not ((closing and opening) or (step == 0 and not closing) or (step == steps - 1 and not opening)):
        return False
    share = min(max(-along / length, 0.0), 1.0) if length > 0.0 else 0.0
    return bool(squared + share * (2.0 * along + share * length) <= (within_km + arcs[one, 12] + arcs[other, 12]) ** 2)
