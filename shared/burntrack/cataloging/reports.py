"""What keeping the catalog says about tracks, objects and sensors."""

from dataclasses import dataclass, field
from typing import Literal

from burntrack.arrays import Floats
from burntrack.beliefs.filter_record import FilterRecord
from burntrack.beliefs.outcomes import Estimate, HypothesisSummary, Maneuver, PatternOfLife, ThrustPeriod, TrackFit
from burntrack.codec import fingerprint
from burntrack.inputs import Sensor, Track
from burntrack.maneuvers.plans.review import PlanReview
from burntrack.maneuvers.plans.standing import PlansByObject

TrackStatus = Literal["correlated", "doubtful", "uncorrelated"]
PeriodStatus = Literal["registered", "corrected", "suspected"]

NO_FIT = "fits no catalogued object"
PINNED = "set by an operator"


@dataclass(frozen=True, eq=False)
class Verdict:
    """Whose a track is. A doubtful one has its likeliest owner, and later tracks may change that.

    Between two objects that cannot be told apart it has none, but has its estimate.
    """

    track_key: str
    status: TrackStatus
    object_id: str | None = None
    probability: float | None = None
    reason: str = ""
    estimate: Estimate | None = None
    """From this track and earlier ones only."""
    fit: TrackFit | None = None
    record: FilterRecord | None = None
    """Of the filter step that gave the estimate, for `hindsight`."""


@dataclass(frozen=True, eq=False)
class ObjectReport:
    """An object after its latest track."""

    object_id: str
    belief_key: str
    """Names its particles: see `step_cache.belief_of`."""
    estimate: Estimate
    hypotheses: tuple[HypothesisSummary, ...]
    """Empty in a day's report and as stored, since the belief has them: see `step_cache.with_hypotheses`."""
    pattern: PatternOfLife
    discovered: bool = False
    """Started from tracks, not from an orbit that a user gave."""
    withdrawn: bool = False
    """A discovered object that turned out to be none, or to be another."""
    doubt_arcsec: float = 0.0
    """One sigma of the sensor's doubt that `estimate` allows for and the belief does not: see `with_doubt`."""


@dataclass(frozen=True, eq=False)
class Measured:
    value: float
    sigma: float


@dataclass(frozen=True, eq=False)
class PeriodReport:
    """A span of time in which a sensor is used in one way. None is an open end."""

    start: float | None
    end: float | None
    status: PeriodStatus
    applied: Sensor
    text: str


@dataclass(frozen=True, eq=False)
class SensorReport:
    """What the residuals say of a sensor, beyond what it was registered with. None: the data does not show it."""

    sensor_id: str
    applied: Sensor
    """As the filter uses it from the next day on. To point at a given time, take `sensor_in_force`."""
    tracks: int = 0
    noise_arcsec: Measured | None = None
    ra_bias_arcsec: Measured | None = None
    dec_bias_arcsec: Measured | None = None
    clock_offset_s: Measured | None = None
    warnings: tuple[str, ...] = ()
    periods: tuple[PeriodReport, ...] = ()
    not_ruled_out: tuple[str, ...] = ()
    """Faults that nothing points to, but that these tracks could not have shown."""


def sensor_in_force(sensor: Sensor, report: SensorReport | None, epoch: float) -> Sensor:
    """The values to point with at that time, with diagnosis's corrections. `sensor` is as registered.

    A report knows of no change after the sensor's latest track, so its `applied` alone may be of a former site.
    """
    registered = [each for each in sensor.dated_values if each.since is None or each.since <= epoch][-1]
    begun = [each.applied for each in report.periods if each.start is None or each.start <= epoch] if report else []
    applied = begun[-1] if begun else report.applied if report else registered
    return applied if applied.since == registered.since else registered


@dataclass(frozen=True, eq=False)
class Piece:
    object_id: str
    dv_rtn_mps: Floats
    """How it left the parent's orbit: radial, transverse, normal."""
    dv_sigma_rtn_mps: Floats


@dataclass(frozen=True, eq=False)
class Breakup:
    """Several new objects that left one parent at one time. It keeps its id as more pieces are found."""

    id: str
    parent_id: str
    status: Literal["confirmed", "retracted"]
    probability: float
    parent_probability: float
    """That it was this object that broke up, and not a slot mate."""
    rival_id: str | None
    """That slot mate, unless the parent is beyond doubt."""
    epoch: float
    epoch_sigma_s: float
    detected_at: float
    """The epoch of the track that completed the evidence."""
    pieces: tuple[Piece, ...]
    remnant_probability: float | None
    """That the body which now goes by the parent's id is the parent, and not a piece. None while no body does."""


@dataclass(frozen=True, eq=False)
class Note:
    """Something that a user should know, and that belongs to no one track, maneuver or sensor's report."""

    id: str
    """Made from its subject, so that computing the day again gives the same note and not a second."""
    epoch: float
    text: str
    """A whole sentence or two: what happened, and what to do about it."""
    object_id: str | None = None


@dataclass(frozen=True, eq=False)
class Report:
    """Entries by track key or id. In a day's report each replaces its namesake from earlier days."""

    verdicts: dict[str, Verdict] = field(default_factory=dict)
    objects: dict[str, ObjectReport] = field(default_factory=dict)
    maneuvers: dict[str, Maneuver] = field(default_factory=dict)
    thrust_periods: dict[str, ThrustPeriod] = field(default_factory=dict)
    sensors: dict[str, SensorReport] = field(default_factory=dict)
    notes: dict[str, Note] = field(default_factory=dict)
    breakups: dict[str, Breakup] = field(default_factory=dict)

    def add_note(self, subject: str, epoch: float, text: str, object_id: str | None = None) -> None:
        """`subject` names what the note is about. A later note on the same subject replaces it."""
        note = Note(fingerprint(subject, object_id)[:16], epoch, text, object_id)
        self.notes[note.id] = note

    def absorb(self, later: "Report") -> None:
        self.verdicts.update(later.verdicts)
        self.objects.update(later.objects)
        self.maneuvers.update(later.maneuvers)
        self.thrust_periods.update(later.thrust_periods)
        self.sensors.update(later.sensors)
        self.notes.update(later.notes)
        self.breakups.update(later.breakups)


@dataclass(frozen=True, eq=False)
class KeptCatalog:
    """The end of an offline run: the tracks in time order, and all days' reports in one."""

    tracks: list[Track]
    report: Report
    smoothed: dict[str, Estimate] = field(default_factory=dict)
    """By track key, the estimate from later tracks too."""
    plans: PlansByObject = field(default_factory=dict)
    plan_review: PlanReview = field(default_factory=PlanReview)
