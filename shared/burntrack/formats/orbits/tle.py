"""Two-line element sets, with or without a name line, to element sets."""

import calendar
import re
from datetime import date, timedelta
from itertools import zip_longest
from typing import NamedTuple

from burntrack.astro.constants import DAY_S
from burntrack.astro.element_sets import ElementSet
from burntrack.astro.time import from_calendar
from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, NamedElementSet
from burntrack.formats.orbits.first_orbits import refusal
from burntrack.formats.parsing.limits import FIRST_YEAR, MOST_ORBITS, check_count
from burntrack.formats.parsing.values import at, parse_label, parse_name, parse_number, shown
from burntrack.object_names import catalog_number_in, designator_in, full_year

ELEMENT_LINE = re.compile(r"\s{0,20}[12] +[0-9A-Za-z]{1,5}[A-Z]? .{0,16}?\d\.\d{4}", re.ASCII)
LINE_LENGTH = 69

_POINT_COLUMNS = {"1": (23, 34), "2": (11, 20, 37, 46, 54)}


class _Row(NamedTuple):
    where: str
    text: str


def checksum(line: str) -> str:
    head = line[: LINE_LENGTH - 1]
    return str((sum(digit * head.count(str(digit)) for digit in range(1, 10)) + head.count("-")) % 10)


def catalog_number(text: str, what: str) -> str:
    if (number := catalog_number_in(text)) is None:
        raise InputError(f"{what} is {shown(text)}; write five digits, or a capital other than I and O and four digits")
    return str(number)


def read_tle(lines: list[str], found: Found) -> None:
    """A set is a line 1 with the line 2 after it. The line before it, if it is neither, is its name."""
    rows = [_Row(f"line {number}", line.strip()) for number, line in enumerate(lines, 1)]
    rows = [row for row in rows if row.text and not row.text.startswith("#")]
    title: _Row | None = None
    taken: _Row | None = None
    for row, following in zip_longest(rows, rows[1:]):
        if row is taken:
            continue
        if not ELEMENT_LINE.match(row.text) and not (row.text[:2] in ("1 ", "2 ") and len(row.text) > LINE_LENGTH // 2):
            if title:
                found.notes.append(f"{title.where}: passed over, it is no part of an element set")
            title = row
            continue
        taken = following if row.text[0] == "1" and following and following.text.startswith("2 ") else None
        with found.catalog_entry():
            _read_set(title, row, taken, found)
        title = None
        check_count(len(found.element_sets) + len(found.bad_entries), MOST_ORBITS, "element sets")
    if title:
        found.bad_entries.append(f"{title.where}: no element set follows {shown(title.text)}; the file may be cut off")


def _read_set(title: _Row | None, first: _Row, second: _Row | None, found: Found) -> None:
    with at(first.where):
        if first.text[0] == "2":
            raise InputError("line 2 of an element set stands without its line 1")
        if second is None:
            raise InputError("this element set has no line 2; the file is damaged or cut off")
        object_id = _checked_number(first.text)
        epoch, bstar = _epoch(first.text), _with_exponent(first.text[53:61], "the drag term")
    with at(second.where):
        if _checked_number(second.text) != object_id:
            raise InputError(
                f"it is of object {second.text[2:7]}, but the line before is of {first.text[2:7]}; pair them"
            )
        elements = _elements(second.text, epoch or 0.0, bstar)
    name = _name(*title) if title else None
    if epoch is None or first.text[62] == "4":
        reason = f"its epoch is before {FIRST_YEAR}" if epoch is None else "it is for SGP4-XP; give SGP4 elements"
        found.notes.append(f"{first.where}: {refusal(object_id, name, reason)}")
    else:
        designator = designator_in(first.text[9:17])
        found.element_sets.append(NamedElementSet(first.where, object_id, elements, name, designator=designator))


def _name(where: str, line: str) -> str | None:
    name = line.removeprefix("0 ")
    with at(where):
        return parse_name(name, "the name") if parse_label(name, "the name") else None


def _checked_number(line: str) -> str:
    if len(line) < LINE_LENGTH or not line.isascii() or any(line[at] != "." for at in _POINT_COLUMNS[line[0]]):
        raise InputError(
            f"this is not the {LINE_LENGTH} fixed columns of an element set; it is cut off, or its spaces were changed"
        )
    if line[LINE_LENGTH - 1] != checksum(line):
        raise InputError(
            f"its checksum is {shown(line[LINE_LENGTH - 1])} but its digits give {checksum(line)}; fetch the set again"
        )
    return catalog_number(line[2:7].strip(), "the catalog number")


def _epoch(line: str) -> float | None:
    """The epoch on line 1. None if it lies before the years that burntrack serves."""
    year = full_year(int(parse_number(line[18:20].strip(), "the year", 0, 99)))
    # Generators let the last day's number run into the next year, so day 366 exists in every year.
    day = parse_number(line[20:32].strip(), "the day of the year", 0.0, 367.0 + calendar.isleap(year))
    if year < FIRST_YEAR:
        return None
    return from_calendar(date(year, 1, 1) + timedelta(int(day) - 1), round(day % 1.0 * DAY_S, 6))


def _with_exponent(text: str, what: str) -> float:
    """`-11606-4` is -0.11606e-4."""
    if not text.strip():
        return 0.0
    if not (parts := re.fullmatch(r"([ +-])([ \d]{5})([ +\d-])(\d)", text)):
        raise InputError(f"{what} is {shown(text)}; write it like ' 12345-4'")
    # Some generators drop the minus of a two-digit exponent.
    exponent = f"-{parts[3]}" if parts[3].isdigit() else parts[3].strip()
    return float(f"{parts[1].strip()}0.{parts[2].replace(' ', '0')}e{exponent}{parts[4]}")


def _elements(line: str, epoch: float, bstar: float) -> ElementSet:
    return ElementSet(
        epoch=epoch,
        mean_motion_rev_day=parse_number(line[52:63].strip(), "the mean motion", 0.0, 100.0),
        eccentricity=parse_number("0." + line[26:33].replace(" ", "0"), "the eccentricity", 0.0, 1.0),
        inclination_deg=parse_number(line[8:16].strip(), "the inclination", 0.0, 180.0),
        node_deg=parse_number(line[17:25].strip(), "the node", 0.0, 360.0),
        perigee_deg=parse_number(line[34:42].strip(), "the argument of perigee", 0.0, 360.0),
        mean_anomaly_deg=parse_number(line[43:51].strip(), "the mean anomaly", 0.0, 360.0),
        bstar=bstar,
    )
