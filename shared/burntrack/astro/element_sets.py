"""Element sets: the mean elements of a TLE or an OMM, and the motion that SGP4 gives them.

Mean elements mean something only inside SGP4, so `estimation.element_set_fit` converts them by fitting positions.
"""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.time import to_calendar

_SGP4_DAY_ZERO = date(1949, 12, 31)


class NoOrbitError(ValueError):
    """Why an element set gives no orbit that can be tracked, or an orbit no element set."""


@dataclass(frozen=True)
class ElementSet:
    """SGP4's mean elements, in TEME."""

    epoch: float
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    perigee_deg: float
    mean_anomaly_deg: float
    bstar: float = 0.0
    """SGP4's drag term B*, per Earth radius."""


@dataclass(frozen=True)
class FittedElementSet:
    """With its distance from the orbit that it was fitted to, between its epoch and `end`."""

    elements: ElementSet
    end: float
    rms_km: float
    largest_km: float


def teme_states(element_set: ElementSet, offsets_s: Floats) -> Floats:
    """SGP4's states (n, 6), in TEME, km and km/s, at n times from the set's epoch."""
    day, seconds = to_calendar(element_set.epoch)
    satellite = Satrec()
    satellite.sgp4init(
        WGS72,
        "i",
        0,
        (day - _SGP4_DAY_ZERO).days + seconds / DAY_S,
        element_set.bstar,
        0.0,
        0.0,
        element_set.eccentricity,
        math.radians(element_set.perigee_deg),
        math.radians(element_set.inclination_deg),
        math.radians(element_set.mean_anomaly_deg),
        element_set.mean_motion_rev_day * math.tau / 1440.0,
        math.radians(element_set.node_deg),
    )
    whole_days = np.full(len(offsets_s), satellite.jdsatepoch)
    errors, positions, velocities = satellite.sgp4_array(whole_days, satellite.jdsatepochF + offsets_s / DAY_S)
    states = np.hstack([positions, velocities])
    if errors.any() or not np.isfinite(states).all():
        raise NoOrbitError(f"SGP4 fails on it ({SGP4_ERRORS.get(int(errors.max()), 'no finite position')})")
    return states
