"""Rows of a table and objects of a JSON document, read through the many names that one field goes by.

A `Record` holds cells under the file's own names. `Columns` matches those names to a vocabulary, once for each header,
and gives `Fields`, from which a reader takes values by burntrack's names, with the unit that the file's name stated.
"""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from burntrack.errors import InputError
from burntrack.formats.parsing.limits import MOST_COLUMNS, MOST_FIELD_SETS, check_count
from burntrack.formats.parsing.values import PLAIN_SIGNS, parse_number, plain_number, shown

_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_MOST_NAMES_LISTED = 20


class Record(NamedTuple):
    where: str
    cells: Mapping[str, object]
    """By the names that the file uses. Numbers are still text."""


class Meaning(NamedTuple):
    field: str
    unit: str = ""


@lru_cache(maxsize=4096)
def squashed(name: str) -> str:
    """`RA (deg)`, `ra_deg` and `raDeg` are one name. Star catalogs call the column of signs `DE-`."""
    if name.casefold() in ("de-", "dec-"):
        return "decsign"
    return _NOT_ALPHANUMERIC.sub("", name.replace("\xb0", "deg").casefold())


def spellings(field: str, stems: str, units: Mapping[str, str] | None = None) -> dict[str, Meaning]:
    """The vocabulary entries of one field: each of the space-separated `stems`, with each ending.

    `units` maps a unit to the space-separated endings that state it, where `-` is no ending.
    """
    return {
        squashed(stem + ending.strip("-")): Meaning(field, unit)
        for unit, endings in (units or {"": "-"}).items()
        for stem in stems.split()
        for ending in endings.split()
    }


def fields_among(names: Iterable[str], vocabulary: Mapping[str, Meaning]) -> set[str]:
    return {vocabulary[name].field for name in map(squashed, names) if name in vocabulary}


class Fields:
    """One record, by field."""

    def __init__(self, cells: Mapping[str, object], matched: "_Matched") -> None:
        self._cells, self._columns = cells, matched.columns
        self.unknown_names = matched.unknown_names

    def has_any(self, fields: Collection[str]) -> bool:
        """Most files have none of the optional columns, and asking once for a group of them saves time in every row."""
        return not self._columns.keys().isdisjoint(fields)

    def name(self, field: str) -> str:
        """What the file calls this field."""
        return self._columns[field][0]

    def unit(self, field: str) -> str:
        return self._columns[field][1]

    def value(self, field: str) -> object:
        return self._cells[self._columns[field][0]] if field in self._columns else None

    def optional_text(self, field: str) -> str | None:
        if field not in self._columns:
            return None
        value = self.value(field)
        if value is not None and not isinstance(value, str):
            raise InputError(f"{field} is {shown(value)}; write text or a number")
        return (value.strip() or None) if value else None

    def text(self, field: str) -> str:
        if (text := self.optional_text(field)) is None:
            raise InputError(f"{field} is {'empty; fill it in' if field in self._columns else 'missing; add it'}")
        return text

    def optional_number(self, field: str, lowest: float = -math.inf, highest: float = math.inf) -> float | None:
        text = self.optional_text(field)
        return None if text is None else parse_number(text, field, lowest, highest)

    def flag_text(self, field: str) -> str:
        """In lower case, and also if JSON has it as true or false."""
        value = self.value(field)
        return str(value).lower() if isinstance(value, bool) else (self.optional_text(field) or "").lower()

    def sexagesimal(self, field: str) -> str:
        """An angle's text, joined with its sign, minutes and seconds if these have columns of their own."""
        text, sign = self.text(field), self.optional_text(f"{field}_sign")
        if f"{field}_minutes" in self._columns and (whole := _whole_part(text.translate(PLAIN_SIGNS))):
            parts = [whole, self.text(f"{field}_minutes")]
            if f"{field}_seconds" in self._columns:
                parts.append(self.text(f"{field}_seconds"))
            # A spreadsheet cannot hold -0, so the minus may stand on a later part.
            minus = "-" if any(part.startswith("-") for part in parts) else ""
            text = minus + " ".join(part.lstrip("+-") for part in parts)
        return {"-1": "-", "1": "", "+1": "", "+": "", None: ""}.get(sign, sign or "") + text


def _whole_part(text: str) -> str | None:
    """The first of an angle's columns. None if it holds all of the angle, as a decimal beside the three parts does."""
    if (number := plain_number(text)) is not None:
        return f"{number:.0f}" if number.is_integer() else None
    return text if len(re.findall(r"[0-9]+", text)) == 1 else None


class _Matched(NamedTuple):
    columns: dict[str, tuple[str, str]]
    """By field, the file's name for it and the unit that this name states."""
    unknown_names: tuple[str, ...]


class Columns:
    """Matches records' names to a vocabulary. Of two names for one field, the vocabulary's earlier one is used."""

    def __init__(self, vocabulary: Mapping[str, Meaning]) -> None:
        self._vocabulary = vocabulary
        self._matches: dict[tuple[str, ...], _Matched] = {}
        self._unused: dict[str, None] = {}

    def read(self, record: Record) -> Fields:
        names = tuple(record.cells)
        if names not in self._matches:
            self._matches[names] = self._match(names)
            check_count(len(self._matches), MOST_FIELD_SETS, "different sets of fields")
        return Fields(record.cells, self._matches[names])

    def notes(self) -> list[str]:
        """Lists the columns that were not used, so that a misspelt optional one is not lost in silence."""
        names = [shown(name) for name in self._unused]
        more = " and more" if len(names) > _MOST_NAMES_LISTED else ""
        return [f"not used: {', '.join(names[:_MOST_NAMES_LISTED])}{more}"] if names else []

    def _match(self, names: tuple[str, ...]) -> _Matched:
        if len(names) > MOST_COLUMNS:
            raise InputError(f"it has more than {MOST_COLUMNS} fields; remove those that are not needed")
        known: dict[str, str] = {}
        for name in names:
            if (key := squashed(name)) in self._vocabulary and known.setdefault(key, name) != name:
                raise InputError(f"{shown(known[key])} and {shown(name)} are the same field; remove one")
        columns: dict[str, tuple[str, str]] = {}
        for key in filter(known.__contains__, self._vocabulary):
            field, unit = self._vocabulary[key]
            columns.setdefault(field, (known[key], unit))
        used = {name for name, _ in columns.values()}
        self._unused.update({name: None for name in names if name not in used})
        return _Matched(columns, tuple(name for name in names if squashed(name) not in self._vocabulary))
