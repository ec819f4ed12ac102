"""Leap seconds and Earth orientation, from the IERS files that astropy-iers-data ships or from the user's."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import astropy_iers_data
import numpy as np

from burntrack.arrays import Floats
from burntrack.errors import InputError

ORIENTATION_VARIABLE = "BURNTRACK_EOP_FILE"
LEAP_SECOND_VARIABLE = "BURNTRACK_LEAP_SECOND_FILE"


@dataclass(frozen=True, eq=False)
class LeapSeconds:
    first_mjd: list[int]
    tai_minus_utc_s: list[int]


@dataclass(frozen=True, eq=False)
class EarthOrientation:
    """Daily values at 0 h UTC."""

    mjd: Floats
    pole_x_arcsec: Floats
    pole_y_arcsec: Floats
    ut1_minus_utc_s: Floats


@cache
def leap_seconds() -> LeapSeconds:
    path = os.environ.get(LEAP_SECOND_VARIABLE) or astropy_iers_data.IERS_LEAP_SECOND_FILE
    try:
        rows = [line.split() for line in _lines(path) if line.strip() and not line.startswith("#")]
        first_mjd, offsets = zip(*((int(float(row[0])), int(row[4])) for row in rows), strict=True)
    except (OSError, ValueError, IndexError) as error:
        raise InputError(f"{LEAP_SECOND_VARIABLE}: {path} is not an IERS Leap_Second.dat file ({error})") from error
    return LeapSeconds(list(first_mjd), list(offsets))


@cache
def earth_orientation() -> EarthOrientation:
    path = os.environ.get(ORIENTATION_VARIABLE) or astropy_iers_data.IERS_A_FILE
    try:
        rows = [
            (float(line[7:15]), float(line[18:27]), float(line[37:46]), float(line[58:68]))
            for line in _lines(path)
            if line[58:68].strip()
        ]
        mjd, pole_x, pole_y, ut1_minus_utc = np.array(rows).T
    except (OSError, ValueError) as error:
        raise InputError(f"{ORIENTATION_VARIABLE}: {path} is not an IERS finals2000A file ({error})") from error
    return EarthOrientation(mjd, pole_x, pole_y, ut1_minus_utc)


def _lines(path: str) -> list[str]:
    return Path(path).read_text(encoding="utf-8-sig").splitlines()
