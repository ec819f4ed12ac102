"""What an impulse does to an orbit. Delta-v is radial, transverse, normal, in m/s."""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S, EARTH_GM
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE, true_longitude
from burntrack.astro.frames import rtn_axes
from burntrack.compiling import compiled


def apply_impulse(state: Floats, dv_rtn_mps: Floats) -> Floats:
    return np.concatenate([state[:3], state[3:] + dv_rtn_mps @ rtn_axes(state) / 1e3])


def gauss_matrices(elements: Floats, true_longitudes: Floats) -> Floats:
    """d(elements)/d(delta-v) at each true longitude: shape (longitudes, 7, 3)."""
    return _gauss_matrices(np.ascontiguousarray(elements), np.ascontiguousarray(true_longitudes))


@compiled
def _gauss_matrices(elements: Floats, true_longitudes: Floats) -> Floats:
    """Battin (1999), section 10.7, with the mean motion in place of the semi-major axis."""
    motion, f, g, h, k = elements[0], elements[1], elements[2], elements[3], elements[4]
    axis = np.cbrt(EARTH_GM * (DAY_S / motion) ** 2)
    root = np.sqrt(1.0 - f * f - g * g)
    per_mps = np.sqrt(axis / EARTH_GM) * root / 1e3
    matrices = np.zeros((len(true_longitudes), SIZE, 3))
    for index in range(len(true_longitudes)):
        cos, sin = math.cos(true_longitudes[index]), math.sin(true_longitudes[index])
        e_cos, e_sin = f * cos + g * sin, f * sin - g * cos
        w, tilt, scale = 1.0 + e_cos, h * sin - k * cos, per_mps / (1.0 + e_cos)
        matrix = matrices[index]
        matrix[MOTION, 0] = -3.0 * motion * per_mps * e_sin / root**2
        matrix[MOTION, 1] = -3.0 * motion * per_mps * w / root**2
        matrix[1, 0], matrix[1, 1], matrix[1, 2] = per_mps * sin, scale * ((w + 1.0) * cos + f), -scale * g * tilt
        matrix[2, 0], matrix[2, 1], matrix[2, 2] = -per_mps * cos, scale * ((w + 1.0) * sin + g), scale * f * tilt
        matrix[3, 2] = scale * (1.0 + h * h + k * k) * cos / 2.0
        matrix[4, 2] = scale * (1.0 + h * h + k * k) * sin / 2.0
        matrix[LONGITUDE, 0] = -scale * (w * e_cos / (1.0 + root) + 2.0 * root)
        matrix[LONGITUDE, 1] = scale * (1.0 + w) * e_sin / (1.0 + root)
        matrix[LONGITUDE, 2] = scale * tilt
    return matrices


@compiled
def impulse_effects(elements: Floats, seconds_before: Floats) -> Floats:
    """d(elements now)/d(delta-v) for an impulse at each of these times in the past: shape (times, 7, 3).

    Gauss's equations on the Keplerian orbit, plus the drift in longitude since.
    """
    longitudes = np.empty(len(seconds_before))
    for index in range(len(seconds_before)):
        then = elements[LONGITUDE] - elements[MOTION] * seconds_before[index] / DAY_S
        longitudes[index] = true_longitude(elements[1], elements[2], then)
    effects = _gauss_matrices(elements, longitudes)
    for index in range(len(seconds_before)):
        for axis in range(3):
            effects[index, LONGITUDE, axis] += effects[index, MOTION, axis] * seconds_before[index] / DAY_S
    return effects
