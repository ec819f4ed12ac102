"""Angles as people write them: decimal, or sexagesimal with any marks or none.

Each comes with the value of its last digit, since coarse rounding adds to a sensor's noise.
"""

import math
import re
from typing import NamedTuple

from burntrack.errors import InputError
from burntrack.formats.parsing.limits import MOST_VALUE_CHARACTERS
from burntrack.formats.parsing.values import PLAIN_SIGNS, check_range, plain_number, shown

_DEGREES_PER = {"": 1.0, "deg": 1.0, "hours": 15.0, "hms": 15.0, "dms": 1.0, "rad": math.degrees(1.0)}
_USUAL = re.compile(r"[+-]?\d{1,3}\.(\d{1,20})", re.ASCII)
_PART = r"(\d+(?:[.,]\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"([+-]?) ?{_PART}(?: ?(h|deg|d|\xb0|\xba) ?|[: ]|$)"
    rf"(?:{_PART}(?: ?[m'\u2032\u2019] ?|[: ]|$)(?:{_PART} ?(?:s|\"|''|\u2033|\u201d)?)?)?",
    re.ASCII,
)
_PACKED = re.compile(r"([+-]?)(\d{1,7})([.,]\d*)?", re.ASCII)
_DECIMALS = re.compile(r"[+-]?\d*(?:[.,](\d*))?", re.ASCII)
# In 28d18m03s the s is seconds, and in 28.3s it is south.
_ENDS_IN_SECONDS = re.compile(r"m[^s]*s$")


class Angle(NamedTuple):
    degrees: float
    step_deg: float
    """The value of the last digit written."""


class _Written(NamedTuple):
    value: float
    step: float
    mark: str
    """The unit written on the value itself."""
    sexagesimal: bool

    def in_degrees(self, unit: str) -> Angle:
        scale = _DEGREES_PER[self.mark or unit]
        return Angle(self.value * scale, self.step * scale)


def parse_right_ascension(text: str, unit: str = "") -> Angle:
    """`unit` is what the column's name says. With none, a decimal is degrees and sexagesimal is hours."""
    angle = _usual(text, unit) or _right_ascension(text, unit)
    check_range(angle.degrees, "right ascension in degrees", -180.0, 360.0)
    return angle


def parse_declination(text: str, unit: str = "") -> Angle:
    angle = _usual(text, unit) or parse_degrees(text, "declination", unit, "NS")
    if abs(angle.degrees) > 90.0:
        fix = "for packed DDMMSS, name the column dec_dms"
        if abs(angle.degrees) <= 360.0:
            fix = "are right ascension and declination swapped?"
        raise InputError(f"declination {shown(text)} is beyond 90 degrees; {fix}")
    return angle


def parse_degrees(text: str, what: str, unit: str, hemispheres: str) -> Angle:
    """`hemispheres` holds the capitals that may stand for plus and for minus, before or after the number."""
    sign, letter, rest = 1.0, text[:1].upper(), text[1:]
    if letter not in hemispheres and not _ENDS_IN_SECONDS.search(text[-MOST_VALUE_CHARACTERS:]):
        letter, rest = text[-1:].upper(), text[:-1]
    if letter in hemispheres and rest.strip()[:1].isdigit():
        sign, text = (-1.0 if letter == hemispheres[1] else 1.0), rest.strip()
    written = _parse(text, what)
    if written.mark == "hours":
        raise InputError(f"{what} {shown(text)} is in hours; write degrees")
    degrees, step_deg = written.in_degrees(unit)
    return Angle(sign * degrees, step_deg)


def looks_packed(text: str, most_plain_digits: int) -> bool:
    """Whether a bare number has more digits before its point than hours or degrees can have."""
    packed = _PACKED.fullmatch(text)
    return packed is not None and len(packed[2]) > most_plain_digits


def unpacked(text: str) -> str:
    """`-43030.02` as `-04 30 30.02`. It is cut from the right, since spreadsheets drop leading zeros."""
    if not (packed := _PACKED.fullmatch(text)):
        return text
    digits = packed[2].zfill(6)
    return f"{packed[1]}{digits[:-4]} {digits[-4:-2]} {digits[-2:]}{packed[3] or ''}"


def _usual(text: str, unit: str) -> Angle | None:
    """Nearly all angles are decimal degrees, and a file has two for each point."""
    usual = _USUAL.fullmatch(text) if unit in ("", "deg") else None
    return Angle(float(text), 10.0 ** -len(usual[1])) if usual else None


def _right_ascension(text: str, unit: str) -> Angle:
    written = _parse(text, "right ascension")
    if written.sexagesimal and not written.mark and unit in ("", "deg"):
        if unit == "deg" and written.value < 24.0:
            raise InputError(
                f"right ascension {shown(text)} looks like hours, but its column says degrees; name the column "
                "ra_hms or ra_dms"
            )
        unit = unit or "hours"
    if not unit and looks_packed(text, 4):
        raise InputError(f"right ascension {shown(text)} is no degrees; for packed HHMMSS, name the column ra_hms")
    if (written.mark or unit) in ("hours", "hms") and not 0.0 <= written.value <= 24.0:
        raise InputError(f"right ascension {shown(text)} is not within 24 hours; for degrees, name the column ra_deg")
    return written.in_degrees(unit)


def _parse(text: str, what: str) -> _Written:
    if (value := plain_number(text)) is None or "d" in text:
        plain = " ".join(text[:MOST_VALUE_CHARACTERS].translate(PLAIN_SIGNS).lower().split())
        if parts := _SEXAGESIMAL.fullmatch(plain):
            texts = [part for part in (parts[2], parts[4], parts[5]) if part]
            numbers = [float(part.replace(",", ".")) for part in texts]
            if all(number.is_integer() for number in numbers[:-1]) and all(number <= 60.0 for number in numbers[1:]):
                # The sign belongs to the whole: -00 30 is minus half a degree.
                size = sum(number / 60.0**place for place, number in enumerate(numbers))
                mark = "" if not parts[3] else "hours" if parts[3] == "h" else "deg"
                step = _last_digit(texts[-1]) / 60.0 ** (len(texts) - 1)
                return _Written(-size if parts[1] == "-" else size, step, mark, len(numbers) > 1)
        value = plain_number(plain)
    if value is None or not math.isfinite(value):
        raise InputError(f"{what} is {shown(text)}, which is not an angle; write it like -6.8315 or -06 49 53.4")
    return _Written(value, _last_digit(text), "", False)


def _last_digit(number: str) -> float:
    """Zero for a number with an exponent, which a program wrote in full."""
    decimals = _DECIMALS.fullmatch(number)
    return 10.0 ** -len(decimals[1] or "") if decimals else 0.0
