"""What a filter step says about an object: its estimate, how the track fits, and its maneuvers.

These values are small and are kept for every track, while the mixtures stay in the belief. Epochs are TT seconds since
J2000. RTN is radial, transverse, normal.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from burntrack.arrays import Floats, Integers
from burntrack.estimation.drag import DragEstimate
from burntrack.estimation.thrust import Thrust

ManeuverKind = Literal["NS", "EW", "other"]
ManeuverStatus = Literal["suspected", "confirmed", "retracted"]
ThrustDirection = Literal["prograde", "retrograde", "north-south", "mixed"]


@dataclass(frozen=True, eq=False)
class Estimate:
    """Mean and covariance over all hypotheses: GCRF, km, km/s."""

    epoch: float
    state: Floats
    """(6,): position and velocity."""
    covariance: Floats
    """(6, 6)."""
    srp_m2_kg: float
    """B, the radiation pressure coefficient: reflectivity times area over mass."""
    srp_sigma_m2_kg: float
    drag: DragEstimate | None = None
    """The ballistic coefficient, where the perigee is in the air."""

    @property
    def drag_m2_kg(self) -> float | None:
        return self.drag.m2_kg if self.drag else None

    @property
    def drag_sigma_m2_kg(self) -> float | None:
        return self.drag.sigma_m2_kg if self.drag else None


@dataclass(frozen=True, eq=False)
class TrackFit:
    """How a track sits on the orbit. Right ascension is always scaled by cos(declination)."""

    residuals_arcsec: Floats
    """Observed minus updated orbit; one row (RA, Dec) per point."""
    rejected_points: Integers
    """Indices of the outliers among them."""
    scatter_arcsec: float | None
    """Noise per point and axis about the track's own line. None below three points."""
    innovation_arcsec: Floats
    """Observed minus predicted without a new maneuver: RA, Dec and, with two points or more, their rates per second."""
    prediction_covariance: Floats
    """The orbit's share of the innovation's covariance, H P H^T: (4, 4) or (2, 2), in the innovation's units."""
    noise_covariance: Floats
    """The sensor's share of it, R."""
    rates_arcsec_s: Floats
    """How fast the target crossed the stars, in RA and Dec."""
    converged: bool = True
    """False if the iterated update stopped short of its optimum, so that the estimate and its covariance are rough."""


@dataclass(frozen=True, eq=False)
class Burn:
    """An impulse, or a long burn's middle and total. The sigmas hold given the reading that it belongs to."""

    epoch: float
    epoch_sigma_s: float
    dv_rtn_mps: Floats
    dv_sigma_rtn_mps: Floats
    duration_s: float | None = None
    """Roughly, where a track during the burn shows that it was no impulse."""

    @property
    def size_mps(self) -> float:
        return math.hypot(*self.dv_rtn_mps)


def largest(burns: Sequence[Burn]) -> Burn:
    """The burn with the most delta-v."""
    return max(burns, key=lambda burn: burn.size_mps)


@dataclass(frozen=True, eq=False)
class BurnAlternative:
    """Another sequence of burns that leaves nearly the same orbit."""

    probability: float
    burns: tuple[Burn, ...]


@dataclass(frozen=True, eq=False)
class OrbitChange:
    """The orbit after a maneuver minus the orbit that it would have had without."""

    semi_major_axis_km: float
    drift_deg_day: float
    eccentricity: float
    """Change in the eccentricity's size; `eccentricity_vector` has the direction too."""
    inclination_deg: float
    eccentricity_vector: Floats
    inclination_vector_deg: Floats
    covariance: Floats
    """3 x 3, of the changes in semi-major axis (km), eccentricity and inclination (deg)."""
    least_delta_v_mps: float | None = None
    """No burns make this change for less. None in records from before it was computed."""
    least_delta_v_sigma_mps: float | None = None


@dataclass(frozen=True, eq=False)
class ResidualPair:
    """A track's mean residual (RA, Dec) with the maneuver and without it."""

    track_key: str
    epoch: float
    with_arcsec: Floats
    without_arcsec: Floats


@dataclass(frozen=True, eq=False)
class RegionMap:
    """The admissible control region at a maneuver's first track, as offsets from its centroid."""

    range_km: Floats
    range_rate_mps: Floats
    control_distance_mps: Floats
    """Indexed [range rate, range]."""
    admissible_mps: float
    samples: Floats
    """Rows of (range, range rate) drawn from the maneuver's hypotheses."""


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """Why a maneuver was raised."""

    residuals: tuple[ResidualPair, ...] = ()
    epochs: Floats | None = None
    epoch_probabilities: Floats | None = None
    """The posterior over the burn's epoch, one value for each of `epochs`."""
    region: RegionMap | None = None


@dataclass(frozen=True)
class Rival:
    """Something other than a maneuver that would explain the same tracks."""

    cause: Literal["sensor", "first_orbit"]
    probability: float
    text: str
    sensor_id: str | None = None


@dataclass(frozen=True, eq=False)
class Maneuver:
    """One maneuver as it is understood now. It keeps its id from suspicion to its last refinement."""

    id: str
    object_id: str
    status: ManeuverStatus
    kind: ManeuverKind
    probability: float
    raised_at: str
    """Key of the track at which it was first announced."""
    first_track: str
    """Key of the first track after it."""
    earliest: float
    latest: float
    """The tracks on either side."""
    burns: tuple[Burn, ...] = ()
    """Empty for the methods that do not estimate burns."""
    alternatives: tuple[BurnAlternative, ...] = ()
    change: OrbitChange | None = None
    habit_breaks: tuple[str, ...] = ()
    """In words, how it departs from what this object usually does."""
    diagnosis: Diagnosis = Diagnosis()
    resolved: bool = False
    """Whether the tracks single out the burns: they are `burns` or one of the `alternatives`. `change` holds anyway."""
    window: tuple[float, float] | None = None
    """The epochs between which its main burns lie, on any reading. None where the burns were not sought."""
    epoch_probability: float | None = None
    """That a main burn was at about the epoch of the largest in `burns`, and not hours away."""
    rival: Rival | None = None
    """What keeps it from being confirmed. The filter knows of none: see `cataloging.diagnosis.rivals`."""

    @property
    def span(self) -> tuple[float, float]:
        """The window, or else the tracks on either side."""
        return self.window or (self.earliest, self.latest)


@dataclass(frozen=True, eq=False)
class ThrustPeriod:
    """A span in which the object thrust most days. Its delta-v is the least that explains the orbit's change."""

    id: str
    object_id: str
    status: Literal["ongoing", "ended", "retracted"]
    start: float
    end: float
    delta_v_mps: float
    direction: ThrustDirection | None = None
    """Where most of it went. None for a period that was stored without one."""


@dataclass(frozen=True, eq=False)
class Habit:
    """What an object usually does in maneuvers of one kind, and when the next is due."""

    kind: ManeuverKind
    count: int
    delta_v_mps: float
    delta_v_sigma_mps: float
    hour_utc: float
    hour_sigma: float
    spacing_days: float | None
    next_window: tuple[float, float] | None
    """Epochs that should hold the next one with the probability set by `forecast_probability`."""
    next_epoch: float | None


@dataclass(frozen=True, eq=False)
class Slot:
    """The band of longitude that an object has been keeping, and whether it is in it now."""

    longitude_deg: float
    half_width_deg: float
    inside: bool


@dataclass(frozen=True, eq=False)
class PatternOfLife:
    """What has been learned of how an object is flown."""

    habits: tuple[Habit, ...] = ()
    slot: Slot | None = None
    thrusting: bool = False
    active_probability: float | None = None
    """That it can maneuver. None from the methods that do not learn this, and before the first track."""
    noise: Floats | None = None
    """(7,): its own process noise, as densities of `estimation.process_noise`. Likewise."""


@dataclass(frozen=True, eq=False)
class HypothesisSummary:
    """One live hypothesis as a Gaussian in `astro.elements`' seven elements, at the belief's epoch."""

    source: str
    description: str
    probability: float
    particles: int
    """How many kernels its mixture has."""
    mean: Floats
    covariance: Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of offering one track to one object."""

    accepted: bool
    """False if nothing within the object's delta-v limit explains the track. The belief is then unchanged."""
    log_likelihood: float
    """Log density of the attributable, maneuvers included, per rad^2 (one point) or rad^4/s^2."""
    maneuver_probability: float
    """That the object maneuvered since its previous track."""
    estimate: Estimate
    fit: TrackFit
    hypotheses: tuple[HypothesisSummary, ...]
    """The most probable first."""
    maneuvers: tuple[Maneuver, ...] = ()
    """Those announced, changed or retracted by this track."""
    thrust_periods: tuple[ThrustPeriod, ...] = ()
    """Likewise."""
    pattern: PatternOfLife = PatternOfLife()
    thrust: Thrust | None = None
    """If sustained thrust is more likely than not."""
    max_delta_v_mps: float | None = None
    """The object's own limit, for gating."""
