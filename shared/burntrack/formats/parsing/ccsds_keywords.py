"""The keywords of one CCSDS block, read as text, names, times and quantities with units."""

import difflib
import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TypeVar

from burntrack.errors import InputError
from burntrack.formats.parsing.ccsds import Entry
from burntrack.formats.parsing.values import at, check_range, parse_number, shown

Value = TypeVar("Value")

HEADER_KEYWORDS = frozenset({"CREATION_DATE", "ORIGINATOR", "MESSAGE_ID", "CLASSIFICATION"})

# Each unit's size in km, s, kg and degrees, and its dimension.
_UNITS = {
    "km": (1.0, "length"),
    "m": (1e-3, "length"),
    "s": (1.0, "time"),
    "min": (60.0, "time"),
    "h": (3600.0, "time"),
    "d": (86400.0, "time"),
    "day": (86400.0, "time"),
    "kg": (1.0, "mass"),
    "deg": (1.0, "angle"),
    "rad": (math.degrees(1.0), "angle"),
    "rev": (360.0, "angle"),
}
_FACTOR = re.compile(r"([/*.\xb7\xd7 ]?)([a-z]+)(?:\*\*|\^)?(-?\d)?")


class Keywords:
    def __init__(self, where: str, entries: Iterable[Entry], known: Collection[str]) -> None:
        self.where = where
        self._entries: dict[str, Entry] = {}
        for entry in entries:
            if entry.keyword == "COMMENT" or (entry.keyword.startswith("USER_DEFINED") and entry.keyword not in known):
                continue
            if entry.keyword not in known:
                raise unknown_keyword(entry, known)
            if (first := self._entries.setdefault(entry.keyword, entry)).value != entry.value:
                raise InputError(f"{entry.where}: {shown(entry.keyword)} was already given on {first.where}; keep one")

    def __contains__(self, keyword: str) -> bool:
        return keyword in self._entries and bool(self._entries[keyword].value)

    def place(self, keyword: str) -> str:
        return self._entries[keyword].where if keyword in self._entries else self.where

    def text(self, keyword: str, default: str | None = None) -> str:
        if keyword in self:
            return self._entries[keyword].value
        if default is None:
            raise InputError(f"{self.place(keyword)}: {keyword} is missing; add it, or see whether the file is cut off")
        return default

    def parsed(self, keyword: str, parse: Callable[[str, str], Value], default: str | None = None) -> Value:
        text = self.text(keyword, default)
        with at(self.place(keyword)):
            return parse(text, keyword)

    def number(self, keyword: str, unit: str = "", lowest: float = -math.inf, highest: float = math.inf) -> float:
        return self.parsed(
            keyword, lambda text, _: check_range(quantity(text, keyword, unit), keyword, lowest, highest)
        )

    def optional_number(self, keyword: str, unit: str, lowest: float, highest: float) -> float | None:
        return self.number(keyword, unit, lowest, highest) if keyword in self else None


def unknown_keyword(entry: Entry, known: Collection[str]) -> InputError:
    near = difflib.get_close_matches(entry.keyword[:60], known, n=1, cutoff=0.7)
    fix = f"is it {near[0]}?" if near else "remove it, or make it a COMMENT"
    return InputError(f"{entry.where}: {shown(entry.keyword)} is not a keyword of this part of the message; {fix}")


def quantity(text: str, what: str, unit: str) -> float:
    """The value in `unit`, from whatever unit follows it in brackets. An empty `unit` takes the number as it is."""
    number, bracket, written = text.partition("[")
    value = parse_number(number.strip(), what)
    if not bracket or not unit or written == f"{unit}]":
        return value
    size, dimensions = _measure(written[:-1]) if written.endswith("]") else (1.0, {})
    wanted_size, wanted_dimensions = _measure(unit)
    if dimensions != wanted_dimensions:
        raise InputError(f"{what} has the unit {shown('[' + written)}; give it in [{unit}]")
    return value * size / wanted_size


def _measure(unit: str) -> tuple[float, Mapping[str, int]]:
    """A unit's size, and the power of each dimension in it; none if it is no unit."""
    plain = unicodedata.normalize("NFKC", unit[:40]).replace("\u2212", "-").strip().lower()
    size, dimensions = 1.0, dict[str, int]()
    factors = _FACTOR.findall(plain)
    if _FACTOR.sub("", plain) or len(factors) > 3 or any(name not in _UNITS for _, name, _ in factors):
        return size, dimensions
    for operator, name, exponent in factors:
        power = int(exponent or 1) * (-1 if operator == "/" else 1)
        size *= _UNITS[name][0] ** power
        dimensions[_UNITS[name][1]] = dimensions.get(_UNITS[name][1], 0) + power
    return size, dimensions
