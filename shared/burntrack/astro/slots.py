"""An orbit in an operator's terms: where it sits over the Earth, and how it moves there.

The filter's elements are osculating and refer to GCRF. Station keeping is planned in mean longitude over Greenwich, its
drift, and inclination to the equator of date. This module converts the first to the second.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.almanac import CELESTIAL_MATRIX, MOON, SUN, almanac_rows
from burntrack.astro.constants import DAY_S, EARTH_GM, EARTH_RADIUS_KM, EARTH_RATE_RAD_S, GEO_RADIUS_KM, MOON_GM, SUN_GM
from burntrack.astro.elements import axis_of, orbit_of
from burntrack.astro.simd.lane_math import (
    Six,
    Vectors,
    atan2,
    cross,
    dot,
    gather_vectors,
    scatter,
    three_of,
    unit,
    wrapped,
)
from burntrack.astro.simd.lanes import WIDTH, Lanes, root, spread
from burntrack.compiling import compiled, inner
from burntrack.reference.gravity import normalised_coefficients

# Degree, order, and the normalised Legendre function on the equator.
_RESONANT_HARMONICS = ((2, 2, math.sqrt(15 / 4)), (3, 1, -math.sqrt(21 / 8)), (3, 3, math.sqrt(35 / 8)))
_J2 = 1.0826267e-3
_DIFFERENCE_STEPS = np.array([1e-2] * 3 + [1e-6] * 3)


@dataclass(frozen=True)
class SlotFigures:
    """Against the equator of date. The drift is free of the half-daily swing that the Sun and Moon cause."""

    longitude_deg: float
    """Mean longitude, east of Greenwich."""
    drift_deg_day: float
    inclination_deg: float
    eccentricity: float
    semi_major_axis_km: float
    longitude_sigma_deg: float
    drift_sigma_deg_day: float
    inclination_sigma_deg: float
    eccentricity_sigma: float
    semi_major_axis_sigma_km: float


def describe(epoch: float, state: Floats, covariance: Floats) -> SlotFigures:
    """The figures of a GCRF state (6,), with the sigmas that its covariance (6, 6) gives them to first order."""
    figures = slot_figures(epoch, np.vstack([state, state + np.diag(_DIFFERENCE_STEPS)]))
    changes = figures[1:] - figures[0]
    changes[:, 0] = (changes[:, 0] + 180.0) % 360.0 - 180.0
    jacobian = changes.T / _DIFFERENCE_STEPS
    sigmas = np.sqrt(np.einsum("ij,jk,ik->i", jacobian, covariance, jacobian))
    return SlotFigures(*figures[0].tolist(), *sigmas.tolist())


def slot_figures(epoch: float, states: Floats) -> Floats:
    """The first five fields of `SlotFigures` (n, 5), for GCRF states (n, 6)."""
    (row,), (to_earth,) = almanac_rows(np.array([epoch]))
    return _figures(np.ascontiguousarray(states), row, to_earth)


def east_of(longitude_deg: float, reference_deg: float) -> float:
    """How far one longitude lies east of another, within [-180, 180) deg."""
    return (longitude_deg - reference_deg + 180.0) % 360.0 - 180.0


def drift_acceleration_deg_day2(longitude_deg: float) -> float:
    """How the Earth's uneven equator changes a geostationary drift: up to 0.002 deg/day per day."""
    longitude = math.radians(longitude_deg)
    return sum(a * math.cos(order * longitude) - b * math.sin(order * longitude) for order, a, b in _resonant_pulls())


@cache
def _resonant_pulls() -> list[tuple[int, float, float]]:
    """(m, a, b) for each harmonic, which adds a cos(m longitude) - b sin(m longitude) in deg/day^2."""
    pulls = []
    for degree, order, at_equator in _RESONANT_HARMONICS:
        slope = order * at_equator * (EARTH_RADIUS_KM / GEO_RADIUS_KM) ** degree
        scale = -3.0 * (EARTH_RATE_RAD_S * DAY_S) ** 2 * slope
        cosine, sine = np.degrees(scale * normalised_coefficients()[:, degree, order]).tolist()
        pulls.append((order, sine, cosine))
    return pulls


@compiled
def _figures(states: Floats, row: Floats, to_earth: Floats) -> Floats:
    figures, per_rad = np.empty((len(states), 5)), math.degrees(1.0)
    greenwich = _of_date(row, three_of(to_earth[0], 0))
    for first in range(0, len(states), WIDTH):
        state = _of_date(row, gather_vectors(states, first, 0)) + _of_date(row, gather_vectors(states, first, 3))
        motion, f, g, h, k, longitude = orbit_of(state)
        axis = axis_of(motion)
        drift = motion * _mean_rate_factor(state, axis, row) - EARTH_RATE_RAD_S * DAY_S
        scatter(figures, first, 0, per_rad * wrapped(longitude - atan2(greenwich[1], greenwich[0])))
        scatter(figures, first, 1, per_rad * drift)
        scatter(figures, first, 2, per_rad * 2.0 * atan2(root(h * h + k * k), spread(1.0)))
        scatter(figures, first, 3, root(f * f + g * g))
        scatter(figures, first, 4, axis)
    return figures


@inner
def _of_date(row: Floats, vectors: Vectors) -> Vectors:
    """GCRF vectors on the axes of the celestial intermediate frame, whose equator is that of date."""
    first, second, third = CELESTIAL_MATRIX, CELESTIAL_MATRIX + 3, CELESTIAL_MATRIX + 6
    return dot(three_of(row, first), vectors), dot(three_of(row, second), vectors), dot(three_of(row, third), vectors)


@inner
def _mean_rate_factor(state: Six, axis: Lanes, row: Floats) -> Lanes:
    """The mean longitude's rate over a turn of a near-circular orbit, over n: to first order in J2 and the tides."""
    radial, normal = unit(state[:3]), unit(cross(state[:3], state[3:]))
    oblateness, sin_squared = _J2 * EARTH_RADIUS_KM**2 / (axis * axis), 1.0 - normal[2] * normal[2]
    # Each perturbing potential's excess over its mean, and the secular rate that the mean causes, in units of GM/a.
    excess = 1.5 * oblateness * (sin_squared / 2.0 - radial[2] * radial[2])
    secular = oblateness * (4.5 - 5.25 * sin_squared - 1.5 * normal[2])
    for column, gm in ((SUN, SUN_GM), (MOON, MOON_GM)):
        body = _of_date(row, three_of(row, column))
        nearness, direction = axis / root(dot(body, body)), unit(body)
        towards, above = dot(radial, direction), dot(normal, direction)
        tide, mean_square = gm / EARTH_GM * nearness * nearness * nearness, (1.0 - above * above) / 2.0
        square = towards * towards
        excess += tide * (1.5 * (square - mean_square) + nearness * towards * (2.5 * square - 1.5))
        secular -= 4.0 * tide * (1.5 * mean_square - 0.5)
    return 1.0 + 3.0 * excess + secular
