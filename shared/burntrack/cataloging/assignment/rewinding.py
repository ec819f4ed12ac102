"""Take back what was made of recent tracks, so that they can be assigned again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from burntrack.cataloging.assignment.clusters import TrackHypothesis
from burntrack.cataloging.assignment.revision import revised
from burntrack.cataloging.execution.executor import Executor, Update
from burntrack.cataloging.execution.step_cache import ancestry, object_report, recorded_step
from burntrack.cataloging.initiation.new_objects import Initiation
from burntrack.cataloging.reports import Report


@dataclass(eq=False)
class Rewound:
    track_hypothesis: TrackHypothesis | None
    """None for an object that was discovered since."""
    track_keys: list[str] = field(default_factory=list)
    report: Report = field(default_factory=Report)


def rewound(
    name: str,
    track_hypothesis: TrackHypothesis,
    since: float,
    initiations: Sequence[Initiation],
    public_ids: dict[str, str],
    executor: Executor,
) -> Rewound:
    """`initiations` are the object's own from `since` on, in time order."""
    key, result, waiting = track_hypothesis.belief_key, Rewound(track_hypothesis), list(initiations)
    while True:
        undone: list[Update] = []
        for update in ancestry(executor, key):
            if update.outcome.estimate.epoch < since:
                break
            undone.insert(0, update)
            key = update.parent_key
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
    if key != track_hypothesis.belief_key:
        earlier = TrackHypothesis.at_step(
            recorded_step(executor, key), executor.settings.tracking, discovered=track_hypothesis.discovered
        )
        tracks = max(0, track_hypothesis.tracks - len(result.track_keys))
        result.track_hypothesis = replace(
            earlier, first_epoch=min(track_hypothesis.first_epoch, earlier.first_epoch), tracks=tracks
        )
        result.report.objects[name] = object_report(key, executor, discovered=track_hypothesis.discovered)
    return result
