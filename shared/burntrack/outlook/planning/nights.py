"""A site's nights, and which of them is tonight.

A night runs from local mean noon to the next, and goes by the date of its evening. All of it may be dark, or none.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro.almanac import sun_position
from burntrack.astro.angles import elevations_deg
from burntrack.astro.constants import DAY_S
from burntrack.astro.slots import east_of
from burntrack.astro.time import from_calendar, to_calendar
from burntrack.inputs import Sensor

NODE_SPACING_S = 120.0
"""Conditions are tested this often. The sky turns by half a degree."""

# A catalog with nothing this near to the clock is an archive or a simulation, in which the clock means nothing.
_ARCHIVE_AGE_S = 30.0 * DAY_S


@dataclass(frozen=True, eq=False)
class Night:
    evening: date
    nodes: Floats
    """Epochs from dusk to dawn, `NODE_SPACING_S` apart. Empty if the night does not get dark."""
    dark: Booleans
    """For each. Next to the polar night, the Sun may peep over the limit between two dark spells."""

    @staticmethod
    def of(sensor: Sensor, evening: date, max_sun_elevation_deg: float) -> "Night":
        noon = local_midnight(sensor, evening) - DAY_S / 2.0
        nodes = noon + np.arange(0.0, DAY_S + 1.0, NODE_SPACING_S)
        sun = sun_position(nodes)
        dark = elevations_deg(sensor, nodes, sun / np.linalg.norm(sun, axis=1, keepdims=True)) <= max_sun_elevation_deg
        dusk_to_dawn = np.logical_or.accumulate(dark) & np.logical_or.accumulate(dark[::-1])[::-1]
        return Night(evening, nodes[dusk_to_dawn], dark[dusk_to_dawn])


def local_midnight(sensor: Sensor, evening: date) -> float:
    """The epoch of the mean midnight after that evening, to the whole minute of UTC."""
    return from_calendar(evening + timedelta(days=1), 0.0) - _ahead_of_utc_s(sensor)


def evening_of(sensor: Sensor, epoch: float) -> date:
    """Of the night that an epoch lies in."""
    return to_calendar(epoch + _ahead_of_utc_s(sensor) - DAY_S / 2.0)[0]


def is_live(clock: float, newest_track: float | None, orbit_epochs: Collection[float]) -> bool:
    """Whether a catalog goes by the clock. One whose tracks lie in the future, or long past, has a time of its own."""
    if newest_track is not None and newest_track > clock:
        return False
    return any(abs(epoch - clock) < _ARCHIVE_AGE_S for epoch in orbit_epochs)


def next_evening(sensor: Sensor, epoch: float, max_sun_elevation_deg: float, least_dark_s: float | None) -> date:
    """Of the night under way at `epoch`, if `least_dark_s` of its dark are left, or else of the next.

    None asks for all of its dark.
    """
    evening = evening_of(sensor, epoch)
    nodes = Night.of(sensor, evening, max_sun_elevation_deg).nodes
    if not len(nodes):
        latest = local_midnight(sensor, evening)
    else:
        latest = nodes[0] if least_dark_s is None else nodes[-1] - least_dark_s
    return evening if epoch <= latest else evening + timedelta(days=1)


def _ahead_of_utc_s(sensor: Sensor) -> float:
    return 60.0 * math.floor(east_of(sensor.longitude_deg, 0.0) * 4.0 + 0.5)
