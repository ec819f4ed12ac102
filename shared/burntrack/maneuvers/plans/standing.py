"""Which plans stand, once later ones have replaced or cancelled earlier ones."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from burntrack.inputs import PlannedManeuver
from burntrack.object_names import NameIndex

PlansByObject = dict[str, tuple[PlannedManeuver, ...]]

CLOCK_SLACK_S = 3600.0
"""A time tag is taken to be this near the epoch that the filter gives its track."""


def standing_plans(given: Iterable[PlannedManeuver], names: NameIndex) -> PlansByObject:
    """From all that were given, in that order, each object's under its id: in time order, after the cancelled ones.

    A cancelled plan stays, without burns. It still says that this object's operator announces their maneuvers.
    """
    found: dict[str, dict[str, PlannedManeuver]] = {}
    for plan in given:
        object_id = names.find(plan.object_id) or plan.object_id
        own = found.setdefault(object_id, {})
        if plan.replaces_from is not None:
            for each in own.values():
                own[each.id] = replace(
                    each, burns=tuple(burn for burn in each.burns if burn.epoch < plan.replaces_from)
                )
        own[plan.id] = replace(plan, object_id=object_id, replaces_from=None)
    return {object_id: tuple(sorted(own.values(), key=in_time_order)) for object_id, own in sorted(found.items())}


def in_time_order(plan: PlannedManeuver) -> tuple[float, str, str]:
    return plan.start if plan.burns else -float("inf"), plan.object_id, plan.id


def plans_between(plans: Sequence[PlannedManeuver], start: float, end: float) -> tuple[PlannedManeuver, ...]:
    """Those that may burn between two tracks' time tags."""
    return tuple(
        each for each in plans if each.burns and start - CLOCK_SLACK_S < each.end and each.start < end + CLOCK_SLACK_S
    )
