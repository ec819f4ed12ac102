"""Tracks that one sensor made at the same time are assigned together: each object takes at most one of them."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np

from burntrack.cataloging.assignment.clusters import Cluster, GlobalHypothesis, joined
from burntrack.cataloging.assignment.components import components
from burntrack.cataloging.assignment.murty import ranked_assignments
from burntrack.cataloging.assignment.trials import Trial, approximate_trials
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.candidates import GatedTrack
from burntrack.cataloging.sensors.residuals import SensorInUse
from burntrack.settings.association import AssignmentSettings


@dataclass(frozen=True, eq=False)
class _Option:
    """One global hypothesis, and the tracks that its objects take."""

    score: float
    global_hypothesis: GlobalHypothesis
    trials: list[Trial]


def scans_of(gated_tracks: Sequence[GatedTrack]) -> list[list[GatedTrack]]:
    """Runs of gated tracks, in time order, that all overlap each other. Pinned tracks go first, and each alone."""
    runs: list[list[GatedTrack]] = []
    for gated in gated_tracks:
        if runs and all(gated.reduced.excludes(other.reduced) for other in runs[-1]):
            runs[-1].append(gated)
        else:
            runs.append([gated])
    scans = []
    for run in runs:
        scans += [[gated] for gated in run if gated.pinned] + [[gated for gated in run if not gated.pinned]]
    return [scan for scan in scans if scan]


def assign_scan(
    scan: Sequence[GatedTrack], clusters: Sequence[Cluster], used: SensorInUse, executor: Executor
) -> list[Cluster]:
    """`clusters` hold all the scan's candidates. Returns what becomes of those that may have taken a track."""
    cluster_of = {name: cluster for cluster in clusters for name in cluster.names}
    rivals = {
        name: list(
            {
                global_hypothesis.track_hypotheses[name].belief_key: global_hypothesis.track_hypotheses[name]
                for global_hypothesis in cluster.global_hypotheses
            }.values()
        )
        for name, cluster in cluster_of.items()
    }
    every, settings = approximate_trials(scan, rivals, executor), executor.settings.assignment
    trials = []
    for gated in scan:
        own = [trial for trial in every if trial.gated is gated]
        best = max((trial.score for trial in own), default=-math.inf)
        least = max(gated.log_clutter - settings.trial_margin, best - settings.keep_margin)
        hopeful = {trial.name for trial in own if trial.score >= least}
        trials.append([trial for trial in own if trial.name in hopeful])
    grown = []
    for members in components([[cluster_of[trial.name] for trial in own] for own in trials]):
        if contest := [trials[index] for index in members if trials[index]]:
            involved = dict.fromkeys(cluster_of[trial.name] for own in contest for trial in own)
            grown.append(_grown(joined(list(involved), settings), contest, used, executor))
    return grown


def _grown(cluster: Cluster, contest: Sequence[Sequence[Trial]], used: SensorInUse, executor: Executor) -> Cluster:
    """Run the filter wherever a approximate score is near the lead, then keep the best assignments of what it has
    seen."""
    settings = executor.settings.assignment
    while untried := _worth_trying(cluster, contest, executor):
        for trial in untried:
            trial.run_filter(used, executor)
    tried = [[trial for trial in own if trial.step_key is not None] for own in contest]
    options = _best_options(cluster, [own for own in tried if own], settings.keep_margin, settings)
    taken = dict.fromkeys(trial for option in options for trial in option.trials)
    track_hypotheses = {trial: trial.next_track_hypothesis(used, executor) for trial in taken}
    return Cluster.of(
        [
            GlobalHypothesis(
                each.score,
                each.global_hypothesis.track_hypotheses
                | {trial.name: track_hypotheses[trial] for trial in each.trials},
            )
            for each in options
        ],
        settings,
    )


def _worth_trying(cluster: Cluster, contest: Sequence[Sequence[Trial]], executor: Executor) -> list[Trial]:
    settings = executor.settings.assignment
    options = _best_options(cluster, contest, settings.trial_margin, settings)
    expected = [trial.gated for trial in options[0].trials if not trial.surprised]
    for option in options:
        untried = [trial for trial in option.trials if trial.step_key is None]
        costly = any(trial.surprised and trial.gated in expected for trial in untried)
        if untried and not (costly and option.score < options[0].score - settings.maneuver_trial_margin):
            return untried
    return []


def _best_options(
    cluster: Cluster, contest: Sequence[Sequence[Trial]], margin: float, settings: AssignmentSettings
) -> list[_Option]:
    options = (_options(global_hypothesis, contest, settings) for global_hypothesis in cluster.global_hypotheses)
    best = next(ranked := heapq.merge(*options, key=lambda each: -each.score))
    return [
        best,
        *takewhile(lambda each: each.score >= best.score - margin, islice(ranked, settings.most_branches - 1)),
    ]


def _options(
    global_hypothesis: GlobalHypothesis, contest: Sequence[Sequence[Trial]], settings: AssignmentSettings
) -> Iterator[_Option]:
    """A column for each object, then one for each track to stay uncorrelated in."""
    column_of = {name: column for column, name in enumerate(global_hypothesis.track_hypotheses)}
    scores, trials = np.full((len(contest), len(column_of) + len(contest)), -np.inf), {}
    for row, own in enumerate(contest):
        scores[row, len(column_of) + row] = _log_unowned(global_hypothesis, own, settings)
        for trial in own:
            if trial.track_hypothesis.belief_key == global_hypothesis.track_hypotheses[trial.name].belief_key:
                scores[row, column_of[trial.name]], trials[row, column_of[trial.name]] = trial.score, trial
    for score, columns in ranked_assignments(scores):
        yield _Option(
            global_hypothesis.log_weight + score,
            global_hypothesis,
            [trials[cell] for cell in enumerate(columns) if cell in trials],
        )


def _log_unowned(global_hypothesis: GlobalHypothesis, trials: Sequence[Trial], settings: AssignmentSettings) -> float:
    """The density of a track that the global hypothesis gives to no object.

    Where a rival has an object maneuver to tracks that this global hypothesis leaves uncorrelated, they may be a
    stranger's, whose next
    track is just as well predicted. Counting each as fresh clutter would hand a newcomer its neighbour's name.
    """
    gated = trials[0].gated
    strangers = [
        trial.score - settings.stranger_margin + gated.log_prior(None, settings)
        for trial in trials
        if not (trial.surprised or gated.pinned)
        and (keys := trial.track_hypothesis.keys_since_maneuver())
        and all(global_hypothesis.owner_of(key) is None for key in keys)
    ]
    return max([gated.log_clutter, *strangers])
