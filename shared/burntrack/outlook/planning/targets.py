"""What the planner knows of each object, and where that puts it during a night.

This is done for the whole catalog, so an object is one Gaussian here. Only those that are chosen get a full prediction.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_elements
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.outcomes import Maneuver, PatternOfLife
from burntrack.estimation.drag import DragEstimate
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.process_noise import with_noise
from burntrack.estimation.time_update import plan_time_update
from burntrack.inputs import PlannedManeuver
from burntrack.outlook.prediction import predict
from burntrack.settings.tracking import TrackingSettings

# Between orbits that are integrated this far apart, Kepler's motion is good to a kilometre in the belt.
_INTEGRATED_EVERY_S = 3600.0

BeliefOf = Callable[[str], Belief]


@dataclass(frozen=True)
class CloseApproach:
    """At the closest pass of one that is not routine."""

    object_ids: tuple[str, str]
    epoch: float
    distance_km: float
    probability: float
    is_stay: bool = False


@dataclass(frozen=True, eq=False)
class Target:
    object_id: str
    name: str | None
    epoch: float
    """Of its latest track, or of its first orbit."""
    orbit: GaussianMixture
    """Then, over all its hypotheses."""
    drag: DragEstimate | None = None
    pattern: PatternOfLife = field(default_factory=PatternOfLife)
    first_seen: float | None = None
    """None if it has had no track."""
    tracks_since_discovery: int | None = None
    """None for an object that came with an orbit."""
    doubtful: bool = False
    """Whether its latest track is."""
    suspected: tuple[Maneuver, ...] = ()
    approaches: tuple[CloseApproach, ...] = ()
    planned: tuple[PlannedManeuver, ...] = ()
    """Its operator's maneuvers that end after `epoch`."""


def orbit_at(target: Target, epoch: float, belief_of: BeliefOf, settings: TrackingSettings) -> tuple[Floats, float]:
    """Its elements (7,) then, and the sigma of its place along the orbit, in rad."""
    if target.pattern.thrusting:
        estimate = predict(belief_of(target.object_id), np.array([epoch]), settings)[0].estimate
        sigma_rad = np.sqrt(np.trace(estimate.covariance[:3, :3])) / np.linalg.norm(estimate.state[:3])
        return elements.from_state(estimate.state, estimate.srp_m2_kg), float(sigma_rad)
    time_update = plan_time_update(target.orbit.mean, target.epoch, epoch, settings.dynamics, target.drag)
    covariance = with_noise(time_update, target.pattern.noise).carry(target.orbit.covariance)
    return time_update.prior_mean, float(np.sqrt(covariance[LONGITUDE, LONGITUDE]))


def paths(orbits: Floats, nodes: Floats) -> Floats:
    """GCRF positions (orbits, nodes, 3), in km, of `orbits` (n, 7) that are given at the first node."""
    nearest = np.rint((nodes - nodes[0]) / _INTEGRATED_EVERY_S).astype(np.int64)
    epochs = nodes[0] + _INTEGRATED_EVERY_S * np.arange(nearest[-1] + 1, dtype=np.float64)
    moved = np.swapaxes(propagate_elements(orbits, float(nodes[0]), epochs), 0, 1)[:, nearest]
    moved[..., LONGITUDE] += moved[..., MOTION] * (nodes - epochs[nearest]) / DAY_S
    return elements.to_states(moved.reshape(-1, SIZE))[:, :3].reshape(len(orbits), len(nodes), 3)
