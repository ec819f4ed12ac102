"""Files and request bodies to inputs: what each file holds, joined, with sensors looked up and element sets fitted."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from burntrack.errors import InputError
from burntrack.formats.file_contents import UnusableError, kinds_held
from burntrack.formats.folders import Parts, parsed_files, parts_of
from burntrack.formats.orbits.duplicates import find_duplicates
from burntrack.formats.orbits.first_orbits import fit_element_sets, without_repeats
from burntrack.formats.parsing.limits import MOST_NOTES
from burntrack.formats.parsing.values import at, shown
from burntrack.formats.sensors.in_use import sensors_from_sites
from burntrack.formats.sensors.rows import add_sensor
from burntrack.formats.tracks.building import build_tracks
from burntrack.formats.wrappers import Unpacker
from burntrack.inputs import Inputs, Sensor
from burntrack.object_names import NameIndex

_REASONS_IN_AN_ERROR = 5


@dataclass(frozen=True)
class Contents(Inputs):
    """Inputs, and the sites that are not sensors yet. Which of them become so depends on what is registered."""

    listed_sites: list[Sensor] = field(default_factory=list)
    carried_sites: list[Sensor] = field(default_factory=list)

    @classmethod
    def of_all(cls, several: Iterable["Contents"]) -> "Contents":
        whole = cls()
        for each in several:
            _add_aliases(whole.aliases, each.aliases.items())
            for name in ("sensors", "orbits", "tracks", "plans", "notes", "listed_sites", "carried_sites"):
                getattr(whole, name).extend(getattr(each, name))
        return whole

    def kinds(self) -> list[str]:
        return kinds_held(self.sensors or self.listed_sites, self.orbits or self.aliases, self.plans, self.tracks)


def read_bytes(data: bytes, source: str, sensor_ids: Collection[str] | None = None) -> Contents:
    """Read one file of any format. `source` names it in messages; `sensor_ids` are the sensors already registered."""
    return joined(parts_of(data, source, Unpacker()), sensor_ids)


def read_paths(paths: Sequence[Path]) -> Inputs:
    """Read files and folders, in any order, as all that there is to know."""
    notes: list[str] = []
    parts = [part for file in parsed_files(paths, notes) for part in file.parts]
    has_sensors = any(found.sensors or found.listed_sites or found.carried_sites for _, found in parts)
    given = joined(parts, () if has_sensors else None, notes)
    registered = {sensor.id: sensor for sensor in given.sensors}
    sites = sensors_from_sites(given.tracks, registered, given.carried_sites, given.listed_sites, given.notes)
    aliases = _all_aliases(given)
    given.notes.extend(_first(MOST_NOTES, _on_plans_of_no_object(given, aliases)))
    return Inputs(given.sensors + sites, given.orbits, given.tracks, given.notes, aliases, plans=given.plans)


def joined(parts: Parts, sensor_ids: Collection[str] | None, earlier_notes: Sequence[str] = ()) -> Contents:
    """`sensor_ids` are the sensors known beside those in the parts, or None to take any name as a sensor."""
    listed = [site for _, found in parts for site in found.listed_sites]
    carried = [site for _, found in parts for site in found.carried_sites]
    given = [sensor for _, found in parts for sensor in found.sensors]
    known = None if sensor_ids is None else {*sensor_ids, *(each.id for each in (*given, *listed, *carried))}
    sensors: dict[str, Sensor] = {}
    aliases: dict[str, str] = {}
    orbits, tracks, notes = [], [], list(earlier_notes)
    for source, found in parts:
        with at(source):
            for sensor in found.sensors:
                add_sensor(sensors, sensor)
            _add_aliases(aliases, found.aliases)
            tracks += build_tracks(found.series, known, found.notes)
            orbits += found.orbits + fit_element_sets(found.element_sets, found.notes)
        if not (found.kinds() or found.notes):
            found.notes.append("it has no rows or items")
        notes += _first(MOST_NOTES, [f"{source}: {note}" for note in dict.fromkeys(found.notes)])
    plans = [plan for _, found in parts for plan in found.plans]
    if not (sensors or listed or orbits or aliases or tracks or plans):
        raise UnusableError("nothing usable was given. " + "; ".join(_first(_REASONS_IN_AN_ERROR, notes)))
    orbits = without_repeats(orbits)
    return Contents(list(sensors.values()), orbits, tracks, notes, aliases, listed, carried, plans=plans)


def _add_aliases(aliases: dict[str, str], more: Iterable[tuple[str, str]]) -> None:
    for alias, object_id in more:
        if aliases.setdefault(alias, object_id) != object_id:
            raise InputError(f"the alias {shown(alias)} is given to two objects; keep one")


def _all_aliases(given: Inputs) -> dict[str, str]:
    """Those of objects given twice, and those of the files, each leading to an id."""
    duplicates = find_duplicates(given.orbits)
    given.notes.extend(_first(MOST_NOTES, [each.note for each in duplicates]))
    aliases = {each.object_id: each.of for each in duplicates if each.joined}
    index = NameIndex.of([orbit.names for orbit in given.orbits], aliases)
    for alias, name in given.aliases.items():
        # An object without a first orbit is started from its tracks, under the name that they lead to.
        owner = index.find(name) or name
        if owner in given.aliases and given.aliases[owner] != owner and not index.find(name):
            raise InputError(f"the alias {shown(alias)} leads to another alias, {shown(name)}; name the object itself")
        if alias != owner:
            aliases = {each: owner if to == alias else to for each, to in aliases.items()} | {alias: owner}
    return {alias: owner for alias, owner in aliases.items() if alias != owner}


def _on_plans_of_no_object(given: Inputs, aliases: dict[str, str]) -> list[str]:
    if not given.plans:
        return []
    index, labels = (
        NameIndex.of([orbit.names for orbit in given.orbits], aliases),
        {each.label for each in given.tracks},
    )
    unknown = (each.object_id for each in given.plans if not (index.find(each.object_id) or each.object_id in labels))
    return [
        f"maneuvers are planned for {shown(name)}, but no object goes by that name" for name in dict.fromkeys(unknown)
    ]


def _first(count: int, notes: list[str]) -> list[str]:
    return notes if len(notes) <= count else [*notes[:count], f"and {len(notes) - count:,} more notes"]
