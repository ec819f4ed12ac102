"""The Minor Planet Center's 80-column observations, as Astrometrica, Tycho and Find_Orb write them.

    2010-069A     C2026 04 27.84685211 18 18.156-06 52 14.12         12.1 G      026

That is the designation, the kind of observation, UTC at mid-exposure, J2000 angles against catalog stars, the
magnitude and the observatory's code. Five decimals of a day are 0.86 s, which at GEO is 13 arcseconds.
"""

import re

from burntrack.astro.constants import DAY_S
from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, Point, Precision
from burntrack.formats.parsing.angles import parse_declination, parse_right_ascension
from burntrack.formats.parsing.fixed_columns import record_lines
from burntrack.formats.parsing.times import parse_time_tag
from burntrack.formats.parsing.values import at, parse_label, parse_name, parse_number
from burntrack.formats.sensors.places import Place, geodetic_place
from burntrack.formats.tracks.grouping import IN_ORBIT, NO_RA_DEC, NO_SATELLITE, Observations, Source
from burntrack.object_names import designator_in

_DATE = r"(?P<date>(?:19|20)\d\d [ \d]\d [ \d]\d)\.(?P<fraction>\d[\d ]{5})"
MPC_LINE = re.compile(rf"(?P<name>.{{12}})..(?P<kind>[A-Za-z ]){_DATE}.{{45}}(?P<station>[0-9A-Z]\w\w)$", re.ASCII)
# Also with its spaces changed, so that such a file is refused for that.
LIKE_AN_MPC_LINE = re.compile(r".{1,14}[A-Za-z ](?:19|20)\d\d \d\d \d\d\.\d{5}[\d ]\d\d \d\d \d\d\.", re.ASCII)
GEOCENTRE = "500"

_HEADERS = tuple(f"{word} " for word in ("COD", "CON", "OBS", "MEA", "TEL", "NET", "BND", "COM", "NUM", "ACK", "AC2"))
_NOT_USED = {"S": IN_ORBIT, "X": "it was withdrawn", "x": "it was withdrawn", "R": NO_RA_DEC, "O": NO_RA_DEC}
_SECOND_LINES = "srv"
_PACKED_MINOR_PLANET = re.compile(r"[IJK]\d\d[A-Y][0-9A-Za-z]\d[A-Za-z0]")


def read_mpc80(lines: list[str], found: Found) -> None:
    observations = Observations()
    records = list(record_lines(lines, MPC_LINE, "an 80-column MPC observation", found.notes, _HEADERS))
    for index, (where, line) in enumerate(records):
        with at(where):
            if line["kind"] in _SECOND_LINES:
                continue
            if reason := _reason_to_leave_out(line):
                observations.leave_out(where, reason)
            elif line["kind"] == "V":
                place = _roving_place(records[index + 1][1] if index + 1 < len(records) else line)
                observations.add(_source(roving_sensor_id(line["station"], place), line), _point(where, line), place)
            else:
                observations.add(_source(line["station"], line), _point(where, line))
    observations.put_into(found)


def roving_sensor_id(code: str, place: Place) -> str:
    """All roving observers share one code, so each place is a sensor of its own."""
    return f"{code}{place.latitude_deg:+.4f}{place.longitude_deg:+.4f}"


def _reason_to_leave_out(line: re.Match[str]) -> str | None:
    if line["station"] == GEOCENTRE:
        return "it is reduced to the Earth's centre"
    # Only what the Center has published has a reference, and it publishes no satellites.
    published = line.string[72:77].strip() and not designator_in(line["name"].strip())
    natural = published or _PACKED_MINOR_PLANET.fullmatch(line["name"][5:])
    return _NOT_USED.get(line["kind"], NO_SATELLITE if natural else None)


def _source(sensor: str, line: re.Match[str]) -> Source:
    """Columns 6 to 12 alone hold the observer's temporary name for a target, which is a track's id."""
    name, source = line["name"].strip(), Source(sensor, angles="astrometric")
    if designator := designator_in(name):
        return source._replace(label=designator)
    if line["name"][:5].strip() or re.fullmatch(r"[0-9]{5}", name):
        return source._replace(label=parse_label(name, "the designation"))
    return source._replace(track_id=parse_name(name, "the designation") if name else None)


def _point(where: str, line: re.Match[str]) -> Point:
    year, month, day = map(int, line["date"].split())
    decimals = line["fraction"].rstrip()
    midnight = parse_time_tag(f"{year}-{month:02d}-{day:02d}T00:00:00")
    ra = parse_right_ascension(line.string[32:44].strip(), "hms")
    dec = parse_declination(line.string[44:56].strip(), "dms")
    epoch = midnight + parse_number(f"0.{decimals}", "the day") * DAY_S
    return Point(
        epoch, ra.degrees, dec.degrees, where, Precision(ra.step_deg, dec.step_deg, DAY_S / 10 ** len(decimals))
    )


def _roving_place(second: re.Match[str]) -> Place:
    if second["kind"] != "v":
        raise InputError("a roving observer's line needs a second one, of kind v, with the place; add it")
    return geodetic_place(
        parse_number(second.string[45:55].strip(), "the latitude on the next line"),
        parse_number(second.string[34:44].strip(), "the longitude on the next line"),
        parse_number(second.string[56:61].strip(), "the altitude on the next line"),
    )
