"""Drag at perigee, in Harris and Priester's atmosphere (Montenbruck and Gill, 2000, section 3.5).

    a = -1/2 D density |v| v

v is the velocity through air that turns with the Earth. D, the *ballistic coefficient*, is the drag coefficient times
area over mass, in m^2/kg. The density rises from a table's night value to its day value as cos^4 of half the angle from
the diurnal bulge, which trails the Sun by two hours. Its logarithm is a cubic spline in the height: the usual straight
pieces have kinks, which an integrator of high order turns into noise.

The table holds for mean solar activity, and needs no space weather. The real density is a few times more or less, so an
estimated D stands for the object and the day's atmosphere together: see `estimation.drag`.
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.almanac import SUN
from burntrack.astro.constants import EARTH_GM, EARTH_RADIUS_KM, EARTH_RATE_RAD_S
from burntrack.astro.elements import ECCENTRICITY, MOTION, perigee_height_km, semi_major_axis_km
from burntrack.astro.simd.lane_math import Vectors, along, cross, dot, largest, three_of
from burntrack.astro.simd.lanes import WIDTH, Lanes, if_less, lane, root, spread, with_lane
from burntrack.compiling import inner
from burntrack.reference.harris_priester import DENSITY_TABLE

_HEIGHTS_KM = np.array(DENSITY_TABLE)[:, 0].copy()
_LOG_DENSITIES = np.log(np.array(DENSITY_TABLE)[:, 1:])
"""(heights, 2): by night and by day."""
# Above the table the density keeps its last scale height, up to here, where it has fallen to a 200th.
_TOP_KM = 2000.0

# Drag and radiation pressure act on the same area: a drag coefficient of 2.2, over a reflectivity of 1.3.
_DRAG_PER_SRP = 2.2 / 1.3
_BULGE_LAG_COS, _BULGE_LAG_SIN = math.cos(math.radians(30.0)), math.sin(math.radians(30.0))
_WGS84_RADIUS_KM, _WGS84_SECOND_ECCENTRICITY_SQUARED = 6378.137, 6.739496742e-3
# Re-entry is not modelled. So that a decaying orbit stays an orbit, and within the integrator's reach, the density
# stops rising below the first of these heights, and drag stops acting once the mean height is below the second.
_DENSEST_KM, _DECAYED_MEAN_HEIGHT_KM = 120.0, 2000.0


def usual_drag_m2_kg(srp_m2_kg: Floats) -> Floats:
    """The ballistic coefficient that goes with each B, for where none has been estimated."""
    return _DRAG_PER_SRP * np.maximum(srp_m2_kg, 0.0)


def decay_rates(orbits: Floats) -> Floats:
    """The growth of the mean motion of eccentric orbits (n, 7), in rad/day^2 per m^2/kg of D, to a factor of two.

    Near perigee the height grows with the square of the time, so the density along the path is a Gaussian pulse, of
    length sqrt(2 pi H r (1 + e) / e) for a scale height H. Each pass is then one impulse against the velocity.
    """
    heights, axes = np.maximum(perigee_height_km(orbits), _DENSEST_KM), semi_major_axis_km(orbits)
    eccentricities = np.maximum(np.linalg.norm(orbits[:, ECCENTRICITY], axis=1), 0.1)
    log_densities = np.logaddexp(*_LOG_DENSITIES.T) - math.log(2.0)
    densities = np.exp(np.interp(heights, _HEIGHTS_KM, log_densities, right=-np.inf))
    scale_heights = np.interp(heights, _HEIGHTS_KM, -np.gradient(_HEIGHTS_KM, log_densities))
    radii = EARTH_RADIUS_KM + heights
    lengths_m = 1e3 * np.sqrt(math.tau * scale_heights * radii * (1.0 + eccentricities) / eccentricities)
    share_per_pass = 1.5 * densities * lengths_m * axes * (1.0 + eccentricities) / radii
    return np.asarray(share_per_pass * orbits[:, MOTION] ** 2 / math.tau)


@inner
def with_drag(
    total: Vectors, position: Vectors, velocity: Vectors, drag_m2_kg: Lanes, row: Floats, to_earth: Floats
) -> Vectors:
    """`total` plus the drag, in km/s^2 on GCRF axes. `row` is the almanac's, and `to_earth` turns GCRF into ITRF."""
    radius, pole = root(dot(position, position)), three_of(to_earth[2], 0)
    sin_latitude = dot(position, pole) / radius
    height = radius - _WGS84_RADIUS_KM / root(1.0 + _WGS84_SECOND_ECCENTRICITY_SQUARED * sin_latitude * sin_latitude)
    if not largest(_TOP_KM - height) > 0.0:
        return total
    daylight, density = _bulge_share(position, pole, three_of(row, SUN)), spread(0.0)
    for index in range(WIDTH):
        density = with_lane(density, index, _density_kg_m3(lane(height, index), lane(daylight, index)))
    inverse_axis = 2.0 / radius - dot(velocity, velocity) / EARTH_GM
    density = if_less(inverse_axis, 1.0 / (EARTH_RADIUS_KM + _DECAYED_MEAN_HEIGHT_KM), density, 0.0)
    through_air = along(velocity, spread(-EARTH_RATE_RAD_S), cross(pole, position))
    per_km = 1e3 * drag_m2_kg * density
    return along(total, -0.5 * per_km * root(dot(through_air, through_air)), through_air)


@inner
def _bulge_share(position: Vectors, pole: Vectors, sun: Vectors) -> Lanes:
    """cos^4 of half the angle from the bulge's apex, which is the Sun's direction turned east about the pole."""
    apex = along(sun, spread(_BULGE_LAG_SIN), cross(pole, sun))
    apex = along(apex, spread(1.0 - _BULGE_LAG_COS), cross(pole, cross(pole, sun)))
    cos_squared = 0.5 + 0.5 * dot(position, apex) / root(dot(position, position) * dot(apex, apex))
    return cos_squared * cos_squared


@inner
def _density_kg_m3(height_km: float, bulge_share: float) -> float:
    if not height_km < _TOP_KM:
        return 0.0
    height_km, piece = max(height_km, _DENSEST_KM), 0
    while piece + 1 < len(_HEIGHTS_KM) and _HEIGHTS_KM[piece + 1] < height_km:
        piece += 1
    above, log_night, log_day = height_km - _HEIGHTS_KM[piece], 0.0, 0.0
    for term in range(4):
        log_night = log_night * above + _SPLINE[term, piece, 0]
        log_day = log_day * above + _SPLINE[term, piece, 1]
    return (1.0 - bulge_share) * math.exp(log_night) + bulge_share * math.exp(log_day)


def _natural_spline(knots: Floats, values: Floats) -> Floats:
    """The cubic from each knot on, highest power first: (4, knots, columns). The last is a straight line.

    SciPy has this, but importing it would add half a second to every command.
    """
    widths = np.diff(knots)
    chords = np.diff(values, axis=0) / widths[:, None]
    bands = np.diag(2.0 * (widths[:-1] + widths[1:])) + np.diag(widths[1:-1], 1) + np.diag(widths[1:-1], -1)
    squares, cubes, slopes = np.zeros((3, *values.shape))
    squares[1:-1] = np.linalg.solve(bands, 3.0 * np.diff(chords, axis=0))
    cubes[:-1] = np.diff(squares, axis=0) / (3.0 * widths[:, None])
    slopes[:-1] = chords - widths[:, None] * (2.0 * squares[:-1] + squares[1:]) / 3.0
    slopes[-1] = slopes[-2] + widths[-1] * squares[-2]
    return np.array([cubes, squares, slopes, values])


_SPLINE = _natural_spline(_HEIGHTS_KM, _LOG_DENSITIES)
