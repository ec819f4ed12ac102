"""What users give: sensors, tracks, first orbits and plans. An epoch is TT seconds since J2000 (`astro.time`)."""

import math
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from burntrack.arrays import Floats
from burntrack.codec import fingerprint
from burntrack.object_names import Named

AngleConvention = Literal["corrected", "astrometric"]
ObjectType = Literal["active", "payload", "debris"]

# How public catalogs name debris, rocket bodies, and apogee and perigee kick motors.
_DEAD_NAME = re.compile(r"(?<!\S)(DEB|R/B|AKM|PKM)(?![\w-])")


@dataclass(frozen=True)
class Sensor:
    """A telescope: where it stands (WGS84, longitude east) and how its angles are to be read."""

    id: str
    latitude_deg: float
    longitude_deg: float
    altitude_m: float
    sigma_arcsec: float
    """Noise per point and axis, on the sky."""
    angles: AngleConvention = "corrected"
    """`astrometric` angles were measured against catalog stars and still hold the annual aberration."""
    time_bias_s: float = 0.0
    """Added to time tags."""
    ra_bias_arcsec: float = 0.0
    """Taken off right ascensions, on the sky."""
    dec_bias_arcsec: float = 0.0
    track_sigma_arcsec: float | None = None
    """Error per axis that all points of one track share. None: not known, and left to calibration."""
    time_sigma_s: float = 0.0
    """What is not known of the clock offset."""
    angles_stated: bool = True
    """False: `angles` is only the default, and gives way to what a track's file says."""
    sigma_stated: bool = True
    """False: `sigma_arcsec` is only a starting value, to be learned, and gives way to what a track's file says."""
    since: float | None = None
    """The time tag from which these values hold. None: from the start."""
    changes: tuple["Sensor", ...] = ()
    """Values that hold from later dates, in rising order of `since`: see `with_values`."""

    @property
    def dated_values(self) -> list["Sensor"]:
        """Its values and each change of them, in time order."""
        return [replace(self, changes=()), *self.changes]

    def with_values(self, values: "Sensor") -> "Sensor":
        """With these values from their date on, up to the next change. They replace any of the same date, and a
        change to what held already is dropped, which is how one is taken back."""
        by_date = {each.since: each for each in (*self.dated_values, *values.dated_values)}
        ordered = sorted(by_date.values(), key=lambda each: -math.inf if each.since is None else each.since)
        changes = [later for earlier, later in pairwise(ordered) if replace(earlier, since=later.since) != later]
        return replace(ordered[0], changes=tuple(changes))

    def for_track(self, track: "Track") -> "Sensor":
        """This sensor as it took one track: the file's word where the registration is silent, and its rounding."""
        angles = self.angles if self.angles_stated else track.angles or self.angles
        sigma_arcsec = self.sigma_arcsec if self.sigma_stated else track.sigma_arcsec or self.sigma_arcsec
        if (angles, sigma_arcsec, track.rounding_arcsec) == (self.angles, self.sigma_arcsec, 0.0):
            return self
        return replace(self, angles=angles, sigma_arcsec=math.hypot(sigma_arcsec, track.rounding_arcsec))


@dataclass(frozen=True, eq=False)
class Track:
    """One sensor's angles of one target in one pass: GCRF axes, time tags in rising order."""

    sensor_id: str
    epochs: Floats
    ra_rad: Floats
    dec_rad: Floats
    track_id: str | None = None
    """The submitter's name for it, unique per sensor at best."""
    label: str | None = None
    """The object that the submitter believes it to be."""
    angles: AngleConvention | None = None
    """What its file says of the annual aberration, if anything. See `Sensor.for_track`."""
    sigma_arcsec: float | None = None
    """What its file says of the noise per point and axis, if anything."""
    rounding_arcsec: float = 0.0
    """The standard deviation that a format's few digits, of angles and of times, add to each point."""
    designator: str | None = None
    """The international designator that its file gives beside the label."""

    @cached_property
    def key(self) -> str:
        """Identity by content: the same angles, to 1 ms and 0.4 milliarcseconds, are the same track."""
        steps_per_turn = 3_600_000_000
        ra, dec = np.rint(np.degrees([self.ra_rad, self.dec_rad]) * 1e7).astype(np.int64)
        return fingerprint(self.sensor_id, np.rint(self.epochs * 1e3).astype(np.int64), ra % steps_per_turn, dec)

    @cached_property
    def epoch(self) -> float:
        """The mean time tag."""
        return float(self.epochs[0] + np.mean(self.epochs - self.epochs[0]))

    @property
    def name(self) -> str:
        """The submitter's id, or one made up from the content."""
        return self.track_id or self.key[:12]


@dataclass(frozen=True, eq=False)
class FirstOrbit:
    """Where an object's filter starts: GCRF, km and km/s."""

    object_id: str
    epoch: float
    state: Floats
    covariance: Floats | None = None
    """6 x 6. None leaves it to the settings."""
    srp_m2_kg: float | None = None
    """B: reflectivity times area over mass. None leaves it to the settings."""
    name: str | None = None
    max_delta_v_mps: float | None = None
    """The largest maneuver to consider in one gap. None leaves it to the settings."""
    object_type: ObjectType | None = None
    """An `active` satellite maneuvers, `debris` cannot, and a `payload` may be alive or dead. None leaves it to the
    name, where catalogs mark debris and spent stages, and to the tracks."""
    drag_m2_kg: float | None = None
    """Drag coefficient times area over mass, for a low perigee. None takes what usually goes with B."""
    designator: str | None = None
    """The international designator, as 2010-069A."""

    @property
    def names(self) -> Named:
        return Named(self.object_id, self.name, self.designator)

    others: tuple["FirstOrbit", ...] = ()
    """Orbits of the same object at later epochs. The filter starts from the one that suits the first track."""

    @property
    def likely_type(self) -> ObjectType | None:
        """As stated, or else as the name says."""
        return self.object_type or ("debris" if _DEAD_NAME.search(self.name or "") else None)


@dataclass(frozen=True)
class PlannedBurn:
    epoch: float
    """Its middle."""
    dv_rtn_mps: tuple[float, float, float]
    """Radial, transverse, normal."""
    duration_s: float = 0.0

    @property
    def size_mps(self) -> float:
        return math.hypot(*self.dv_rtn_mps)


@dataclass(frozen=True)
class PlannedManeuver:
    """Burns that an operator means to fly together."""

    object_id: str
    id: str
    """Unique within its object. A plan that comes later with the same id replaces it."""
    burns: tuple[PlannedBurn, ...]
    """In the order of their ignitions. None at all cancels the plan of this id."""
    replaces_from: float | None = None
    """All that was planned for the object from this epoch on is cancelled first, as by a new OPM."""

    @property
    def size_mps(self) -> float:
        return sum(burn.size_mps for burn in self.burns)

    @property
    def start(self) -> float:
        return self.burns[0].epoch - self.burns[0].duration_s / 2.0

    @property
    def end(self) -> float:
        return max(burn.epoch + burn.duration_s / 2.0 for burn in self.burns)


@dataclass(frozen=True)
class Inputs:
    """All that some files held, and a note for each part of them that was passed over."""

    sensors: list[Sensor] = field(default_factory=list)
    orbits: list[FirstOrbit] = field(default_factory=list)
    tracks: list[Track] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    """Further names of objects, each to an id. An orbit whose id is an alias is that object's, and is not used."""
    plans: list[PlannedManeuver] = field(default_factory=list, kw_only=True)
    """In the order read, since a later one replaces an earlier one of the same object and id."""
