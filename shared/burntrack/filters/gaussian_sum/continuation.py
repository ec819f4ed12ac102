"""The branches without a new maneuver: every history goes on as it is, and the likeliest also change their noise.

A change is to another regime of unexplained acceleration (`low_thrust.regimes`) or to another level of the object's own
noise (`noise_levels`). It acts from the start of the gap.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from msgspec.structs import replace

from burntrack.arrays import Floats
from burntrack.astro.elements import SRP
from burntrack.beliefs.belief import Hypothesis, NoiseLevels
from burntrack.estimation.measurement_update import gate_limit, update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.process_noise import noise_covariance
from burntrack.filters.gaussian_sum.branching import Branching
from burntrack.filters.gaussian_sum.noise_levels import (
    NoiseChanges,
    noise_changes,
    noise_densities,
    redraw_probability,
)
from burntrack.filters.gaussian_sum.reduction import parents, pruning_floor
from burntrack.filters.gaussian_sum.sustained_thrust import continue_thrust
from burntrack.maneuvers.low_thrust.periods import may_stop, run_of_small_burns
from burntrack.maneuvers.low_thrust.regimes import switch_odds

# The sigma of a step in B, as a share of it: the steps tried then cover all sizes between them.
_SRP_STEP_SPREAD = 0.6
# No maneuver is tried on top of sustained thrust, so its gate must not fail by chance: twice the sigmas.
_THRUST_GATE_FACTOR = 4.0


@dataclass(frozen=True, eq=False)
class Continued:
    hypotheses: list[Hypothesis]
    """Updated with the track. Their weights are prior times evidence, and not normalised."""
    surprised: bool
    """The likeliest history has no sustained thrust, and the track fails its gate."""
    all_fail_gate: bool


@dataclass(frozen=True, eq=False)
class _Changes:
    """What one history may change to, and the prior of each."""

    regime_odds: Floats
    """Against staying; zero for its own."""
    noise: NoiseChanges
    log_staying: float
    """The log prior of no change and no maneuver."""


def continue_histories(branching: Branching) -> Continued:
    attributable, settings = branching.prior.attributable, branching.settings
    gate = gate_limit(attributable.size, settings.hybrid.gate_probability)
    changes_of, hypotheses, fails = _prior_of_changes(branching), [], []
    for each in branching.predicted:
        new = update(each.mixture, attributable)
        staying = each.revised(new.mixture, changes_of(each).log_staying + new.log_evidence)
        hypotheses.append(replace(staying, converged=new.converged))
        fails.append(new.least_distance_squared > gate)
    for parent in parents(branching.propagated, settings.full.mixture):
        log_floor = pruning_floor(hypotheses, branching.activity, settings.full.mixture)
        hypotheses += _changed(branching, parent, changes_of(parent), log_floor)
    for each in branching.belief.hypotheses:
        if each.thrust is not None:
            branches, distance_squared = continue_thrust(branching, each, each.thrust)
            hypotheses += branches
            fails.append(distance_squared > _THRUST_GATE_FACTOR * gate)
    surprised = branching.belief.hypotheses[0].thrust is None and fails[0]
    return Continued(hypotheses, surprised, all_fail_gate=all(fails))


def _prior_of_changes(branching: Branching) -> Callable[[Hypothesis], _Changes]:
    """Dozens of hypotheses share a few priors, so each is worked out once."""
    belief, full = branching.belief, branching.settings.full
    in_a_run = len(run_of_small_burns(belief, belief.epoch, full)) >= full.regimes.run_length
    gap_days = branching.gap_days if belief.tracks else None
    redraw = redraw_probability(branching.gap_days, belief.watched_days if belief.tracks else None, full.noise)

    @cache
    def of_case(regime: int, levels: NoiseLevels, srp_m2_kg: float, is_alive: bool, stoppable: bool) -> _Changes:
        activity = 1.0 if is_alive else branching.activity
        regimes = switch_odds(regime, gap_days, full.regimes, activity=activity, in_a_run=in_a_run, may_stop=stoppable)
        noise = noise_changes(levels, srp_m2_kg, is_alive, redraw, full.noise)
        log_staying = -activity * branching.expected_maneuvers - math.log1p(regimes.sum() + noise.odds.sum())
        return _Changes(regimes, noise, log_staying)

    def of_hypothesis(each: Hypothesis) -> _Changes:
        rough_srp, stoppable = round(each.srp_m2_kg, 1), may_stop(belief, each, full.regimes)
        return of_case(each.regime, each.noise, rough_srp, branching.is_alive(each), stoppable)

    return of_hypothesis


def _changed(branching: Branching, parent: Hypothesis, changes: _Changes, log_floor: float) -> list[Hypothesis]:
    """The parent after each change, but for those below `log_floor`. They are updated as one mixture's kernels."""
    full = branching.settings.full
    other_regimes, ladder = np.flatnonzero(changes.regime_odds).tolist(), full.regimes.ladder
    regimes = other_regimes + [parent.regime] * len(changes.noise.levels)
    levels = [parent.noise] * len(other_regimes) + changes.noise.levels
    odds = np.append(changes.regime_odds[other_regimes], changes.noise.odds)
    if not len(odds):
        return []

    srp_steps = np.append(np.zeros(len(other_regimes)), changes.noise.srp_steps)
    shifts = np.outer(srp_steps, branching.prior.time_update.transition[:, SRP])
    means = parent.mixture.mean + shifts
    own_noises = noise_covariance(noise_densities(levels, means[:, SRP], full.noise), branching.unit_noises)
    kernels = parent.mixture.covariance + branching.regime_noises[regimes] + own_noises
    kernels += _SRP_STEP_SPREAD**2 * shifts[:, :, None] * shifts[:, None, :]
    new = update(GaussianMixture(means, odds / odds.sum(), kernels), branching.prior.attributable)

    log_total = parent.log_weight + changes.log_staying + math.log(odds.sum()) + new.log_evidence
    was_thrusting = ladder[parent.regime].thrusting
    log_weights = log_total + np.log(new.mixture.weights)
    return [
        replace(
            parent,
            mixture=GaussianMixture.gaussian(new.mixture.particles[index], new.mixture.kernels[index]),
            log_weight=float(log_weights[index]),
            regime=(regime := regimes[index]),
            regime_since=parent.regime_since if ladder[regime].thrusting == was_thrusting else branching.belief.epoch,
            noise=levels[index],
            converged=new.converged,
            inherited_noise=parent.inherited_noise if levels[index] == parent.noise else (),
        )
        for index in np.flatnonzero(log_weights >= log_floor).tolist()
    ]
