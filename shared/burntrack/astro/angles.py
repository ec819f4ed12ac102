"""What a telescope measures: the direction from the site at reception to the object at emission.

An observer is a row of nine: the site's GCRF position and velocity, and the aberration that its angles still hold
(the Earth's barycentric velocity over c for astrometric angles, zero for corrected ones).
"""

import math
from functools import lru_cache

import erfa
import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.almanac import EARTH_VELOCITY, almanac_rows
from burntrack.astro.constants import EARTH_GM, EARTH_RATE_RAD_S, LIGHT_KM_S
from burntrack.compiling import compiled
from burntrack.inputs import Sensor

RA, DEC, RA_RATE, DEC_RATE, RANGE, RANGE_RATE = range(6)
_WGS84 = 1


def observers(sensor: Sensor, epochs: Floats) -> Floats:
    """One observer per true epoch: the caller applies the sensor's time bias."""
    rows, to_earth = almanac_rows(epochs)
    motion = _site_motion(sensor.longitude_deg, sensor.latitude_deg, sensor.altitude_m) @ to_earth
    aberration = rows[:, EARTH_VELOCITY : EARTH_VELOCITY + 3] * (sensor.angles == "astrometric") / LIGHT_KM_S
    return np.hstack([motion.reshape(-1, 6), aberration])


@lru_cache(maxsize=1024)
def _site_motion(longitude_deg: float, latitude_deg: float, altitude_m: float) -> Floats:
    """Position and inertial velocity, on the Earth's axes."""
    x, y, z = erfa.gd2gc(_WGS84, math.radians(longitude_deg), math.radians(latitude_deg), altitude_m) / 1e3
    return np.array([[x, y, z], [-EARTH_RATE_RAD_S * y, EARTH_RATE_RAD_S * x, 0.0]])


def sightings(states: Floats, seen_from: Floats) -> Floats:
    """RA, Dec, their rates, range and range rate, for each state from its own observer or from a single one."""
    return _sightings(np.ascontiguousarray(states), np.ascontiguousarray(seen_from.reshape(-1, 9)))


def directions(ra_rad: Floats, dec_rad: Floats) -> Floats:
    return np.stack([np.cos(ra_rad) * np.cos(dec_rad), np.sin(ra_rad) * np.cos(dec_rad), np.sin(dec_rad)], axis=-1)


def elevations_deg(sensor: Sensor, epochs: Floats, unit_vectors: Floats) -> Floats:
    """Of GCRF directions, above the geodetic horizon, without refraction."""
    zenith = directions(np.radians([sensor.longitude_deg]), np.radians([sensor.latitude_deg]))[0]
    sines = np.sum(zenith @ almanac_rows(epochs)[1] * unit_vectors, axis=-1)
    return np.asarray(np.degrees(np.arcsin(np.clip(sines, -1.0, 1.0))))


@compiled
def fill_sighting(state: Floats, observer: Floats, seen: Floats) -> None:
    x, y, z = state[0] - observer[0], state[1] - observer[1], state[2] - observer[2]
    vx, vy, vz = state[3] - observer[3], state[4] - observer[4], state[5] - observer[5]
    distance = math.sqrt(x * x + y * y + z * z)
    seen[RANGE], seen[RANGE_RATE] = distance, (x * vx + y * vy + z * vz) / distance
    dx, dy, dz, dvx, dvy, dvz = _apparent_shift(state, observer, distance, seen[RANGE_RATE])
    x, y, z, vx, vy, vz = x + dx, y + dy, z + dz, vx + dvx, vy + dvy, vz + dvz
    equatorial = math.sqrt(x * x + y * y)
    seen[RA], seen[DEC] = math.atan2(y, x), math.atan2(z, equatorial)
    seen[RA_RATE] = (x * vy - y * vx) / equatorial**2
    seen[DEC_RATE] = (vz * equatorial - z * (x * vx + y * vy) / equatorial) / (equatorial**2 + z * z)


@compiled
def _apparent_shift(
    state: Floats, observer: Floats, distance: float, range_rate: float
) -> tuple[float, float, float, float, float, float]:
    """Light time and aberration as a displacement and its rate. First order is good to a milliarcsecond."""
    delay, delay_rate = distance / LIGHT_KM_S, range_rate / LIGHT_KM_S
    pull = EARTH_GM * delay / math.sqrt(state[0] ** 2 + state[1] ** 2 + state[2] ** 2) ** 3
    x, y, z = (
        state[3] + LIGHT_KM_S * observer[6],
        state[4] + LIGHT_KM_S * observer[7],
        state[5] + LIGHT_KM_S * observer[8],
    )
    rate_x, rate_y, rate_z = (
        pull * state[0] - delay_rate * x,
        pull * state[1] - delay_rate * y,
        pull * state[2] - delay_rate * z,
    )
    return -delay * x, -delay * y, -delay * z, rate_x, rate_y, rate_z


@compiled
def _sightings(states: Floats, seen_from: Floats) -> Floats:
    seen = np.empty((len(states), 6))
    for index in range(len(states)):
        fill_sighting(states[index], seen_from[min(index, len(seen_from) - 1)], seen[index])
    return seen


@compiled
def states_from_sightings(seen: Floats, observer: Floats) -> Floats:
    """The inverse of `sightings`, for one observer."""
    states, line, turning = np.empty((len(seen), 6)), np.empty(3), np.empty(3)
    for index in range(len(seen)):
        state, distance, range_rate = states[index], seen[index, RANGE], seen[index, RANGE_RATE]
        _fill_line_of_sight(seen[index], line, turning)
        shift = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        # Take off what light time and aberration add; each pass gains four digits.
        for _ in range(3):
            along, across, along_rate, across_rate = 0.0, 0.0, 0.0, 0.0
            for axis in range(3):
                along, across = along + line[axis] * shift[axis], across + shift[axis] ** 2
                along_rate += line[axis] * shift[3 + axis] + turning[axis] * shift[axis]
                across_rate += shift[axis] * shift[3 + axis]
            # The apparent position lies on the line, as far out as leaves the true range as given.
            rest = math.sqrt(distance**2 - across + along**2)
            reach, reach_rate = (
                along + rest,
                along_rate + (distance * range_rate - across_rate + along * along_rate) / rest,
            )
            for axis in range(3):
                state[axis] = observer[axis] + reach * line[axis] - shift[axis]
                state[3 + axis] = observer[3 + axis] + reach_rate * line[axis] + reach * turning[axis] - shift[3 + axis]
            shift = _apparent_shift(state, observer, distance, range_rate)
    return states


@compiled
def _fill_line_of_sight(seen: Floats, line: Floats, turning: Floats) -> None:
    """The unit vector and its rate."""
    cos_ra, sin_ra, cos_dec, sin_dec = math.cos(seen[RA]), math.sin(seen[RA]), math.cos(seen[DEC]), math.sin(seen[DEC])
    line[0], line[1], line[2] = cos_ra * cos_dec, sin_ra * cos_dec, sin_dec
    turning[0] = -seen[RA_RATE] * line[1] - seen[DEC_RATE] * cos_ra * sin_dec
    turning[1] = seen[RA_RATE] * line[0] - seen[DEC_RATE] * sin_ra * sin_dec
    turning[2] = seen[DEC_RATE] * cos_dec
