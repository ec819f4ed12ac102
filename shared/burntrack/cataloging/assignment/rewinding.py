"""Take back what was made of recent tracks, so that they can be assigned again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from burntrack.cataloging.assignment.clusters import Head
from burntrack.cataloging.assignment.revision import revised
from burntrack.cataloging.execution.executor import Update, Workbench
from burntrack.cataloging.execution.step_cache import ancestry, object_report, recorded_step
from burntrack.cataloging.initiation.new_objects import Founding
from burntrack.cataloging.reports import Report


@dataclass(eq=False)
class Rewound:
    head: Head | None
    """None for an object that was discovered since."""
    track_keys: list[str] = field(default_factory=list)
    report: Report = field(default_factory=Report)


def rewound(
    name: str, head: Head, since: float, foundings: Sequence[Founding], public_ids: dict[str, str], bench: Workbench
) -> Rewound:
    """`foundings` are the object's own from `since` on, in time order."""
    key, result, waiting = head.belief_key, Rewound(head), list(foundings)
    while True:
        undone: list[Update] = []
        for update in ancestry(bench, key):
            if update.outcome.estimate.epoch < since:
                break
            undone.insert(0, update)
            key = update.parent_key
        result.track_keys += [update.track_key for update in undone]
        result.report.absorb(revised(undone, [], public_ids, bench)[0])
        if not waiting:
            break
        founding = waiting.pop()
        result.track_keys += founding.track_keys
        if maneuver := founding.maneuver:
            result.report.maneuvers[maneuver.id] = replace(maneuver, status="retracted", probability=0.0)
        if founding.lost_key is None:
            result.report.objects[name] = replace(object_report(key, bench, discovered=True), withdrawn=True)
            return replace(result, head=None)
        key = founding.lost_key
    if key != head.belief_key:
        earlier = Head.at_step(recorded_step(bench, key), bench.settings.tracking, discovered=head.discovered)
        tracks = max(0, head.tracks - len(result.track_keys))
        result.head = replace(earlier, first_epoch=min(head.first_epoch, earlier.first_epoch), tracks=tracks)
        result.report.objects[name] = object_report(key, bench, discovered=head.discovered)
    return result
