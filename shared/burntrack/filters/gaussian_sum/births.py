"""The branches with a new maneuver. Their weights are prior times evidence, and not normalised.

Most of a maneuver's prior goes to the families of burns, whose evidence has a closed form on a grid of epochs. The rest
goes to the paper's two sources (section 4), which assume no burns and are sampled with DREAM.
"""

import math

from burntrack.astro import elements
from burntrack.beliefs.belief import Hypothesis, Mark
from burntrack.beliefs.past_maneuvers import kind_of
from burntrack.estimation.jobs import JobRunner
from burntrack.estimation.measurement_update import update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.filters.gaussian_sum.branching import Branching
from burntrack.maneuvers.hypotheses.admissible_region import AdmissibleRegion, admissible_region
from burntrack.maneuvers.hypotheses.births import SOURCES, sample_births
from burntrack.maneuvers.hypotheses.source import UnexplainedTrack


def born_of_burns(branching: Branching) -> list[Hypothesis]:
    """One for each parent and family, at every track: a burn too small to fail the gate is then found a track later."""
    full = branching.settings.full
    if "burns" not in full.sources:
        return []
    born = []
    for parent in branching.parents:
        log_share = math.log1p(-full.burns.sampled_share) - math.log(branching.expected_maneuvers)
        log_prior = branching.log_maneuver(parent) + log_share
        for kernels, expected in branching.expected_burns.items():
            new = update(kernels.after(parent.mixture, expected), branching.prior.attributable)
            log_weight = parent.log_weight + log_prior + math.log(expected) + new.log_evidence
            mark = Mark(branching.number, kernels.family.kind)
            born.append(parent.child("burns", new.mixture, log_weight, mark, kernels.family.name, new.converged))
    return born


def reachable_region(branching: Branching) -> AdmissibleRegion | None:
    """The likeliest history's admissible control region (section 4.2). None if the track is beyond its limit."""
    prior, settings = branching.prior, branching.settings
    limit_mps = branching.belief.max_delta_v_mps or settings.full.burns.max_delta_v_mps
    return admissible_region(branching.parents[0].mixture, prior.attributable, prior.gap_s, limit_mps, settings.control)


def born_of_sampling(branching: Branching, region: AdmissibleRegion, run_jobs: JobRunner) -> list[Hypothesis]:
    """One for each sampled source, from the likeliest history alone."""
    full, parent = branching.settings.full, branching.parents[0]
    share = full.burns.sampled_share if "burns" in full.sources else 1.0
    log_prior = branching.log_maneuver(parent) + math.log(share)
    unexplained = UnexplainedTrack(region, branching.belief.history, branching.seed)
    sources = [name for name in SOURCES if name in full.sources]
    born, ballistic = [], parent.mixture.mean
    for birth in sample_births(unexplained, sources, branching.settings, run_jobs):
        change = GaussianMixture.gaussian(elements.difference(birth.mixture.mean, ballistic), birth.mixture.covariance)
        mark = Mark(branching.number, kind_of(change, ballistic))
        log_weight = parent.log_weight + log_prior + birth.log_evidence
        born.append(parent.child(birth.source, birth.mixture, log_weight, mark, birth.note, birth.converged))
    return born
