"""The IOD format of satellite observers (G. D. Lewis, 1998), as stvid and sattools write it.

    37258 10 069A   9001 G 20260427201928000 17 15 1118182-065214 17 S

That is the catalog number, the designator, the station, the sky, UTC and its error, the codes of the angles' layout and
of the equinox, the angles and their error. Digits that were not measured are blank. Angles are against catalog stars.
"""

import re

from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, Point, Precision
from burntrack.formats.parsing.fixed_columns import packed_value, record_lines
from burntrack.formats.parsing.frames import SkyFrame, mean_equinox
from burntrack.formats.parsing.times import parse_time_tag
from burntrack.formats.parsing.values import at, check_range, parse_label, shown
from burntrack.formats.tracks.grouping import NO_RA_DEC, Observations, Source
from burntrack.object_names import designator_in

# Columns are counted from the date, because mail programs indent lines and squeeze the spaces after the designator.
IOD_LINE = re.compile(
    r"\s{0,20}(?:(?P<number>[0-9A-Z]?\d{1,4}) (?:(?P<designator>\d\d [ \d]{2}\d[A-Z]{0,3}|\?\? \S{3,6}) )?)?\s{0,20}"
    r"(?P<station>[0-9A-Z]{4}) (?:[A-Z ] )?(?P<rest>(?:19|20)\d{6}(?:[\d ].*)?)$",
    re.ASCII,
)
# A time of day and the code of the angles, which no log or note has.
LIKE_AN_IOD_LINE = re.compile(
    r".{0,50}[0-9A-Z]{4} (?:[A-Z ] )?(?:19|20)\d{10}[\d ]{5} [\d ]{2,3} [1-7][\d ] ", re.ASCII
)
# By angle code: the layouts of RA and Dec, and the arcseconds in one unit of the stated error.
_LAYOUTS = {
    "1": ("HHMMSSs", "DDMMSS", 1.0),
    "2": ("HHMMmmm", "DDMMmm", 60.0),
    "3": ("HHMMmmm", "DDdddd", 3600.0),
    "7": ("HHMMSSs", "DDdddd", 3600.0),
}
_AZIMUTH_AND_ELEVATION = ("4", "5", "6")
_EQUINOX_YEARS = {"1": 1855.0, "2": 1875.0, "3": 1900.0, "4": 1950.0, "5": 2000.0, "6": 2050.0}
_THROUGH_THE_ERRORS = 41


def read_iod(lines: list[str], found: Found) -> None:
    observations = Observations()
    for where, line in record_lines(lines, IOD_LINE, "an IOD observation", found.notes):
        with at(where):
            rest = line["rest"].ljust(_THROUGH_THE_ERRORS)
            if where == f"line {len(lines)}" and len(line["rest"]) < _THROUGH_THE_ERRORS - 3:
                raise InputError("the file ends within this line, so it is cut off; send all of it")
            if (rest[17] + rest[20] + rest[23] + rest[38]).strip():
                raise InputError("its fields are not in the columns of IOD; were its spaces changed?")
            if rest[21] in _AZIMUTH_AND_ELEVATION or not rest[24:38].strip():
                observations.leave_out(where, NO_RA_DEC)
                continue
            designator = designator_in(line["designator"] or "")
            source = Source(line["station"], frame=_frame(rest[22]), angles="astrometric", designator=designator)
            number = parse_label((line["number"] or "").lstrip("0"), "the catalog number")
            observations.add(source.with_number(number or designator), _point(where, rest))
    observations.put_into(found)


def _point(where: str, rest: str) -> Point:
    if rest[21] not in _LAYOUTS:
        raise InputError(f"the angle code is {shown(rest[21])}; write 1, 2, 3 or 7 for right ascension and declination")
    if rest[31] not in "+-":
        raise InputError(f"the declination {shown(rest[31:38])} has no sign; write + or -")
    ra_layout, dec_layout, arcsec_per_unit = _LAYOUTS[rest[21]]
    _, time_step_h = packed_value(rest[8:17], "HHMMSSsss", "the time")
    clock = rest[8:17].replace(" ", "0")
    ra_h, ra_step_h = packed_value(rest[24:31], ra_layout, "the right ascension")
    dec_deg, dec_step_deg = packed_value(rest[32:38], dec_layout, "the declination")
    check_range(ra_h, "the right ascension in hours", 0.0, 24.0)
    check_range(dec_deg, "the declination", 0.0, 90.0)
    return Point(
        parse_time_tag(f"{rest[:8]}T{clock[:6]}.{clock[6:]}"),
        15.0 * ra_h,
        -dec_deg if rest[31] == "-" else dec_deg,
        where,
        Precision(
            ra_step_deg=15.0 * ra_step_h,
            dec_step_deg=dec_step_deg,
            time_step_s=3600.0 * time_step_h,
            sigma_arcsec=arcsec_per_unit * _error(rest[39:41], "the angles' error"),
            time_sigma_s=_error(rest[18:20], "the time's error"),
        ),
    )


def _frame(code: str) -> SkyFrame:
    if code in " 0":
        return "MOD"
    if code not in _EQUINOX_YEARS:
        raise InputError(f"the equinox code is {shown(code)}; write 5 for J2000, or another from 0 to 6")
    return mean_equinox(_EQUINOX_YEARS[code])


def _error(code: str, what: str) -> float:
    """`MX` is M times ten to the power X - 8."""
    if not re.fullmatch(r"[0-9]{2}|  ", code):
        raise InputError(f"{what} is {shown(code)}; write two digits, or leave it blank")
    return int(code[0]) * 10.0 ** (int(code[1]) - 8) if code.strip() else 0.0
