"""One method on one scenario. Only `mhe2` is shown any of the truth."""

import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from burntrack.beliefs.first_orbit import first_belief
from burntrack.beliefs.outcomes import Estimate, Maneuver, PatternOfLife
from burntrack.cataloging.hindsight import ObjectHistory, by_object
from burntrack.cataloging.offline import keep_catalog
from burntrack.cataloging.reports import KeptCatalog
from burntrack.evaluation.metrics.timeline import timelines
from burntrack.evaluation.simulation.truth import Scenario
from burntrack.filters.moving_horizon.step import horizon_step
from burntrack.filters.predicted_step import prior_at_track
from burntrack.settings.cataloging import Settings


@dataclass(frozen=True, eq=False)
class Run:
    """By track key. An object that the catalog discovered bears the true name of most of its tracks."""

    owners: dict[str, str] = field(default_factory=dict)
    estimates: dict[str, Estimate] = field(default_factory=dict)
    patterns: dict[str, PatternOfLife] = field(default_factory=dict)
    maneuvers: list[Maneuver] = field(default_factory=list)
    """Those that stand at the end."""
    seconds: float = 0.0
    """Of processor time."""
    smoothed: dict[str, Estimate] = field(default_factory=dict)
    midway: dict[str, Estimate] = field(default_factory=dict)
    """The orbit with hindsight, halfway through the gap before each track."""


def run_catalog(scenario: Scenario, settings: Settings) -> Run:
    """What `burntrack run` does."""
    started = time.process_time()
    catalog, executor = keep_catalog(scenario.inputs, settings)
    seconds, report = time.process_time() - started, catalog.report
    owners = {key: verdict.object_id for key, verdict in report.verdicts.items() if verdict.object_id is not None}
    names = _true_names(scenario, owners)
    patterns = {}
    for each in report.objects.values():
        step = executor.find_step(each.belief_key)
        while step is not None and step.update is not None:
            patterns[step.update.track_key] = step.update.outcome.pattern
            step = executor.find_step(step.update.parent_key)
    return Run(
        {key: names.get(owner, owner) for key, owner in owners.items()},
        {key: verdict.estimate for key, verdict in report.verdicts.items() if verdict.estimate is not None},
        patterns,
        [
            replace(maneuver, object_id=names.get(maneuver.object_id, maneuver.object_id))
            for maneuver in report.maneuvers.values()
            if maneuver.status != "retracted"
        ],
        seconds,
        catalog.smoothed,
        _midway(catalog, settings),
    )


def run_told(scenario: Scenario, settings: Settings) -> Run:
    """`mhe2`: each catalogued object gets its own tracks, and is told which gaps held a burn."""
    started, run = time.process_time(), Run()
    sensors = {sensor.id: sensor for sensor in scenario.inputs.sensors}
    orbits = {orbit.object_id: orbit for orbit in scenario.inputs.orbits}
    maneuvers: dict[str, Maneuver] = {}
    # Hindsight must not move a maneuver whose gap was given.
    hybrid = settings.tracking.hybrid.model_copy(update={"look_back_tracks": 0})
    tracking = settings.tracking.model_copy(update={"hybrid": hybrid})
    for timeline in timelines(scenario):
        if timeline.object_id not in orbits:
            continue
        belief = first_belief(orbits[timeline.object_id], tracking)
        for track in timeline.tracks:
            burned = any(belief.epoch < burn.epoch <= track.epoch for burn in timeline.burns)
            prior = prior_at_track(belief, track, sensors[track.sensor_id], tracking)
            belief, outcome = horizon_step(belief, prior, tracking, told_of_maneuver=burned)
            if outcome.accepted:
                run.owners[track.key], run.estimates[track.key] = timeline.object_id, outcome.estimate
                maneuvers.update({maneuver.id: maneuver for maneuver in outcome.maneuvers})
    standing = [maneuver for maneuver in maneuvers.values() if maneuver.status != "retracted"]
    return replace(run, maneuvers=standing, seconds=time.process_time() - started)


def _midway(catalog: KeptCatalog, settings: Settings) -> dict[str, Estimate]:
    report, found = catalog.report, dict[str, Estimate]()
    judged = [(track.epoch, report.verdicts[track.key]) for track in catalog.tracks if track.key in report.verdicts]
    for name, own in by_object(judged).items():
        epochs = sorted((each.estimate.epoch, each.track_key) for _, each in own if each.estimate)
        middles = {key: (earlier + later) / 2.0 for (earlier, _), (later, key) in pairwise(epochs) if earlier < later}
        maneuvers = [
            each for each in report.maneuvers.values() if each.object_id == name and each.status != "retracted"
        ]
        states = ObjectHistory(own, settings).at_epochs(
            np.array([*middles.values()]), report.objects[name].estimate, maneuvers
        )
        found.update(zip(middles, states, strict=True))
    return found


def _true_names(scenario: Scenario, owners: dict[str, str]) -> dict[str, str]:
    catalogued = {orbit.object_id for orbit in scenario.inputs.orbits}
    votes: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for track, true in zip(scenario.inputs.tracks, scenario.truth.tracks, strict=True):
        owner = owners.get(track.key)
        if true.object_id in scenario.truth.uncatalogued and owner is not None and owner not in catalogued:
            votes[true.object_id][owner] += 1
    return {counts.most_common(1)[0][0]: name for name, counts in votes.items()}
