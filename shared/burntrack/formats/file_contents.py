"""What a reader finds in one file, before sensors are looked up and element sets are fitted."""

from dataclasses import dataclass, field
from typing import NamedTuple

from burntrack.astro.element_sets import ElementSet
from burntrack.astro.frames import Frame
from burntrack.errors import InputError
from burntrack.formats.parsing.values import shown
from burntrack.inputs import AngleConvention, FirstOrbit, ObjectType, Sensor

_FRAMES: dict[str, Frame] = {
    "GCRF": "GCRF",
    "GCRS": "GCRF",
    "ICRF": "GCRF",
    "ICRF2": "GCRF",
    "ICRF3": "GCRF",
    "ICRS": "GCRF",
    "EME2000": "EME2000",
    "J2000": "EME2000",
    "TOD": "TOD",
    "TOD_EARTH": "TOD",
    "TEME": "TEME",
}
_EARTH_FIXED = ("ITRF", "ITRS", "ECEF", "WGS84")


class UnusableError(InputError):
    """Well formed, but of no use to burntrack. Beside usable input it becomes a note."""


class Point(NamedTuple):
    epoch: float
    ra_deg: float
    dec_deg: float
    where: str


@dataclass
class Series:
    """The points that a file puts together: one track or, without a track id, perhaps several."""

    where: str
    participants: tuple[str, ...]
    """The sensor as the file has it; then, in a TDM, the others."""
    track_id: str | None = None
    label: str | None = None
    frame: Frame = "GCRF"
    points: list[Point] = field(default_factory=list)
    delimited: bool = True
    """The file says that these points are of one target in one pass."""
    roles_stated: bool = True
    """The file says which participant is the sensor."""
    units_stated: bool = False
    """The angles cannot be radians or hours mistaken for degrees."""
    angles: AngleConvention | None = None
    """What the file says of the annual aberration, if anything."""


@dataclass(frozen=True, eq=False)
class NamedElementSet:
    where: str
    object_id: str
    elements: ElementSet
    name: str | None = None
    srp_m2_kg: float | None = None
    max_delta_v_mps: float | None = None
    object_type: ObjectType | None = None

    @property
    def epoch(self) -> float:
        return self.elements.epoch


@dataclass
class Found:
    sensors: list[Sensor] = field(default_factory=list)
    orbits: list[FirstOrbit] = field(default_factory=list)
    element_sets: list[NamedElementSet] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def parse_frame(text: str, what: str) -> Frame:
    name = text.upper().replace(" ", "").replace("-", "")
    if name.startswith(_EARTH_FIXED):
        return "ITRF"
    if name not in _FRAMES:
        raise InputError(f"{what} {shown(text)} is not supported; use GCRF, ICRF, EME2000, J2000, TOD or TEME")
    return _FRAMES[name]


def parse_sky_frame(text: str, what: str) -> Frame:
    if text.upper() in ("EFG", "TDR", "GRC", "GTOD", "PEF") or (frame := parse_frame(text, what)) == "ITRF":
        raise InputError(
            f"{what} {shown(text)} is fixed to the Earth, but right ascension and declination need a frame fixed to "
            "the stars; use ICRF, GCRF, EME2000, TOD or TEME"
        )
    return frame
