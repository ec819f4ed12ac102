"""Periods of low thrust, and the delta-v spent in them."""

import math
from dataclasses import replace

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION
from burntrack.tracking.announcing import new_id
from burntrack.tracking.belief import Belief, Leg
from burntrack.tracking.control_distance import speed_mps
from burntrack.tracking.full.settings import RegimeSettings
from burntrack.tracking.history import costs_mps
from burntrack.tracking.outcomes import ThrustPeriod


def follow_thrusting(belief: Belief, settings: RegimeSettings) -> tuple[Belief, tuple[ThrustPeriod, ...]]:
    thrusting = [each for each in belief.hypotheses if settings.ladder[each.regime].thrusting]
    probability, period = sum(each.probability for each in thrusting), belief.thrust_period
    if period is None:
        if probability < settings.declared_probability:
            return belief, ()
        start = thrusting[0].regime_since or belief.first_epoch
        period = ThrustPeriod(new_id(belief, -1), belief.object_id, "ongoing", start, start, 0.0)
    elif probability < 1.0 - settings.declared_probability:
        return replace(belief, thrust_period=None), (replace(period, status="ended"),)
    if probability >= 0.5:
        spent = sum(_cost_mps(leg) for leg in belief.legs if leg.epoch > period.end)
        period = replace(period, end=belief.epoch, delta_v_mps=period.delta_v_mps + spent)
    return replace(belief, thrust_period=period), (period,)


def _cost_mps(leg: Leg) -> float:
    """The least delta-v that takes the ballistic prediction to the estimate, with the three axes thrusting at once."""
    change = elements.difference(leg.orbit.mean, leg.coast.arrival)
    in_plane, across = costs_mps(change, leg.orbit.mean)
    undrifted = change[LONGITUDE] - change[MOTION] * (leg.coast.end - leg.coast.start) / DAY_S / 2.0
    return math.hypot(in_plane, across, undrifted * speed_mps(leg.orbit.mean) / 2.0)
