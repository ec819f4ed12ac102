"""The time update: particles are propagated, and their kernels are carried along linearly.

    particle <- f(particle)        kernel <- F kernel F' + Q

f is the full force model. The transition matrix F and the process noise Q are worked out once for a gap, about one
orbit, and serve every kernel. Q holds a random walk of the velocity, for forces left out, and a random walk of B.
On an orbit that dips into the air, F and Q also hold what is not known of drag: see `drag`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S, EARTH_RADIUS_KM
from burntrack.astro.element_propagation import propagate_cloud, propagate_linearised, propagate_with_drag
from burntrack.astro.elements import ECCENTRICITY, MOTION, SIZE, SRP, semi_major_axis_km
from burntrack.astro.impulses import impulse_effects
from burntrack.astro.propagation import FILTER_FORCES
from burntrack.compiling import compiled
from burntrack.estimation.drag import DragEstimate, DragUpdate, first_drag, meets_air, plan_drag_update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.small_matrices import add_transformed
from burntrack.settings.estimation import DynamicsSettings

# Quadrature of the process noise: eight nodes a revolution integrate its twice-per-orbit terms exactly.
_NODES_PER_TURN = 8
_MOST_NODES = 401


@dataclass(frozen=True, eq=False)
class TimeUpdate:
    """One gap between tracks, linearised about one orbit."""

    start: float
    end: float
    prior_mean: Floats
    """(7,): that orbit at `end`."""
    transition: Floats
    """F, (7, 7)."""
    unit_noise: Floats
    """(3, 7, 7): the covariance that a velocity random walk of 1 m/s per root day leaves, for each of R, T and N."""
    noise: Floats
    """Q of unpowered flight, (7, 7)."""
    drag: DragUpdate | None = None
    """None if the orbit stays above the air."""
    correction: Floats | None = None
    """(7,): what `relinearisation` has added to `prior_mean`, and every particle gains too."""

    def carry(self, covariances: Floats) -> Floats:
        """F P F' + Q, for covariances P of shape (..., 7, 7)."""
        stacked = np.ascontiguousarray(covariances).reshape(-1, SIZE, SIZE)
        return _carried(stacked, self.transition, self.noise).reshape(covariances.shape)

    def carry_drag(self, covariance: Floats) -> DragEstimate | None:
        """The ballistic coefficient at `end`, for the Gaussian that had this covariance (7, 7) at `start`."""
        return self.drag.carried(self.transition, covariance, self.carry(covariance)) if self.drag else None

    def with_weather(self, factor: float) -> "TimeUpdate":
        """With the variance of the changing atmosphere multiplied by `factor`."""
        if self.drag is None:
            return self
        noise = self.noise + (factor - 1.0) * self.drag.weather[:SIZE, :SIZE]
        return replace(self, noise=noise, drag=replace(self.drag, weather=factor * self.drag.weather))


def plan_time_update(
    departure: Floats, start: float, end: float, settings: DynamicsSettings, drag: DragEstimate | None = None
) -> TimeUpdate:
    """The time update from `start` to `end`, forwards or backwards, about the orbit `departure` (7,) at `start`.

    `drag` is the estimate that goes with the Gaussian about `departure`. Without it, a low perigee gets a wide prior.
    """
    drag_update, ends = None, np.array([end])
    drag = drag if drag and meets_air(departure) else first_drag(departure, settings)
    if drag:
        (prior_mean,), (transition,), (sensitivity,) = propagate_with_drag(departure, start, ends, drag.m2_kg)
        drag_update = plan_drag_update(departure, end - start, drag, sensitivity, settings)
    else:
        (prior_mean,), (transition,) = propagate_linearised(departure, start, ends)
    # In the memory order that a stored copy has: BLAS rounds differently on a transposed one.
    transition, days = np.ascontiguousarray(transition), abs(end - start) / DAY_S
    nodes = min(_MOST_NODES, 3 + math.ceil(days * departure[MOTION] / math.tau * _NODES_PER_TURN))
    unit_noise = _unit_noise(prior_mean, float(end - start), nodes)
    perigee_km = float(semi_major_axis_km(departure)) * (1.0 - math.hypot(*departure[ECCENTRICITY]))
    truncation = settings.field_noise_mps_sqrt_day * min(1.0, EARTH_RADIUS_KM / perigee_km) ** (
        FILTER_FORCES.degree + 1
    )
    of_velocity = settings.acceleration_noise_mps_sqrt_day**2 + truncation**2
    of_srp = (settings.srp_wander_fraction_sqrt_day * departure[SRP]) ** 2 * days
    noise = _noise(unit_noise, of_velocity, transition, of_srp)
    if drag_update:
        transition = transition + np.outer(drag_update.sensitivity, drag_update.estimate.slope)
        noise = noise + drag_update.noise
    return TimeUpdate(start, end, prior_mean, transition, unit_noise, noise, drag_update)


def propagate_mixtures(
    mixtures: Sequence[GaussianMixture], time_update: TimeUpdate, settings: DynamicsSettings
) -> list[GaussianMixture]:
    """The mixtures at the gap's end, propagated in one batch. Longitudes stay in the turn of `prior_mean`."""
    particles = np.concatenate([mixture.particles for mixture in mixtures])
    drag = time_update.drag
    drag_m2_kg = drag.estimate.m2_kg if drag else None
    moved = propagate_cloud(particles, time_update.start, time_update.end, settings.map_tolerance_km, drag_m2_kg)
    if drag:
        moved = moved + drag.displacements(particles)
    if time_update.correction is not None:
        moved = moved + time_update.correction
    ends = np.cumsum([len(mixture) for mixture in mixtures])
    return [
        GaussianMixture(moved[end - len(mixture) : end], mixture.weights, time_update.carry(mixture.kernels))
        for mixture, end in zip(mixtures, ends, strict=True)
    ]


def propagate_gaussian(
    mixture: GaussianMixture, start: float, end: float, settings: DynamicsSettings, drag: DragEstimate | None = None
) -> GaussianMixture:
    """The one Gaussian with the mean and covariance of a mixture, propagated forwards or backwards."""
    time_update = plan_time_update(mixture.mean, start, end, settings, drag)
    return GaussianMixture.gaussian(time_update.prior_mean, time_update.carry(mixture.covariance))


@compiled
def _unit_noise(prior_mean: Floats, gap_s: float, nodes: int) -> Floats:
    """The integral of G G' over the gap for each axis, where G is an impulse's effect on the orbit at its end."""
    times, noise = np.empty(nodes), np.zeros((3, SIZE, SIZE))
    for node in range(nodes):
        times[node] = (node + 0.5) / nodes * gap_s
    effects, days = impulse_effects(prior_mean, times), abs(gap_s) / DAY_S / nodes
    for node in range(nodes):
        for axis in range(3):
            for row in range(SRP):
                for column in range(SRP):
                    noise[axis, row, column] += effects[node, row, axis] * effects[node, column, axis] * days
    return noise


@compiled
def _noise(unit_noise: Floats, velocity_variance: float, transition: Floats, srp_variance: float) -> Floats:
    """Q, from the velocity's variance per day and the variance that B gains over the gap."""
    noise = np.empty((SIZE, SIZE))
    for row in range(SIZE):
        for column in range(SIZE):
            # A step in B acts for the rest of the gap: on average for half of it, and in the mean square for a third.
            wander = transition[row, SRP] * transition[column, SRP] / (1 + (row != SRP) + (column != SRP))
            walk = unit_noise[0, row, column] + unit_noise[1, row, column] + unit_noise[2, row, column]
            noise[row, column] = velocity_variance * walk + srp_variance * wander
    return noise


@compiled
def _carried(covariances: Floats, transition: Floats, noise: Floats) -> Floats:
    carried = np.empty((len(covariances), SIZE, SIZE))
    for index in range(len(covariances)):
        for row in range(SIZE):
            for column in range(SIZE):
                carried[index, row, column] = noise[row, column]
        add_transformed(carried[index], transition, covariances[index])
    return carried
