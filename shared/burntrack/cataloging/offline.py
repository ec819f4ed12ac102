"""Keep a catalog in one process's memory."""

from collections import OrderedDict
from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import groupby

import numpy as np

from burntrack.beliefs.belief import Belief
from burntrack.cataloging.days import DayInputs, day_of, entry_day, one_per_object
from burntrack.cataloging.execution.executor import Step, Task
from burntrack.cataloging.execution.step_cache import first_report, with_hypotheses
from burntrack.cataloging.hindsight import smoothed_estimates
from burntrack.cataloging.pipeline import CatalogState, advance_day
from burntrack.cataloging.reports import KeptCatalog, Report, Verdict
from burntrack.errors import InputError
from burntrack.estimation.jobs import Job, Result, run_in_turn
from burntrack.inputs import Inputs, Track
from burntrack.maneuvers.plans.review import Observed, PlanReview, review_plans
from burntrack.maneuvers.plans.standing import standing_plans
from burntrack.object_names import NameIndex
from burntrack.settings.cataloging import Settings


class InMemoryExecutor:
    """Keeps every step, and the few latest beliefs of each object."""

    def __init__(self, settings: Settings, tracks: Sequence[Track], beliefs_per_object: int = 12) -> None:
        self.settings = settings
        self._tracks = {track.key: track for track in tracks}
        self._steps: dict[str, Step] = {}
        self._beliefs: dict[str, OrderedDict[str, Belief]] = {}
        self._beliefs_per_object = beliefs_per_object

    def track(self, key: str) -> Track:
        return self._tracks[key]

    def find_step(self, key: str) -> Step | None:
        return self._steps.get(key)

    def find_next_step(self, parent_key: str, key: str) -> Step | None:
        return self._steps.get(key)

    def find_belief(self, key: str) -> Belief | None:
        kept = self._beliefs[self._steps[key].object_id] if key in self._steps else OrderedDict()
        if key in kept:
            kept.move_to_end(key)
        return kept.get(key)

    def keep(self, step: Step, belief: Belief) -> None:
        self._steps[step.key] = step
        kept = self._beliefs.setdefault(step.object_id, OrderedDict())
        kept[step.key] = belief
        if len(kept) > self._beliefs_per_object:
            kept.popitem(last=False)

    def forget_all_but(self, keys: Collection[str]) -> None:
        for kept in self._beliefs.values():
            for key in [key for key in kept if key not in keys]:
                del kept[key]

    def working_on(self, track_key: str) -> AbstractContextManager[None]:
        return nullcontext()

    def run_tasks(self, tasks: Sequence[Task[Result]], /) -> list[Result]:
        return [task.run(self) for task in tasks]

    def run_jobs(self, jobs: Sequence[Job[Result]], /) -> list[Result]:
        return run_in_turn(jobs)


def keep_catalog(
    inputs: Inputs, settings: Settings, on_progress: Callable[[int], object] = lambda tracks_done: None
) -> tuple[KeptCatalog, InMemoryExecutor]:
    """Work through all tracks. The executor holds the final beliefs, for prediction."""
    sensors = {sensor.id: sensor for sensor in inputs.sensors}
    if unknown := sorted({track.sensor_id for track in inputs.tracks} - sensors.keys()):
        raise InputError(f"unknown sensor {unknown[0]!r}: add a row for it to sensors.csv")
    for track in inputs.tracks:
        if not np.isfinite([track.epochs, track.ra_rad, track.dec_rad]).all():
            raise InputError(f"track {track.track_id!r} of {track.sensor_id} has a time or an angle that is not finite")
    first_of_each = {track.key: track for track in reversed(inputs.tracks)}
    tracks = sorted(first_of_each.values(), key=lambda track: (track.epoch, track.key))
    executor, state, report = InMemoryExecutor(settings, tracks), CatalogState(), Report()
    names = NameIndex.of([orbit.names for orbit in inputs.orbits], inputs.aliases)
    plans = standing_plans(inputs.plans, names)
    waiting = one_per_object(orbit for orbit in inputs.orbits if orbit.object_id not in inputs.aliases)
    for day, of_day in groupby(tracks, key=lambda track: day_of(track.epoch)):
        entering = [orbit for orbit in waiting if entry_day(orbit) <= day]
        waiting = [orbit for orbit in waiting if entry_day(orbit) > day]
        given = DayInputs(day, list(of_day), sensors, entering, names=names, plans=plans)
        state, found = advance_day(state, given, executor)
        report.absorb(found)
        executor.forget_all_but(state.belief_keys())
        on_progress(len(report.verdicts))
    unseen = [orbit for orbit in waiting if orbit.object_id not in state.object_ids()]
    report.objects.update({orbit.object_id: first_report(orbit, executor) for orbit in unseen})
    report.objects.update({name: with_hypotheses(each, executor) for name, each in report.objects.items()})
    judged = [(track.epoch, report.verdicts[track.key]) for track in tracks if track.key in report.verdicts]
    review = PlanReview.of_all(
        review_plans(own, _observed(name, report, judged), settings.tracking.full.plans) for name, own in plans.items()
    )
    return KeptCatalog(tracks, report, smoothed_estimates(judged, settings), plans, review), executor


def _observed(object_id: str, report: Report, judged: Sequence[tuple[float, Verdict]]) -> Observed:
    entry = report.objects.get(object_id)
    return Observed(
        entry.estimate if entry and not entry.withdrawn else None,
        [epoch for epoch, verdict in judged if verdict.object_id == object_id and verdict.status == "correlated"],
        [each for each in report.maneuvers.values() if each.object_id == object_id],
        [each for each in report.thrust_periods.values() if each.object_id == object_id],
    )
