"""JSON to records: one item, a list, lines of items, or lists under names such as `sensors` and `tracks`."""

import json
import re
from collections.abc import Iterator, Mapping

import numpy as np

from burntrack.errors import InputError
from burntrack.formats.documents.input_schemas import OBJECTS_SCHEMA, SENSORS_SCHEMA, TRACKS_SCHEMA
from burntrack.formats.file_contents import UnusableError
from burntrack.formats.parsing.frames import names_an_equinox
from burntrack.formats.parsing.limits import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_DEPTH,
    MOST_FIELD_SETS,
    MOST_LINES,
    check_count,
)
from burntrack.formats.parsing.records import Record, fields_among, squashed
from burntrack.formats.parsing.values import shown
from burntrack.formats.parsing.vocabulary import CHANGES_THE_MEANING, POINT_LISTS, TRACK, Kind, kind_of

__all__ = ["OBJECTS_SCHEMA", "SENSORS_SCHEMA", "TRACKS_SCHEMA", "json_items", "point_records"]

_LISTS: dict[str, Kind | None] = {
    "sensors": "sensors",
    "objects": "objects",
    "orbits": "objects",
    "aliases": "aliases",
    "tracks": "tracks",
    "plannedmaneuvers": "plans",
    "items": None,
    "data": None,
}
_AS_WRITTEN = {"plannedmaneuvers": "planned_maneuvers"}
_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_SPACE = re.compile(r"\s*")


def json_items(text: str, bad_entries: list[str]) -> dict[Kind, list[Record]]:
    """The records of each kind. In a catalog of orbits, an item of no kind is added to `bad_entries`."""
    documents = _documents(text)
    if len(documents) > 1:
        # Downloads joined end to end are several lists.
        documents = [[item for each in documents for item in (each if isinstance(each, list) else [each])]]
    items: dict[Kind, list[Record]] = {}
    kinds: dict[tuple[str, ...], Kind | None] = {}
    of_no_kind = []
    for record, listed_as in _records(documents[0]):
        if (names := tuple(record.cells)) not in kinds:
            kinds[names] = kind_of(names)
            check_count(len(kinds), MOST_FIELD_SETS, "different sets of fields")
        kind = kinds[names] if kinds[names] in ("omm", "udl", "ades") else listed_as or kinds[names]
        if kind is None:
            of_no_kind.append(record.where)
        else:
            items.setdefault(kind, []).append(record)
    if of_no_kind and not (items and items.keys() <= {"omm", "objects"}):
        raise InputError(
            f"{of_no_kind[0]}: neither a track (sensor and points, each with time, ra_deg and dec_deg), a sensor "
            "(id, latitude_deg, longitude_deg, altitude_m, sigma_arcsec) nor an object (id, epoch, state; or tle) "
            "nor a planned maneuver (object_id, epoch, dv_rtn_mps)"
        )
    bad_entries += [f"{where}: it has no elements" for where in of_no_kind]
    return items


def point_records(track: Record) -> Iterator[Record] | None:
    """A track's points, each with the track's own fields. None for a row that is itself a point."""
    name = next((name for name in track.cells if squashed(name) in POINT_LISTS), None)
    if name is None:
        return None
    where, points = f"{track.where}.{squashed(name)}".removeprefix("the document."), track.cells[name]
    if not isinstance(points, list) or not points:
        raise InputError(f"{where}: write a list of one point or more, each with time, ra_deg and dec_deg")
    shared = {key: value for key, value in track.cells.items() if key != name}
    if "track_id" not in fields_among(shared, TRACK):
        shared = {"track_id" if squashed(key) == "id" else key: value for key, value in shared.items()}
    return _inheriting(shared, points, where)


def _inheriting(shared: Mapping[str, object], items: object, where: str) -> Iterator[Record]:
    """Each item, with the fields that stand beside its list."""
    shared = {name: value for name, value in shared.items() if not _is_summary(name, value)}
    for count, item in enumerate(_listed(items, where), 1):
        check_count(count * len(shared), MOST_CELLS, "cells")
        yield Record(item.where, {**shared, **item.cells})


def _is_summary(name: str, value: object) -> bool:
    """A time on the track as a whole must not stand in for its points' times."""
    fields = fields_among([name], TRACK) - {"time_system", "time_zone", "time_moment"}
    if "epoch" in fields:
        return not names_an_equinox(str(value))
    return any(field.split("_")[0] in ("time", "jd", "mjd") for field in fields)


def _describes_tracks(name: str) -> bool:
    return bool(fields_among([name], TRACK) or CHANGES_THE_MEANING.search(squashed(name)))


def _documents(text: str) -> list[object]:
    _check_nesting(text)
    # Numbers stay text, so that they keep all their digits and are read as those of a table are.
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_float=str, parse_int=str, parse_constant=str)
    documents, position = [], 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        try:
            document, position = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}, column {error.colno}: the JSON is damaged or cut off ({error.msg})"
            ) from None
        documents.append(document)
        check_count(len(documents), MOST_LINES, "items")
    return documents


def _check_nesting(text: str) -> None:
    check_count(text.count(","), 4 * MOST_LINES, "values")
    brackets = np.frombuffer(_STRING.sub("", text).encode().translate(None, _NOT_BRACKETS), np.uint8)
    check_count(len(brackets) // 2, MOST_LINES, "items")
    if np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0) > MOST_DEPTH:
        raise InputError(f"the JSON is nested deeper than {MOST_DEPTH} levels")


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(pairs) > MOST_COLUMNS:
        raise InputError(f"a JSON object has more than {MOST_COLUMNS} fields; put items in a list")
    fields: dict[str, object] = {}
    for name, value in pairs:
        if fields.setdefault(name, value) != value:
            raise InputError(f"a JSON object has {shown(name)} twice, with different values; keep one")
    return fields


def _records(document: object) -> Iterator[tuple[Record, Kind | None]]:
    if not isinstance(document, dict):
        yield from ((record, None) for record in _listed(document, ""))
    elif "maneuvers" in document and "tracks" in document:
        raise UnusableError("it is a result, not input")
    elif isinstance(document.get("maneuvers"), list) and document.keys() <= {"maneuvers", "object_id", "time_system"}:
        shared = {name: value for name, value in document.items() if name != "maneuvers"}
        yield from ((record, None) for record in _inheriting(shared, document["maneuvers"], "maneuvers"))
    elif any(squashed(name) in _LISTS and isinstance(value, list | dict) for name, value in document.items()):
        shared = {name: value for name, value in document.items() if _describes_tracks(name)}
        for name, items in document.items():
            if (key := squashed(name)) in (*_LISTS, *POINT_LISTS):
                kind = _LISTS.get(key, "tracks")
                yield from ((record, kind) for record in _inheriting(shared, items or [], _AS_WRITTEN.get(key, key)))
            elif isinstance(items, list) and any(isinstance(item, dict) for item in items):
                known = "sensors, objects, planned_maneuvers or tracks"
                raise InputError(f"{shown(name)} is no list that burntrack reads; name it {known}")
    else:
        yield Record("the document", document), None


def _listed(items: object, where: str) -> Iterator[Record]:
    for index, item in enumerate(items if isinstance(items, list) else [items]):
        if item is not None and not isinstance(item, dict):
            raise InputError(f"{where}[{index}]: it is {shown(item)}; write an object with named fields")
        yield Record(f"{where}[{index}]", item or {})
