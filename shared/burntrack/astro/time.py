"""Time scales. Everywhere in burntrack an epoch is a float: TT seconds since 2000-01-01T12:00:00 TT.

That scale has no leap seconds, so differences are durations, and a float resolves 0.2 microseconds until 2068.
"""

import warnings
from bisect import bisect_right
from datetime import date
from functools import cache, lru_cache
from typing import Literal

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.errors import EarthDataWarning, InputError
from burntrack.reference.iers import ORIENTATION_VARIABLE, earth_orientation, leap_seconds

TimeScale = Literal["UTC", "TAI", "TT", "GPS"]

J2000_JD = 2451545.0
_J2000_MJD = 51544.5
_MJD_ZERO = date(1858, 11, 17).toordinal()
_TT_MINUS_TAI_S = 32.184
_TT_MINUS_S = {"TT": 0.0, "TAI": _TT_MINUS_TAI_S, "GPS": _TT_MINUS_TAI_S + 19.0}


def from_calendar(day: date, seconds_of_day: float, scale: TimeScale = "UTC") -> float:
    """The epoch of a clock reading. Second 86400 exists only on a UTC day that ends in a leap second."""
    mjd = day.toordinal() - _MJD_ZERO
    leap_s = _tt_minus_utc(mjd + 1) - _tt_minus_utc(mjd) if scale == "UTC" else 0.0
    if not 0.0 <= seconds_of_day < DAY_S + round(leap_s):
        raise InputError(f"{day} has no second {seconds_of_day:.3f} in {scale}: it does not end in a leap second")
    offset_s = _tt_minus_utc(mjd) if scale == "UTC" else _TT_MINUS_S[scale]
    return (mjd - _J2000_MJD) * DAY_S + (seconds_of_day + offset_s)


def to_calendar(epoch: float) -> tuple[date, float]:
    """The UTC day and the seconds into it."""
    mjd = int(epoch // DAY_S + _J2000_MJD) + 1
    while (seconds := epoch - (mjd - _J2000_MJD) * DAY_S - _tt_minus_utc(mjd)) < 0.0:
        mjd -= 1
    return date.fromordinal(mjd + _MJD_ZERO), seconds


def from_iso(text: str) -> float:
    """The epoch of `YYYY-MM-DDThh:mm:ss[.f][Z]` in UTC. Users' spellings of time are read by `formats`."""
    day, clock = text.removesuffix("Z").split("T")
    hours, minutes, seconds = clock.split(":")
    return from_calendar(date.fromisoformat(day), int(hours) * 3600 + int(minutes) * 60 + float(seconds))


def to_iso(epoch: float, decimals: int = 3) -> str:
    """UTC in ISO 8601, with second 60 during a leap second."""
    ticks_per_second = 10**decimals
    day, seconds = to_calendar(epoch + 0.5 / ticks_per_second)
    whole, ticks = divmod(int(seconds * ticks_per_second), ticks_per_second)
    minutes = min(whole // 60, 1439)
    fraction = f".{ticks:0{decimals}d}" if decimals else ""
    return f"{day.isoformat()}T{minutes // 60:02d}:{minutes % 60:02d}:{whole - 60 * minutes:02d}{fraction}Z"


def orientation_at(epochs: Floats) -> Floats:
    """(epochs, 3): UT1 - TT in s, and the pole's x and y in rad. Outside the IERS table, its nearest row."""
    table_epochs, columns = _orientation_table()
    return np.stack([np.interp(epochs, table_epochs, column) for column in columns], axis=-1)


def warn_outside_orientation_table(epoch: float) -> None:
    epochs = _orientation_table()[0]
    first, last = float(epochs[0]), float(epochs[-1])
    if not first <= epoch <= last:
        warnings.warn(
            f"Earth orientation is known from {to_iso(first)[:10]} to {to_iso(last)[:10]}. Outside that span the "
            "nearest values are held, which can misplace a telescope by 0.4 km (2 arcsec at GEO). Upgrade "
            f"astropy-iers-data, or set {ORIENTATION_VARIABLE} to a newer finals2000A.all.",
            EarthDataWarning,
            stacklevel=1,
        )


@cache
def _orientation_table() -> tuple[Floats, tuple[Floats, Floats, Floats]]:
    table, leaps = earth_orientation(), leap_seconds()
    tai_minus_utc = np.take(leaps.tai_minus_utc_s, np.searchsorted(leaps.first_mjd[1:], table.mjd, "right"))
    tt_minus_utc = tai_minus_utc + _TT_MINUS_TAI_S
    # UT1 - TT is smooth where UT1 - UTC jumps.
    columns = table.ut1_minus_utc_s - tt_minus_utc, table.pole_x_arcsec * ARCSEC_RAD, table.pole_y_arcsec * ARCSEC_RAD
    return (table.mjd - _J2000_MJD) * DAY_S + tt_minus_utc, columns


@lru_cache(maxsize=1024)
def _tt_minus_utc(mjd: int) -> float:
    table = leap_seconds()
    return table.tai_minus_utc_s[max(bisect_right(table.first_mjd, mjd) - 1, 0)] + _TT_MINUS_TAI_S
