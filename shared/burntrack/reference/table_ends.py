"""How far the IERS tables reach."""

import os
import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from pathlib import Path

import astropy_iers_data

from burntrack.errors import InputError
from burntrack.reference.iers import LEAP_SECOND_VARIABLE, earth_orientation, leap_seconds

_MJD_ZERO = date(1858, 11, 17)
# Spelled out, since strptime follows the locale.
_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
_EXPIRY = re.compile(rf"file expires on\s+(\d+)\s+({'|'.join(_MONTHS)})\w*\s+(\d+)")


@dataclass(frozen=True)
class TableEnds:
    earth_orientation: date
    """The last day with values, predicted ones included."""
    leap_seconds: date | None
    """After this day there may be a leap second that the table lacks. None if the file does not say."""


@cache
def table_ends() -> TableEnds:
    return TableEnds(_MJD_ZERO + timedelta(days=int(earth_orientation().mjd[-1])), _leap_second_expiry())


def _leap_second_expiry() -> date | None:
    leap_seconds()  # Says what is wrong with a file that is no such table.
    path = Path(os.environ.get(LEAP_SECOND_VARIABLE) or astropy_iers_data.IERS_LEAP_SECOND_FILE)
    if not (stated := _EXPIRY.search(path.read_text(encoding="utf-8-sig").lower())):
        return None
    try:
        return date(int(stated[3]), _MONTHS.index(stated[2]) + 1, int(stated[1]))
    except (ValueError, OverflowError) as error:
        raise InputError(f"{LEAP_SECOND_VARIABLE}: {path} expires on a day that does not exist ({error})") from error
