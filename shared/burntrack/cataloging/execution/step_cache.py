"""The step cache: each filter step is run once, and is then found by its key.

A belief's key is a digest of its parent's key, the track and the sensor, back to a first orbit and the settings. So a
key names an object's whole history, and rival assignments or a replay of old days share all steps up to where they
differ. Beliefs are large, so a host keeps few; any other is made again from the nearest ancestor that it has.
"""

from collections.abc import Iterator

from burntrack.beliefs.belief import Belief
from burntrack.beliefs.first_orbit import first_belief
from burntrack.beliefs.linked_start import LinkedStart
from burntrack.beliefs.outcomes import Outcome, PatternOfLife
from burntrack.cataloging.execution.executor import Executor, Step, Update
from burntrack.cataloging.reports import ObjectReport
from burntrack.codec import fingerprint
from burntrack.estimation.smoother import LinearStep
from burntrack.filters.step import filter_step
from burntrack.inputs import FirstOrbit, Sensor, Track
from burntrack.settings.tracking import TrackingSettings


def first_key(orbit: FirstOrbit, settings: TrackingSettings) -> str:
    return fingerprint(orbit, settings.model_dump_json())


def start(executor: Executor, orbit: FirstOrbit, linked: LinkedStart | None = None) -> Step:
    """The step that turns a first orbit into a belief."""
    key = first_key(orbit, executor.settings.tracking)
    if linked:
        key = fingerprint(key, linked)
    step = executor.find_step(key)
    if step is None:
        step = Step(key, orbit.object_id, orbit=orbit, linked=linked)
        executor.keep(step, _first_belief(step, executor))
    return step


def advance(executor: Executor, parent_key: str, track: Track, sensor: Sensor) -> tuple[str, Outcome]:
    """Offer a track to a belief. Returns the new belief's key and the outcome."""
    key = fingerprint(parent_key, track.key, sensor)
    step = executor.find_next_step(parent_key, key)
    if step is not None and step.update is not None:
        return key, step.update.outcome
    parent = belief_of(executor, parent_key)
    belief, outcome = _run_filter(executor, parent, track, sensor)
    update = Update(parent_key, track.key, sensor, outcome, _linearised(parent, belief) if outcome.accepted else None)
    executor.keep(Step(key, belief.object_id, update=update), belief)
    return key, outcome


def belief_of(executor: Executor, key: str) -> Belief:
    """The belief of that name, replayed from the nearest one that the host still has."""
    forgotten: list[tuple[Step, Update]] = []
    while (belief := executor.find_belief(key)) is None:
        step = recorded_step(executor, key)
        if step.update is None:
            belief = _first_belief(step, executor)
            break
        forgotten.append((step, step.update))
        key = step.update.parent_key
    for step, update in reversed(forgotten):
        belief, _ = _run_filter(executor, belief, executor.track(update.track_key), update.sensor)
        executor.keep(step, belief)
    return belief


def recorded_step(executor: Executor, key: str) -> Step:
    step = executor.find_step(key)
    if step is None:
        raise LookupError(f"the record of step {key} is gone")
    return step


def recorded_update(executor: Executor, key: str) -> Update:
    update = recorded_step(executor, key).update
    if update is None:
        raise LookupError(f"step {key} is a first orbit")
    return update


def ancestry(executor: Executor, key: str) -> Iterator[Update]:
    """The updates that made a belief, the latest first."""
    while (update := recorded_step(executor, key).update) is not None:
        yield update
        key = update.parent_key


def object_report(key: str, executor: Executor, *, discovered: bool = False) -> ObjectReport:
    """An object as the belief of that name has it."""
    step = recorded_step(executor, key)
    if step.update is None:
        belief = belief_of(executor, key)
        pattern = step.linked.inheritance.pattern if step.linked and step.linked.inheritance else PatternOfLife()
        return ObjectReport(step.object_id, key, belief.estimate(), belief.summaries(), pattern, discovered)
    outcome = step.update.outcome
    return ObjectReport(step.object_id, key, outcome.estimate, outcome.hypotheses, outcome.pattern, discovered)


def first_report(orbit: FirstOrbit, executor: Executor) -> ObjectReport:
    """An object that no track has reached yet."""
    return object_report(start(executor, orbit).key, executor)


def _first_belief(step: Step, executor: Executor) -> Belief:
    assert step.orbit is not None
    belief = first_belief(step.orbit, executor.settings.tracking)
    return step.linked.applied_to(belief) if step.linked else belief


def _linearised(parent: Belief, belief: Belief) -> LinearStep:
    leg = belief.legs[-1]
    return LinearStep.of(leg.number, parent.gaussian.mean, leg.time_update, leg.attributable, leg.orbit.mean)


def _run_filter(executor: Executor, belief: Belief, track: Track, sensor: Sensor) -> tuple[Belief, Outcome]:
    with executor.working_on(track.key):
        return filter_step(belief, track, sensor, executor.settings.tracking, executor.run_jobs)
