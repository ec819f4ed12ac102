"""An orbit in an operator's terms: where it sits over the Earth, and how it moves there."""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.almanac import CELESTIAL_MATRIX, MOON, SUN, almanac_rows
from burntrack.astro.constants import DAY_S, EARTH_GM, EARTH_RADIUS_KM, EARTH_RATE_RAD_S, GEO_RADIUS_KM, MOON_GM, SUN_GM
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
    figures = slot_figures(epoch, np.vstack([state, state + np.diag(_DIFFERENCE_STEPS)]))
    changes = figures[1:] - figures[0]
    changes[:, 0] = (changes[:, 0] + 180.0) % 360.0 - 180.0
    jacobian = changes.T / _DIFFERENCE_STEPS
    sigmas = np.sqrt(np.einsum("ij,jk,ik->i", jacobian, covariance, jacobian))
    return SlotFigures(*figures[0].tolist(), *sigmas.tolist())


def slot_figures(epoch: float, states: Floats) -> Floats:
    """For each GCRF state, the first five fields of `SlotFigures`."""
    (row,), (to_earth,) = almanac_rows(np.array([epoch]))
    to_date = row[CELESTIAL_MATRIX : CELESTIAL_MATRIX + 9].reshape(3, 3)
    of_date = np.hstack([states[:, :3] @ to_date.T, states[:, 3:] @ to_date.T])
    orbits = elements.from_states(of_date)
    greenwich = to_date @ to_earth[0]
    longitude = elements.wrap_angle(orbits[:, elements.LONGITUDE] - math.atan2(greenwich[1], greenwich[0]))
    inclination = 2.0 * np.arctan(np.linalg.norm(orbits[:, elements.INCLINATION], axis=1))
    eccentricity = np.linalg.norm(orbits[:, elements.ECCENTRICITY], axis=1)
    bodies = [(SUN_GM, to_date @ row[SUN : SUN + 3]), (MOON_GM, to_date @ row[MOON : MOON + 3])]
    drift = (_mean_rate(of_date, orbits, inclination, bodies) - EARTH_RATE_RAD_S) * DAY_S
    angles = np.degrees([longitude, drift, inclination])
    return np.column_stack([*angles, eccentricity, elements.semi_major_axis_km(orbits)])


def east_of(longitude_deg: float, reference_deg: float) -> float:
    return (longitude_deg - reference_deg + 180.0) % 360.0 - 180.0


def drift_acceleration_deg_day2(longitude_deg: float) -> float:
    """How the Earth's uneven equator changes a geostationary drift: up to 0.002 deg/day per day."""
    longitude, pull = math.radians(longitude_deg), 0.0
    for degree, order, at_equator in _RESONANT_HARMONICS:
        cosine, sine = normalised_coefficients()[:, degree, order].tolist()
        slope = order * (sine * math.cos(order * longitude) - cosine * math.sin(order * longitude))
        pull += at_equator * (EARTH_RADIUS_KM / GEO_RADIUS_KM) ** degree * slope
    return math.degrees(-3.0 * (EARTH_RATE_RAD_S * DAY_S) ** 2 * pull)


def _mean_rate(states: Floats, orbits: Floats, inclination: Floats, bodies: list[tuple[float, Floats]]) -> Floats:
    """The mean longitude's rate over a revolution of a near-circular orbit, to first order in J2 and the tides."""
    axis, motion = elements.semi_major_axis_km(orbits), orbits[:, elements.MOTION] / DAY_S
    radial = states[:, :3] / np.linalg.norm(states[:, :3], axis=1, keepdims=True)
    normal = np.cross(radial, states[:, 3:])
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    oblateness = _J2 * (EARTH_RADIUS_KM / axis) ** 2
    sin_squared = np.sin(inclination) ** 2
    # Each perturbing potential's excess over its mean, and the secular rate that the mean causes, in units of GM/a.
    excess = 1.5 * oblateness * (sin_squared / 2.0 - radial[:, 2] ** 2)
    secular = oblateness * (4.5 - 5.25 * sin_squared - 1.5 * np.cos(inclination))
    for gm, position in bodies:
        distance = float(np.linalg.norm(position))
        tide, towards = gm / EARTH_GM * (axis / distance) ** 3, radial @ position / distance
        mean_square = (1.0 - (normal @ position / distance) ** 2) / 2.0
        excess += tide * (1.5 * (towards**2 - mean_square) + axis / distance * (2.5 * towards**3 - 1.5 * towards))
        secular -= 4.0 * tide * (1.5 * mean_square - 0.5)
    return np.asarray(motion * (1.0 + 3.0 * excess + secular))
