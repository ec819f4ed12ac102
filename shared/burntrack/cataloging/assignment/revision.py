"""Maneuvers and thrust periods when an object's chain of steps changes: what is new, restored or retracted."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeVar

from burntrack.beliefs.outcomes import Maneuver, Outcome, ThrustPeriod
from burntrack.cataloging.execution.executor import Executor, Update
from burntrack.cataloging.execution.step_cache import ancestry
from burntrack.cataloging.reports import Report

Event = TypeVar("Event", Maneuver, ThrustPeriod)

# An object's maneuvers are revised only over its last few tracks, so older renamings are never needed again.
_RENAMINGS_KEPT = 8
# The filter reports an open maneuver or thrust period at least this often.
_LOOK_BACK_STEPS = 24


def revised(
    abandoned: Sequence[Update], adopted: Sequence[Update], public_ids: Mapping[str, str], executor: Executor
) -> tuple[Report, dict[str, str]]:
    """Both chains fork from the same step. `public_ids` names the maneuvers that took over an abandoned one's id."""
    earlier = list(islice(ancestry(executor, abandoned[0].parent_key), _LOOK_BACK_STEPS))[::-1] if abandoned else []
    chains, public_ids = (earlier, abandoned, adopted), dict(public_ids)
    kept, dropped, new = (_latest(chain, lambda outcome: outcome.maneuvers, public_ids) for chain in chains)
    orphans = [old for key, old in dropped.items() if key not in new and key not in kept and old.status != "retracted"]
    for key, maneuver in new.items():
        newborn = key not in dropped and key not in kept and maneuver.status != "retracted"
        if newborn and (same := next((old for old in orphans if _is_same(old, maneuver)), None)):
            public_ids[key] = same.id
            orphans.remove(same)
    new = _latest(adopted, lambda outcome: outcome.maneuvers, public_ids)
    maneuvers = {
        key: kept.get(key) or replace(old, status="retracted", probability=0.0) for key, old in dropped.items()
    }

    held, ended, begun = (_latest(chain, lambda outcome: outcome.thrust_periods, {}) for chain in chains)
    periods = {key: held.get(key) or replace(old, status="retracted") for key, old in ended.items()}
    report = Report(maneuvers=maneuvers | new, thrust_periods=periods | begun)
    return report, dict(list(public_ids.items())[-_RENAMINGS_KEPT:])


def _latest(
    chain: Iterable[Update], events_of: Callable[[Outcome], Sequence[Event]], public_ids: Mapping[str, str]
) -> dict[str, Event]:
    events = [event for update in chain for event in events_of(update.outcome)]
    renamed = [replace(event, id=public_ids[event.id]) if event.id in public_ids else event for event in events]
    return {event.id: event for event in renamed}


def _is_same(one: Maneuver, other: Maneuver) -> bool:
    """A global hypothesis with other tracks brackets the same burn differently."""
    overlap = max(one.earliest, other.earliest) < min(one.latest, other.latest)
    return one.first_track == other.first_track or (overlap and one.kind == other.kind)
