"""All metrics of one run."""

from dataclasses import dataclass, field, replace

from burntrack.arrays import Floats
from burntrack.beliefs.outcomes import Maneuver
from burntrack.evaluation.metrics.accuracy import TrackError, track_errors
from burntrack.evaluation.metrics.detection import Detection, match_maneuvers
from burntrack.evaluation.metrics.forecasts import Forecast, judge_forecasts
from burntrack.evaluation.metrics.reconstruction import Reconstruction, compare
from burntrack.evaluation.metrics.timeline import timelines
from burntrack.evaluation.runs import Run
from burntrack.evaluation.simulation.truth import Scenario


@dataclass(frozen=True, eq=False)
class Scorecard:
    seconds: float
    tracks: int
    tracks_right: int
    """Given to their true object, or to none if they were strays."""
    tracks_wrong: int
    errors: list[TrackError] = field(default_factory=list)
    smoothed_errors: list[TrackError] = field(default_factory=list)
    midway_errors: list[TrackError] = field(default_factory=list)
    """Of the orbit with hindsight: at the tracks, and halfway between them."""
    detections: list[Detection] = field(default_factory=list)
    false_alarms: list[Maneuver] = field(default_factory=list)
    reconstructions: list[Reconstruction] = field(default_factory=list)
    forecasts: list[Forecast] = field(default_factory=list)


def score(scenario: Scenario, bounds: dict[str, Floats], run: Run) -> Scorecard:
    """`bounds` holds each object's `cramer_rao_bounds`."""
    pairs = [
        (run.owners.get(track.key), true.object_id)
        for track, true in zip(scenario.inputs.tracks, scenario.truth.tracks, strict=True)
    ]
    right, wrong = sum(given == true for given, true in pairs), sum(given not in (None, true) for given, true in pairs)
    card = Scorecard(run.seconds, len(pairs), right, wrong)
    card.false_alarms.extend(report for report in run.maneuvers if report.object_id not in bounds)
    for timeline in timelines(scenario):
        bound = bounds[timeline.object_id]
        card.errors.extend(track_errors(timeline, bound, run))
        card.smoothed_errors.extend(track_errors(timeline, bound, replace(run, estimates=run.smoothed)))
        card.midway_errors.extend(track_errors(timeline, bound, replace(run, estimates=run.midway)))
        # Where nearly every gap holds a burn, there are no separate maneuvers to find.
        if not timeline.low_thrust:
            reports = [report for report in run.maneuvers if report.object_id == timeline.object_id]
            detections, false_alarms = match_maneuvers(timeline, reports)
            card.detections.extend(detections)
            card.false_alarms.extend(false_alarms)
            card.reconstructions.extend(compare(timeline, each, run) for each in detections if each.reports)
            card.forecasts.extend(judge_forecasts(timeline, run))
    return card
