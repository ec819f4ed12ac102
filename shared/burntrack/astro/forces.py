"""Accelerations on a batch of particles.

A batch is one flat array: component c of particle p is at `c * LANES + p`. With that stride known when compiling, each
loop over particles becomes vector instructions without run-time overlap checks.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import constants
from burntrack.astro.almanac import JUPITER, MOON, SUN, VENUS
from burntrack.astro.constants import AU_KM, EARTH_GM, EARTH_RADIUS_KM, LIGHT_KM_S, MOON_GM, SUN_GM
from burntrack.astro.shadow import sunlit_fraction
from burntrack.compiling import compiled
from burntrack.reference.gravity import normalised_coefficients

LANES = 44
# Rows of the work array: the trial state, B, the acceleration found, and scratch for the field.
X, Y, Z, VX, VY, VZ, SRP, AX, AY, AZ = (row * LANES for row in range(10))
_EX, _EY, _EZ, _RR, _V_MM, _W_MM, _V1, _W1, _V2, _W2, _FX, _FY, _FZ, _LIT = (row * LANES for row in range(10, 24))
WORK_SIZE = 24 * LANES

_PRESSURE_KM3_S2 = constants.SOLAR_PRESSURE_N_M2 / 1e3 * AU_KM**2


@dataclass(frozen=True)
class ForceModel:
    """The field to this degree and order (20 at most), Sun, Moon and cannonball radiation pressure."""

    degree: int = 10
    small_forces: bool = False
    """Venus, Jupiter, solid tides and relativity too: for simulating a truth that the filter does not fully model."""


@cache
def field_table(degree: int) -> Floats:
    """For each solid harmonic [order, degree]: two recursion factors, then what its V and W add to x, y and z.

    Cunningham's recursion (Montenbruck and Gill, 2000, 3.2.4 and 3.2.5), regrouped so that each harmonic is used once.
    """
    table = np.zeros((degree + 2, degree + 2, 8))
    for m in range(degree + 2):
        for n in range(m + 1, degree + 2):
            table[m, n, :2] = (2 * n - 1) / (n - m), (n + m - 1) / (n - m)
    for n in range(2, degree + 1):
        for m in range(n + 1):
            norm = math.sqrt((2 - (m == 0)) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m))
            c, s = normalised_coefficients()[:, n, m] * norm * EARTH_GM / EARTH_RADIUS_KM**2
            table[m, n + 1, 6:] -= (n - m + 1) * np.array([c, s])
            table[m + 1, n + 1, 2:6] += np.array([-c, -s, s, -c]) / (2 if m else 1)
            if m:
                table[m - 1, n + 1, 2:6] += np.array([c, s, s, -c]) * (n - m + 2) * (n - m + 1) / 2
    return table


@compiled
def accelerate(work: Floats, count: int, row: Floats, to_earth: Floats, field: Floats, sunlit: bool) -> None:
    """From the trial state in `work` to the acceleration in it. `sunlit` promises that no particle is in shadow."""
    _field_in_earth_frame(work, count, to_earth, field)
    for p in range(count):
        work[_LIT + p] = 1.0 if sunlit else sunlit_fraction(work[X + p], work[Y + p], work[Z + p], row)
    sx, sy, sz, mx, my, mz = row[SUN], row[SUN + 1], row[SUN + 2], row[MOON], row[MOON + 1], row[MOON + 2]
    sun_on_earth, moon_on_earth = SUN_GM * _inverse_cube(sx, sy, sz), MOON_GM * _inverse_cube(mx, my, mz)
    for p in range(count):
        x, y, z = work[X + p], work[Y + p], work[Z + p]
        earth = -EARTH_GM * _inverse_cube(x, y, z)
        sun = (SUN_GM - _PRESSURE_KM3_S2 * work[SRP + p] * work[_LIT + p]) * _inverse_cube(sx - x, sy - y, sz - z)
        moon = MOON_GM * _inverse_cube(mx - x, my - y, mz - z)
        work[AX + p] = earth * x + (sun * (sx - x) - sun_on_earth * sx) + (moon * (mx - x) - moon_on_earth * mx)
        work[AY + p] = earth * y + (sun * (sy - y) - sun_on_earth * sy) + (moon * (my - y) - moon_on_earth * my)
        work[AZ + p] = earth * z + (sun * (sz - z) - sun_on_earth * sz) + (moon * (mz - z) - moon_on_earth * mz)
    for axis in range(3):
        a, b, c = to_earth[0, axis], to_earth[1, axis], to_earth[2, axis]
        for p in range(count):
            work[AX + axis * LANES + p] += a * work[_FX + p] + b * work[_FY + p] + c * work[_FZ + p]


@compiled
def add_small_forces(work: Floats, count: int, row: Floats) -> None:
    for p in range(count):
        x, y, z, vx, vy, vz = work[X + p], work[Y + p], work[Z + p], work[VX + p], work[VY + p], work[VZ + p]
        radius = np.sqrt(x * x + y * y + z * z)
        # Schwarzschild's term: IERS Conventions (2010), equation 10.12.
        scale = EARTH_GM / (LIGHT_KM_S**2 * radius**3)
        along_radius = scale * (4.0 * EARTH_GM / radius - (vx * vx + vy * vy + vz * vz))
        along_velocity = scale * 4.0 * (x * vx + y * vy + z * vz)
        for body, gm in ((VENUS, constants.VENUS_GM), (JUPITER, constants.JUPITER_GM)):
            bx, by, bz = row[body], row[body + 1], row[body + 2]
            direct = gm * _inverse_cube(bx - x, by - y, bz - z)
            along_radius -= direct
            _add_along(work, p, direct - gm * _inverse_cube(bx, by, bz), bx, by, bz)
        # The degree-2 bulge that each body raises, with one Love number and no lag.
        for body, gm in ((SUN, SUN_GM), (MOON, MOON_GM)):
            bx, by, bz = row[body], row[body + 1], row[body + 2]
            distance = np.sqrt(bx * bx + by * by + bz * bz)
            cos = (x * bx + y * by + z * bz) / (radius * distance)
            bulge = 1.5 * constants.EARTH_LOVE_NUMBER * gm * EARTH_RADIUS_KM**5 / (distance**3 * radius**4)
            along_radius += bulge * (1.0 - 5.0 * cos * cos) / radius
            _add_along(work, p, bulge * 2.0 * cos / distance, bx, by, bz)
        _add_along(work, p, along_radius, x, y, z)
        _add_along(work, p, along_velocity, vx, vy, vz)


@compiled
def _add_along(work: Floats, p: int, factor: float, x: float, y: float, z: float) -> None:
    work[AX + p] += factor * x
    work[AY + p] += factor * y
    work[AZ + p] += factor * z


@compiled
def _inverse_cube(x: float, y: float, z: float) -> float:
    squared = x * x + y * y + z * z
    return 1.0 / (squared * math.sqrt(squared))


@compiled
def _field_in_earth_frame(work: Floats, count: int, to_earth: Floats, field: Floats) -> None:
    xx, xy, xz = to_earth[0, 0], to_earth[0, 1], to_earth[0, 2]
    yx, yy, yz = to_earth[1, 0], to_earth[1, 1], to_earth[1, 2]
    zx, zy, zz = to_earth[2, 0], to_earth[2, 1], to_earth[2, 2]
    for p in range(count):
        x, y, z = work[X + p], work[Y + p], work[Z + p]
        scale = EARTH_RADIUS_KM / (x * x + y * y + z * z)
        work[_EX + p] = scale * (xx * x + xy * y + xz * z)
        work[_EY + p] = scale * (yx * x + yy * y + yz * z)
        work[_EZ + p] = scale * (zx * x + zy * y + zz * z)
        work[_RR + p] = scale * EARTH_RADIUS_KM
        work[_V_MM + p], work[_W_MM + p] = math.sqrt(scale * EARTH_RADIUS_KM), 0.0
        work[_FX + p], work[_FY + p], work[_FZ + p] = 0.0, 0.0, 0.0
    for m in range(len(field)):
        xv, xw, yv, yw = field[m, m, 2], field[m, m, 3], field[m, m, 4], field[m, m, 5]
        for p in range(count):
            v, w = work[_V_MM + p], work[_W_MM + p]
            work[_V1 + p], work[_W1 + p], work[_V2 + p], work[_W2 + p] = v, w, 0.0, 0.0
            work[_FX + p] += xv * v + xw * w
            work[_FY + p] += yv * v + yw * w
            work[_V_MM + p] = (2 * m + 1) * (work[_EX + p] * v - work[_EY + p] * w)
            work[_W_MM + p] = (2 * m + 1) * (work[_EX + p] * w + work[_EY + p] * v)
        for n in range(m + 1, len(field)):
            near, far, zv, zw = field[m, n, 0], field[m, n, 1], field[m, n, 6], field[m, n, 7]
            xv, xw, yv, yw = field[m, n, 2], field[m, n, 3], field[m, n, 4], field[m, n, 5]
            for p in range(count):
                a, b, v1, w1 = near * work[_EZ + p], far * work[_RR + p], work[_V1 + p], work[_W1 + p]
                v, w = a * v1 - b * work[_V2 + p], a * w1 - b * work[_W2 + p]
                work[_V1 + p], work[_W1 + p], work[_V2 + p], work[_W2 + p] = v, w, v1, w1
                work[_FX + p] += xv * v + xw * w
                work[_FY + p] += yv * v + yw * w
                work[_FZ + p] += zv * v + zw * w
