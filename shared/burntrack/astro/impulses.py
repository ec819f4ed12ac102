"""What an impulse does to an orbit: Gauss's variational equations in the seven elements.

Delta-v is radial, transverse and normal (RTN), in m/s. The change of the elements is taken as linear in it, which holds
while it is small beside the orbital speed.
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S, EARTH_GM
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE, axis_of, in_unit_ellipse
from burntrack.astro.frames import rtn_axes
from burntrack.astro.simd.lane_math import along, cos_sin, gather, scaled, scatter
from burntrack.astro.simd.lanes import WIDTH, Lanes, root, spread
from burntrack.compiling import compiled, inner


def speed_mps(orbit: Floats) -> float:
    """The speed on the circular orbit of the same period."""
    return 1e3 * math.cbrt(EARTH_GM * orbit[MOTION] / DAY_S)


def mps_per_element(orbit: Floats) -> Floats:
    """The least delta-v per unit change of each of the five shape elements, on a circular orbit: (5,)."""
    return speed_mps(orbit) * np.array([1.0 / (3.0 * orbit[MOTION]), 0.5, 0.5, 2.0, 2.0])


def apply_impulse(state: Floats, dv_rtn_mps: Floats) -> Floats:
    """The GCRF state (6,) just after an impulse (3,). Nothing is linearised here."""
    return np.concatenate([state[:3], state[3:] + dv_rtn_mps @ rtn_axes(state) / 1e3])


@compiled
def gauss_matrices(elements: Floats, true_longitudes: Floats) -> Floats:
    """d(elements)/d(delta-v) of one orbit (7,), for an impulse at each of n true longitudes in rad: (n, 7, 3)."""
    count = len(true_longitudes)
    matrices, longitudes = np.zeros((count, 3 * SIZE)), true_longitudes.reshape(count, 1)
    for first in range(0, count, WIDTH):
        cos, sin = cos_sin(gather(longitudes, first, 0))
        _fill_effects(elements, cos, sin, spread(0.0), matrices, first)
    return matrices.reshape(count, SIZE, 3)


@compiled
def impulse_effects(elements: Floats, seconds_before: Floats) -> Floats:
    """d(elements now)/d(delta-v) for an impulse at each of these times in the past: shape (times, 7, 3).

    Gauss's equations on the Keplerian orbit, plus the drift in longitude since.
    """
    count = len(seconds_before)
    matrices, seconds = np.zeros((count, 3 * SIZE)), seconds_before.reshape(count, 1)
    for first in range(0, count, WIDTH):
        days = gather(seconds, first, 0) / DAY_S
        then = elements[LONGITUDE] - elements[MOTION] * days
        x, y, _, _ = in_unit_ellipse(spread(elements[1]), spread(elements[2]), then)
        radius = root(x * x + y * y)
        _fill_effects(elements, x / radius, y / radius, days, matrices, first)
    return matrices.reshape(count, SIZE, 3)


@inner
def _fill_effects(elements: Floats, cos: Lanes, sin: Lanes, days_since: Lanes, matrices: Floats, first: int) -> None:
    """Writes Gauss's equations at the true longitudes with this cosine and sine into `matrices`, from row `first` on.

    After Battin (1999), section 10.7, with the mean motion in place of the semi-major axis.
    """
    motion, f, g, h, k = elements[0], elements[1], elements[2], elements[3], elements[4]
    roundness, zero = math.sqrt(1.0 - f * f - g * g), spread(0.0)
    per_mps = root(axis_of(spread(motion)) / EARTH_GM) * (roundness / 1e3)
    e_cos, e_sin, tilt = f * cos + g * sin, f * sin - g * cos, h * sin - k * cos
    w = 1.0 + e_cos
    scale, drift = per_mps / w, scaled(-3.0 * motion / roundness**2 * per_mps, (e_sin, w, zero))
    turn = scale * ((1.0 + h * h + k * k) / 2.0)
    jump = -w * e_cos / (1.0 + roundness) - 2.0 * roundness, (1.0 + w) * e_sin / (1.0 + roundness), tilt
    rows = (
        drift,
        (per_mps * sin, scale * ((w + 1.0) * cos + f), -scale * g * tilt),
        (-per_mps * cos, scale * ((w + 1.0) * sin + g), scale * f * tilt),
        (zero, zero, turn * cos),
        (zero, zero, turn * sin),
        along(scaled(scale, jump), days_since, drift),
    )
    for row in range(6):
        for axis in range(3):
            scatter(matrices, first, 3 * row + axis, rows[row][axis])
