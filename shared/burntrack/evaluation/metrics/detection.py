"""Reported maneuvers matched with true ones: correct, delayed, missed and false."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from burntrack.beliefs.outcomes import Maneuver
from burntrack.evaluation.metrics.timeline import Timeline, TrueManeuver

Finding = Literal["correct", "delayed", "missed"]

MOST_TRACKS_LATE = 3


@dataclass(frozen=True, eq=False)
class Detection:
    true: TrueManeuver
    reports: list[Maneuver]
    finding: Finding
    """Correct if it was announced by the first track after its largest burn."""
    burn_findings: list[Finding]
    """For each gap that holds burns of it: whether that gap raised an alarm of its own."""


def match_maneuvers(timeline: Timeline, reports: Sequence[Maneuver]) -> tuple[list[Detection], list[Maneuver]]:
    """The detectable maneuvers, and the false reports. A maneuver explains one report per burn at most."""
    place = {track.key: index for index, track in enumerate(timeline.tracks)}
    candidates = []
    for number, report in enumerate(reports):
        first = place.get(report.first_track)
        for index, true in enumerate(timeline.maneuvers):
            if first is not None and true.gaps[0] - 1 <= first <= true.gaps[-1] + MOST_TRACKS_LATE:
                candidates.append((min(abs(first - gap) for gap in true.gaps), number, index))

    matched: list[list[Maneuver]] = [[] for _ in timeline.maneuvers]
    unmatched = dict(enumerate(reports))
    for tracks_off, number, index in sorted(candidates):
        # A misplaced report may stand in for a maneuver, but never as a second report of it.
        room = len(timeline.maneuvers[index].burns) if tracks_off == 0 else 1
        if number in unmatched and len(matched[index]) < room:
            matched[index].append(unmatched.pop(number))
    detections = [
        _judged(true, found, sorted(place.get(report.raised_at, len(place)) for report in found))
        for true, found in zip(timeline.maneuvers, matched, strict=True)
        if timeline.detectable(true)
    ]
    return detections, list(unmatched.values())


def _judged(true: TrueManeuver, reports: list[Maneuver], alarms: list[int]) -> Detection:
    def finding(alarm: int | None, due: int) -> Finding:
        return "missed" if alarm is None else "correct" if alarm <= due else "delayed"

    gaps = sorted(set(true.gaps))
    # An alarm belongs to the latest burn before it.
    own = {max((gap for gap in gaps if gap <= alarm), default=gaps[0]): alarm for alarm in reversed(alarms)}
    whole = finding(min(alarms, default=None), true.gaps[true.main])
    return Detection(true, reports, whole, [finding(own.get(gap), gap) for gap in gaps])
