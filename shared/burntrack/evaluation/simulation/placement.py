"""Between states and an operator's terms, and the errors of a first orbit."""

import math
from dataclasses import replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.almanac import sun_position
from burntrack.astro.constants import DAY_S, EARTH_GM, EARTH_RADIUS_KM, EARTH_RATE_RAD_S, GEO_RADIUS_KM
from burntrack.astro.frames import state_transform_to_gcrf
from burntrack.astro.slots import east_of, slot_figures
from burntrack.beliefs.first_orbit import first_gaussian
from burntrack.evaluation.simulation.recipe import Satellite
from burntrack.inputs import FirstOrbit
from burntrack.settings.first_orbit import FirstOrbitSettings

# An operator's own orbit: 100 m and 1 cm/s on each axis.
_PRECISE_COVARIANCE = np.diag([0.1**2] * 3 + [1e-5**2] * 3)
# An element set at GEO: 1 km a day of drift, 1 km of radial and 2 km of normal swing, and 5 km along the track.
_ELEMENT_SET_SIGMAS = np.array([1.0, 1.0, 1.0, 1.0, 1.0, 5.0]) / GEO_RADIUS_KM
_PRECISE_SRP_ERROR = 0.03


def unit(angle_rad: float) -> Floats:
    return np.array([math.cos(angle_rad), math.sin(angle_rad)])


def bearing(vector: Floats) -> float:
    return math.atan2(vector[1], vector[0])


def sun_bearing(epoch: float) -> float:
    return bearing(sun_position(np.array([epoch]))[0])


def elements_of_date(epoch: float, state: Floats) -> Floats:
    return elements.from_state(state @ state_transform_to_gcrf("TOD", np.array([epoch]))[0])


def longitude_and_drift(epoch: float, state: Floats) -> tuple[float, float]:
    """Mean longitude east (deg) and its rate (deg/day)."""
    longitude, drift = slot_figures(epoch, state[None])[0, :2]
    return float(longitude), float(drift)


def starting_state(satellite: Satellite, epoch: float) -> Floats:
    perigee = sun_bearing(epoch) if satellite.perigee_deg is None else math.radians(satellite.perigee_deg)
    tilt = math.tan(math.radians(satellite.inclination_deg) / 2.0) * unit(math.radians(satellite.node_deg))
    orbit = np.array([EARTH_RATE_RAD_S * DAY_S, *(satellite.eccentricity * unit(perigee)), *tilt, 0.0])
    to_gcrf = state_transform_to_gcrf("TOD", np.array([epoch]))[0]
    if satellite.perigee_height_km is not None:
        axis_km = (EARTH_RADIUS_KM + satellite.perigee_height_km + GEO_RADIUS_KM) / 2.0
        orbit[elements.MOTION] = math.sqrt(EARTH_GM / axis_km**3) * DAY_S
        orbit[elements.ECCENTRICITY] = (GEO_RADIUS_KM / axis_km - 1.0) * unit(perigee)
    # The drift depends a little on the longitude, so a second pass settles both.
    for _ in range(2):
        longitude, drift = longitude_and_drift(epoch, to_gcrf @ elements.to_state(orbit))
        orbit[elements.LONGITUDE] += math.radians(east_of(satellite.longitude_deg, longitude))
        if satellite.perigee_height_km is None:
            orbit[elements.MOTION] += math.radians(satellite.drift_deg_day - drift)
    return np.asarray(to_gcrf @ elements.to_state(orbit))


def first_orbit(satellite: Satellite, epoch: float, state: Floats, generator: np.random.Generator) -> FirstOrbit:
    """The catalog's idea of the true state, with an error drawn from the covariance that it states."""
    covariance, srp_m2_kg = _PRECISE_COVARIANCE, None
    if satellite.first_orbit == "element_set":
        root = elements.state_jacobian(elements.from_state(state)) * _ELEMENT_SET_SIGMAS
        covariance = root @ root.T
    else:
        srp_m2_kg = satellite.srp_m2_kg * generator.normal(1.0, _PRECISE_SRP_ERROR)
    exact = FirstOrbit(satellite.id, epoch, state, covariance, srp_m2_kg, satellite.name)
    return replace(exact, state=perturbed(exact, generator))


def perturbed(orbit: FirstOrbit, generator: np.random.Generator) -> Floats:
    """A state drawn from an orbit's uncertainty; in elements, so that an error along the track follows its curve."""
    return elements.to_state(first_gaussian(orbit, FirstOrbitSettings()).sample(1, generator)[0])
