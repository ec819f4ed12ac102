"""Take back what was made of recent tracks, so that they can be assigned again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

from burntrack.cataloging.assignment.clusters import TrackHypothesis
from burntrack.cataloging.assignment.revision import revised
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import ancestry, object_report, recorded_step, recorded_update
from burntrack.cataloging.initiation.new_objects import Initiation
from burntrack.cataloging.reports import Report


@dataclass(eq=False)
class Rewound:
    track_hypothesis: TrackHypothesis | None
    """The object as it was. None for one that was discovered since."""
    track_keys: list[str] = field(default_factory=list)
    """The tracks that it gave up."""
    report: Report = field(default_factory=Report)
    """The retractions."""


def rewound(
    name: str,
    hypothesis: TrackHypothesis,
    since: float,
    initiations: Sequence[Initiation],
    public_ids: dict[str, str],
    executor: Executor,
) -> Rewound:
    """Undo an object's filter steps from the epoch `since` on, and its `initiations` since then (in time order)."""
    key, result, waiting = hypothesis.belief_key, Rewound(hypothesis), list(initiations)
    while True:
        recent = list(takewhile(lambda update: update.epoch >= since, ancestry(executor, key)))
        undone = [recorded_update(executor, update.step_key) for update in reversed(recent)]
        key = undone[0].parent_key if undone else key
        result.track_keys += [update.track_key for update in undone]
        result.report.absorb(revised(undone, [], public_ids, executor)[0])
        if not waiting:
            break
        initiation = waiting.pop()
        result.track_keys += initiation.track_keys
        if maneuver := initiation.maneuver:
            result.report.maneuvers[maneuver.id] = replace(maneuver, status="retracted", probability=0.0)
        if initiation.lost_key is None:
            result.report.objects[name] = replace(object_report(key, executor, discovered=True), withdrawn=True)
            return replace(result, track_hypothesis=None)
        key = initiation.lost_key
    if key != hypothesis.belief_key:
        step, discovered = recorded_step(executor, key), hypothesis.discovered
        earlier = TrackHypothesis.at_step(step, executor.settings.tracking, discovered=discovered)
        first_epoch = min(hypothesis.first_epoch, earlier.first_epoch)
        tracks = max(0, hypothesis.tracks - len(result.track_keys))
        result.track_hypothesis = replace(earlier, first_epoch=first_epoch, tracks=tracks)
        result.report.objects[name] = object_report(key, executor, discovered=discovered)
    return result
