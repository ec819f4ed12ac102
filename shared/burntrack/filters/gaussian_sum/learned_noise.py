"""What the surviving histories say of the noise as a whole: for looking back on a gap, and for predicting."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from msgspec import structs

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.elements import SHAPE
from burntrack.astro.impulses import mps_per_element
from burntrack.beliefs.belief import Belief, Hypothesis, Leg, probabilities
from burntrack.estimation.process_noise import IMPULSES
from burntrack.filters.gaussian_sum.branching import Branching
from burntrack.filters.gaussian_sum.noise_levels import noise_densities
from burntrack.maneuvers.low_thrust.periods import is_thrusting, thrust_within
from burntrack.maneuvers.low_thrust.regimes import regime_densities
from burntrack.settings.gaussian_sum import FullSettings


def gap_noises(branching: Branching, hypotheses: Sequence[Hypothesis]) -> tuple[Floats, Floats | None]:
    """(7, 7): the gap's process noise about ballistic flight, averaged over the likely histories that survived it.

    Sustained thrust counts as a random walk large enough for the change that it made. If any of them thrust, the
    second result is the noise without that.
    """
    time_update, full = branching.prior.time_update, branching.settings.full
    likely = _likely(hypotheses, full)
    shares, noises, powered = probabilities(likely), branching.noises_of(likely), False
    for each, noise in zip(likely, noises, strict=True):
        powered |= is_thrusting(each, full.regimes)
        if thrust_within(each, time_update.start, full.regimes):
            change = elements.difference(each.mixture.mean, time_update.prior_mean)
            spent_squared = np.sum((change[:SHAPE] * mps_per_element(time_update.prior_mean)) ** 2)
            noise += spent_squared / max(branching.gap_days, 1e-3) * branching.unit_noises[IMPULSES].sum(axis=0)
    whole = time_update.noise + (shares[:, None, None] * noises).sum(axis=0)
    if not powered:
        return whole, None
    return whole, time_update.noise + branching.noises_of([structs.replace(likely[0], regime=0)])[0]


def without_disproved_thrust(belief: Belief, leader: Hypothesis, settings: FullSettings) -> list[Leg]:
    """The belief's legs. Noise for thrust that the likeliest history denies would hide the burn that it has instead."""
    if belief.thrusting or is_thrusting(leader, settings.regimes):
        return list(belief.legs)
    stopped = -math.inf if leader.regime_since is None else leader.regime_since
    return [
        leg
        if leg.unpowered_noise is None or leg.time_update.start < stopped
        else replace(leg, time_update=replace(leg.time_update, noise=leg.unpowered_noise), unpowered_noise=None)
        for leg in belief.legs
    ]


def predicting_noise(belief: Belief, settings: FullSettings) -> Floats:
    """(7,): the mean densities of the likely histories."""
    likely = _likely(belief.hypotheses, settings)
    srp_m2_kg = np.array([each.srp_m2_kg for each in likely])
    own = noise_densities([each.noise for each in likely], srp_m2_kg, settings.noise)
    of_regimes = regime_densities(belief, settings.regimes)[[each.regime for each in likely]]
    return np.asarray(probabilities(likely) @ (own + of_regimes))


def _likely(hypotheses: Sequence[Hypothesis], settings: FullSettings) -> list[Hypothesis]:
    """A remote chance of thrust would swamp a mean over all."""
    leader, *others = hypotheses
    return [leader, *(each for each in others if each.probability >= settings.noise.predicting_probability)]
