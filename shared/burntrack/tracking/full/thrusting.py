"""Periods of low thrust, and the delta-v spent in them."""

import math
from dataclasses import replace

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION
from burntrack.tracking.announcing import new_id
from burntrack.tracking.belief import Belief, Leg
from burntrack.tracking.control_distance import speed_mps
from burntrack.tracking.full.habits import size_mps
from burntrack.tracking.full.settings import FullSettings
from burntrack.tracking.history import PastManeuver, costs_mps
from burntrack.tracking.outcomes import ThrustPeriod


def run_of_small_burns(belief: Belief, settings: FullSettings) -> list[PastManeuver]:
    """The latest maneuvers, as far back as they are small and close together; the latest first."""
    run, epoch = [], belief.epoch
    for past in reversed(belief.history):
        close = epoch - past.epoch < settings.habits.shortest_spacing_days * DAY_S
        if not close or size_mps(past.burns) > settings.regimes.run_delta_v_mps:
            break
        run.append(past)
        epoch = past.epoch
    return run


def follow_thrusting(belief: Belief, full: FullSettings) -> tuple[Belief, tuple[ThrustPeriod, ...]]:
    settings = full.regimes
    thrusting = [each for each in belief.hypotheses if settings.ladder[each.regime].thrusting]
    probability, period = sum(each.probability for each in thrusting), belief.thrust_period
    if period is None:
        if probability < settings.declared_probability:
            return belief, ()
        belief, start = _taking_over(belief, thrusting[0].regime_since or belief.first_epoch, full)
        period = ThrustPeriod(new_id(belief, -1), belief.object_id, "ongoing", start, start, 0.0)
    elif probability < 1.0 - settings.declared_probability:
        return replace(belief, thrust_period=None), (replace(period, status="ended"),)
    if probability >= 0.5:
        spent = sum(_cost_mps(leg) for leg in belief.legs if leg.epoch > period.end)
        period = replace(period, end=belief.epoch, delta_v_mps=period.delta_v_mps + spent)
    return replace(belief, thrust_period=period), (period,)


def _taking_over(belief: Belief, start: float, settings: FullSettings) -> tuple[Belief, float]:
    """The small maneuvers that led up to a period were its first days: those still open are withdrawn into it."""
    run = {past.id for past in run_of_small_burns(belief, settings)}
    absorbed = [each for each in belief.announced if each.maneuver.id in run]
    if not absorbed:
        return belief, start
    first = min(each.number for each in absorbed) - settings.reports.same_maneuver_tracks
    hypotheses = tuple(
        replace(each, marks=tuple(mark for mark in each.marks if mark.number < first)) for each in belief.hypotheses
    )
    return replace(belief, hypotheses=hypotheses), min(start, *(each.maneuver.earliest for each in absorbed))


def _cost_mps(leg: Leg) -> float:
    """The least delta-v that takes the ballistic prediction to the estimate, with the three axes thrusting at once."""
    change = elements.difference(leg.orbit.mean, leg.coast.arrival)
    in_plane, across = costs_mps(change, leg.orbit.mean)
    undrifted = change[LONGITUDE] - change[MOTION] * (leg.coast.end - leg.coast.start) / DAY_S / 2.0
    return math.hypot(in_plane, across, undrifted * speed_mps(leg.orbit.mean) / 2.0)
