"""Filter steps by name: made once, remembered by the host, and replayed from a checkpoint where it has forgotten."""

from collections.abc import Iterator

from burntrack.beliefs.belief import Belief
from burntrack.beliefs.first_orbit import first_belief
from burntrack.beliefs.outcomes import Outcome, PatternOfLife
from burntrack.cataloging.execution.executor import Step, Update, Workbench
from burntrack.cataloging.reports import ObjectReport
from burntrack.codec import fingerprint
from burntrack.filters.step import filter_step
from burntrack.inputs import FirstOrbit, Sensor, Track
from burntrack.settings.tracking import TrackingSettings


def first_key(orbit: FirstOrbit, settings: TrackingSettings) -> str:
    return fingerprint(orbit, settings.model_dump_json())


def start(bench: Workbench, orbit: FirstOrbit) -> Step:
    key = first_key(orbit, bench.settings.tracking)
    step = bench.find_step(key)
    if step is None:
        step = Step(key, orbit.object_id, orbit=orbit)
        bench.keep(step, first_belief(orbit, bench.settings.tracking))
    return step


def advance(bench: Workbench, parent_key: str, track: Track, sensor: Sensor) -> tuple[str, Outcome]:
    """Offer a track to a belief. Returns the new belief's key and the outcome."""
    key = fingerprint(parent_key, track.key, sensor)
    step = bench.find_next_step(parent_key, key)
    if step is not None and step.update is not None:
        return key, step.update.outcome
    belief, outcome = _run_filter(bench, belief_of(bench, parent_key), track, sensor)
    bench.keep(Step(key, belief.object_id, update=Update(parent_key, track.key, sensor, outcome)), belief)
    return key, outcome


def belief_of(bench: Workbench, key: str) -> Belief:
    """The belief of that name, replayed from the nearest one that the host still has."""
    forgotten: list[tuple[Step, Update]] = []
    while (belief := bench.find_belief(key)) is None:
        step = recorded_step(bench, key)
        if step.update is None:
            assert step.orbit is not None
            belief = first_belief(step.orbit, bench.settings.tracking)
            break
        forgotten.append((step, step.update))
        key = step.update.parent_key
    for step, update in reversed(forgotten):
        belief, _ = _run_filter(bench, belief, bench.track(update.track_key), update.sensor)
        bench.keep(step, belief)
    return belief


def recorded_step(bench: Workbench, key: str) -> Step:
    step = bench.find_step(key)
    if step is None:
        raise LookupError(f"the record of step {key} is gone")
    return step


def recorded_update(bench: Workbench, key: str) -> Update:
    update = recorded_step(bench, key).update
    if update is None:
        raise LookupError(f"step {key} is a first orbit")
    return update


def ancestry(bench: Workbench, key: str) -> Iterator[Update]:
    """The updates that made a belief, the latest first."""
    while (update := recorded_step(bench, key).update) is not None:
        yield update
        key = update.parent_key


def object_report(key: str, bench: Workbench, *, discovered: bool = False) -> ObjectReport:
    step = recorded_step(bench, key)
    if step.update is None:
        belief = belief_of(bench, key)
        return ObjectReport(step.object_id, key, belief.estimate(), belief.summaries(), PatternOfLife(), discovered)
    outcome = step.update.outcome
    return ObjectReport(step.object_id, key, outcome.estimate, outcome.hypotheses, outcome.pattern, discovered)


def first_report(orbit: FirstOrbit, bench: Workbench) -> ObjectReport:
    """An object that no track has reached yet."""
    return object_report(start(bench, orbit).key, bench)


def _run_filter(bench: Workbench, belief: Belief, track: Track, sensor: Sensor) -> tuple[Belief, Outcome]:
    with bench.working_on(track.key):
        return filter_step(belief, track, sensor, bench.settings.tracking, bench.run_jobs)
