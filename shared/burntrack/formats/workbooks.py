"""The sheets of an xlsx workbook as CSV, row for row, so that they are read and reported like any other table.

openpyxl refuses XML entities when defusedxml is installed, which is why burntrack depends on that too.
"""

import csv
import io
import re
import warnings
from datetime import datetime, time, timedelta
from typing import Any

from burntrack.errors import InputError
from burntrack.formats.parsing.limits import MOST_CELLS, MOST_COLUMNS, MOST_LINES, check_count, check_size
from burntrack.formats.parsing.values import one_line


def sheets_as_csv(data: bytes) -> list[tuple[str, str]]:
    """The name and text of each sheet that holds anything. A formula gives the value that was saved with it."""
    # Importing it takes a tenth of a second, which a run without a workbook need not wait for.
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            size = _Size()
            sheets = [(sheet.title, _as_csv(sheet, size)) for sheet in workbook.worksheets]
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever a damaged part happens to cause.
        raise InputError(f"this workbook is damaged ({one_line(str(error))[:100]}); save it again") from None
    return [(name, text) for name, text in sheets if text.strip(',\n"')]


class _Size:
    """A workbook stores a text once however often it is used, and no empty cells. So its sheets are measured too."""

    def __init__(self) -> None:
        self._rows = self._cells = self._characters = 0

    def add(self, cells: list[str]) -> None:
        self._rows += 1
        self._cells += len(cells)
        self._characters += sum(map(len, cells))
        check_count(self._rows, MOST_LINES, "rows")
        check_count(self._cells, MOST_CELLS, "cells")
        check_size(self._characters)


def _as_csv(sheet: Any, size: _Size) -> str:
    # Many writers declare a wrong extent, which would cut rows off.
    sheet.reset_dimensions()
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in sheet.iter_rows():
        cells = [_as_text(cell) for cell in row[: MOST_COLUMNS + 1]]
        size.add(cells)
        writer.writerow(cells)
    return text.getvalue()


def _as_text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case datetime() if value.time() == time() and "h" not in cell.number_format.lower():
            return value.date().isoformat()
        case datetime() | time():
            return value.isoformat()
        case timedelta():
            minutes, seconds = divmod(abs(value.total_seconds()), 60.0)
            return f"{'-' if value.days < 0 else ''}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        case int() if not isinstance(value, bool) and re.fullmatch("0+", cell.number_format):
            return str(value).zfill(len(cell.number_format))
        case _:
            return " ".join(str(value).splitlines())
