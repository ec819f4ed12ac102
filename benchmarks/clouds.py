"""The cloud that burntrack and heyoka both propagate."""

import math

import numpy as np

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S, EARTH_RATE_RAD_S

WEEK_S = 7 * DAY_S
ALLOWED_ERROR_M = 5.0
SIGMAS = np.repeat([10.0, 1e-3], 3)
"""Of each axis, in km and km/s."""


def cloud(count):
    """Rows of elements about a geosynchronous orbit at 2 deg, with B spread by 10 %."""
    generator = np.random.default_rng(1)
    centre = elements.to_state(np.array([EARTH_RATE_RAD_S * DAY_S, 1e-4, 0.0, math.tan(math.radians(1.0)), 0.0, 1.0]))
    states = centre + SIGMAS * generator.standard_normal((count, 6))
    return elements.from_states(states, generator.normal(0.025, 0.0025, count))


def farthest_m(states, reference):
    return 1e3 * float(np.linalg.norm(states[:, :3] - reference[:, :3], axis=1).max())
