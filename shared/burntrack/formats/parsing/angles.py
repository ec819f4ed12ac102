"""Angles as people write them: decimal or sexagesimal."""

import math
import re
from typing import NamedTuple

from burntrack.errors import InputError
from burntrack.formats.parsing.limits import MOST_VALUE_CHARACTERS
from burntrack.formats.parsing.values import PLAIN_SIGNS, check_range, plain_number, shown

_DEGREES_PER = {"": 1.0, "deg": 1.0, "hours": 15.0, "hms": 15.0, "dms": 1.0, "rad": math.degrees(1.0)}
_USUAL = re.compile(r"[+-]?\d{1,3}\.\d{1,20}", re.ASCII)
_PART = r"(\d+(?:[.,]\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([+-]?) ?{_PART}(?: ?(h|deg|d|\xb0|\xba) ?|[: ]|$)"
    rf"(?:{_PART}(?: ?[m'\u2032\u2019] ?|[: ]|$)(?:{_PART} ?(?:s|\"|''|\u2033|\u201d)?)?)?",
    re.ASCII,
)


class _Written(NamedTuple):
    value: float
    mark: str
    """The unit written on the value itself."""
    sexagesimal: bool


def parse_right_ascension(text: str, unit: str = "") -> float:
    """Degrees. `unit` is what the column's name says; with none, a decimal is degrees and sexagesimal is hours."""
    degrees = float(text) if not unit and _USUAL.fullmatch(text) else _right_ascension_degrees(text, unit)
    return check_range(degrees, "right ascension in degrees", -180.0, 360.0)


def _right_ascension_degrees(text: str, unit: str) -> float:
    written = _parse(text, "right ascension")
    if written.sexagesimal and not written.mark and unit in ("", "deg"):
        if unit == "deg" and written.value < 24.0:
            raise InputError(
                f"right ascension {shown(text)} looks like hours, but its column says degrees; name the column "
                "ra_hms or ra_dms"
            )
        unit = unit or "hours"
    unit = written.mark or unit
    if unit in ("hours", "hms") and not 0.0 <= written.value <= 24.0:
        raise InputError(f"right ascension {shown(text)} is not within 24 hours; for degrees, name the column ra_deg")
    return written.value * _DEGREES_PER[unit]


def parse_declination(text: str, unit: str = "") -> float:
    degrees = float(text) if not unit and _USUAL.fullmatch(text) else parse_degrees(text, "declination", unit, "NS")
    if abs(degrees) > 90.0:
        raise InputError(
            f"declination {shown(text)} is beyond 90 degrees; are right ascension and declination swapped?"
        )
    return degrees


def parse_degrees(text: str, what: str, unit: str, hemispheres: str) -> float:
    """`hemispheres` holds the letters that may stand for plus and for minus."""
    sign = 1.0
    if text[:1].upper() in hemispheres or text[-1:] in hemispheres:
        letter, rest = (text[:1].upper(), text[1:]) if text[:1].isalpha() else (text[-1:], text[:-1])
        if rest.strip()[:1].isdigit():
            sign, text = (-1.0 if letter == hemispheres[1] else 1.0), rest.strip()
    written = _parse(text, what)
    if written.mark == "hours":
        raise InputError(f"{what} {shown(text)} is in hours; write degrees")
    return sign * written.value * _DEGREES_PER[written.mark or unit]


def _parse(text: str, what: str) -> _Written:
    if (value := plain_number(text)) is None or "d" in text:
        plain = " ".join(text[:MOST_VALUE_CHARACTERS].translate(PLAIN_SIGNS).lower().split())
        if parts := _SEXAGESIMAL.fullmatch(plain):
            numbers = [float(part.replace(",", ".")) for part in (parts[2], parts[4], parts[5]) if part]
            if all(number.is_integer() for number in numbers[:-1]) and all(number <= 60.0 for number in numbers[1:]):
                # The sign belongs to the whole: -00 30 is minus half a degree.
                size = sum(number / 60.0**place for place, number in enumerate(numbers))
                mark = "" if not parts[3] else "hours" if parts[3] == "h" else "deg"
                return _Written(-size if parts[1] == "-" else size, mark, len(numbers) > 1)
        value = plain_number(plain)
    if value is None or not math.isfinite(value):
        raise InputError(f"{what} is {shown(text)}, which is not an angle; write it like -6.8315 or -06 49 53.4")
    return _Written(value, "", False)
