"""The filter's coordinates: equinoctial elements and B.

    MOTION           mean motion, rad/day; with it Keplerian motion is exactly linear
    ECCENTRICITY     e (cos, sin) of the longitude of perigee
    INCLINATION      tan(i/2) (cos, sin) of the node
    LONGITUDE        mean longitude, rad; never wrapped within a cloud
    SRP              B, m^2/kg

They are regular at zero eccentricity and inclination (Broucke and Cefola, 1972).
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S, EARTH_GM
from burntrack.compiling import compiled

MOTION, LONGITUDE, SRP = 0, 5, 6
ECCENTRICITY, INCLINATION = slice(1, 3), slice(3, 5)
SIZE = 7

_KEPLER_ITERATIONS = 30
_DIFFERENCE_STEP = 1e-6


def wrap_angle(angle: Floats) -> Floats:
    """Into [-pi, pi)."""
    return (angle + math.pi) % math.tau - math.pi


def difference(elements: Floats, reference: Floats) -> Floats:
    """The short way round in longitude."""
    delta = elements - reference
    delta[..., LONGITUDE] -= math.tau * np.rint(delta[..., LONGITUDE] / math.tau)
    return delta


def semi_major_axis_km(elements: Floats) -> Floats:
    return np.asarray(np.cbrt(EARTH_GM * (DAY_S / elements[..., MOTION]) ** 2))


def to_states(elements: Floats) -> Floats:
    """Rows of elements (B may be left out) to rows of GCRF position and velocity."""
    return _to_states(np.ascontiguousarray(elements))


def to_state(elements: Floats) -> Floats:
    return np.asarray(to_states(elements[None])[0])


def from_states(states: Floats, srp_m2_kg: Floats | float = 0.0) -> Floats:
    """Rows of states to rows of seven elements, with longitudes in [-pi, pi]. An unbound state gives NaN."""
    elements = _from_states(np.ascontiguousarray(states, dtype=np.float64))
    elements[:, SRP] = srp_m2_kg
    return elements


def from_state(state: Floats, srp_m2_kg: float = 0.0) -> Floats:
    return np.asarray(from_states(state[None], srp_m2_kg)[0])


def state_jacobian(elements: Floats) -> Floats:
    """d(state)/d(six elements)."""
    steps = _DIFFERENCE_STEP * np.eye(6)
    states = to_states(elements[:6] + np.vstack([steps, -steps]))
    return (states[:6] - states[6:]).T / (2 * _DIFFERENCE_STEP)


@compiled
def fill_state(elements: Floats, state: Floats) -> None:
    motion, f, g, h, k = elements[0] / DAY_S, elements[1], elements[2], elements[3], elements[4]
    axis = np.cbrt(EARTH_GM / motion**2)
    cos, sin = _eccentric_longitude(f, g, elements[LONGITUDE])
    beta = 1.0 / (1.0 + np.sqrt(1.0 - f * f - g * g))
    x = axis * ((1.0 - g * g * beta) * cos + f * g * beta * sin - f)
    y = axis * ((1.0 - f * f * beta) * sin + f * g * beta * cos - g)
    speed = motion * axis / (1.0 - f * cos - g * sin)
    vx = speed * (f * g * beta * cos - (1.0 - g * g * beta) * sin)
    vy = speed * ((1.0 - f * f * beta) * cos - f * g * beta * sin)
    first, second = _plane_axes(h, k)
    for index in range(3):
        state[index] = x * first[index] + y * second[index]
        state[3 + index] = vx * first[index] + vy * second[index]


@compiled
def fill_elements(state: Floats, elements: Floats) -> None:
    x, y, z, vx, vy, vz = state[0], state[1], state[2], state[3], state[4], state[5]
    radius = np.sqrt(x * x + y * y + z * z)
    axis = 1.0 / (2.0 / radius - (vx * vx + vy * vy + vz * vz) / EARTH_GM)
    hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    momentum = np.sqrt(hx * hx + hy * hy + hz * hz)
    h, k = -hy / (momentum + hz), hx / (momentum + hz)
    first, second = _plane_axes(h, k)
    px, py = x * first[0] + y * first[1] + z * first[2], x * second[0] + y * second[1] + z * second[2]
    wx, wy = vx * first[0] + vy * first[1] + vz * first[2], vx * second[0] + vy * second[1] + vz * second[2]
    f, g = momentum * wy / EARTH_GM - px / radius, -momentum * wx / EARTH_GM - py / radius
    root = np.sqrt(1.0 - f * f - g * g)
    beta = 1.0 / (1.0 + root)
    cos = f + ((1.0 - f * f * beta) * px - f * g * beta * py) / (axis * root)
    sin = g + ((1.0 - g * g * beta) * py - f * g * beta * px) / (axis * root)
    elements[0] = np.sqrt(EARTH_GM / axis**3) * DAY_S
    elements[1], elements[2], elements[3], elements[4] = f, g, h, k
    elements[LONGITUDE] = (math.atan2(sin, cos) + g * cos - f * sin + math.pi) % math.tau - math.pi


@compiled
def true_longitude(f: float, g: float, mean_longitude: float) -> float:
    """In the same revolution as the mean longitude."""
    cos, sin = _eccentric_longitude(f, g, mean_longitude)
    lead = f * sin - g * cos
    return mean_longitude + lead + 2.0 * math.atan2(lead, 1.0 + np.sqrt(1.0 - f * f - g * g) - f * cos - g * sin)


@compiled
def _eccentric_longitude(f: float, g: float, mean_longitude: float) -> tuple[float, float]:
    """Its cosine and sine, by Newton's method with steps held to a radian, which converges for any ellipse."""
    lead = 0.0
    for _ in range(_KEPLER_ITERATIONS):
        cos, sin = math.cos(mean_longitude + lead), math.sin(mean_longitude + lead)
        step = max(-1.0, min(1.0, (f * sin - g * cos - lead) / (1.0 - f * cos - g * sin)))
        lead += step
        if abs(step) < 1e-8:
            break
    return cos - step * sin, sin + step * cos


@compiled
def _plane_axes(h: float, k: float) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
    scale = 1.0 / (1.0 + h * h + k * k)
    first = (1.0 + h * h - k * k) * scale, 2.0 * h * k * scale, -2.0 * k * scale
    return first, (2.0 * h * k * scale, (1.0 - h * h + k * k) * scale, 2.0 * h * scale)


@compiled
def _to_states(elements: Floats) -> Floats:
    states = np.empty((len(elements), 6))
    for index in range(len(elements)):
        fill_state(elements[index], states[index])
    return states


@compiled
def _from_states(states: Floats) -> Floats:
    elements = np.empty((len(states), SIZE))
    for index in range(len(states)):
        fill_elements(states[index], elements[index])
    return elements
