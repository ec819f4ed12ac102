"""The catalog is a fold over days: `pipeline.advance_day` takes the state and one day's inputs to the next state.

A day runs from noon to noon TT. Only days with tracks are visited.
"""

import math
from dataclasses import dataclass, field

from burntrack.astro.constants import DAY_S
from burntrack.inputs import FirstOrbit, Sensor, Track
from burntrack.object_names import NameIndex

# An orbit serves tracks up to this long before its epoch. Part of how days are stored, so not a setting.
_BACKWARD_REACH_DAYS = 30


@dataclass(frozen=True, eq=False)
class DayInputs:
    day: int
    tracks: list[Track]
    """This day's, in any order."""
    sensors: dict[str, Sensor]
    """As registered; at least those of this day's tracks."""
    orbits: list[FirstOrbit] = field(default_factory=list)
    """Those whose `entry_day` is after the last day visited and not after this one."""
    pins: dict[str, str | None] = field(default_factory=dict)
    """An operator's verdicts on this day's tracks: track key to object, or to None for uncorrelated."""
    aliases: dict[str, str] = field(default_factory=dict)
    """A merged object's id to the id that it lives on under."""
    retired: tuple[str, ...] = ()
    """Objects that take no tracks on this day."""
    names: NameIndex = field(default_factory=NameIndex)
    """Leads from a track's label to its object's id."""


def day_of(epoch: float) -> int:
    return math.floor(epoch / DAY_S)


def entry_day(orbit: FirstOrbit) -> int:
    return day_of(orbit.epoch) - _BACKWARD_REACH_DAYS
