"""The circular orbit through a short track.

A track gives a line of sight and its rate. Asking for no radial velocity fixes the range rate at any range, and asking
for the circular speed, v^2 r = GM, then fixes the range.
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import EARTH_GM, EARTH_RATE_RAD_S
from burntrack.astro.simd.lane_math import Vectors, along, dot, scaled, three_of
from burntrack.astro.simd.lanes import WIDTH, Lanes, lane, root, spread, with_lane
from burntrack.compiling import compiled, inner

RANGE_LIMITS_KM = (4_000.0, 200_000.0)
# Points this near to a track's middle lie on a line well enough for a first guess.
_STRAIGHT_S = 600.0
# Each pass tries so many ranges, between the two best of the pass before: to within a kilometre in the end.
_PASSES, _RANGES = 3, 8 * WIDTH


@compiled
def straight_motion(points: Floats, epoch: float) -> tuple[float, Floats, Floats]:
    """A line through a track: an epoch near the given one, the unit line of sight then, and its rate per second.

    `points` is (3, n): epochs, RA and Dec in radians. A single point is taken to stand still over the Earth.
    """
    nearest = second = math.inf
    for time in points[0]:
        nearest, second = min(nearest, abs(time - epoch)), min(second, max(nearest, abs(time - epoch)))
    line, turning, count, offsets, squares = np.zeros(3), np.zeros(3), 0, 0.0, 0.0
    for point in range(points.shape[1]):
        offset, ra, dec = points[0, point] - epoch, points[1, point], points[2, point]
        if abs(offset) <= max(_STRAIGHT_S, second):
            count, offsets, squares = count + 1, offsets + offset, squares + offset**2
            for axis, part in enumerate((math.cos(ra) * math.cos(dec), math.sin(ra) * math.cos(dec), math.sin(dec))):
                line[axis], turning[axis] = line[axis] + part, turning[axis] + offset * part
    middle, length = offsets / count, math.sqrt(line[0] ** 2 + line[1] ** 2 + line[2] ** 2)
    spread_s2, radial = squares - middle * offsets, 0.0
    still = -EARTH_RATE_RAD_S * line[1] / length, EARTH_RATE_RAD_S * line[0] / length, 0.0
    for axis in range(3):
        moves = spread_s2 > 1e-12 * squares
        turning[axis] = (turning[axis] - middle * line[axis]) / spread_s2 if moves else still[axis]
        line[axis] /= length
        radial += turning[axis] * line[axis]
    for axis in range(3):
        turning[axis] -= radial * line[axis]
    return epoch + middle, line, turning


@compiled
def circular_state(line: Floats, turning: Floats, observer: Floats) -> Floats:
    """The state (6,), in GCRF, km and km/s, on the line of sight from the `observer`'s state (6,).

    It lies at the farthest range at which the speed is circular, or failing that where it comes nearest to it.
    """
    (low, high), counting = RANGE_LIMITS_KM, spread(0.0)
    for index in range(WIDTH):
        counting = with_lane(counting, index, float(index))
    for _ in range(_PASSES):
        step, best, least = (high - low) / (_RANGES - 1), 0, math.inf
        for first in range(0, _RANGES, WIDTH):
            excess = _at_ranges(low + (counting + float(first)) * step, line, turning, observer)[2]
            for index in range(WIDTH):
                if lane(excess, index) < max(least, 1.0):
                    best, least = first + index, lane(excess, index)
        low, high = low + best * step, low + min(best + 1, _RANGES - 1) * step
    position, velocity, excess = _at_ranges(spread(low), line, turning, observer)
    state = np.empty(6)
    for axis, part in enumerate(position + scaled(1.0 / root(excess), velocity)):
        state[axis] = lane(part, 0)
    return state


@inner
def _at_ranges(ranges: Lanes, line: Floats, turning: Floats, observer: Floats) -> tuple[Vectors, Vectors, Lanes]:
    """At each range: the position, the velocity without a radial part, and v^2 r / GM, which is 1 on a circle."""
    outwards = three_of(line, 0)
    position = along(three_of(observer, 0), ranges, outwards)
    across = along(three_of(observer, 3), ranges, three_of(turning, 0))
    velocity = along(across, -dot(position, across) / dot(position, outwards), outwards)
    return position, velocity, dot(velocity, velocity) * root(dot(position, position)) / EARTH_GM
