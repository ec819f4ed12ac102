"""The time update: particles flown, kernels carried along linearly, process noise added."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.cloud_map import propagate_cloud, propagate_linearised
from burntrack.astro.constants import DAY_S, EARTH_RADIUS_KM
from burntrack.astro.elements import ECCENTRICITY, MOTION, SIZE, SRP, semi_major_axis_km
from burntrack.astro.impulses import impulse_effects
from burntrack.astro.propagation import FILTER_FORCES
from burntrack.tracking.cloud import Cloud
from burntrack.tracking.settings import DynamicsSettings

# Quadrature of the process noise: eight nodes a revolution integrate its twice-per-orbit terms exactly.
_NODES_PER_TURN = 8
_MOST_NODES = 401


@dataclass(frozen=True, eq=False)
class Coast:
    """One gap between tracks, linearised about one orbit."""

    start: float
    end: float
    arrival: Floats
    transition: Floats
    unit_noise: Floats
    """The covariance that a velocity random walk of 1 m/s per root day leaves, for each of R, T and N."""
    noise: Floats
    """Of unpowered flight."""

    def carry(self, covariances: Floats) -> Floats:
        carried = self.transition @ covariances @ self.transition.T + self.noise
        return np.asarray((carried + np.swapaxes(carried, -1, -2)) / 2.0)


def plan_coast(departure: Floats, start: float, end: float, settings: DynamicsSettings) -> Coast:
    (arrival,), (transition,) = propagate_linearised(departure, start, np.array([end]))
    days = abs(end - start) / DAY_S
    nodes = min(_MOST_NODES, 3 + math.ceil(days * departure[MOTION] / math.tau * _NODES_PER_TURN))
    effects = impulse_effects(arrival, (np.arange(nodes) + 0.5) / nodes * (end - start))
    unit_noise = np.einsum("nia,nja->aij", effects, effects) * days / nodes
    # A step in B acts for the rest of the gap: on average for half of it, and in the mean square for a third.
    push, itself = transition[:, SRP] * (np.arange(SIZE) != SRP), np.eye(SIZE)[SRP]
    wander = np.outer(push / 2.0 + itself, push / 2.0 + itself) + np.outer(push, push) / 12.0
    perigee_km = float(semi_major_axis_km(departure)) * (1.0 - math.hypot(*departure[ECCENTRICITY]))
    truncation = settings.field_noise_mps_sqrt_day * min(1.0, EARTH_RADIUS_KM / perigee_km) ** (
        FILTER_FORCES.degree + 1
    )
    noise = (settings.acceleration_noise_mps_sqrt_day**2 + truncation**2) * unit_noise.sum(axis=0)
    noise += (settings.srp_wander_fraction_sqrt_day * departure[SRP]) ** 2 * days * wander
    # In the memory order that a stored copy has: BLAS rounds differently on a transposed one.
    return Coast(start, end, arrival, np.ascontiguousarray(transition), np.ascontiguousarray(unit_noise), noise)


def fly(clouds: Sequence[Cloud], coast: Coast, settings: DynamicsSettings) -> list[Cloud]:
    """All clouds in one batch. Their longitudes stay in the same turn as the coast's."""
    particles = np.concatenate([cloud.particles for cloud in clouds])
    moved = propagate_cloud(particles, coast.start, coast.end, settings.map_tolerance_km)
    ends = np.cumsum([len(cloud) for cloud in clouds])
    return [
        Cloud(moved[end - len(cloud) : end], cloud.weights, coast.carry(cloud.kernels))
        for cloud, end in zip(clouds, ends, strict=True)
    ]


def fly_gaussian(cloud: Cloud, start: float, end: float, settings: DynamicsSettings) -> Cloud:
    """A cloud's mean and covariance alone, forwards or backwards."""
    coast = plan_coast(cloud.mean, start, end, settings)
    return Cloud.gaussian(coast.arrival, coast.carry(cloud.covariance))
