"""Process noise by kind: what random forces of several sorts do to the elements over one gap.

White noise of unit density along the direction u(t) leaves the covariance Q = integral of G u u^T G^T dt, where G(t) is
the effect at the gap's end of an impulse at t. Q is linear in the density, so one matrix for each kind serves an object
of any noisiness. That is what lets a filter weigh many levels of noise at little cost.
"""

import math
from dataclasses import replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.almanac import sun_position
from burntrack.astro.constants import DAY_S, SOLAR_PRESSURE_N_M2
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION, SIZE, SRP
from burntrack.astro.impulses import impulse_effects, speed_mps
from burntrack.compiling import compiled
from burntrack.estimation.time_update import TimeUpdate

IMPULSES, PAIRED_RADIAL, SRP_WANDER, SRP_FLICKER, SLOW_PUSH, KINDS = slice(0, 3), 3, 4, 5, 6, 7
"""Places in a vector of noise densities, each a variance per day.

    IMPULSES       radial, transverse and normal velocity random walks      (m/s)^2 / day
    PAIRED_RADIAL  radial ones in opposite pairs, which move only longitude  (m/s)^2 / day
    SRP_WANDER     B's random walk                                          (m^2/kg)^2 / day
    SRP_FLICKER    white noise on B, as a walk along the line to the Sun    (m/s)^2 / day
    SLOW_PUSH      a force that keeps its direction in space for a turn     (m/s)^2 / day
"""

SRP_MPS_DAY = SOLAR_PRESSURE_N_M2 * DAY_S
"""The acceleration of an object with B = 1 m^2/kg."""

# Twice what the impulses alone need, since a step in B is summed over the nodes after it.
_NODES_PER_TURN = 16
_MOST_NODES = 801


def unit_noises(time_update: TimeUpdate) -> Floats:
    """(7, 7, 7): the covariance that a unit density of each kind adds to the elements over the time update."""
    orbit, gap_s = time_update.prior_mean, time_update.end - time_update.start
    nodes = min(_MOST_NODES, 3 + math.ceil(abs(gap_s) / DAY_S * orbit[MOTION] / math.tau * _NODES_PER_TURN))
    before_s = (np.arange(nodes) + 0.5) * (gap_s / nodes)
    earlier = np.tile(orbit, (nodes, 1))
    earlier[:, LONGITUDE] -= orbit[MOTION] * before_s / DAY_S
    (sun,) = sun_position(np.array([time_update.start + gap_s / 2.0]))
    noises = np.zeros((KINDS, SIZE, SIZE))
    noises[IMPULSES] = time_update.unit_noise
    noises[PAIRED_RADIAL, LONGITUDE, LONGITUDE] = time_update.unit_noise[0, LONGITUDE, LONGITUDE]
    # Over a turn, a steady force f leaves the orbit's size and plane alone, and changes e at the rate 3 f / (2 v).
    noises[SLOW_PUSH, ECCENTRICITY, ECCENTRICITY] = (1.5 / speed_mps(orbit)) ** 2 * abs(gap_s) / DAY_S * np.eye(2)
    noises[[SRP_WANDER, SRP_FLICKER]] = _radiation_noises(
        impulse_effects(orbit, before_s), elements.to_states(earlier), sun / -math.hypot(*sun), gap_s / DAY_S / nodes
    )
    return noises


def noise_covariance(densities: Floats, units: Floats) -> Floats:
    """(..., 7, 7), for `densities` of shape (..., 7) and the `units` that `unit_noises` gave."""
    return np.asarray((densities[..., None, None] * units).sum(axis=-3))


def with_noise(time_update: TimeUpdate, densities: Floats | None) -> TimeUpdate:
    """With an object's own noise (7,) on top, if it has any."""
    if densities is None or not densities.any():
        return time_update
    return replace(time_update, noise=time_update.noise + noise_covariance(densities, unit_noises(time_update)))


@compiled
def _radiation_noises(effects: Floats, states: Floats, sunlight: Floats, node_days: float) -> Floats:
    """Of B's wander and of its flicker. Nodes run back from the gap's end; `sunlight` is a unit vector in GCRF."""
    noises, push, step = np.zeros((2, SIZE, SIZE)), np.empty(SIZE), np.zeros(SIZE)
    step[SRP] = 1.0
    for node in range(len(states)):
        x, y, z, vx, vy, vz = states[node]
        hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
        radius, momentum = math.sqrt(x * x + y * y + z * z), math.sqrt(hx * hx + hy * hy + hz * hz)
        sx, sy, sz = sunlight
        radial, normal = (sx * x + sy * y + sz * z) / radius, (sx * hx + sy * hy + sz * hz) / momentum
        transverse = (sx * (hy * z - hz * y) + sy * (hz * x - hx * z) + sz * (hx * y - hy * x)) / (radius * momentum)
        for row in range(SIZE):
            effect = effects[node, row]
            push[row] = effect[0] * radial + effect[1] * transverse + effect[2] * normal
            step[row] += push[row] * SRP_MPS_DAY * node_days / 2.0
        # A step in B at this node pushes for all the rest of the gap.
        for row in range(SIZE):
            for column in range(SIZE):
                noises[0, row, column] += step[row] * step[column] * abs(node_days)
                noises[1, row, column] += push[row] * push[column] * abs(node_days)
        for row in range(SIZE):
            step[row] += push[row] * SRP_MPS_DAY * node_days / 2.0
    return noises
