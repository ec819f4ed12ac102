"""Tells a file's format from its content, and hands it to that format's reader."""

import re
from collections.abc import Callable, Iterable

from burntrack.errors import InputError
from burntrack.formats.file_contents import Found
from burntrack.formats.orbits.odm import read_omm, read_omm_records, read_opm
from burntrack.formats.orbits.rows import read_objects
from burntrack.formats.orbits.tle import ELEMENT_LINE, read_tle
from burntrack.formats.parsing import ccsds, tables
from burntrack.formats.parsing.encodings import decode
from burntrack.formats.parsing.json_records import json_items, point_records
from burntrack.formats.parsing.limits import MOST_ORBITS, MOST_TITLE_LINES, MOST_TRACKS, check_count
from burntrack.formats.parsing.records import Record
from burntrack.formats.parsing.values import shown
from burntrack.formats.parsing.vocabulary import Kind
from burntrack.formats.sensors.rows import read_sensors
from burntrack.formats.tracks.rows import read_observations
from burntrack.formats.tracks.tdm import read_tdm

_MESSAGE_READERS = {"TDM": read_tdm, "OPM": read_opm, "OMM": read_omm}
_RECORD_READERS: dict[Kind, Callable[[Iterable[Record], Found], None]] = {
    "sensors": read_sensors,
    "objects": read_objects,
    "omm": read_omm_records,
    "tracks": read_observations,
}
# A title in brackets is no JSON.
_JSON_START = re.compile(r'\s*+(?:\{|\[\s*+(?:[\[\]{"]|$))')
_XML_START = re.compile(r"\s*+<")


class UnrecognisedError(InputError):
    """In no format that burntrack reads."""


def find(data: bytes) -> Found:
    found = Found()
    text = decode(data, found.notes)
    if _XML_START.match(text):
        _read_messages(ccsds.xml_messages(text), found)
    elif _JSON_START.match(text):
        for kind, records in json_items(text).items():
            (_read_json_tracks if kind == "tracks" else _RECORD_READERS[kind])(records, found)
    else:
        _read_lines(text.split("\n"), found)
    check_count(len(found.orbits) + len(found.element_sets), MOST_ORBITS, "orbits")
    return found


def _read_lines(lines: list[str], found: Found) -> None:
    top = [line.strip() for line in lines[:MOST_TITLE_LINES]]
    if any(map(ccsds.VERSION_LINE.match, top)):
        _read_messages(ccsds.kvn_messages(lines), found)
    elif header := tables.find_header(lines):
        _RECORD_READERS[header.kind](tables.read_records(lines, header), found)
    elif any(map(ELEMENT_LINE.match, top)):
        read_tle(lines, found)
    elif "META_START" in top:
        raise InputError("line 1: the version line is missing; begin with CCSDS_TDM_VERS = 2.0")
    elif first := next((line for line in lines if line.strip()), None):
        raise UnrecognisedError(
            f"it begins with {shown(first)}, and is no TDM, OPM, OMM, TLE or JSON. A table needs a header: "
            "sensor, time, ra_deg, dec_deg for tracks; id, latitude_deg, longitude_deg, altitude_m, sigma_arcsec for "
            "sensors"
        )
    else:
        raise UnrecognisedError("it is empty")


def _read_messages(messages: Iterable[ccsds.Message], found: Found) -> None:
    for count, message in enumerate(messages, 1):
        check_count(count, MOST_ORBITS, "messages")
        if message.kind in _MESSAGE_READERS:
            _MESSAGE_READERS[message.kind](message, found)
        else:
            found.notes.append(
                f"{message.where}: {message.kind} messages are not read; give tracks as TDM, and orbits as OPM or OMM"
            )


def _read_json_tracks(records: Iterable[Record], found: Found) -> None:
    rows = []
    for record in records:
        if (points := point_records(record)) is None:
            rows.append(record)
            continue
        known = len(found.series)
        read_observations(points, found)
        for series in found.series[known:]:
            # A bare list under `observations` is a table's rows, not one track.
            series.delimited |= record.where != "the document" or "points" in record.cells
        check_count(len(found.series), MOST_TRACKS, "tracks")
    read_observations(rows, found)
