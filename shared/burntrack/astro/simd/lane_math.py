"""Geometry and elementary functions on lanes, and moves between lanes and the rows of an array.

The processor has no vector instruction for a sine or an arctangent, so they are series here, each good to a few units
of the last place. `Vectors` is eight 3-vectors, held as their x, y and z lanes.
"""

import math

from burntrack.arrays import Floats
from burntrack.astro.simd.lanes import WIDTH, Lanes, if_less, lane, magnitude, root, rounded, spread, store, with_lane
from burntrack.compiling import inner

Vectors = tuple[Lanes, Lanes, Lanes]
Six = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]

# Pi in two parts, the first of which any count of half turns multiplies exactly.
_PI_HEAD, _PI_TAIL = 3.1415926218032837, 3.178650954705639e-08
# Taylor's coefficients in the argument squared, the highest first.
_COSINE = tuple((-1.0) ** k / math.factorial(2 * k) for k in reversed(range(11)))
_SINE = tuple((-1.0) ** k / math.factorial(2 * k + 1) for k in reversed(range(11)))
_ARCTANGENT = tuple((-1.0) ** k / (2 * k + 1) for k in reversed(range(11)))


@inner
def gather(rows: Floats, first: int, column: int) -> Lanes:
    """One column of eight rows, from row `first` on. Where the rows run out, the last is repeated."""
    found = spread(0.0)
    for index in range(WIDTH):
        found = with_lane(found, index, rows[min(first + index, len(rows) - 1), column])
    return found


@inner
def scatter(rows: Floats, first: int, column: int, values: Lanes) -> None:
    """The inverse of `gather`. Lanes beyond the last row are dropped."""
    for index in range(min(WIDTH, len(rows) - first)):
        rows[first + index, column] = lane(values, index)


@inner
def gather_rows(source: Floats, first: int, rows: Floats) -> None:
    """Transposes eight rows of `source`, from `first` on, into `rows` (columns, WIDTH)."""
    for row in range(len(rows)):
        store(rows, row, gather(source, first, row))


@inner
def gather_vectors(rows: Floats, first: int, column: int) -> Vectors:
    return gather(rows, first, column), gather(rows, first, column + 1), gather(rows, first, column + 2)


@inner
def gather_six(rows: Floats, first: int) -> Six:
    return gather_vectors(rows, first, 0) + gather_vectors(rows, first, 3)


@inner
def scatter_six(rows: Floats, first: int, values: Six) -> None:
    for column in range(6):
        scatter(rows, first, column, values[column])


@inner
def across(seven: Floats) -> Lanes:
    """Seven numbers, one to a lane."""
    found = spread(0.0)
    for index in range(WIDTH - 1):
        found = with_lane(found, index, seven[index])
    return found


@inner
def three_of(row: Floats, column: int) -> Vectors:
    """The 3-vector that starts at `column`, the same in every lane."""
    return spread(row[column]), spread(row[column + 1]), spread(row[column + 2])


@inner
def largest(values: Lanes) -> float:
    """The largest lane, of those that are not NaN."""
    found = -math.inf
    for index in range(WIDTH):
        found = lane(values, index) if lane(values, index) > found else found
    return found


@inner
def scaled(factor: Lanes, direction: Vectors) -> Vectors:
    return factor * direction[0], factor * direction[1], factor * direction[2]


@inner
def along(start: Vectors, factor: Lanes, direction: Vectors) -> Vectors:
    """start + factor * direction."""
    return start[0] + factor * direction[0], start[1] + factor * direction[1], start[2] + factor * direction[2]


@inner
def minus(first: Vectors, second: Vectors) -> Vectors:
    return first[0] - second[0], first[1] - second[1], first[2] - second[2]


@inner
def dot(first: Vectors, second: Vectors) -> Lanes:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@inner
def cross(first: Vectors, second: Vectors) -> Vectors:
    (x, y, z), (u, v, w) = first, second
    return y * w - z * v, z * u - x * w, x * v - y * u


@inner
def unit(vectors: Vectors) -> Vectors:
    return scaled(1.0 / root(dot(vectors, vectors)), vectors)


@inner
def length_cubed(vectors: Vectors) -> Lanes:
    squared = dot(vectors, vectors)
    return squared * root(squared)


@inner
def wrapped(angle: Lanes) -> Lanes:
    """The same angle within [-pi, pi]."""
    return angle - math.tau * rounded(angle * (1.0 / math.tau))


@inner
def cos_sin(angle: Lanes) -> tuple[Lanes, Lanes]:
    half_turns = rounded(angle * (1.0 / math.pi))
    rest = angle - half_turns * _PI_HEAD - half_turns * _PI_TAIL
    sign = 1.0 - 2.0 * magnitude(half_turns - 2.0 * rounded(0.5 * half_turns))
    return sign * _series(_COSINE, rest * rest), sign * rest * _series(_SINE, rest * rest)


@inner
def atan2(y: Lanes, x: Lanes) -> Lanes:
    """Of anything but the origin. The angle from the x axis is halved three times, to where the series is short."""
    ahead = magnitude(x)
    for _ in range(3):
        ahead += root(ahead * ahead + y * y)
    ratio = y / ahead
    angle = 8.0 * ratio * _series(_ARCTANGENT, ratio * ratio)
    return if_less(x, 0.0, if_less(y, 0.0, -math.pi, math.pi) - angle, angle)


@inner
def cube_root(value: Lanes) -> Lanes:
    """By Halley's method, for values within a factor of 100,000 of one."""
    found = root(root(value))
    for _ in range(4):
        cube = found * found * found
        found += found * (value - cube) / (2.0 * cube + value)
    return found


@inner
def _series(coefficients: tuple[float, ...], argument: Lanes) -> Lanes:
    """A polynomial by Horner's rule, the highest coefficient first."""
    total = spread(coefficients[0])
    for index in range(1, len(coefficients)):
        total = total * argument + coefficients[index]
    return total
