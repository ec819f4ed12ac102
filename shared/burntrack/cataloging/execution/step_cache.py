"""The step cache: each filter step is run once, and is then found by its key.

A belief's key is a digest of its parent's key, the track, the sensor and any plans, back to a first orbit and the
settings. So a key names an object's whole history, and rival assignments or a replay of old days share all steps up to
where they differ. Beliefs are large, so a host keeps few; any other is made again from the nearest ancestor that it
has. So is a step of which it kept only the outline.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from burntrack.beliefs.belief import Belief
from burntrack.beliefs.first_orbit import first_belief
from burntrack.beliefs.linked_start import LinkedStart
from burntrack.beliefs.outcomes import HypothesisSummary, Outcome, PatternOfLife
from burntrack.cataloging.execution.executor import Executor, Outline, Step, Update
from burntrack.cataloging.reports import ObjectReport
from burntrack.codec import fingerprint
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.smoother import LinearStep
from burntrack.filters.step import filter_step
from burntrack.inputs import FirstOrbit, PlannedManeuver, Sensor, Track
from burntrack.maneuvers.priors.planned_families import with_plans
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


def advance(
    executor: Executor, parent_key: str, track: Track, sensor: Sensor, plans: tuple[PlannedManeuver, ...] = ()
) -> tuple[str, Outcome]:
    """Offer a track to a belief. Returns the new belief's key and the outcome."""
    key = fingerprint(parent_key, track.key, sensor, *plans)
    step = executor.find_next_step(parent_key, key)
    if step is not None and step.update is not None:
        return key, step.update.outcome
    _, update = _take_step(executor, key, parent_key, belief_of(executor, parent_key), track, sensor, plans)
    return key, update.outcome


def belief_of(executor: Executor, key: str) -> Belief:
    """The belief of that name, replayed from the nearest one that the host still has."""
    forgotten: list[Outline] = []
    while (belief := executor.find_belief(key)) is None:
        step = _found_step(executor, key).abridged()
        if step.outline is None:
            belief = _first_belief(step, executor)
            break
        forgotten.append(step.outline)
        key = step.outline.parent_key
    for outline in reversed(forgotten):
        belief, _ = _repeat_step(executor, outline, belief)
    return belief


def recorded_step(executor: Executor, key: str) -> Step:
    """Always whole. For an old step that may mean running the filter again, which `ancestry` never does."""
    step = _found_step(executor, key)
    if step.outline is None:
        return step
    _, update = _repeat_step(executor, step.outline, belief_of(executor, step.outline.parent_key))
    return Step(key, step.object_id, update=update)


def recorded_update(executor: Executor, key: str) -> Update:
    update = recorded_step(executor, key).update
    if update is None:
        raise LookupError(f"step {key} is a first orbit")
    return update


def ancestry(executor: Executor, key: str) -> Iterator[Outline]:
    """The updates that made a belief, the latest first."""
    while (outline := _found_step(executor, key).abridged().outline) is not None:
        yield outline
        key = outline.parent_key


def object_report(key: str, executor: Executor, *, discovered: bool = False) -> ObjectReport:
    """An object as the belief of that name has it, without its hypotheses: see `with_hypotheses`."""
    step = recorded_step(executor, key)
    if step.update is None:
        pattern = step.linked.inheritance.pattern if step.linked and step.linked.inheritance else PatternOfLife()
        return ObjectReport(step.object_id, key, belief_of(executor, key).estimate(), (), pattern, discovered)
    outcome = step.update.outcome
    return ObjectReport(step.object_id, key, outcome.estimate, (), outcome.pattern, discovered)


def with_hypotheses(report: ObjectReport, executor: Executor) -> ObjectReport:
    """They are nine tenths of a report, so a host adds them only to the one that it shows."""
    return replace(report, hypotheses=belief_of(executor, report.belief_key).summaries())


def first_report(orbit: FirstOrbit, executor: Executor) -> ObjectReport:
    """An object that no track has reached yet."""
    return object_report(start(executor, orbit).key, executor)


def _found_step(executor: Executor, key: str) -> Step:
    """As the host has it, whole or abridged."""
    step = executor.find_step(key)
    if step is None:
        raise LookupError(f"the record of step {key} is gone")
    return step


def _first_belief(step: Step, executor: Executor) -> Belief:
    assert step.orbit is not None
    belief = first_belief(step.orbit, executor.settings.tracking)
    return step.linked.applied_to(belief) if step.linked else belief


def _linearised(parent: Belief, belief: Belief) -> LinearStep:
    leg = belief.legs[-1]
    return LinearStep.of(leg.number, parent.gaussian.mean, leg.time_update, leg.attributable, leg.orbit.mean)


def _likeliest_and_rest(hypotheses: tuple[HypothesisSummary, ...]) -> tuple[HypothesisSummary, ...]:
    """All but the first as one Gaussian. A belief has dozens, which would be three quarters of a stored step."""
    if len(hypotheses) <= 2:
        return hypotheses
    likeliest, *rest = hypotheses
    weights = np.maximum([each.probability for each in rest], 1e-300)
    means, covariances = np.array([each.mean for each in rest]), np.array([each.covariance for each in rest])
    merged = GaussianMixture(means, weights / weights.sum(), covariances)
    return likeliest, HypothesisSummary("", "all others", float(weights.sum()), 1, merged.mean, merged.covariance)


def _repeat_step(executor: Executor, outline: Outline, parent: Belief) -> tuple[Belief, Update]:
    track = executor.track(outline.track_key)
    return _take_step(executor, outline.step_key, outline.parent_key, parent, track, outline.sensor, outline.plans)


def _take_step(
    executor: Executor,
    key: str,
    parent_key: str,
    parent: Belief,
    track: Track,
    sensor: Sensor,
    plans: tuple[PlannedManeuver, ...],
) -> tuple[Belief, Update]:
    parent = with_plans(parent, plans)
    with executor.working_on(track.key):
        belief, outcome = filter_step(parent, track, sensor, executor.settings.tracking, executor.run_jobs)
    linearised = _linearised(parent, belief) if outcome.accepted else None
    outcome = replace(outcome, hypotheses=_likeliest_and_rest(outcome.hypotheses))
    update = Update(parent_key, track.key, sensor, outcome, linearised, plans)
    executor.keep(Step(key, belief.object_id, update=update), belief)
    return belief, update
