"""Assign one scan: the tracks that one sensor made at the same time, of which each object takes at most one.

Under each global hypothesis this is a linear assignment problem, with a row for each track and log densities as scores.
Murty's method ranks its solutions, and the best over all global hypotheses become the cluster's new ones. Scores start
as gating's approximations; the filter replaces them only where that could change the ranking.
"""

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
from burntrack.cataloging.sensors.timeline import SensorInUse
from burntrack.settings.association import AssignmentSettings

# For each of some tracks that compete for objects, its trials.
_Contest = Sequence[Sequence[Trial]]


@dataclass(frozen=True, eq=False)
class _Assignment:
    """A global hypothesis from before the scan, and the tracks that its objects take."""

    score: float
    parent: GlobalHypothesis
    trials: list[Trial]


def scans_of(gated_tracks: Sequence[GatedTrack]) -> list[list[GatedTrack]]:
    """Runs of tracks, in time order, that all overlap each other. A pinned track is a scan alone, before its run."""
    runs: list[list[GatedTrack]] = []
    for track in gated_tracks:
        if runs and all(track.reduced.excludes(other.reduced) for other in runs[-1]):
            runs[-1].append(track)
        else:
            runs.append([track])
    scans = []
    for run in runs:
        scans += [[track] for track in run if track.pinned]
        if free := [track for track in run if not track.pinned]:
            scans.append(free)
    return scans


def assign_scan(
    scan: Sequence[GatedTrack], clusters: Sequence[Cluster], sensor: SensorInUse, executor: Executor
) -> list[Cluster]:
    """`clusters` hold all the scan's candidates. Returns what becomes of those that may have taken a track."""
    settings = executor.settings.assignment
    cluster_of = {name: cluster for cluster in clusters for name in cluster.names}
    hypotheses = {name: cluster.distinct_track_hypotheses(name) for name, cluster in cluster_of.items()}
    all_trials = approximate_trials(scan, hypotheses, executor)
    by_track = [_hopeful(track, all_trials, settings) for track in scan]
    grown = []
    for members in components([[cluster_of[trial.name] for trial in trials] for trials in by_track]):
        if contest := [by_track[index] for index in members if by_track[index]]:
            involved = dict.fromkeys(cluster_of[trial.name] for trials in contest for trial in trials)
            grown.append(_grow(joined(list(involved), settings), contest, sensor, executor))
    return grown


def _hopeful(track: GatedTrack, all_trials: Sequence[Trial], settings: AssignmentSettings) -> list[Trial]:
    """The track's trials with those objects that, under some track hypothesis, are near its best explanation."""
    trials = [trial for trial in all_trials if trial.track is track]
    best = max((trial.score for trial in trials), default=-math.inf)
    least = max(track.log_clutter - settings.trial_margin, best - settings.keep_margin)
    names = {trial.name for trial in trials if trial.score >= least}
    return [trial for trial in trials if trial.name in names]


def _grow(cluster: Cluster, contest: _Contest, sensor: SensorInUse, executor: Executor) -> Cluster:
    """Run the filter wherever an approximate score is near the lead, then keep the best assignments of those tried."""
    settings = executor.settings.assignment
    while untried := _worth_trying(cluster, contest, settings):
        for trial in untried:
            trial.run_filter(sensor, executor)
    tried = [[trial for trial in trials if trial.step_key is not None] for trials in contest]
    best = _best_assignments(cluster, [trials for trials in tried if trials], settings.keep_margin, settings)
    taken = dict.fromkeys(trial for each in best for trial in each.trials)
    updated = {trial: trial.next_track_hypothesis(sensor, executor) for trial in taken}
    children = [
        GlobalHypothesis(each.score, each.parent.track_hypotheses | {one.name: updated[one] for one in each.trials})
        for each in best
    ]
    return Cluster.of(children, settings)


def _worth_trying(cluster: Cluster, contest: _Contest, settings: AssignmentSettings) -> list[Trial]:
    """The approximate trials of the best assignment that still has some.

    A filter step with a maneuver is dear. So an assignment that needs one, for a track which the best explains without,
    must be nearer the lead.
    """
    assignments = _best_assignments(cluster, contest, settings.trial_margin, settings)
    best = assignments[0]
    expected = [trial.track for trial in best.trials if not trial.surprised]
    for each in assignments:
        untried = [trial for trial in each.trials if trial.step_key is None]
        costly = any(trial.surprised and trial.track in expected for trial in untried)
        if untried and not (costly and each.score < best.score - settings.maneuver_trial_margin):
            return untried
    return []


def _best_assignments(
    cluster: Cluster, contest: _Contest, margin: float, settings: AssignmentSettings
) -> list[_Assignment]:
    """Over all global hypotheses, the best first, down to `margin` behind it."""
    per_parent = (_ranked(parent, contest, settings) for parent in cluster.global_hypotheses)
    ranked = heapq.merge(*per_parent, key=lambda each: -each.score)
    best = next(ranked)
    others = islice(ranked, settings.most_branches - 1)
    return [best, *takewhile(lambda each: each.score >= best.score - margin, others)]


def _ranked(parent: GlobalHypothesis, contest: _Contest, settings: AssignmentSettings) -> Iterator[_Assignment]:
    """The score matrix has a column for each object, then one for each track to stay uncorrelated in."""
    column_of = {name: column for column, name in enumerate(parent.track_hypotheses)}
    scores = np.full((len(contest), len(column_of) + len(contest)), -np.inf)
    trial_in = {}
    for row, trials in enumerate(contest):
        scores[row, len(column_of) + row] = _log_uncorrelated(parent, trials, settings)
        for trial in trials:
            if trial.hypothesis.belief_key == parent.track_hypotheses[trial.name].belief_key:
                cell = row, column_of[trial.name]
                scores[cell] = trial.score
                trial_in[cell] = trial
    for score, columns in ranked_assignments(scores):
        chosen = [trial_in[cell] for cell in enumerate(columns) if cell in trial_in]
        yield _Assignment(parent.log_weight + score, parent, chosen)


def _log_uncorrelated(parent: GlobalHypothesis, trials: Sequence[Trial], settings: AssignmentSettings) -> float:
    """The log density of a track that this global hypothesis gives to no object.

    Where a rival has an object maneuver to tracks that this one leaves uncorrelated, they may be a stranger's, whose
    next track is just as well predicted. Counting each as fresh clutter would hand a newcomer its neighbour's name.
    """
    track = trials[0].track
    strangers = [
        trial.score - settings.stranger_margin + track.log_prior(None, settings)
        for trial in trials
        if not (trial.surprised or track.pinned)
        and (keys := trial.hypothesis.keys_since_maneuver())
        and all(parent.owner_of(key) is None for key in keys)
    ]
    return max([track.log_clutter, *strangers])
