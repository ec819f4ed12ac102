"""Forecasts of the next maneuver, beside the guess that its spacing will be the same as last time."""

from dataclasses import dataclass

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.evaluation.metrics.timeline import Timeline
from burntrack.evaluation.runs import Run

FORECAST_TRACK = 5
"""A forecast is judged as it stood at this track after the previous maneuver of its kind."""


@dataclass(frozen=True)
class Forecast:
    kind: ManeuverKind
    lead_days: float
    width_days: float | None
    """None if the method made no forecast."""
    held: bool
    same_spacing_held: bool
    """In a window as wide, centred on the true previous maneuver plus the true spacing before it."""


def judge_forecasts(timeline: Timeline, run: Run) -> list[Forecast]:
    """For each maneuver that follows two of its kind."""
    starts: dict[int, tuple[ManeuverKind, float, int]] = {}
    for burn, gap in zip(timeline.burns, timeline.gaps, strict=True):
        if not burn.duration_s:
            starts.setdefault(burn.maneuver, (burn.kind, burn.epoch, gap))
    forecasts = []
    for kind in sorted({kind for kind, _, _ in starts.values()}):
        series = [(epoch, gap) for each, epoch, gap in starts.values() if each == kind]
        for (older, _), (previous, previous_gap), (epoch, gap) in zip(series, series[1:], series[2:], strict=False):
            if gap == previous_gap:
                continue
            track = timeline.tracks[min(previous_gap + FORECAST_TRACK, gap) - 1]
            pattern = run.patterns.get(track.key) if run.owners.get(track.key) == timeline.object_id else None
            window = (
                next((habit.next_window for habit in pattern.habits if habit.kind == kind), None) if pattern else None
            )
            lead_days = (epoch - track.epoch) / DAY_S
            if window is None:
                forecasts.append(Forecast(kind, lead_days, None, False, False))
            else:
                width_s, guess = window[1] - window[0], 2.0 * previous - older
                held = window[0] <= epoch <= window[1]
                forecasts.append(Forecast(kind, lead_days, width_s / DAY_S, held, abs(epoch - guess) <= width_s / 2.0))
    return forecasts
