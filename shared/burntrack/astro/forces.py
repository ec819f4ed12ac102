"""The force model: accelerations in km/s^2 on GCRF axes, for eight particles at once.

    a = -GM r / |r|^3 + the field's harmonics + the Sun's and the Moon's tides + radiation pressure

Radiation pressure is that on a sphere, P B (1 au / d)^2 away from the Sun at distance d, times the share of the Sun's
disc that is seen. The formulas are those of Montenbruck and Gill, Satellite Orbits (2000), chapter 3. Drag, which only
a low perigee meets, is in `atmosphere`.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import constants
from burntrack.astro.almanac import JUPITER, MOON, SUN, VENUS
from burntrack.astro.constants import AU_KM, EARTH_GM, EARTH_RADIUS_KM, LIGHT_KM_S, MOON_GM, SUN_GM
from burntrack.astro.simd.lane_math import Vectors, along, dot, length_cubed, three_of
from burntrack.astro.simd.lanes import Lanes, root, spread
from burntrack.compiling import inner
from burntrack.reference.gravity import normalised_coefficients

_PRESSURE_KM3_S2 = constants.SOLAR_PRESSURE_N_M2 / 1e3 * AU_KM**2


@dataclass(frozen=True)
class ForceModel:
    """The field to this degree and order (20 at most), Sun, Moon, cannonball radiation pressure and drag."""

    degree: int = 10
    small_forces: bool = False
    """Venus, Jupiter, solid tides and relativity too: for simulating a truth that the filter does not fully model."""


@cache
def field_table(degree: int) -> Floats:
    """For each solid harmonic [order, degree]: what its V and W add to x, y and z, then a factor for the next degree.

    Cunningham's recursion (Montenbruck and Gill, 2000, 3.2.4 and 3.2.5), regrouped so that each harmonic is used once,
    and as a real multiple of its order's first.
    """
    table = np.zeros((degree + 2, degree + 2, 7))
    for n in range(2, degree + 1):
        for m in range(n + 1):
            norm = math.sqrt((2 - (m == 0)) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m))
            c, s = normalised_coefficients()[:, n, m] * norm * EARTH_GM / EARTH_RADIUS_KM**2
            table[m, n + 1, 4:6] -= (n - m + 1) * np.array([c, s])
            table[m + 1, n + 1, :4] += np.array([-c, -s, s, -c]) / (2 if m else 1)
            if m:
                table[m - 1, n + 1, :4] += np.array([c, s, s, -c]) * (n - m + 2) * (n - m + 1) / 2
    for m in range(degree + 2):
        for n in range(m, degree + 2):
            table[m, n] *= math.prod(range(1, 2 * n, 2)) / math.factorial(n - m)
            table[m, n, 6] = (n * n - m * m) / (4 * n * n - 1)
    return table


@inner
def acceleration(position: Vectors, lit_srp_m2_kg: Lanes, row: Floats, to_earth: Floats, field: Floats) -> Vectors:
    """The sum of the forces above, at GCRF positions in km.

    `lit_srp_m2_kg` is B times the share of the Sun that is seen, `row` the almanac's row, `to_earth` the rotation from
    GCRF to ITRF, and `field` a `field_table`.
    """
    x, y, z = position
    fx, fy, fz = _field_in_earth_frame(
        to_earth[0, 0] * x + to_earth[0, 1] * y + to_earth[0, 2] * z,
        to_earth[1, 0] * x + to_earth[1, 1] * y + to_earth[1, 2] * z,
        to_earth[2, 0] * x + to_earth[2, 1] * y + to_earth[2, 2] * z,
        field,
    )
    total = (
        to_earth[0, 0] * fx + to_earth[1, 0] * fy + to_earth[2, 0] * fz,
        to_earth[0, 1] * fx + to_earth[1, 1] * fy + to_earth[2, 1] * fz,
        to_earth[0, 2] * fx + to_earth[1, 2] * fy + to_earth[2, 2] * fz,
    )
    total = _with_body(total, position, row, SUN, SUN_GM, SUN_GM - _PRESSURE_KM3_S2 * lit_srp_m2_kg)
    total = _with_body(total, position, row, MOON, MOON_GM, spread(MOON_GM))
    return along(total, -EARTH_GM / length_cubed(position), position)


@inner
def with_small_forces(total: Vectors, position: Vectors, velocity: Vectors, row: Floats) -> Vectors:
    """`total` plus relativity, the tides of Venus and Jupiter, and the solid Earth tide."""
    radius, cubed = root(dot(position, position)), length_cubed(position)
    # Schwarzschild's term: IERS Conventions (2010), equation 10.12.
    scale = EARTH_GM / LIGHT_KM_S**2 / cubed
    total = along(total, scale * (4.0 * EARTH_GM / radius - dot(velocity, velocity)), position)
    total = along(total, scale * 4.0 * dot(position, velocity), velocity)
    for body, gm in ((VENUS, constants.VENUS_GM), (JUPITER, constants.JUPITER_GM)):
        total = _with_body(total, position, row, body, gm, spread(gm))
    # The degree-2 bulge that each body raises, with one Love number and no lag.
    for body, gm in ((SUN, SUN_GM), (MOON, MOON_GM)):
        towards = three_of(row, body)
        distance = root(dot(towards, towards))
        cos = dot(position, towards) / (radius * distance)
        bulge = 1.5 * constants.EARTH_LOVE_NUMBER * gm * EARTH_RADIUS_KM**5 / (length_cubed(towards) * cubed * radius)
        total = along(total, bulge * (1.0 - 5.0 * cos * cos) / radius, position)
        total = along(total, bulge * 2.0 * cos / distance, towards)
    return total


@inner
def _with_body(total: Vectors, position: Vectors, row: Floats, body: int, gm: float, felt_gm: Lanes) -> Vectors:
    """`total` plus a body's pull on the particles, less its pull on the Earth.

    Sunlight falls off as gravity does, so radiation pressure enters as a `felt_gm` below the Sun's `gm`.
    """
    x, y, z = row[body], row[body + 1], row[body + 2]
    apart, squared = (x - position[0], y - position[1], z - position[2]), x * x + y * y + z * z
    on_earth = gm / (squared * math.sqrt(squared))
    total = total[0] - on_earth * x, total[1] - on_earth * y, total[2] - on_earth * z
    return along(total, felt_gm / length_cubed(apart), apart)


@inner
def _field_in_earth_frame(x: Lanes, y: Lanes, z: Lanes, field: Floats) -> Vectors:
    """The acceleration by the harmonics of degree two and up, in ITRF: Cunningham's recursion over `field_table`."""
    scale = EARTH_RADIUS_KM / (x * x + y * y + z * z)
    x, y, z, ratio_squared = scale * x, scale * y, scale * z, scale * EARTH_RADIUS_KM
    v, w, zero = root(ratio_squared), spread(0.0), spread(0.0)
    fx = fy = fz = zero
    for m in range(len(field)):
        multiple, previous = spread(1.0), zero
        xv = xw = yv = yw = zv = zw = zero
        for n in range(m, len(field)):
            terms = field[m, np.uint64(n)]
            xv, xw = xv + terms[0] * multiple, xw + terms[1] * multiple
            yv, yw = yv + terms[2] * multiple, yw + terms[3] * multiple
            zv, zw = zv + terms[4] * multiple, zw + terms[5] * multiple
            multiple, previous = z * multiple - terms[6] * ratio_squared * previous, multiple
        fx, fy, fz = fx + (xv * v + xw * w), fy + (yv * v + yw * w), fz + (zv * v + zw * w)
        v, w = x * v - y * w, x * w + y * v
    return fx, fy, fz
