"""One step of the default method, a Gaussian-sum filter with MCMC proposals.

The object is a stochastic hybrid system (section 2.1 of the paper): a continuous orbit, and a discrete history of
maneuvers, thrust and noise that no one observes. The filter keeps the likeliest histories h, each with a weight w and a
Gaussian mixture over the orbit. At a track z each history branches, and Bayes' rule weighs the branches b:

    w(h, b)  is proportional to  w(h) P(b | h) p(z | h, b)

`continuation` makes the branches without a maneuver, `births` those with one, and `reduction` keeps their number small.
"""

import math
from dataclasses import replace

from burntrack.beliefs.belief import Belief, Hypothesis, Leg, pooled
from burntrack.beliefs.outcomes import Outcome
from burntrack.estimation.jobs import JobRunner
from burntrack.filters.gaussian_sum.births import born_of_burns, born_of_sampling, reachable_region
from burntrack.filters.gaussian_sum.branching import Branching
from burntrack.filters.gaussian_sum.continuation import continue_histories
from burntrack.filters.gaussian_sum.learned_noise import gap_noises, predicting_noise, without_disproved_thrust
from burntrack.filters.gaussian_sum.reduction import log_total, reduced
from burntrack.filters.gaussian_sum.sustained_thrust import born_of_thrust
from burntrack.filters.predicted_step import Prior, accepted, refused
from burntrack.maneuvers.habits.pattern_of_life import follow_pattern
from burntrack.maneuvers.low_thrust.periods import follow_thrusting
from burntrack.maneuvers.priors.liveness import active_probability
from burntrack.maneuvers.reporting import report_maneuvers
from burntrack.settings.tracking import TrackingSettings


def full_step(belief: Belief, prior: Prior, settings: TrackingSettings, run_jobs: JobRunner) -> tuple[Belief, Outcome]:
    """The belief after the track, and what to report. `prior` is the belief carried to the track's epoch."""
    branching = Branching(belief, prior, settings)

    # Every history goes on without a maneuver. If the likeliest fails the gate, find what a maneuver could reach.
    continued = continue_histories(branching)
    region = reachable_region(branching) if continued.surprised else None
    if region is None and continued.all_fail_gate:
        return belief, refused(belief, prior)

    # The likeliest histories also gain a burn of each family; in that region, what MCMC finds, or sustained thrust.
    born = born_of_burns(branching)
    if region is not None:
        born += born_of_sampling(branching, region, run_jobs) + born_of_thrust(branching)

    # The weights now hold prior times evidence, so their sum is the track's density.
    branches = continued.hypotheses + born
    log_likelihood, log_calm = log_total(branches), log_total(continued.hypotheses)
    hypotheses = reduced(branches, branching.number, branching.seed, branching.activity, settings)
    belief = _advanced(branching, hypotheses, log_calm)

    # Turn the surviving histories into what an operator reads.
    belief, thrust_periods = follow_thrusting(belief, settings.full)
    belief, maneuvers = report_maneuvers(belief, region, settings)
    belief, pattern = follow_pattern(belief, settings.full.habits)
    pattern = replace(pattern, active_probability=active_probability(belief, settings.full), noise=belief.noise)
    outcome = accepted(belief, prior, log_likelihood, maneuver_probability=-math.expm1(log_calm - log_likelihood))
    return belief, replace(outcome, maneuvers=maneuvers, thrust_periods=thrust_periods, pattern=pattern)


def _advanced(branching: Branching, hypotheses: tuple[Hypothesis, ...], log_calm: float) -> Belief:
    """The belief with these hypotheses, and with the track among the recent ones that reconstruction looks back on."""
    belief, prior = branching.belief, branching.prior
    full, (noise, unpowered_noise) = branching.settings.full, gap_noises(branching, hypotheses)
    unburnt = [each for each in hypotheses if all(mark.number != branching.number for mark in each.marks)]
    leg = Leg(
        number=branching.number,
        track_key=prior.measurement.track_key,
        attributable=prior.attributable,
        orbit=pooled(hypotheses),
        log_likelihood=log_calm,
        time_update=replace(prior.time_update, noise=noise),
        unpowered_noise=unpowered_noise,
        unburnt_orbit=pooled(unburnt) if hypotheses[0] in unburnt else None,
    )
    legs = (*without_disproved_thrust(belief, hypotheses[0], full), leg)[-(full.reports.settle_tracks + 2) :]
    watched_since = belief.watched_since if belief.tracks else leg.epoch
    belief = replace(belief, epoch=leg.epoch, hypotheses=hypotheses, tracks=leg.number, legs=legs)
    return replace(belief, watched_since=watched_since, noise=predicting_noise(belief, full))
