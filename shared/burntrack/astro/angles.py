"""What a telescope measures: the direction from the site at reception to the object at emission.

An *observer* is a row of nine: the site's GCRF position (km) and velocity (km/s), and the aberration that its angles
still hold (the Earth's barycentric velocity over c for astrometric angles, zero for corrected ones).

A *sighting* is a state in the observer's spherical coordinates, a row of six: RA and Dec (rad), their rates (rad/s),
range (km) and range rate (km/s). A track measures the first four. With w the unit line of sight and s the site,

    r = s + range w        r' = s' + range w' + range' w        (the paper, section 2.2)

to which light time and aberration are added here.
"""

import math
from functools import lru_cache

import erfa
import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.almanac import EARTH_VELOCITY, almanac_rows
from burntrack.astro.constants import EARTH_GM, EARTH_RATE_RAD_S, LIGHT_KM_S
from burntrack.astro.simd.lane_math import (
    Six,
    Vectors,
    along,
    atan2,
    cos_sin,
    dot,
    gather_six,
    gather_vectors,
    length_cubed,
    minus,
    scaled,
    scatter_six,
)
from burntrack.astro.simd.lanes import WIDTH, Lanes, root, spread
from burntrack.compiling import compiled, inner
from burntrack.inputs import Sensor

RA, DEC, RA_RATE, DEC_RATE, RANGE, RANGE_RATE = range(6)
Observers = tuple[Vectors, Vectors, Vectors]
_WGS84 = 1


def observers(sensor: Sensor, epochs: Floats) -> Floats:
    """The sensor as an observer at each of n epochs: (n, 9). The caller has applied its time bias."""
    motion = _site_motion(sensor.longitude_deg, sensor.latitude_deg, sensor.altitude_m)
    return _observers(*almanac_rows(epochs), motion, sensor.angles == "astrometric")


@lru_cache(maxsize=1024)
def _site_motion(longitude_deg: float, latitude_deg: float, altitude_m: float) -> Floats:
    """The site's position and inertial velocity, (2, 3), on ITRF axes."""
    x, y, z = erfa.gd2gc(_WGS84, math.radians(longitude_deg), math.radians(latitude_deg), altitude_m) / 1e3
    return np.array([[x, y, z], [-EARTH_RATE_RAD_S * y, EARTH_RATE_RAD_S * x, 0.0]])


def sightings(states: Floats, seen_from: Floats) -> Floats:
    """The sightings (n, 6) of GCRF states (n, 6), from one observer each (n, 9) or from a single one (9,)."""
    return _sightings(np.ascontiguousarray(states), np.ascontiguousarray(seen_from.reshape(-1, 9)))


def states_from_sightings(seen: Floats, seen_from: Floats) -> Floats:
    """GCRF states (n, 6) from sightings (n, 6): the inverse of `sightings`."""
    return _states_from_sightings(np.ascontiguousarray(seen), np.ascontiguousarray(seen_from.reshape(-1, 9)))


def directions(ra_rad: Floats, dec_rad: Floats) -> Floats:
    """Unit vectors (..., 3), on the axes that the angles refer to."""
    return np.stack([np.cos(ra_rad) * np.cos(dec_rad), np.sin(ra_rad) * np.cos(dec_rad), np.sin(dec_rad)], axis=-1)


def elevations_deg(sensor: Sensor, epochs: Floats, unit_vectors: Floats) -> Floats:
    """The elevation of each GCRF direction (n, 3) above the geodetic horizon, without refraction."""
    zenith = directions(np.radians([sensor.longitude_deg]), np.radians([sensor.latitude_deg]))[0]
    sines = np.sum(zenith @ almanac_rows(epochs)[1] * unit_vectors, axis=-1)
    return np.asarray(np.degrees(np.arcsin(np.clip(sines, -1.0, 1.0))))


@inner
def gather_observers(rows: Floats, first: int) -> Observers:
    return gather_vectors(rows, first, 0), gather_vectors(rows, first, 3), gather_vectors(rows, first, 6)


@inner
def sighting_of(state: Six, observer: Observers) -> Six:
    """`sightings` within a kernel."""
    line, turning = minus(state[:3], observer[0]), minus(state[3:], observer[1])
    distance = root(dot(line, line))
    range_rate = dot(line, turning) / distance
    lag, lag_rate = _apparent_lag(state, observer, distance, range_rate)
    (x, y, z), (vx, vy, vz) = minus(line, lag), minus(turning, lag_rate)
    squared = x * x + y * y
    equatorial = root(squared)
    dec_rate = (vz * equatorial - z * (x * vx + y * vy) / equatorial) / (squared + z * z)
    return atan2(y, x), atan2(z, equatorial), (x * vy - y * vx) / squared, dec_rate, distance, range_rate


@inner
def state_of_sighting(seen: Six, observer: Observers) -> Six:
    """`states_from_sightings` within a kernel."""
    ra, dec, ra_rate, dec_rate, distance, range_rate = seen
    (cos_ra, sin_ra), (cos_dec, sin_dec), zero = cos_sin(ra), cos_sin(dec), spread(0.0)
    line = cos_ra * cos_dec, sin_ra * cos_dec, sin_dec
    north = -cos_ra * sin_dec, -sin_ra * sin_dec, cos_dec
    turning = along(scaled(dec_rate, north), ra_rate, (-line[1], line[0], zero))
    lag = lag_rate = zero, zero, zero
    # Put back what light time and aberration take off; each pass gains four digits.
    for _ in range(3):
        behind, behind_rate = dot(line, lag), dot(line, lag_rate) + dot(turning, lag)
        # The apparent position lies on the line, as far out as leaves the true range as given.
        rest = root(distance * distance - dot(lag, lag) + behind * behind)
        reach_rate = (distance * range_rate - dot(lag, lag_rate) + behind * behind_rate) / rest - behind_rate
        position = along(along(observer[0], spread(1.0), lag), rest - behind, line)
        velocity = along(along(along(observer[1], spread(1.0), lag_rate), reach_rate, line), rest - behind, turning)
        lag, lag_rate = _apparent_lag(position + velocity, observer, distance, range_rate)
    return position + velocity


@inner
def _apparent_lag(state: Six, observer: Observers, distance: Lanes, range_rate: Lanes) -> tuple[Vectors, Vectors]:
    """The true less the apparent position, from light time and aberration, and its rate.

    First order in 1 / c is good to a milliarcsecond.
    """
    delay, against_light = distance / LIGHT_KM_S, along(state[3:], spread(LIGHT_KM_S), observer[2])
    pulled = scaled(-EARTH_GM * delay / length_cubed(state[:3]), state[:3])
    return scaled(delay, against_light), along(pulled, range_rate / LIGHT_KM_S, against_light)


@compiled
def _sightings(states: Floats, seen_from: Floats) -> Floats:
    seen = np.empty((len(states), 6))
    for first in range(0, len(states), WIDTH):
        scatter_six(seen, first, sighting_of(gather_six(states, first), gather_observers(seen_from, first)))
    return seen


@compiled
def _states_from_sightings(seen: Floats, seen_from: Floats) -> Floats:
    states = np.empty((len(seen), 6))
    for first in range(0, len(seen), WIDTH):
        scatter_six(states, first, state_of_sighting(gather_six(seen, first), gather_observers(seen_from, first)))
    return states


@compiled
def _observers(rows: Floats, to_earth: Floats, site_motion: Floats, astrometric: bool) -> Floats:
    found = np.zeros((len(rows), 9))
    for index in range(len(rows)):
        for axis in range(3):
            for other in range(3):
                found[index, axis] += site_motion[0, other] * to_earth[index, other, axis]
                found[index, 3 + axis] += site_motion[1, other] * to_earth[index, other, axis]
            found[index, 6 + axis] = rows[index, EARTH_VELOCITY + axis] * astrometric / LIGHT_KM_S
    return found
