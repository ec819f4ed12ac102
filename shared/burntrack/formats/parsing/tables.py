"""Delimited text to records: commas, semicolons, tabs, bars or spaces, under any title."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from burntrack.errors import InputError
from burntrack.formats.parsing.fixed_columns import listed
from burntrack.formats.parsing.limits import MOST_CELLS, MOST_COLUMNS, MOST_TITLE_LINES, check_count
from burntrack.formats.parsing.records import Record, fields_among, squashed
from burntrack.formats.parsing.values import shown
from burntrack.formats.parsing.vocabulary import ALIAS, OBJECT, SENSOR, TRACK, Kind, kind_of

if TYPE_CHECKING:
    from _csv import Reader

_DELIMITERS = ",;\t| "
_LONGEST_HEADER = 20_000
_FIELDS_OF_A_SURE_HEADER = 4
_OTHER_FIELDS = {**ALIAS, **OBJECT, **TRACK}
_ANY_FIELD = {**SENSOR, **_OTHER_FIELDS}
_STATEMENT = re.compile(
    r"[#! ]*(equinox|radesys|ref(?:erence)?[ _]frame|time[ _]?(?:system|sys|scale|zone))"
    r" *[:=] *'?([^,;|\t']*[^,;|\t' ])",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=:+| ]*")


@dataclass(frozen=True)
class Header:
    kind: Kind
    index: int
    delimiter: str
    names: list[str]


def find_header(lines: list[str]) -> Header | None:
    """The line near the top that names the most fields.

    The search ends at a line that is surely a header. Else the rows under it would pass for the title of a wider table.
    """
    best, most = None, 1.0
    for index, line in enumerate(lines[:MOST_TITLE_LINES]):
        for delimiter in _DELIMITERS if len(line) <= _LONGEST_HEADER else "":
            names = cells_of(line.lstrip("# "), delimiter)
            if kind := kind_of(names):
                known = len(fields_among(names, _ANY_FIELD))
                # Prose may mention fields too, and a comment may describe them.
                other_words = len(names) - known if delimiter == " " else 0
                score = known - other_words - (0.5 if line.startswith("#") else 0.0)
                if score > most:
                    best, most = Header(kind, index, delimiter, names), score
        if best and best.index == index and most >= _FIELDS_OF_A_SURE_HEADER and not line.startswith("#"):
            break
    return best


def cells_of(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(_rows([line[:_LONGEST_HEADER]], delimiter), [])]


def read_records(lines: list[str], header: Header, notes: list[str], stop: int | None = None) -> Iterator[Record]:
    """The rows under the header, up to the line of index `stop`."""
    names, first = _checked_names(header), header.index + 1
    below = lines[first:stop]
    check_count(len(names) * len(below), MOST_CELLS, "cells")
    from_title = _stated_in_title(lines[: header.index], names) if header.kind == "tracks" else {}
    hashes_are_ids = _all_ids_have_a_hash(below, names)
    rows, commented_out = _rows(below, header.delimiter, strict=True), []
    number = first
    try:
        for row in rows:
            where, number = f"line {number + 1}", first + rows.line_num
            cells = [cell.strip() for cell in row]
            if _holds_no_data(cells, header):
                continue
            if cells[0].startswith("#") and not hashes_are_ids:
                commented_out.append(where)
                continue
            if any(cells[len(names) :]):
                raise InputError(
                    f"{where}: it has {len(cells)} cells, but the header names {len(names)}; put quotes around a value "
                    f"that holds {header.delimiter!r}"
                )
            if len(cells) < len(names) and number == len(lines) and header.kind != "sensors":
                raise InputError(f"{where}: the file ends within this row, so it is cut off; send all of it")
            cells += [""] * (len(names) - len(cells))
            yield Record(where, {name: cell for name, cell in zip(names, cells, strict=False) if name} | from_title)
    except csv.Error as error:
        raise InputError(f"line {number + 1}: a quote is misplaced or a cell is too long ({error})") from None
    if commented_out:
        notes.append(f"{listed(commented_out)}: passed over, commented out with #")


def _stated_in_title(title: list[str], names: list[str]) -> dict[str, str]:
    """A line such as `# equinox: JNow` above the header counts as a column of that one value."""
    stated = {match[1].lower(): match[2] for line in title if (match := _STATEMENT.match(line))}
    return {name: value for name, value in stated.items() if fields_among([name], TRACK) - fields_among(names, TRACK)}


def _all_ids_have_a_hash(lines: list[str], names: list[str]) -> bool:
    """Tracks may be called #1, #2 and so on. Where only some rows begin so, those are commented out."""
    if not fields_among(names[:1], _ANY_FIELD) & {"track_id", "object", "id"}:
        return False
    return all(line.lstrip(' "').startswith(("#", names[0])) or _RULE.fullmatch(line.strip(",;\t")) for line in lines)


def _rows(lines: list[str], delimiter: str, strict: bool = False) -> "Reader":
    tidied = (line.replace("\t", " ").strip() if delimiter == " " else line.rstrip(" ") for line in lines)
    return csv.reader((line + "\n" for line in tidied), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _checked_names(header: Header) -> list[str]:
    names = list(header.names)
    while not names[-1]:
        names.pop()
    if len(names) > MOST_COLUMNS:
        raise InputError(f"line {header.index + 1}: more than {MOST_COLUMNS} columns; remove those that are not needed")
    for index, name in enumerate(names):
        if squashed(name) in (SENSOR if header.kind == "sensors" else _OTHER_FIELDS) and name in names[:index]:
            raise InputError(f"line {header.index + 1}: two columns are named {shown(name)}; remove or rename one")
    return names


def _holds_no_data(cells: list[str], header: Header) -> bool:
    """A blank row, a rule, a remark, or the header again where files were joined."""
    if cells == header.names or _RULE.fullmatch("".join(cells)):
        return True
    return cells[0].startswith("#") and (len(cells) != len(header.names) or cells[0][1:2] in ("", " "))
