"""The B3 observations of the US Space Surveillance Network: type 5, right ascension and declination from the ground.

    U3725890126117201928000-68706 1118182                                     52

That is the classification, the catalog number, the sensor, UTC as YYDDDhhmmssSSS, the declination in 0.0001 degrees,
the right ascension as HHMMSSs, and in columns 75 and 76 the type and the equinox.
It says nothing of noise or aberration.
"""

import re

from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, Point, Precision
from burntrack.formats.parsing.fixed_columns import packed_value, record_lines
from burntrack.formats.parsing.frames import MeanEquinox, SkyFrame
from burntrack.formats.parsing.times import parse_time_tag
from burntrack.formats.parsing.values import at, check_range, parse_label, shown
from burntrack.formats.tracks.grouping import IN_ORBIT, NO_RA_DEC, Observations, Source
from burntrack.object_names import catalog_number_in, full_year

_HEAD = r"[UCS](?P<number>[0-9A-Z][0-9]{4})(?P<sensor>\d{3})(?P<year>\d\d)(?P<day>\d{3})(?P<clock>\d{9})"
B3_LINE = re.compile(rf"{_HEAD}(?P<dec>.{{6}}) (?P<ra>.{{7}}).{{37}}(?P<type>\d)(?P<equinox>.?)", re.ASCII)
LIKE_A_B3_LINE = re.compile(_HEAD, re.ASCII)

_FROM_THE_GROUND = "5"
_FROM_A_MOVING_SENSOR = ("8", "9")
# As on a punched card, a minus sign shares its column with the first digit.
_OVERPUNCHED = {letter: f"-{digit}" for digit, letter in enumerate("}JKLMNOPQR")}
_DEC_STEP_DEG = 1e-4


def read_b3(lines: list[str], found: Found) -> None:
    observations = Observations()
    for where, line in record_lines(lines, B3_LINE, "a B3 observation", found.notes):
        if line["type"] != _FROM_THE_GROUND:
            observations.leave_out(where, IN_ORBIT if line["type"] in _FROM_A_MOVING_SENSOR else NO_RA_DEC)
            continue
        with at(where):
            if not line["equinox"].strip():
                found.notes.append("lines without an equinox code in column 76 are taken as TEME")
            year = full_year(int(line["year"]))
            number = parse_label(str(catalog_number_in(line["number"]) or ""), "the catalog number")
            source = Source(line["sensor"], frame=_frame(line["equinox"], year))
            observations.add(source.with_number(number), _point(where, line, year))
    observations.put_into(found)


def _point(where: str, line: re.Match[str], year: int) -> Point:
    epoch = parse_time_tag(f"{year}{line['day']}T{line['clock'][:6]}.{line['clock'][6:]}")
    dec = (_OVERPUNCHED.get(line["dec"][0], line["dec"][0]) + line["dec"][1:]).lstrip()
    if not re.fullmatch(r"[+-]?[0-9]+", dec):
        raise InputError(f"the declination is {shown(line['dec'])}; write six digits, in 0.0001 degrees")
    dec_deg = check_range(int(dec) * _DEC_STEP_DEG, "the declination", -90.0, 90.0)
    ra_h, ra_step_h = packed_value(line["ra"], "HHMMSSs", "the right ascension")
    check_range(ra_h, "the right ascension in hours", 0.0, 24.0)
    return Point(epoch, 15.0 * ra_h, dec_deg, where, Precision(15.0 * ra_step_h, _DEC_STEP_DEG))


def _frame(code: str, year: int) -> SkyFrame:
    frames: dict[str, SkyFrame] = {"0": "TEME", "1": MeanEquinox(year), "2": "EME2000", "3": MeanEquinox(1950.0)}
    if (code.strip() or "0") not in frames:
        raise InputError(f"the equinox code is {shown(code)}; write 0 for TEME, 1 for January 0, 2 for J2000 or 3")
    return frames[code.strip() or "0"]
