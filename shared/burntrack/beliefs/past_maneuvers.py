"""An object's past maneuvers, as its filter remembers them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.almanac import sun_position
from burntrack.astro.elements import ECCENTRICITY, INCLINATION, MOTION, SHAPE
from burntrack.astro.impulses import mps_per_element
from burntrack.astro.slots import slot_figures
from burntrack.beliefs.outcomes import Burn, ManeuverKind, OrbitChange
from burntrack.beliefs.station import Station
from burntrack.estimation.mixture import GaussianMixture

# A maneuver is of one kind when that part of its cost is this many times the other.
DOMINANCE = 2.0
_DIFFERENCE_STEP = 1e-8


@dataclass(frozen=True, eq=False)
class PastManeuver:
    id: str
    kind: ManeuverKind
    epoch: float
    change: Floats
    """In the five shape elements, with the eccentricity vector measured from the Sun: see `from_sun_frame`."""
    covariance: Floats
    burns: tuple[Burn, ...] = ()
    station: Station | None = None
    """Just before the first burn."""
    eccentricity_after: Floats | None = None
    """The mean eccentricity vector that it left, measured from the Sun."""

    @cached_property
    def size_mps(self) -> float:
        return size_mps(self.burns)


def size_mps(burns: Sequence[Burn]) -> float:
    return sum(math.hypot(*burn.dv_rtn_mps) for burn in burns)


def from_sun_frame(epoch: float) -> Floats:
    """Turns a remembered change into one at this epoch.

    Radiation pressure drives the eccentricity vector round with the Sun, so its corrections repeat against the Sun,
    while those of the inclination vector repeat against the stars.
    """
    x, y, _ = sun_position(np.array([epoch]))[0]
    rotation = np.eye(SHAPE)
    rotation[ECCENTRICITY, ECCENTRICITY] = np.array([[x, -y], [y, x]]) / math.hypot(x, y)
    return rotation


def remember(maneuver_id: str, kind: ManeuverKind, epoch: float, change: GaussianMixture) -> PastManeuver:
    to_sun = from_sun_frame(epoch).T
    covariance = to_sun @ change.covariance[:SHAPE, :SHAPE] @ to_sun.T
    return PastManeuver(maneuver_id, kind, epoch, to_sun @ change.mean[:SHAPE], covariance)


def costs_mps(change: Floats, orbit: Floats) -> tuple[float, float]:
    """The least delta-v for a change's part within the plane, and for its part across it."""
    scaled = change[:SHAPE] * mps_per_element(orbit)
    return max(abs(scaled[MOTION]), math.hypot(*scaled[ECCENTRICITY])), math.hypot(*scaled[INCLINATION])


def kind_of(change: GaussianMixture, orbit: Floats) -> ManeuverKind:
    """By the part of the change that stands clear of its own uncertainty."""
    sigmas = np.sqrt(np.diag(change.covariance))
    in_plane, across = costs_mps(np.maximum(np.abs(change.mean) - 2.0 * sigmas, 0.0), orbit)
    if across > DOMINANCE * in_plane:
        return "NS"
    return "EW" if in_plane >= DOMINANCE * across else "other"


def orbit_change(epoch: float, before: Floats, change: GaussianMixture) -> OrbitChange:
    """The sizes are against the equator of date, as an object's figures are; the vectors are in GCRF."""
    after = before + change.mean
    orbits = np.vstack([before, after, after + _DIFFERENCE_STEP * np.eye(elements.SIZE)])
    old, new, *nudged = slot_figures(epoch, elements.to_states(orbits))[:, :1:-1]
    jacobian = (np.array(nudged) - new).T / _DIFFERENCE_STEP
    axis_km, eccentricity, inclination_deg = (new - old).tolist()
    deg_per_tilt = math.degrees(2.0 / (1.0 + after[INCLINATION] @ after[INCLINATION]))
    return OrbitChange(
        semi_major_axis_km=axis_km,
        drift_deg_day=math.degrees(change.mean[MOTION]),
        eccentricity=eccentricity,
        inclination_deg=inclination_deg,
        eccentricity_vector=change.mean[ECCENTRICITY].copy(),
        inclination_vector_deg=deg_per_tilt * change.mean[INCLINATION],
        covariance=jacobian @ change.covariance @ jacobian.T,
    )
