"""The branches without a new maneuver: each history stays in its regime, and the likeliest also switch to another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from burntrack.arrays import Floats
from burntrack.beliefs.belief import Hypothesis, probabilities
from burntrack.estimation.measurement_update import gate_limit, update
from burntrack.filters.gaussian_sum.branching import Branching
from burntrack.filters.gaussian_sum.reduction import parents
from burntrack.maneuvers.low_thrust.periods import run_of_small_burns
from burntrack.maneuvers.low_thrust.regimes import switch_probabilities


@dataclass(frozen=True, eq=False)
class Continued:
    hypotheses: list[Hypothesis]
    """Updated with the track. Their weights are prior times evidence, and not normalised."""
    surprised: bool
    """The track fails the gate of the likeliest history."""
    all_fail_gate: bool


def continue_histories(branching: Branching) -> Continued:
    belief, prior, full = branching.belief, branching.prior, branching.settings.full
    in_a_run = len(run_of_small_burns(belief, belief.epoch, full)) >= full.regimes.run_length
    switches = switch_probabilities(prior.gap_s, not belief.tracks, in_a_run, full.regimes)
    staying = [each.revised(each.mixture, math.log(switches[each.regime, each.regime])) for each in branching.predicted]
    branches = staying + _switching(branching, switches)
    updates = [update(each.mixture, prior.attributable) for each in branches]
    hypotheses = [
        each.revised(new.mixture, branching.log_no_maneuver + new.log_evidence)
        for each, new in zip(branches, updates, strict=True)
    ]
    gate = gate_limit(prior.attributable.size, branching.settings.hybrid.gate_probability)
    fails = [new.least_distance_squared > gate for new in updates[: len(staying)]]
    return Continued(hypotheses, surprised=fails[0], all_fail_gate=all(fails))


def mean_process_noise(branching: Branching, hypotheses: Sequence[Hypothesis]) -> Floats:
    """(7, 7): the gap's process noise, averaged over the regimes of the histories that survived it."""
    noises = branching.regime_noises
    shares = np.bincount([each.regime for each in hypotheses], probabilities(hypotheses), len(noises))
    return np.asarray(branching.prior.time_update.noise + (shares[:, None, None] * noises).sum(axis=0))


def _switching(branching: Branching, switches: Floats) -> list[Hypothesis]:
    """Each of the likeliest histories in every other regime, from the start of the gap."""
    return [
        replace(
            parent,
            mixture=parent.mixture.widened(noise),
            log_weight=parent.log_weight + math.log(switches[parent.regime, regime]),
            regime=regime,
            regime_since=branching.belief.epoch,
        )
        for parent in parents(branching.prior.hypotheses, branching.settings.full.mixture)
        for regime, noise in enumerate(branching.regime_noises)
        if regime != parent.regime
    ]
