"""An object's past maneuvers, as its filter remembers them.

A maneuver is remembered by the change of orbit that it made, since that is what angles measure and what an operator
repeats. This module also prices such a change in delta-v, names its kind, and puts it in an operator's terms.
"""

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
from burntrack.beliefs.least_delta_v import least_delta_v_mps
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.outcomes import Burn, ManeuverKind, OrbitChange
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
    """(5,): in the shape elements, with the eccentricity vector measured from the Sun: see `from_sun_frame`."""
    covariance: Floats
    """(5, 5), of `change`."""
    burns: tuple[Burn, ...] = ()
    station: LongitudeDrift | None = None
    """Just before the first burn."""
    eccentricity_after: Floats | None = None
    """(2,): the mean eccentricity vector that it left, measured from the Sun."""
    resolved: bool = False
    free_probability: float = 0.0
    """That its burns followed none of the filter's families."""
    off_axis_probability: float = 0.0
    """That they pointed further off their axes than their family expects."""
    inclinations_deg: tuple[float, float] | None = None
    """Of a north-south maneuver: just before and after it, against the equator of date."""

    @cached_property
    def size_mps(self) -> float:
        return size_mps(self.burns)


def size_mps(burns: Sequence[Burn]) -> float:
    """The delta-v that the burns spend together."""
    return sum(burn.size_mps for burn in burns)


def from_sun_frame(epoch: float) -> Floats:
    """The (5, 5) rotation that turns a remembered change into one in GCRF elements at this epoch.

    Radiation pressure drives the eccentricity vector round with the Sun, so its corrections repeat against the Sun,
    while those of the inclination vector repeat against the stars.
    """
    x, y, _ = sun_position(np.array([epoch]))[0]
    rotation = np.eye(SHAPE)
    rotation[ECCENTRICITY, ECCENTRICITY] = np.array([[x, -y], [y, x]]) / math.hypot(x, y)
    return rotation


def remember(maneuver_id: str, kind: ManeuverKind, epoch: float, change: GaussianMixture) -> PastManeuver:
    """`change` is a Gaussian over the difference in the seven elements."""
    to_sun = from_sun_frame(epoch).T
    covariance = to_sun @ change.covariance[:SHAPE, :SHAPE] @ to_sun.T
    return PastManeuver(maneuver_id, kind, epoch, to_sun @ change.mean[:SHAPE], covariance)


def costs_mps(change: Floats, orbit: Floats) -> tuple[float, float]:
    """The least delta-v for a change of the elements: for its part within the plane, and for its part across it.

    On a near-circular orbit of speed v these are v max(|dn| / 3n, |de| / 2) and v |di|, with e and i as vectors.
    """
    scaled = change[:SHAPE] * mps_per_element(orbit)
    return max(abs(scaled[MOTION]), math.hypot(*scaled[ECCENTRICITY])), math.hypot(*scaled[INCLINATION])


def kind_of(change: GaussianMixture, orbit: Floats) -> ManeuverKind:
    """North-south, east-west or neither, by the cost of what is left of each element's change beyond two sigmas."""
    sigmas = np.sqrt(np.diag(change.covariance))
    in_plane, across = costs_mps(np.maximum(np.abs(change.mean) - 2.0 * sigmas, 0.0), orbit)
    if across > DOMINANCE * in_plane:
        return "NS"
    return "EW" if in_plane >= DOMINANCE * across else "other"


def orbit_change(epoch: float, before: Floats, change: GaussianMixture) -> OrbitChange:
    """A change of the elements from `before`, (7,), in an operator's terms.

    The sizes are against the equator of date, as an object's figures are; the vectors are in GCRF.
    """
    after = before + change.mean
    orbits = np.vstack([before, after, after + _DIFFERENCE_STEP * np.eye(elements.SIZE)])
    # The last three figures, reversed: semi-major axis, eccentricity, inclination.
    old, new, *nudged = slot_figures(epoch, elements.to_states(orbits))[:, :1:-1]
    jacobian = (np.array(nudged) - new).T / _DIFFERENCE_STEP
    axis_km, eccentricity, inclination_deg = (new - old).tolist()
    deg_per_tilt = math.degrees(2.0 / (1.0 + after[INCLINATION] @ after[INCLINATION]))
    least_mps, least_sigma_mps = least_delta_v_mps(change, before + change.mean / 2.0)
    return OrbitChange(
        semi_major_axis_km=axis_km,
        drift_deg_day=math.degrees(change.mean[MOTION]),
        eccentricity=eccentricity,
        inclination_deg=inclination_deg,
        eccentricity_vector=change.mean[ECCENTRICITY].copy(),
        inclination_vector_deg=deg_per_tilt * change.mean[INCLINATION],
        covariance=jacobian @ change.covariance @ jacobian.T,
        least_delta_v_mps=least_mps,
        least_delta_v_sigma_mps=least_sigma_mps,
    )
