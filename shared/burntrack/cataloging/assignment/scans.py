"""Tracks that one sensor made at the same time are assigned together: each object takes at most one of them."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np

from burntrack.cataloging.assignment.clusters import Branch, Tangle, joined
from burntrack.cataloging.assignment.components import components
from burntrack.cataloging.assignment.murty import ranked_assignments
from burntrack.cataloging.assignment.trials import Trial, rough_trials
from burntrack.cataloging.execution.executor import Workbench
from burntrack.cataloging.gating.candidates import Offer
from burntrack.cataloging.sensors.residuals import SensorInUse
from burntrack.settings.association import AssignmentSettings


@dataclass(frozen=True, eq=False)
class _Option:
    """One branch, and the tracks that its objects take."""

    score: float
    branch: Branch
    trials: list[Trial]


def scans_of(offers: Sequence[Offer]) -> list[list[Offer]]:
    """Runs of offers, in time order, that all overlap each other. Pinned tracks go first, and each alone."""
    runs: list[list[Offer]] = []
    for offer in offers:
        if runs and all(offer.glimpse.excludes(other.glimpse) for other in runs[-1]):
            runs[-1].append(offer)
        else:
            runs.append([offer])
    scans = []
    for run in runs:
        scans += [[offer] for offer in run if offer.pinned] + [[offer for offer in run if not offer.pinned]]
    return [scan for scan in scans if scan]


def assign_scan(scan: Sequence[Offer], tangles: Sequence[Tangle], used: SensorInUse, bench: Workbench) -> list[Tangle]:
    """`tangles` hold all the scan's candidates. Returns what becomes of those that may have taken a track."""
    tangle_of = {name: tangle for tangle in tangles for name in tangle.names}
    views = {
        name: list({branch.heads[name].belief_key: branch.heads[name] for branch in tangle.branches}.values())
        for name, tangle in tangle_of.items()
    }
    every, settings = rough_trials(scan, views, bench), bench.settings.assignment
    trials = []
    for offer in scan:
        own = [trial for trial in every if trial.offer is offer]
        best = max((trial.score for trial in own), default=-math.inf)
        least = max(offer.log_clutter - settings.trial_margin, best - settings.keep_margin)
        hopeful = {trial.name for trial in own if trial.score >= least}
        trials.append([trial for trial in own if trial.name in hopeful])
    grown = []
    for members in components([[tangle_of[trial.name] for trial in own] for own in trials]):
        if contest := [trials[index] for index in members if trials[index]]:
            involved = dict.fromkeys(tangle_of[trial.name] for own in contest for trial in own)
            grown.append(_grown(joined(list(involved), settings), contest, used, bench))
    return grown


def _grown(tangle: Tangle, contest: Sequence[Sequence[Trial]], used: SensorInUse, bench: Workbench) -> Tangle:
    """Run the filter wherever a rough score is near the lead, then keep the best assignments of what it has seen."""
    settings = bench.settings.assignment
    while untried := _worth_trying(tangle, contest, bench):
        for trial in untried:
            trial.run_filter(used, bench)
    tried = [[trial for trial in own if trial.step_key is not None] for own in contest]
    options = _best_options(tangle, [own for own in tried if own], settings.keep_margin, settings)
    taken = dict.fromkeys(trial for option in options for trial in option.trials)
    heads = {trial: trial.next_head(used, bench) for trial in taken}
    return Tangle.of(
        [
            Branch(each.score, each.branch.heads | {trial.name: heads[trial] for trial in each.trials})
            for each in options
        ],
        settings,
    )


def _worth_trying(tangle: Tangle, contest: Sequence[Sequence[Trial]], bench: Workbench) -> list[Trial]:
    settings = bench.settings.assignment
    options = _best_options(tangle, contest, settings.trial_margin, settings)
    expected = [trial.offer for trial in options[0].trials if not trial.surprised]
    for option in options:
        untried = [trial for trial in option.trials if trial.step_key is None]
        costly = any(trial.surprised and trial.offer in expected for trial in untried)
        if untried and not (costly and option.score < options[0].score - settings.maneuver_trial_margin):
            return untried
    return []


def _best_options(
    tangle: Tangle, contest: Sequence[Sequence[Trial]], margin: float, settings: AssignmentSettings
) -> list[_Option]:
    options = (_options(branch, contest, settings) for branch in tangle.branches)
    best = next(ranked := heapq.merge(*options, key=lambda each: -each.score))
    return [
        best,
        *takewhile(lambda each: each.score >= best.score - margin, islice(ranked, settings.most_branches - 1)),
    ]


def _options(branch: Branch, contest: Sequence[Sequence[Trial]], settings: AssignmentSettings) -> Iterator[_Option]:
    """A column for each object, then one for each track to stay uncorrelated in."""
    column_of = {name: column for column, name in enumerate(branch.heads)}
    scores, trials = np.full((len(contest), len(column_of) + len(contest)), -np.inf), {}
    for row, own in enumerate(contest):
        scores[row, len(column_of) + row] = _log_unowned(branch, own, settings)
        for trial in own:
            if trial.head.belief_key == branch.heads[trial.name].belief_key:
                scores[row, column_of[trial.name]], trials[row, column_of[trial.name]] = trial.score, trial
    for score, columns in ranked_assignments(scores):
        yield _Option(
            branch.log_weight + score, branch, [trials[cell] for cell in enumerate(columns) if cell in trials]
        )


def _log_unowned(branch: Branch, trials: Sequence[Trial], settings: AssignmentSettings) -> float:
    """The density of a track that the branch gives to no object.

    Where a rival has an object maneuver to tracks that this branch leaves loose, they may be a stranger's, whose next
    track is just as well predicted. Counting each as fresh clutter would hand a newcomer its neighbour's name.
    """
    offer = trials[0].offer
    strangers = [
        trial.score - settings.stranger_margin + offer.log_prior(None, settings)
        for trial in trials
        if not (trial.surprised or offer.pinned)
        and (keys := trial.head.keys_since_maneuver())
        and all(branch.owner_of(key) is None for key in keys)
    ]
    return max([offer.log_clutter, *strangers])
