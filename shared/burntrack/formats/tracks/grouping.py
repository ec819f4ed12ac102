"""Single observations to series. Every format but TDM gives one observation at a time, and they all come here."""

from collections import defaultdict
from typing import NamedTuple

from burntrack.formats.file_contents import Found, Point, Series
from burntrack.formats.parsing.fixed_columns import listed
from burntrack.formats.parsing.frames import SkyFrame
from burntrack.formats.parsing.limits import MOST_TRACKS, check_count
from burntrack.formats.parsing.values import shown
from burntrack.formats.sensors.places import SAME_PLACE_M, Place
from burntrack.inputs import AngleConvention

IN_ORBIT = "the observer is in orbit or in the air"
NO_RA_DEC = "it has no right ascension and declination"
NO_SATELLITE = "it is of a minor planet or a comet"

# Sensors and their software give these numbers to targets that they do not know, and give them again to others.
_TEMPORARY_NUMBERS = range(90_000, 100_000)


class Source(NamedTuple):
    """What the points of one series have in common."""

    sensor: str
    label: str | None = None
    track_id: str | None = None
    frame: SkyFrame = "GCRF"
    angles: AngleConvention | None = None
    designator: str | None = None
    temporary_number: str | None = None
    block: int = 0
    """The part of the file, where a track id holds only within one."""

    def with_number(self, number: str | None) -> "Source":
        """Labelled with a catalog number. A temporary one only keeps apart the targets that are seen together."""
        if number and number.isdecimal() and int(number) in _TEMPORARY_NUMBERS:
            return self._replace(label=None, designator=None, temporary_number=number)
        return self._replace(label=number)


class Observations:
    """Collects a file's observations, and lists those that cannot be used."""

    def __init__(self) -> None:
        self._series: dict[Source, Series] = {}
        self._places: dict[str, Place] = {}
        self._moving: set[str] = set()
        self._not_used: defaultdict[str, list[str]] = defaultdict(list)

    def add(self, source: Source, point: Point, place: Place | None = None, units_stated: bool = True) -> None:
        """`place` is where the record itself says that its sensor stood."""
        if source not in self._series:
            check_count(len(self._series) + 1, MOST_TRACKS, "tracks")
            self._series[source] = Series(
                point.where,
                (source.sensor,),
                source.track_id,
                source.label,
                source.frame,
                delimited=source.track_id is not None,
                units_stated=units_stated,
                angles=source.angles,
                designator=source.designator,
                numbered_by_chance=source.temporary_number is not None,
            )
        self._series[source].points.append(point)
        if place and self._places.setdefault(source.sensor, place).distance_m(place) > SAME_PLACE_M:
            self._moving.add(source.sensor)

    def leave_out(self, where: str, reason: str) -> None:
        self._not_used[reason].append(where)

    def put_into(self, found: Found) -> None:
        for source, series in self._joined().items():
            if source.sensor in self._moving:
                reason = f"sensor {shown(source.sensor)} moves; give each place a sensor id of its own"
                self._not_used[reason] += [point.where for point in series.points]
            else:
                found.series.append(series)
        found.carried_sites += [place.as_sensor(id) for id, place in self._places.items() if id not in self._moving]
        found.notes += [f"{listed(places)}: not used, {reason}" for reason, places in self._not_used.items()]

    def _joined(self) -> dict[Source, Series]:
        """A track may name its object on some of its rows alone."""
        labels = defaultdict(set)
        for source in self._series:
            if source.track_id and source.label:
                labels[source.sensor, source.track_id, source.block].add(source.label)
        joined: dict[Source, Series] = {}
        for source, series in self._series.items():
            if source.track_id and len(named := labels[source.sensor, source.track_id, source.block]) == 1:
                (series.label,) = named
            first = joined.setdefault(source._replace(label=series.label), series)
            if first is not series:
                first.points += series.points
        return joined
