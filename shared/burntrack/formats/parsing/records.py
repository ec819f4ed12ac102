"""Rows of a table and objects of a JSON document, read through the many names that one field goes by.

A `Record` holds cells under the file's own names. `Columns` matches those names to a vocabulary, once for each header,
and gives `Fields`, from which a reader takes values by burntrack's names, with the unit that the file's name stated.
"""

import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from burntrack.errors import InputError
from burntrack.formats.parsing.limits import MOST_COLUMNS, MOST_FIELD_SETS, check_count
from burntrack.formats.parsing.values import parse_number, shown

_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_MOST_NAMES_LISTED = 20


class Record(NamedTuple):
    where: str
    cells: Mapping[str, object]
    """By the names that the file uses. Numbers are still text."""


class Meaning(NamedTuple):
    field: str
    unit: str = ""


def squashed(name: str) -> str:
    """`RA (deg)`, `ra_deg` and `raDeg` are one name."""
    return _NOT_ALPHANUMERIC.sub("", name.replace("\xb0", "deg").casefold())


def spellings(field: str, stems: str, units: Mapping[str, str] | None = None) -> dict[str, Meaning]:
    """The vocabulary entries of one field: each of the space-separated `stems`, with each ending.

    `units` maps a unit to the space-separated endings that state it, where `-` is no ending.
    """
    return {
        squashed(stem + ending): Meaning(field, unit)
        for unit, endings in (units or {"": "-"}).items()
        for stem in stems.split()
        for ending in endings.split()
    }


def fields_among(names: Iterable[str], vocabulary: Mapping[str, Meaning]) -> set[str]:
    return {vocabulary[name].field for name in map(squashed, names) if name in vocabulary}


class Fields:
    """One record, by field."""

    def __init__(self, cells: Mapping[str, object], columns: Mapping[str, tuple[str, str]]) -> None:
        self._cells, self._columns = cells, columns

    def unit(self, field: str) -> str:
        return self._columns[field][1]

    def value(self, field: str) -> object:
        return self._cells[self._columns[field][0]] if field in self._columns else None

    def optional_text(self, field: str) -> str | None:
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


class Columns:
    """Matches records' names to a vocabulary. Of two names for one field, the vocabulary's earlier one is used."""

    def __init__(self, vocabulary: Mapping[str, Meaning]) -> None:
        self._vocabulary = vocabulary
        self._rank = {name: rank for rank, name in enumerate(vocabulary)}
        self._matches: dict[tuple[str, ...], dict[str, tuple[str, str]]] = {}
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

    def _match(self, names: tuple[str, ...]) -> dict[str, tuple[str, str]]:
        if len(names) > MOST_COLUMNS:
            raise InputError(f"it has more than {MOST_COLUMNS} fields; remove those that are not needed")
        known: dict[str, str] = {}
        for name in names:
            if (key := squashed(name)) in self._vocabulary and known.setdefault(key, name) != name:
                raise InputError(f"{shown(known[key])} and {shown(name)} are the same field; remove one")
        columns: dict[str, tuple[str, str]] = {}
        for key in sorted(known, key=self._rank.__getitem__):
            field, unit = self._vocabulary[key]
            columns.setdefault(field, (known[key], unit))
        used = {name for name, _ in columns.values()}
        self._unused.update({name: None for name in names if name not in used})
        return columns
