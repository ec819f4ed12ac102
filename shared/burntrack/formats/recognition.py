"""Tells a file's format from its content, and hands it to that format's reader.

Names and suffixes are not trusted: `.txt` and `.obs` may hold any of these formats, and a request's body has no name.
"""

import re
from collections.abc import Callable, Iterable

from burntrack.errors import InputError
from burntrack.formats import unread_formats
from burntrack.formats.file_contents import Found, UnrecognisedError
from burntrack.formats.orbits.aliases import read_aliases
from burntrack.formats.orbits.odm import read_omm, read_omm_records, read_opm
from burntrack.formats.orbits.oem import read_oem
from burntrack.formats.orbits.planned_maneuvers import read_plans
from burntrack.formats.orbits.rows import read_objects
from burntrack.formats.orbits.tle import ELEMENT_LINE, read_tle
from burntrack.formats.parsing import ccsds, tables
from burntrack.formats.parsing.encodings import decode, line_at
from burntrack.formats.parsing.json_records import json_items, point_records
from burntrack.formats.parsing.limits import MOST_ORBITS, MOST_TITLE_LINES, MOST_TRACKS, check_count
from burntrack.formats.parsing.records import Record, fields_among
from burntrack.formats.parsing.values import shown
from burntrack.formats.parsing.vocabulary import SENSOR, Kind
from burntrack.formats.parsing.xml_elements import root_name
from burntrack.formats.sensors.rows import read_sensors
from burntrack.formats.sensors.site_lists import OBSCODES_LINE, SITES_LINE, read_obscodes, read_sites_txt
from burntrack.formats.tracks.ades import read_ades_records, read_ades_table, read_ades_xml
from burntrack.formats.tracks.b3 import LIKE_A_B3_LINE, read_b3
from burntrack.formats.tracks.iod import LIKE_AN_IOD_LINE, read_iod
from burntrack.formats.tracks.mpc80 import LIKE_AN_MPC_LINE, MPC_LINE, read_mpc80
from burntrack.formats.tracks.rows import read_observations
from burntrack.formats.tracks.tdm import read_tdm
from burntrack.formats.tracks.udl import read_udl

_ORBIT_READERS = {"OPM": read_opm, "OMM": read_omm, "OEM": read_oem}
_RECORD_READERS: dict[Kind, Callable[[Iterable[Record], Found], None]] = {
    "sensors": read_sensors,
    "objects": read_objects,
    "aliases": read_aliases,
    "plans": read_plans,
    "omm": read_omm_records,
    "tracks": read_observations,
    "udl": read_udl,
    "ades": read_ades_records,
}
# The formats without a header, each by the pattern of its lines.
_LINE_READERS = (
    (ELEMENT_LINE, read_tle),
    (MPC_LINE, read_mpc80),
    (LIKE_AN_MPC_LINE, read_mpc80),
    (LIKE_A_B3_LINE, read_b3),
    (LIKE_AN_IOD_LINE, read_iod),
    (OBSCODES_LINE, read_obscodes),
    (SITES_LINE, read_sites_txt),
)
_LONGEST_RECORD = 1000
# A title in brackets is no JSON.
_JSON_START = re.compile(r'\s*+(?:\{|\[\s*+(?:[\[\]{"]|null|$))')
# The Minor Planet Center serves its list of sites as text between <pre> tags.
_XML_START = re.compile(r"\s*+<(?!pre>|>)")
# What CelesTrak answers for an unknown object, without a line end. Downloads joined end to end have it anywhere.
_NO_DATA = re.compile(r"No (?:Sup)?GP data found")


def find(data: bytes) -> Found:
    """What one plain file holds."""
    found = Found()
    unread_formats.refuse_known_binary(data)
    text = decode(data, found.notes)
    if answer := "GP data found" in text and _NO_DATA.search(text):
        found.notes.append(f"line {line_at(text, answer.start())}: passed over, a download said {shown(answer[0])}")
        if not (text := _NO_DATA.sub("", text)).strip():
            return found
    if _XML_START.match(text):
        _read_xml(text, found)
    elif _JSON_START.match(text):
        for kind, records in json_items(text, found.bad_entries).items():
            (_read_json_tracks if kind == "tracks" else _RECORD_READERS[kind])(records, found)
    else:
        _read_lines(text.split("\n"), found)
    check_count(len(found.orbits) + len(found.element_sets), MOST_ORBITS, "orbits")
    if found.bad_entries and not (found.orbits or found.element_sets or found.listed_sites):
        # With no sound entry it is the file that is bad, and going on without it would hide that.
        raise InputError(found.bad_entries[0])
    found.notes += [f"{error}. That entry is left out" for error in found.bad_entries]
    return found


def _read_xml(text: str, found: Found) -> None:
    root = root_name(text)
    unread_formats.refuse_known_xml(root)
    if root == "ades":
        read_ades_xml(text, found)
    else:
        _read_messages(ccsds.xml_messages(text), found)


def _read_lines(lines: list[str], found: Found) -> None:
    top = [line[:_LONGEST_RECORD].expandtabs().rstrip() for line in lines[:MOST_TITLE_LINES]]
    if any(map(ccsds.VERSION_LINE.match, top)):
        return _read_messages(ccsds.kvn_messages(lines), found)
    header = tables.find_header(lines)
    if header and not _is_sites_txt(header, top):
        if header.kind == "ades":
            return read_ades_table(lines, header, found)
        return _RECORD_READERS[header.kind](tables.read_records(lines, header, found.notes), found)
    for pattern, read in _LINE_READERS:
        if any(map(pattern.match, top)):
            return read(lines, found)
    unread_formats.refuse_known_text(top)
    if "META_START" in map(str.strip, top):
        raise InputError("line 1: the version line is missing; begin with CCSDS_TDM_VERS = 2.0")
    if first := next((line for line in lines if line.strip()), None):
        raise UnrecognisedError(
            f"it begins with {shown(first)}, and is in no format that burntrack reads. A table needs a header: "
            "sensor, time, ra_deg, dec_deg for tracks; id, latitude_deg, longitude_deg, altitude_m, sigma_arcsec for "
            "sensors"
        )
    raise UnrecognisedError("it is empty")


def _is_sites_txt(header: tables.Header, lines: list[str]) -> bool:
    """Its header looks like a table's, but its rows end in a name with spaces, and its ID column holds initials."""
    begins_with_the_id = fields_among(header.names[:1], SENSOR) == {"id"}
    return header.kind == "sensors" and not begins_with_the_id and any(map(SITES_LINE.match, lines))


def _read_messages(messages: Iterable[ccsds.Message], found: Found) -> None:
    for count, message in enumerate(messages, 1):
        check_count(count, MOST_ORBITS, "messages")
        if message.kind == "TDM":
            message.check_whole()
            read_tdm(message, found)
        elif message.kind in _ORBIT_READERS:
            with found.catalog_entry():
                message.check_whole()
                _ORBIT_READERS[message.kind](message, found)
        else:
            found.notes.append(
                f"{message.where}: {message.kind} messages are not read; give tracks as TDM, and orbits as OPM, OEM "
                "or OMM"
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
