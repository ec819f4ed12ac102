"""The IAU's Astrometry Data Exchange Standard (ADES), as PSV or XML.

Both hold the same fields under the same names: UTC at mid-exposure, J2000 angles against catalog stars, their noise,
and the observatory's code. A file is a run of blocks, and an observer's name for a track holds only within one.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from burntrack.astro.constants import DAY_S
from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, Point, Precision
from burntrack.formats.parsing import tables
from burntrack.formats.parsing.angles import parse_declination, parse_right_ascension
from burntrack.formats.parsing.records import Columns, Fields, Record, spellings, squashed
from burntrack.formats.parsing.times import parse_time_tag
from burntrack.formats.parsing.values import at, parse_label, parse_name, parse_number
from burntrack.formats.parsing.xml_elements import ElementReader
from burntrack.formats.sensors.places import Place, earth_fixed_place, geodetic_place
from burntrack.formats.tracks.grouping import IN_ORBIT, NO_RA_DEC, NO_SATELLITE, Observations, Source
from burntrack.formats.tracks.mpc80 import GEOCENTRE, roving_sensor_id
from burntrack.formats.tracks.precision import LARGEST_SIGMA_ARCSEC, LARGEST_TIME_SIGMA_S, sigma_per_axis
from burntrack.object_names import designator_in

_NAMES = (
    "permID provID artSat trkSub trkID stn sys ctr pos1 pos2 pos3 obsTime rmsTime ra dec rmsRA rmsDec precTime precRA "
    "precDec deprecated"
)
_FIELDS = {key: meaning for name in _NAMES.split() for key, meaning in spellings(name, name).items()}
_OBSERVATION_ELEMENTS = ("optical", "offset", "occultation", "radar")
_EARTH = 399


def read_ades_table(lines: list[str], header: tables.Header, found: Found) -> None:
    """Each block has a header of its own, whose columns may differ from the last."""
    lines = ["" if line.lstrip().startswith(("#", "!")) else line for line in lines]
    starts = [index for index, line in enumerate(lines) if "obstime" in squashed(line[:2000])]
    blocks = []
    for start, stop in pairwise([*(starts or [header.index]), len(lines)]):
        names = tables.cells_of(lines[start], header.delimiter) or header.names
        blocks.append(list(tables.read_records(lines, replace(header, index=start, names=names), found.notes, stop)))
    _read_blocks(blocks, found)


def read_ades_records(records: Iterable[Record], found: Found) -> None:
    _read_blocks([list(records)], found)


def read_ades_xml(text: str, found: Found) -> None:
    reader = _XmlReader()
    reader.read(text)
    _read_blocks(reader.blocks, found)


class _XmlReader(ElementReader):
    def __init__(self) -> None:
        super().__init__()
        self.blocks: list[list[Record]] = [[]]
        self._cells: dict[str, str] | None = None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "obsBlock":
            self.blocks.append([])
        elif name in _OBSERVATION_ELEMENTS:
            self._cells = {}
            self.blocks[-1].append(Record(self.where, self._cells))

    def end(self, name: str, text: str | None) -> None:
        if name in _OBSERVATION_ELEMENTS:
            self._cells = None
        elif self._cells is not None and text is not None and self._cells.setdefault(name, text) != text:
            raise InputError(f"{self.where}: the observation has {name[:60]} twice; keep one")


def _read_blocks(blocks: list[list[Record]], found: Found) -> None:
    observations, columns = Observations(), Columns(_FIELDS)
    for block, record in _numbered(blocks):
        with at(record.where):
            fields = columns.read(record)
            if reason := _reason_to_leave_out(fields, record):
                observations.leave_out(record.where, reason)
                continue
            code, place = parse_name(fields.text("stn"), "stn"), _place(fields)
            track_id = fields.optional_text("trkSub") or fields.optional_text("trkID")
            satellite = fields.optional_text("artSat") or _designator_elsewhere(fields)
            source = Source(
                roving_sensor_id(code, place) if place else code,
                label=parse_label(satellite, "artSat"),
                track_id=parse_name(track_id, "trkSub") if track_id else None,
                angles="astrometric",
                block=block,
            )
            observations.add(source, _point(record.where, fields), place)
    observations.put_into(found)


def _numbered(blocks: list[list[Record]]) -> Iterator[tuple[int, Record]]:
    return ((number, record) for number, block in enumerate(blocks) for record in block)


def _designator_elsewhere(fields: Fields) -> str | None:
    """Programs made for asteroids put a satellite's designator where an asteroid's goes."""
    return designator_in(fields.optional_text("permID") or fields.optional_text("provID") or "")


def _reason_to_leave_out(fields: Fields, record: Record) -> str | None:
    if fields.value("ra") is None and {"obsCenter", "raStar", "trx"} & record.cells.keys():
        return NO_RA_DEC
    if fields.optional_text("deprecated"):
        return "it was withdrawn"
    named = fields.optional_text("permID") or fields.optional_text("provID")
    if named and not (fields.optional_text("artSat") or _designator_elsewhere(fields)):
        return NO_SATELLITE
    if (fields.optional_text("sys") or "").upper().startswith("ICRF"):
        return IN_ORBIT
    if fields.optional_number("ctr") not in (None, _EARTH):
        return IN_ORBIT
    return "it is reduced to the Earth's centre" if fields.optional_text("stn") == GEOCENTRE else None


def _place(fields: Fields) -> Place | None:
    if (system := fields.optional_text("sys")) is None:
        return None
    first, second, third = (parse_number(fields.text(name), name) for name in ("pos1", "pos2", "pos3"))
    if system.upper() == "WGS84":
        return geodetic_place(second, first, third)
    if system.upper() != "ITRF":
        raise InputError("sys must be WGS84 or ITRF for an observer on the ground")
    # Cylindrical: the longitude, and the km from the Earth's axis and from its equator.
    on_the_meridian = earth_fixed_place(1e3 * second, 0.0, 1e3 * third)
    return geodetic_place(on_the_meridian.latitude_deg, first, on_the_meridian.altitude_m)


def _point(where: str, fields: Fields) -> Point:
    ra, dec = parse_right_ascension(fields.text("ra"), "deg"), parse_declination(fields.text("dec"), "deg")
    # The prec fields keep the rounding of an 80-column original: seconds of RA, arcseconds, and millionths of a day.
    precision = Precision(
        ra_step_deg=max(ra.step_deg, (fields.optional_number("precRA", 0.0, 60.0) or 0.0) / 240.0),
        dec_step_deg=max(dec.step_deg, (fields.optional_number("precDec", 0.0, 60.0) or 0.0) / 3600.0),
        time_step_s=(fields.optional_number("precTime", 0.0, 1e6) or 0.0) * 1e-6 * DAY_S,
        sigma_arcsec=sigma_per_axis(
            fields.optional_number("rmsRA", 0.0, LARGEST_SIGMA_ARCSEC),
            fields.optional_number("rmsDec", 0.0, LARGEST_SIGMA_ARCSEC),
        ),
        time_sigma_s=fields.optional_number("rmsTime", 0.0, LARGEST_TIME_SIGMA_S) or 0.0,
    )
    return Point(parse_time_tag(fields.text("obsTime")), ra.degrees, dec.degrees, where, precision)
