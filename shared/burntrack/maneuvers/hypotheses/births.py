"""Runs the sampling sources side by side, and makes one hypothesis of each.

A source is sampled by several independent DREAM runs, which may settle on different peaks. Their samples are pooled in
proportion to each run's evidence, and the source's evidence is the mean of theirs.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from burntrack.estimation.jobs import JobRunner
from burntrack.estimation.mixture import GaussianMixture, log_sum
from burntrack.estimation.seeding import generator, seed_for
from burntrack.maneuvers.hypotheses.control import control_runs
from burntrack.maneuvers.hypotheses.history import history_runs
from burntrack.maneuvers.hypotheses.source import Birth, Source, UnexplainedTrack
from burntrack.settings.tracking import TrackingSettings

SOURCES: dict[str, Source] = {"control": control_runs, "history": history_runs}


def sample_births(
    unexplained: UnexplainedTrack, sources: Sequence[str], settings: TrackingSettings, run_jobs: JobRunner
) -> list[Birth]:
    """One birth for each named source that found an orbit. Its evidence includes the source's share of the prior."""
    seeded = {name: replace(unexplained, seed=seed_for(0, unexplained.seed, 0.0, name)) for name in sources}
    runs = run_jobs([job for name in sources for job in SOURCES[name](seeded[name], settings)])
    remembered = len(unexplained.history) if "history" in sources else 0
    history_share = settings.control.history_share * remembered / (remembered + 1.0)
    births = []
    for name in sources:
        if own := [run for run in runs if run is not None and run.source == name]:
            log_total = log_sum([run.log_evidence for run in own])
            of_runs = GaussianMixture.combined(
                [run.mixture for run in own], np.exp([run.log_evidence - log_total for run in own])
            )
            mixture = of_runs.regularised(settings.hybrid.particles, generator(seeded[name].seed, settings.dream.runs))
            log_share = math.log((history_share if name == "history" else 1.0 - history_share) / settings.dream.runs)
            births.append(Birth(name, mixture, log_total + log_share, all(run.converged for run in own)))
    return births
