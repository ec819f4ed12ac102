"""Files and request bodies to inputs."""

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from burntrack.formats.file_contents import Found, UnusableError
from burntrack.formats.folders import expand, read_file
from burntrack.formats.orbits.first_orbits import fit_element_sets, without_repeats
from burntrack.formats.parsing.limits import MOST_NOTES
from burntrack.formats.parsing.values import at
from burntrack.formats.recognition import find
from burntrack.formats.sensors.rows import add_sensor
from burntrack.formats.tracks.building import build_tracks
from burntrack.inputs import Inputs, Sensor

_REASONS_IN_AN_ERROR = 5


def read_bytes(data: bytes, source: str, sensor_ids: Collection[str] | None = None) -> Inputs:
    """Read one file of any format. `source` names it in messages; `sensor_ids` are the sensors already registered."""
    with at(source):
        found = find(data)
    known = None if sensor_ids is None else {*sensor_ids, *(sensor.id for sensor in found.sensors)}
    return _joined([(source, found)], known, [])


def read_paths(paths: Sequence[Path]) -> Inputs:
    """Read files and folders, in any order."""
    notes: list[str] = []
    files = [(str(path), found) for path, _, found in parsed_files(paths, notes)]
    known = {sensor.id for _, found in files for sensor in found.sensors}
    return _joined(files, known or None, notes)


def parsed_files(paths: Sequence[Path], notes: list[str]) -> Iterator[tuple[Path, bytes, Found]]:
    """Each file with its bytes and what it holds. One that is sound but of no use holds only a note."""
    for path in expand(paths, notes):
        data = read_file(path)
        with at(str(path)):
            try:
                found = find(data)
            except UnusableError as reason:
                found = Found(notes=[str(reason)])
        yield path, data, found


def _joined(files: list[tuple[str, Found]], sensor_ids: set[str] | None, notes: list[str]) -> Inputs:
    sensors: dict[str, Sensor] = {}
    orbits, tracks = [], []
    for source, found in files:
        with at(source):
            for sensor in found.sensors:
                add_sensor(sensors, sensor)
            tracks += build_tracks(found.series, sensor_ids, found.notes)
            orbits += found.orbits + fit_element_sets(found.element_sets, found.notes)
        if not (found.sensors or found.series or found.orbits or found.element_sets or found.notes):
            found.notes.append("it has no rows or items")
        notes += _first(MOST_NOTES, [f"{source}: {note}" for note in dict.fromkeys(found.notes)])
    if not (sensors or orbits or tracks):
        raise UnusableError("nothing usable was given. " + "; ".join(_first(_REASONS_IN_AN_ERROR, notes)))
    return Inputs(list(sensors.values()), without_repeats(orbits), tracks, notes)


def _first(count: int, notes: list[str]) -> list[str]:
    return notes if len(notes) <= count else [*notes[:count], f"and {len(notes) - count:,} more notes"]
