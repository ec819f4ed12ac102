"""What pollers are told when one version of a finding follows another."""

from collections.abc import Iterator, Mapping, Set
from dataclasses import replace

from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Maneuver, ThrustPeriod
from burntrack.cataloging.reports import Breakup, Note, ObjectReport, SensorReport, Verdict
from burntrack.formats.documents.maneuvers import when_in_words
from burntrack.store.events import Event, EventType

_BY_STATUS: dict[str, dict[str, EventType]] = {
    "track": {"correlated": "track.correlated", "doubtful": "track.doubtful", "uncorrelated": "track.uncorrelated"},
    "maneuver": {
        "suspected": "maneuver.suspected",
        "confirmed": "maneuver.confirmed",
        "retracted": "maneuver.retracted",
    },
    "thrust": {"ongoing": "thrust.ongoing", "ended": "thrust.ended", "retracted": "thrust.retracted"},
}


def of_track(name: str, sensor_id: str, before: Verdict | None, after: Verdict) -> Iterator[Event]:
    kind: EventType = "track.revised"
    if before is None:
        kind, what = _BY_STATUS["track"][after.status], f"is {_whose(after)}"
    elif _whose(before) != _whose(after):
        what = f"is now {_whose(after)}; it was {_whose(before)}"
    else:
        what = f"was recomputed, and is still {_whose(after)}"
    object_id = after.object_id or (before.object_id if before else None)
    yield Event(kind, f"Track {name} {what}", object_id, after.track_key, sensor_id)


def of_maneuver(before: Maneuver | None, after: Maneuver | None) -> Iterator[Event]:
    if before is None and after and after.status == "confirmed":
        # Its first two steps fell within one day's report. Pollers may rely on hearing both.
        yield from of_maneuver(None, before := replace(after, status="suspected"))
    was, now = (each.status if each else "retracted" for each in (before, after))
    if (maneuver := after or before) and not was == now == "retracted":
        kind = "maneuver.refined" if was == now else _BY_STATUS["maneuver"][now]
        name = "A maneuver" if maneuver.kind == "other" else f"An {maneuver.kind} maneuver"
        summary = f"{name} of {maneuver.object_id} {when_in_words(maneuver)} is {kind.split('.')[1]}"
        yield (event := Event(kind, summary, maneuver.object_id, maneuver.raised_at, maneuver_id=maneuver.id))
        if _breaks_habit(after) and not _breaks_habit(before):
            how = "; ".join(maneuver.habit_breaks)
            summary = f"{name} of {maneuver.object_id} {when_in_words(maneuver)} is confirmed, and unusual: {how}"
            yield replace(event, type="habit.broken", summary=summary)


def of_thrust(before: ThrustPeriod | None, after: ThrustPeriod | None) -> Iterator[Event]:
    was, now = (each.status if each else "retracted" for each in (before, after))
    if (period := after or before) and not was == now == "retracted":
        kind = "thrust.revised" if was == now else _BY_STATUS["thrust"][now]
        what = "has ended" if kind == "thrust.ended" else f"is {kind.split('.')[1]}"
        summary = f"The thrusting of {period.object_id} since {to_iso(period.start, 0)} {what}"
        yield Event(kind, summary, period.object_id)


def of_object(object_id: str, was_listed: bool, after: ObjectReport | None) -> Iterator[Event]:
    if was_listed and after:
        yield Event("object.revised", f"The orbit of {object_id} was recomputed", object_id)
    elif was_listed:
        yield Event("object.removed", f"{object_id} is no longer in the catalog", object_id)
    elif after and after.discovered:
        yield Event("object.discovered", f"{object_id} was discovered", object_id)
    elif after:
        yield Event("object.added", f"{object_id} entered the catalog", object_id)


def of_custody(lost_before: Set[str], lost: Mapping[str, float], with_new_verdicts: Set[str | None]) -> Iterator[Event]:
    """`lost` gives the epoch at which each was last seen."""
    for object_id in sorted(lost.keys() - lost_before):
        yield Event("object.lost", f"{object_id} is lost: it was last seen at {to_iso(lost[object_id], 0)}", object_id)
    for object_id in sorted(lost_before - lost.keys()):
        if object_id in with_new_verdicts:
            yield Event("object.recovered", f"{object_id} was lost, and is seen again", object_id)


def of_sensor(sensor_id: str, before: SensorReport | None, after: SensorReport | None) -> Iterator[Event]:
    was, now = (each.warnings if each else () for each in (before, after))
    if now and now != was:
        yield Event("sensor.warned", f"Sensor {sensor_id}: {' '.join(now)}", sensor_id=sensor_id)
    if was and not now:
        yield Event("sensor.cleared", f"Sensor {sensor_id} has no warnings any more", sensor_id=sensor_id)
    if before and after and before.applied != after.applied:
        yield Event("sensor.calibrated", f"The calibration of sensor {sensor_id} changed", sensor_id=sensor_id)


def of_breakup(before: Breakup | None, after: Breakup | None) -> Iterator[Event]:
    was, now = (bool(each and each.status != "retracted") for each in (before, after))
    if (breakup := after or before) and (was or now):
        parent = f"{breakup.parent_id} (or {breakup.rival_id})" if breakup.rival_id else breakup.parent_id
        name = f"breakup of {parent} at {to_iso(breakup.epoch, 0)}"
        if not now:
            yield Event("breakup.retracted", f"The {name} is retracted", breakup.parent_id)
        elif was:
            yield Event("breakup.revised", f"The {name} now has {len(breakup.pieces)} pieces", breakup.parent_id)
        else:
            yield Event("breakup.confirmed", f"A {name} left {len(breakup.pieces)} pieces", breakup.parent_id)


def of_note(note: Note) -> Event:
    return Event("catalog.noted", note.text, note.object_id)


def _breaks_habit(maneuver: Maneuver | None) -> bool:
    return bool(maneuver and maneuver.status == "confirmed" and maneuver.habit_breaks)


def _whose(verdict: Verdict) -> str:
    if verdict.status == "uncorrelated":
        return "uncorrelated"
    return f"of {verdict.object_id}" if verdict.status == "correlated" else f"probably of {verdict.object_id}"
