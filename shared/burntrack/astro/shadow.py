"""Conical shadows of the Earth and the Moon, with penumbra.

Radiation pressure all but jumps at a shadow's edge, which a long step of high order cannot follow. So besides the share
of the Sun that is seen, this module tells the integrator how far it may step before it meets an edge.
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.almanac import MOON, SUN, almanac_rows
from burntrack.astro.constants import EARTH_RADIUS_KM, MOON_RADIUS_KM, SUN_RADIUS_KM
from burntrack.compiling import compiled, inner

# The cones' half-angle never exceeds this, and the Moon's shadow never sweeps past faster than this.
_CONE_SLOPE = 0.0049
_MOON_SHADOW_KM_S = 1.2
# The Moon's penumbra takes a quarter of an hour or more to cross.
_MOON_PENUMBRA_STEP_S = 120.0


def sunlit_fractions(positions: Floats, epochs: Floats) -> Floats:
    """The share of the Sun's disc (n,) that is seen from each GCRF position (n, 3), in km, at its epoch."""
    rows = almanac_rows(epochs)[0]
    return np.array([sunlit_fraction(x, y, z, row) for (x, y, z), row in zip(positions, rows, strict=True)])


@compiled
def sunlit_fraction(x: float, y: float, z: float, row: Floats) -> float:
    """The same for one position, with the almanac's row of its epoch."""
    sun = row[SUN] - x, row[SUN + 1] - y, row[SUN + 2] - z
    moon = row[MOON] - x, row[MOON + 1] - y, row[MOON + 2] - z
    return max(0.0, 1.0 - _hidden(sun, (-x, -y, -z), EARTH_RADIUS_KM) - _hidden(sun, moon, MOON_RADIUS_KM))


@inner
def step_clear_of_edges(
    position: tuple[float, float, float], velocity: tuple[float, float, float], row: Floats
) -> tuple[float, float]:
    """The longest step that does not jump over a shadow's edge, and the sunlit fraction then: NaN if it may vary."""
    (x, y, z), (vx, vy, vz) = position, velocity
    speed = np.sqrt(vx * vx + vy * vy + vz * vz)
    behind, aside, offset = _against_shadow(x, y, z, row[SUN], row[SUN + 1], row[SUN + 2])
    outside = aside - EARTH_RADIUS_KM - _CONE_SLOPE * behind
    # Half the time to cross the Earth's penumbra: a minute at GEO, seconds at a low perigee.
    penumbra_s = _CONE_SLOPE * max(behind, EARTH_RADIUS_KM) / speed
    if behind < 0.0:
        earth_s = (np.sqrt(x * x + y * y + z * z) - EARTH_RADIUS_KM) / speed
    elif outside > 0.0:
        receding = offset[0] * vx + offset[1] * vy + offset[2] * vz > 0.0
        earth_s = math.inf if receding else outside / speed
    else:
        umbra_s = (-outside - 2.0 * _CONE_SLOPE * behind) / speed
        return max(umbra_s, penumbra_s), 0.0 if umbra_s >= penumbra_s else math.nan
    mx, my, mz = row[MOON], row[MOON + 1], row[MOON + 2]
    behind, aside, _ = _against_shadow(x - mx, y - my, z - mz, row[SUN] - mx, row[SUN + 1] - my, row[SUN + 2] - mz)
    outside = aside - MOON_RADIUS_KM - _CONE_SLOPE * behind
    moon_s = math.inf if behind < 0.0 else outside / (speed + _MOON_SHADOW_KM_S)
    sunlit = earth_s >= penumbra_s and moon_s >= _MOON_PENUMBRA_STEP_S
    return min(max(earth_s, penumbra_s), max(moon_s, _MOON_PENUMBRA_STEP_S)), 1.0 if sunlit else math.nan


@inner
def _against_shadow(
    x: float, y: float, z: float, sun_x: float, sun_y: float, sun_z: float
) -> tuple[float, float, tuple[float, float, float]]:
    """From a body's centre: distance down its shadow's axis, distance from that axis, and the offset from it."""
    distance = np.sqrt(sun_x * sun_x + sun_y * sun_y + sun_z * sun_z)
    behind = -(x * sun_x + y * sun_y + z * sun_z) / distance
    offset = x + behind * sun_x / distance, y + behind * sun_y / distance, z + behind * sun_z / distance
    return behind, np.sqrt(offset[0] ** 2 + offset[1] ** 2 + offset[2] ** 2), offset


@inner
def _hidden(sun: tuple[float, float, float], body: tuple[float, float, float], body_radius_km: float) -> float:
    """The share of the Sun that a body covers: overlapping discs, as in Montenbruck and Gill (2000), 3.4.2."""
    sun_distance = np.sqrt(sun[0] ** 2 + sun[1] ** 2 + sun[2] ** 2)
    body_squared = body[0] ** 2 + body[1] ** 2 + body[2] ** 2
    along = (sun[0] * body[0] + sun[1] * body[1] + sun[2] * body[2]) / sun_distance
    aside = np.sqrt(max(body_squared - along * along, 0.0))
    if along <= 0.0 or aside > 1.01 * body_radius_km + _CONE_SLOPE * along:
        return 0.0
    a, b = SUN_RADIUS_KM / sun_distance, math.asin(min(1.0, body_radius_km / np.sqrt(body_squared)))
    apart = math.atan2(aside, along)
    if apart >= a + b:
        return 0.0
    if apart <= abs(a - b):
        return float(min(1.0, (b / a) ** 2))
    chord = (apart * apart + a * a - b * b) / (2.0 * apart)
    sun_part = a * a * math.acos(max(-1.0, min(1.0, chord / a)))
    body_part = b * b * math.acos(max(-1.0, min(1.0, (apart - chord) / b)))
    return float((sun_part + body_part - apart * np.sqrt(max(a * a - chord * chord, 0.0))) / (math.pi * a * a))
