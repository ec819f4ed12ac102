"""What a reader finds in one file, before sensors are looked up and element sets are fitted."""

from collections.abc import Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from burntrack.astro.element_sets import ElementSet
from burntrack.errors import InputError
from burntrack.formats.parsing.frames import SkyFrame
from burntrack.inputs import AngleConvention, FirstOrbit, ObjectType, PlannedManeuver, Sensor


class UnusableError(InputError):
    """Well formed, but of no use to burntrack. Beside usable input it becomes a note."""


class UnrecognisedError(InputError):
    """In no format that burntrack knows."""


class Precision(NamedTuple):
    """What a file shows or says of one point's errors. Zero where it does neither."""

    ra_step_deg: float = 0.0
    """The value of the last digit written, as are the next two."""
    dec_step_deg: float = 0.0
    time_step_s: float = 0.0
    sigma_arcsec: float = 0.0
    """The stated noise per axis, on the sky."""
    time_sigma_s: float = 0.0


class Point(NamedTuple):
    epoch: float
    ra_deg: float
    dec_deg: float
    where: str
    precision: Precision = Precision()


@dataclass
class Series:
    """The points that a file puts together: one track or, without a track id, perhaps several."""

    where: str
    participants: tuple[str, ...]
    """The sensor as the file has it; then, in a TDM, the others."""
    track_id: str | None = None
    label: str | None = None
    frame: SkyFrame = "GCRF"
    points: list[Point] = field(default_factory=list)
    delimited: bool = True
    """The file says that these points are of one target in one pass."""
    roles_stated: bool = True
    """The file says which participant is the sensor."""
    units_stated: bool = False
    """The angles cannot be radians or hours mistaken for degrees."""
    angles: AngleConvention | None = None
    """What the file says of the annual aberration, if anything."""
    designator: str | None = None
    """The international designator, where the file gives one beside the label."""
    numbered_by_chance: bool = False
    """The points share only a temporary number, which may pass from target to target at any point."""


@dataclass(frozen=True, eq=False)
class NamedElementSet:
    where: str
    object_id: str
    elements: ElementSet
    name: str | None = None
    srp_m2_kg: float | None = None
    max_delta_v_mps: float | None = None
    object_type: ObjectType | None = None
    designator: str | None = None

    @property
    def epoch(self) -> float:
        return self.elements.epoch


def kinds_held(sensors: Sized, objects: Sized, plans: Sized, tracks: Sized) -> list[str]:
    """The names of those that are not empty, which are also the routes that take them."""
    held = {"sensors": sensors, "objects": objects, "planned-maneuvers": plans, "tracks": tracks}
    return [kind for kind, values in held.items() if len(values)]


@dataclass
class Found:
    sensors: list[Sensor] = field(default_factory=list)
    listed_sites: list[Sensor] = field(default_factory=list)
    """From a public list of sites. One becomes a sensor only when a track names it."""
    carried_sites: list[Sensor] = field(default_factory=list)
    """The places that observations give for their own sensors."""
    orbits: list[FirstOrbit] = field(default_factory=list)
    element_sets: list[NamedElementSet] = field(default_factory=list)
    aliases: list[tuple[str, str]] = field(default_factory=list)
    """Each a further name, and the object that it stands for."""
    plans: list[PlannedManeuver] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    bad_entries: list[str] = field(default_factory=list)
    """What is wrong with each entry of a catalog that was left out."""

    def kinds(self) -> list[str]:
        return kinds_held(
            self.sensors or self.listed_sites, self.orbits or self.element_sets or self.aliases, self.plans, self.series
        )

    @contextmanager
    def catalog_entry(self) -> Iterator[None]:
        """Around the reading of one orbit. Orbits do not depend on each other, so a bad one costs only itself."""
        try:
            yield
        except InputError as error:
            self.bad_entries.append(str(error))
