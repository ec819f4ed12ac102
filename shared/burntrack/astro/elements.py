"""The filter's coordinates: equinoctial elements and B.

    MOTION           mean motion, rad/day; with it Keplerian motion is exactly linear
    ECCENTRICITY     e (cos, sin) of the longitude of perigee
    INCLINATION      tan(i/2) (cos, sin) of the node
    LONGITUDE        mean longitude, rad; never wrapped within a mixture
    SRP              B: reflectivity times area over mass, m^2/kg

They are osculating, refer to GCRF, and are regular at zero eccentricity and inclination (Broucke and Cefola, 1972).
An *orbit* is a row of these seven. A *state* is a row of six: GCRF position in km and velocity in km/s. The paper's
state (section 2.2) is position, velocity and B; in elements an uncertain orbit stays Gaussian for far longer.
Formulas call the eccentricity vector (f, g) and the inclination vector (h, k).
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S, EARTH_GM, EARTH_RADIUS_KM, GEO_RADIUS_KM
from burntrack.astro.simd.lane_math import (
    Six,
    Vectors,
    along,
    atan2,
    cos_sin,
    cross,
    cube_root,
    dot,
    gather_six,
    largest,
    scaled,
    scatter_six,
    wrapped,
)
from burntrack.astro.simd.lanes import WIDTH, Lanes, if_less, lane, magnitude, root, spread
from burntrack.compiling import compiled, inner

MOTION, LONGITUDE, SRP = 0, 5, 6
ECCENTRICITY, INCLINATION = slice(1, 3), slice(3, 5)
SIZE = 7
SHAPE = LONGITUDE
"""How many elements describe the orbit's size, shape and plane."""

_KEPLER_ITERATIONS, _KEPLER_TOLERANCE = 30, 1e-8
_DIFFERENCE_STEP = 1e-6
_BOTH_WAYS = _DIFFERENCE_STEP * np.vstack([np.eye(6), -np.eye(6)])


def wrap_angle(angle: Floats) -> Floats:
    """The same angle within [-pi, pi)."""
    return (angle + math.pi) % math.tau - math.pi


def difference(elements: Floats, reference: Floats) -> Floats:
    """`elements` less `reference`, both (..., 7), the short way round in longitude."""
    delta = elements - reference
    delta[..., LONGITUDE] -= math.tau * np.rint(delta[..., LONGITUDE] / math.tau)
    return delta


def semi_major_axis_km(elements: Floats) -> Floats:
    """Of orbits (..., 7), by Kepler's third law."""
    return np.asarray(np.cbrt(EARTH_GM * (DAY_S / elements[..., MOTION]) ** 2))


def perigee_height_km(elements: Floats) -> Floats:
    """Of orbits (..., 7), above the equator's radius."""
    eccentricity = np.hypot(elements[..., 1], elements[..., 2])
    return np.asarray(semi_major_axis_km(elements) * (1.0 - eccentricity) - EARTH_RADIUS_KM)


def to_states(elements: Floats) -> Floats:
    """Orbits (n, 7), or (n, 6) without B, to states (n, 6)."""
    return _to_states(np.ascontiguousarray(elements))


def to_state(elements: Floats) -> Floats:
    """One orbit to its state (6,)."""
    return np.asarray(to_states(elements[None])[0])


def from_states(states: Floats, srp_m2_kg: Floats | float = 0.0) -> Floats:
    """States (n, 6) to orbits (n, 7), with longitudes in [-pi, pi]. An unbound state gives NaN."""
    elements = _from_states(np.ascontiguousarray(states, dtype=np.float64))
    elements[:, SRP] = srp_m2_kg
    return elements


def from_state(state: Floats, srp_m2_kg: float = 0.0) -> Floats:
    """One state to its orbit (7,)."""
    return np.asarray(from_states(state[None], srp_m2_kg)[0])


def state_jacobian(elements: Floats) -> Floats:
    """d(state)/d(the first six elements) at one orbit: (6, 6), by central differences."""
    states = to_states(elements[:6] + _BOTH_WAYS)
    return (states[:6] - states[6:]).T / (2 * _DIFFERENCE_STEP)


@inner
def state_of(orbit: Six) -> Six:
    """`to_states` within a kernel."""
    motion, f, g, h, k, longitude = orbit
    axis = axis_of(motion)
    x, y, vx, vy = in_unit_ellipse(f, g, longitude)
    speed, (first, second) = axis * motion / DAY_S, _plane_axes(h, k)
    return along(scaled(axis * x, first), axis * y, second) + along(scaled(speed * vx, first), speed * vy, second)


@inner
def orbit_of(state: Six) -> Six:
    """`from_states` within a kernel."""
    position, velocity = state[:3], state[3:]
    radius, normal = root(dot(position, position)), cross(position, velocity)
    axis, momentum = 1.0 / (2.0 / radius - dot(velocity, velocity) / EARTH_GM), root(dot(normal, normal))
    h, k = -normal[1] / (momentum + normal[2]), normal[0] / (momentum + normal[2])
    first, second = _plane_axes(h, k)
    x, y, vx, vy = dot(position, first), dot(position, second), dot(velocity, first), dot(velocity, second)
    f, g = momentum * vy / EARTH_GM - x / radius, -momentum * vx / EARTH_GM - y / radius
    roundness = root(1.0 - f * f - g * g)
    beta = 1.0 / (1.0 + roundness)
    cos = f + ((1.0 - f * f * beta) * x - f * g * beta * y) / (axis * roundness)
    sin = g + ((1.0 - g * g * beta) * y - f * g * beta * x) / (axis * roundness)
    return root(EARTH_GM / (axis * axis * axis)) * DAY_S, f, g, h, k, wrapped(atan2(sin, cos) + g * cos - f * sin)


@inner
def axis_of(motion: Lanes) -> Lanes:
    """The semi-major axis in km, from the mean motion in rad/day."""
    return GEO_RADIUS_KM * cube_root(EARTH_GM * DAY_S**2 / GEO_RADIUS_KM**3 / (motion * motion))


@inner
def in_unit_ellipse(f: Lanes, g: Lanes, mean_longitude: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """x, y, vx and vy on the equinoctial axes, for a semi-major axis and a mean motion of one."""
    cos, sin = _eccentric_longitude(f, g, mean_longitude)
    beta, speed = 1.0 / (1.0 + root(1.0 - f * f - g * g)), 1.0 / (1.0 - f * cos - g * sin)
    ff, fg, gg = 1.0 - f * f * beta, f * g * beta, 1.0 - g * g * beta
    return (
        gg * cos + fg * sin - f,
        ff * sin + fg * cos - g,
        speed * (fg * cos - gg * sin),
        speed * (ff * cos - fg * sin),
    )


@compiled
def true_longitude(f: float, g: float, mean_longitude: float) -> float:
    """Node plus argument of perigee plus true anomaly, in rad, in the same revolution as the mean longitude."""
    x, y, _, _ = in_unit_ellipse(spread(f), spread(g), spread(mean_longitude))
    return mean_longitude + lane(wrapped(atan2(y, x) - mean_longitude), 0)


@inner
def _eccentric_longitude(f: Lanes, g: Lanes, mean_longitude: Lanes) -> tuple[Lanes, Lanes]:
    """The cosine and sine of F in Kepler's equation, mean longitude = F + g cos F - f sin F.

    Newton's method, with steps held to a radian, converges for any ellipse.
    """
    lead = spread(0.0)
    for _ in range(_KEPLER_ITERATIONS):
        cos, sin = cos_sin(mean_longitude + lead)
        step = (f * sin - g * cos - lead) / (1.0 - f * cos - g * sin)
        if largest(magnitude(step)) < _KEPLER_TOLERANCE:
            break
        # A lane that has converged stays put, so that it does not depend on the others.
        step = if_less(magnitude(step), 1.0, step, step / magnitude(step))
        lead = if_less(magnitude(step), _KEPLER_TOLERANCE, lead, lead + step)
    return cos - step * sin, sin + step * cos


@inner
def _plane_axes(h: Lanes, k: Lanes) -> tuple[Vectors, Vectors]:
    """The equinoctial axes in GCRF: two unit vectors in the orbit's plane, with longitudes counted from the first."""
    scale = 1.0 / (1.0 + h * h + k * k)
    first, second = (1.0 + h * h - k * k, 2.0 * h * k, -2.0 * k), (2.0 * h * k, 1.0 - h * h + k * k, 2.0 * h)
    return scaled(scale, first), scaled(scale, second)


@compiled
def _to_states(elements: Floats) -> Floats:
    states = np.empty((len(elements), 6))
    for first in range(0, len(elements), WIDTH):
        scatter_six(states, first, state_of(gather_six(elements, first)))
    return states


@compiled
def _from_states(states: Floats) -> Floats:
    elements = np.empty((len(states), SIZE))
    for first in range(0, len(states), WIDTH):
        scatter_six(elements, first, orbit_of(gather_six(states, first)))
    return elements
