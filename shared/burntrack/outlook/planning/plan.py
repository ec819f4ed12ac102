"""One telescope's plan for one night.

1. The dark hours are cut into slots, each long enough for a track and a slew (`nights`).
2. Every object is flown through the night as one Gaussian (`targets`), which says in which slots it can be seen from
   start to end (`visibility`).
3. Each object that can be seen wishes for a few tracks, each with a priority and its reasons (`priorities`).
4. An object that was looked for in vain also wishes for the fields beside its predicted place (`search`).
5. The wishes are granted in order of priority, while there is room (`timetable`).
6. Only then are the chosen objects predicted in full, through their expected maneuvers, for the places to search.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE
from burntrack.astro.integrator import BATCH
from burntrack.astro.time import to_iso
from burntrack.beliefs.belief import Belief
from burntrack.estimation.mixture import GaussianMixture
from burntrack.inputs import Sensor
from burntrack.outlook.expected.mixture import expected_mixture, pointing_of, pooled_component
from burntrack.outlook.planning.nights import NODE_SPACING_S, Night
from burntrack.outlook.planning.priorities import PRESSING, Reason, Wish, wishes_for
from burntrack.outlook.planning.search import RevisitsSince, absences, search_fields
from burntrack.outlook.planning.targets import BeliefOf, Target, orbit_at, paths
from burntrack.outlook.planning.timetable import Timetable
from burntrack.outlook.planning.visibility import OBSTACLES, Sky
from burntrack.outlook.prediction import Aim, aim_at, pointing
from burntrack.settings.cataloging import Settings
from burntrack.settings.planning import ObservingLimits

Ranking = Callable[[Target, float, float, Settings], list[Wish]]

_ALONG_ORBIT = np.eye(SIZE)[LONGITUDE]


@dataclass(frozen=True)
class Place:
    aim: Aim
    description: str


@dataclass(frozen=True)
class PlannedTrack:
    rank: int
    """From 1. With less time, leave out the highest."""
    object_id: str
    name: str | None
    start: float
    end: float
    aim: Aim
    """At `start`, through the expected maneuvers. Its ellipse holds all of `places`."""
    places: tuple[Place, ...]
    """The likeliest first. None unless maneuvers leave several to search."""
    priority: float
    reasons: tuple[Reason, ...]


@dataclass(frozen=True)
class LeftOut:
    """An object with a pressing reason that is not in the plan."""

    object_id: str
    reasons: tuple[Reason, ...]
    obstacle: str


@dataclass(frozen=True)
class Plan:
    sensor_id: str
    night: date
    dusk: float | None = None
    dawn: float | None = None
    moon_lit_share: float | None = None
    observable_objects: int = 0
    tracks: tuple[PlannedTrack, ...] = ()
    """In time order."""
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _Prospects:
    """Of each target, in each slot where the shape is (targets, slots)."""

    observable: Booleans
    heights: Floats
    obstacles: list[str]
    """What would keep each out of the plan."""


def plan_night(
    sensor: Sensor,
    night: Night,
    span: tuple[float, float],
    targets: Sequence[Target],
    belief_of: BeliefOf,
    revisits_since: RevisitsSince,
    limits: ObservingLimits,
    settings: Settings,
    ranking: Ranking = wishes_for,
) -> Plan:
    """The plan for the part of the night within `span`, whose ends may be infinite. Ties go to the earlier target."""
    if not len(night.nodes):
        return Plan(sensor.id, night.evening, notes=(f"The Sun stays above {limits.max_sun_elevation_deg:g} deg.",))
    sky, dusk, dawn = Sky.of(sensor, night.nodes), float(night.nodes[0]), float(night.nodes[-1])
    plan = Plan(sensor.id, night.evening, dusk, dawn, float(sky.moon_lit_share.mean()))
    starts = _slot_starts(dusk, max(dusk, span[0]), min(dawn, span[1]), limits)
    if not len(starts):
        dark = f"from {to_iso(dusk, 0)} to {to_iso(dawn, 0)}"
        return replace(plan, notes=(f"No track fits into what is left of the dark, which lasts {dark}.",))
    targets, notes = _recent_enough(targets, dusk, settings.planning.oldest_days)
    if not targets:
        return replace(plan, notes=notes or ("The catalog has no objects.",))

    at_dusk = [orbit_at(target, dusk, belief_of, settings.tracking) for target in targets]
    orbits = np.array([orbit for orbit, _ in at_dusk])
    middle = float(starts[0] + starts[-1]) / 2.0
    wishes = [ranking(target, middle, sigma, settings) for target, (_, sigma) in zip(targets, at_dusk, strict=True)]
    fields = []
    for row, absence in absences(sensor, dusk, targets, orbits, revisits_since, limits, settings).items():
        fields += search_fields(row, targets[row], absence, wishes[row][0].priority, at_dusk[row][1], limits, settings)
        wishes[row] = [absence.discounted(wish) for wish in wishes[row]]

    # From here on a search field is a row like a target's, with its own sky.
    count, rows = len(targets), [*range(len(targets)), *(each.row for each in fields)]
    shifts_rad = [0.0] * count + [each.shift_rad for each in fields]
    targets, orbits = [targets[row] for row in rows], orbits[rows] + np.outer(shifts_rad, _ALONG_ORBIT)
    wishes += [[each.wish] for each in fields]
    prospects = _prospects(orbits, night, sky, starts, limits)
    _wait_for_planned_burns(prospects.observable, targets, starts, middle)
    turned_rad = orbits[:, [MOTION]] * (starts - np.array([[target.epoch] for target in targets])) / DAY_S
    gap_slots = math.ceil(60.0 * settings.planning.repeat_gap_minutes / (limits.track_s + limits.slew_s))
    timetable = Timetable(prospects.observable, prospects.heights, turned_rad, gap_slots)
    visible = np.flatnonzero(prospects.observable.any(axis=1)).tolist()
    granted = _grant(timetable, {row: wishes[row] for row in visible}, limits.tracks)

    beliefs = {row: belief_of(targets[row].object_id) for row in dict(granted)}
    tracks = []
    for rank, (row, number) in enumerate(granted, 1):
        target, wish, start = targets[row], wishes[row][number], float(starts[timetable.slots_of[row][number]])
        aim, places = _where(target, beliefs[row], sensor, start, shifts_rad[row], settings)
        when = start, start + limits.track_s
        tracks.append(
            PlannedTrack(rank, target.object_id, target.name, *when, aim, places, wish.priority, wish.reasons)
        )
    left_out = [
        LeftOut(target.object_id, pressing, prospects.obstacles[row])
        for row, target in enumerate(targets)
        if row not in beliefs and (pressing := _pressing(wishes[row][0]))
    ]
    in_view = sum(row < count for row in visible)
    if not visible:
        notes += ("No object of the catalog can be seen from this site within these limits.",)
    tracks.sort(key=lambda track: track.start)
    return replace(plan, observable_objects=in_view, tracks=tuple(tracks), left_out=tuple(left_out), notes=notes)


def _slot_starts(dusk: float, first: float, last: float, limits: ObservingLimits) -> Floats:
    """They count from dusk, so that they stay the same when the plan is made again in the night."""
    slot_s = limits.track_s + limits.slew_s
    numbers = np.arange(math.ceil((first - dusk) / slot_s), math.floor((last - limits.track_s - dusk) / slot_s) + 1)
    return dusk + slot_s * numbers.astype(np.float64)


def _recent_enough(targets: Sequence[Target], epoch: float, days: float) -> tuple[list[Target], tuple[str, ...]]:
    recent = [target for target in targets if abs(epoch - target.epoch) <= days * DAY_S]
    counts = f"{len(targets) - len(recent):,} of {len(targets):,}"
    note = f"Objects whose orbit is more than {days:g} days from this night are left out: {counts}."
    return recent, (note,) if len(recent) < len(targets) else ()


def _prospects(orbits: Floats, night: Night, sky: Sky, starts: Floats, limits: ObservingLimits) -> _Prospects:
    """A slot serves if every condition holds at all nodes from the one before its track to the one after."""
    offsets = (starts - night.nodes[0]) / NODE_SPACING_S
    first = np.floor(offsets + 1e-6).astype(np.int64)
    last = np.ceil(offsets + limits.track_s / NODE_SPACING_S - 1e-6).astype(np.int64)
    shape = len(orbits), len(starts)
    observable, heights, passed = np.empty(shape, np.bool_), np.empty(shape), np.empty(len(orbits), np.int64)
    # A batch steps at the pace of its most demanding orbit, so the batches are made by period.
    by_period = np.argsort(orbits[:, MOTION], kind="stable")
    for rows in np.split(by_period, range(BATCH, len(orbits), BATCH)):
        clear, sines = sky.conditions(paths(orbits[rows], night.nodes), limits)
        blocked = ~np.logical_and.accumulate(clear & night.dark)
        counts = np.cumsum(blocked, axis=-1, dtype=np.int16)
        serves = (counts[..., last] == counts[..., first]) & ~blocked[..., first]
        observable[rows], heights[rows], passed[rows] = serves[-1], sines[:, first], serves.any(axis=-1).sum(axis=0)
    return _Prospects(observable, heights, [(*OBSTACLES, "no time left")[count] for count in passed.tolist()])


def _wait_for_planned_burns(observable: Booleans, targets: Sequence[Target], starts: Floats, middle: float) -> None:
    """Closes the slots before a burn that is planned for the first half of the night, if the object is up after it."""
    for row, target in enumerate(targets):
        for end in (plan.end for plan in target.planned if plan.end <= middle):
            if observable[row, starts >= end].any():
                observable[row, starts < end] = False


def _where(
    target: Target, belief: Belief, sensor: Sensor, epoch: float, shift_rad: float, settings: Settings
) -> tuple[Aim, tuple[Place, ...]]:
    if epoch <= belief.epoch:  # A first orbit may be of a later date.
        return pointing(belief, sensor, epoch, settings.tracking).overall, ()
    components = expected_mixture(belief, np.array([epoch]), settings.tracking, target.planned)
    if shift_rad:
        (orbit,) = pooled_component(components).orbits
        shifted = GaussianMixture.gaussian(orbit.mean + shift_rad * _ALONG_ORBIT, orbit.covariance)
        return aim_at(shifted, 1.0, sensor, epoch), ()
    aims = pointing_of(components, sensor)
    places = (Place(aim, each.description) for aim, each in zip(aims.by_hypothesis, components, strict=True))
    return aims.overall, tuple(places) if len(components) > 1 else ()


def _grant(timetable: Timetable, wishes: dict[int, list[Wish]], most: int | None) -> list[tuple[int, int]]:
    """Each wish that got a slot, as its target and its number among that target's, the most valuable first."""
    ranked = sorted((-wish.priority, row, number) for row, own in wishes.items() for number, wish in enumerate(own))
    granted: list[tuple[int, int]] = []
    for _, row, number in ranked:
        if len(granted) == most or timetable.is_full:
            break
        early = bool(_pressing(wishes[row][number]))
        if len(timetable.slots_of[row]) == number and timetable.place(row, early):
            granted.append((row, number))
    return granted


def _pressing(wish: Wish) -> tuple[Reason, ...]:
    return tuple(reason for reason in wish.reasons if reason.code in PRESSING)
