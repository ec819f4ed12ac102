"""The catalog's calendar, and what one day brings to `pipeline.advance_day`.

A day runs from noon to noon TT. Only days with tracks are visited.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby

from burntrack.astro.constants import DAY_S
from burntrack.inputs import FirstOrbit, Sensor, Track
from burntrack.maneuvers.plans.standing import PlansByObject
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
    """From `one_per_object`: those whose `entry_day` is after the last day visited and not after this one."""
    pins: dict[str, str | None] = field(default_factory=dict)
    """An operator's verdicts on this day's tracks: track key to object, or to None for uncorrelated."""
    aliases: dict[str, str] = field(default_factory=dict)
    """A merged object's id to the id that it lives on under."""
    retired: tuple[str, ...] = ()
    """Objects that take no tracks on this day."""
    names: NameIndex = field(default_factory=NameIndex)
    """Leads from a track's label to its object's id."""
    plans: PlansByObject = field(default_factory=dict)
    """Operators' planned maneuvers, of any day."""


def day_of(epoch: float) -> int:
    return math.floor(epoch / DAY_S)


def entry_day(orbit: FirstOrbit) -> int:
    return day_of(orbit.epoch) - _BACKWARD_REACH_DAYS


def by_day(tracks: Iterable[Track]) -> list[list[Track]]:
    """The tracks of each day, all in time order."""
    in_order = sorted(tracks, key=lambda track: (track.epoch, track.key))
    return [list(of_day) for _, of_day in groupby(in_order, key=lambda track: day_of(track.epoch))]


def one_per_object(orbits: Iterable[FirstOrbit]) -> list[FirstOrbit]:
    """Each object's earliest orbit, with its later ones as `others`."""
    in_order = sorted(orbits, key=lambda orbit: (orbit.object_id, orbit.epoch))
    of_objects = (list(own) for _, own in groupby(in_order, key=lambda orbit: orbit.object_id))
    return [replace(first, others=(*first.others, *others)) for first, *others in of_objects]
