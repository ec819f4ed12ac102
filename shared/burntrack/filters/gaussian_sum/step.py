"""One step of `full`: every history continues, switches regime or gains a maneuver, and the evidence decides."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from msgspec import structs

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.beliefs.belief import Belief, Hypothesis, Leg, Mark, pooled, probabilities
from burntrack.beliefs.outcomes import Outcome
from burntrack.beliefs.past_maneuvers import kind_of
from burntrack.estimation.jobs import JobRunner
from burntrack.estimation.measurement_update import gate_limit, update
from burntrack.estimation.mixture import GaussianMixture, log_sum
from burntrack.estimation.seeding import seed_for
from burntrack.filters.gaussian_sum.reduction import parents, reduced
from burntrack.filters.prior import Prior, accepted, refused
from burntrack.maneuvers.habits.pattern_of_life import follow_pattern
from burntrack.maneuvers.hypotheses.admissible_region import admissible_region
from burntrack.maneuvers.hypotheses.births import SOURCES, sample_births
from burntrack.maneuvers.hypotheses.source import Surprise
from burntrack.maneuvers.low_thrust.periods import follow_thrusting, run_of_small_burns
from burntrack.maneuvers.low_thrust.regimes import regime_noises, switch_probabilities
from burntrack.maneuvers.priors.burn_grid import BurnKernels
from burntrack.maneuvers.priors.gap_prior import gap_kernels
from burntrack.maneuvers.reporting import report_maneuvers
from burntrack.settings.tracking import TrackingSettings


def full_step(belief: Belief, prior: Prior, settings: TrackingSettings, run_jobs: JobRunner) -> tuple[Belief, Outcome]:
    full, attributable, number = settings.full, prior.attributable, belief.tracks + 1
    seed = seed_for(settings.seed, belief.object_id, attributable.epoch, "full")
    noises = regime_noises(prior.time_update, belief.thrust_tally, full.regimes)
    predicted = [each.revised(each.mixture.widened(noises[each.regime])) for each in prior.hypotheses]
    origins = parents(predicted, full.mixture)
    kernels = gap_kernels(belief, belief.history, number, prior.time_update, prior.predicted, full)
    totals = {family: float(family.expected.sum()) for family in kernels}
    expected = sum(totals.values())
    log_calm, log_maneuver = -expected, math.log(-math.expm1(-expected))

    continued, distances = _continued(belief, predicted, prior, noises, log_calm, settings)
    gate = gate_limit(attributable.size, settings.hybrid.gate_probability)
    surprised, region = distances[0] > gate, None
    if surprised:
        limit_mps = belief.max_delta_v_mps or full.burns.max_delta_v_mps
        region = admissible_region(origins[0].mixture, attributable, prior.gap_s, limit_mps, settings.control)
        if region is None and min(distances) > gate:
            return belief, refused(belief, prior)

    born, sampled_share = [], full.burns.sampled_share if "burns" in full.sources else 1.0
    if "burns" in full.sources:
        log_prior = log_maneuver + math.log1p(-sampled_share) - math.log(expected)
        born += _burn_hypotheses(origins, totals, prior, number, log_prior)
    if region is not None:
        surprise, log_prior = Surprise(region, belief.history, seed), log_maneuver + math.log(sampled_share)
        born += _sampled_hypotheses(origins[0], surprise, number, log_prior, settings, run_jobs)

    log_likelihood, calm = (log_sum([each.log_weight for each in group]) for group in (continued + born, continued))
    hypotheses = reduced(continued + born, number, settings.hybrid.particles, seed, full.mixture)
    orbit = pooled(hypotheses)
    shares = np.bincount([each.regime for each in hypotheses], probabilities(hypotheses), len(noises))
    noise = prior.time_update.noise + (shares[:, None, None] * noises).sum(axis=0)
    leg = Leg(number, prior.measurement.track_key, attributable, orbit, calm, replace(prior.time_update, noise=noise))
    legs = (*belief.legs, leg)[-(full.reports.settle_tracks + 2) :]
    belief = replace(belief, epoch=attributable.epoch, hypotheses=hypotheses, tracks=number, legs=legs)

    belief, thrust_periods = follow_thrusting(belief, full)
    belief, maneuvers = report_maneuvers(belief, region, settings)
    belief, pattern = follow_pattern(belief, full.habits)
    outcome = accepted(belief, prior, log_likelihood, -math.expm1(calm - log_likelihood))
    return belief, replace(outcome, maneuvers=maneuvers, thrust_periods=thrust_periods, pattern=pattern)


def _continued(
    belief: Belief,
    predicted: Sequence[Hypothesis],
    prior: Prior,
    noises: Floats,
    log_prior: float,
    settings: TrackingSettings,
) -> tuple[list[Hypothesis], list[float]]:
    """Without a new maneuver, in the same regime or another. Also each one's squared distance from the track."""
    regimes = settings.full.regimes
    in_a_run = len(run_of_small_burns(belief, belief.epoch, settings.full)) >= regimes.run_length
    switches = switch_probabilities(prior.gap_s, not belief.tracks, in_a_run, regimes)
    priors = [each.revised(each.mixture, math.log(switches[each.regime, each.regime])) for each in predicted]
    for origin in parents(prior.hypotheses, settings.full.mixture):
        priors += [
            structs.replace(
                origin,
                mixture=origin.mixture.widened(noises[regime]),
                log_weight=origin.log_weight + math.log(switches[origin.regime, regime]),
                regime=regime,
                regime_since=belief.epoch,
            )
            for regime in range(len(noises))
            if regime != origin.regime
        ]
    updates = [update(each.mixture, prior.attributable) for each in priors]
    continued = [
        each.revised(new.mixture, log_prior + new.log_evidence) for each, new in zip(priors, updates, strict=True)
    ]
    return continued, [new.least_distance_squared for new in updates[: len(predicted)]]


def _burn_hypotheses(
    origins: Sequence[Hypothesis], totals: Mapping[BurnKernels, float], prior: Prior, number: int, log_prior: float
) -> list[Hypothesis]:
    """At every track and with no gate, so that a burn too small to fail one is still found a track later."""
    born = []
    for origin in origins:
        for family, total in totals.items():
            new = update(family.after(origin.mixture, total), prior.attributable)
            log_weight = origin.log_weight + log_prior + math.log(total) + new.log_evidence
            mark = Mark(number, family.family.kind)
            born.append(origin.child("burns", new.mixture, log_weight, mark, family.family.name))
    return born


def _sampled_hypotheses(
    origin: Hypothesis,
    surprise: Surprise,
    number: int,
    log_prior: float,
    settings: TrackingSettings,
    run_jobs: JobRunner,
) -> list[Hypothesis]:
    born, ballistic = [], origin.mixture.mean
    for birth in sample_births(
        surprise, [name for name in SOURCES if name in settings.full.sources], settings, run_jobs
    ):
        change = GaussianMixture.gaussian(elements.difference(birth.mixture.mean, ballistic), birth.mixture.covariance)
        mark = Mark(number, kind_of(change, ballistic))
        log_weight = origin.log_weight + log_prior + birth.log_evidence
        born.append(origin.child(birth.source, birth.mixture, log_weight, mark, birth.note))
    return born
