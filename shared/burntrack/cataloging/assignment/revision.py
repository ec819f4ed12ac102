"""Which maneuvers and thrust periods are new, restored or retracted when another global hypothesis takes the lead.

The object's filter steps then fork: one chain is abandoned and another adopted. Where both hold the same maneuver under
different ids, the adopted one goes by the id that users already know, its public id.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeVar

from burntrack.beliefs.outcomes import Maneuver, Outcome, ThrustPeriod
from burntrack.cataloging.execution.executor import Executor, Update
from burntrack.cataloging.execution.step_cache import ancestry, recorded_update
from burntrack.cataloging.reports import Report

Event = TypeVar("Event", Maneuver, ThrustPeriod)

# An object's maneuvers are revised only over its last few tracks, so older renamings are never needed again.
_RENAMINGS_KEPT = 8
# The filter reports an open maneuver or thrust period at least this often.
_LOOK_BACK_STEPS = 24


def revised(
    abandoned: Sequence[Update], adopted: Sequence[Update], public_ids: Mapping[str, str], executor: Executor
) -> tuple[Report, dict[str, str]]:
    """The changed events, and the public ids from now on. Both chains are in time order and fork from the same step."""
    shared = _before_fork(abandoned, adopted, public_ids, executor) if abandoned else []
    maneuvers, public_ids = _revised_maneuvers(shared, abandoned, adopted, dict(public_ids))
    report = Report(maneuvers=maneuvers, thrust_periods=_revised_thrust_periods(shared, abandoned, adopted))
    return report, dict(list(public_ids.items())[-_RENAMINGS_KEPT:])


def _before_fork(
    abandoned: Sequence[Update], adopted: Sequence[Update], public_ids: Mapping[str, str], executor: Executor
) -> list[Update]:
    """In time order, the last shared update that reported each of the two chains' events."""
    outcomes = [update.outcome for update in (*abandoned, *adopted)]
    ids = [each.id for outcome in outcomes for each in outcome.maneuvers]
    ids += [each.id for outcome in outcomes for each in outcome.thrust_periods]
    sought, found = {public_ids.get(each, each) for each in ids}, []
    for outline in islice(ancestry(executor, abandoned[0].parent_key), _LOOK_BACK_STEPS):
        if not sought:
            break
        if reported := sought.intersection(public_ids.get(each, each) for each in outline.event_ids):
            found.append(recorded_update(executor, outline.step_key))
            sought -= reported
    return found[::-1]


def _revised_maneuvers(
    shared: Sequence[Update], abandoned: Sequence[Update], adopted: Sequence[Update], public_ids: dict[str, str]
) -> tuple[dict[str, Maneuver], dict[str, str]]:
    def maneuvers_of(chain: Sequence[Update]) -> dict[str, Maneuver]:
        return _latest(chain, lambda outcome: outcome.maneuvers, public_ids)

    kept, dropped, new = maneuvers_of(shared), maneuvers_of(abandoned), maneuvers_of(adopted)
    orphans = [old for key, old in dropped.items() if key not in new and key not in kept and old.status != "retracted"]
    for key, maneuver in new.items():
        first_seen = key not in dropped and key not in kept and maneuver.status != "retracted"
        if first_seen and (same := next((old for old in orphans if _is_same(old, maneuver)), None)):
            public_ids[key] = same.id
            orphans.remove(same)
    undone = {key: kept.get(key) or replace(old, status="retracted", probability=0.0) for key, old in dropped.items()}
    return undone | maneuvers_of(adopted), public_ids


def _revised_thrust_periods(
    shared: Sequence[Update], abandoned: Sequence[Update], adopted: Sequence[Update]
) -> dict[str, ThrustPeriod]:
    def periods_of(chain: Sequence[Update]) -> dict[str, ThrustPeriod]:
        return _latest(chain, lambda outcome: outcome.thrust_periods, {})

    kept = periods_of(shared)
    undone = {key: kept.get(key) or replace(old, status="retracted") for key, old in periods_of(abandoned).items()}
    return undone | periods_of(adopted)


def _latest(
    chain: Iterable[Update], events_of: Callable[[Outcome], Sequence[Event]], public_ids: Mapping[str, str]
) -> dict[str, Event]:
    """The last version of each event in the chain, by public id."""
    events = [event for update in chain for event in events_of(update.outcome)]
    renamed = [replace(event, id=public_ids[event.id]) if event.id in public_ids else event for event in events]
    return {event.id: event for event in renamed}


def _is_same(one: Maneuver, other: Maneuver) -> bool:
    """Loosely, since a chain with other tracks brackets the same burn differently."""
    overlap = max(one.earliest, other.earliest) < min(one.latest, other.latest)
    return one.first_track == other.first_track or (overlap and one.kind == other.kind)
