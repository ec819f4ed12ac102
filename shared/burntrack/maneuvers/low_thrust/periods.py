"""Periods of low thrust, and the delta-v spent in them."""

import math
from dataclasses import replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE
from burntrack.astro.impulses import speed_mps
from burntrack.beliefs.belief import Belief, ThrustTally
from burntrack.beliefs.outcomes import ThrustPeriod
from burntrack.beliefs.past_maneuvers import PastManeuver, costs_mps
from burntrack.maneuvers.announcing import new_id
from burntrack.settings.gaussian_sum import FullSettings

# The plane and the longitude. Changes of size and shape over a stretch are mostly noise and separate maneuvers.
_STEERED = np.array([0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 0.0])


def run_of_small_burns(belief: Belief, epoch: float, settings: FullSettings) -> list[PastManeuver]:
    """The latest maneuvers, as far back as they are small and follow closely on each other up to the epoch."""
    run = []
    for past in reversed(belief.history):
        close = epoch - past.epoch < settings.habits.shortest_spacing_days * DAY_S
        if not close or past.size_mps > settings.regimes.run_delta_v_mps:
            break
        run.append(past)
        epoch = past.epoch
    return run


def follow_thrusting(belief: Belief, full: FullSettings) -> tuple[Belief, tuple[ThrustPeriod, ...]]:
    settings = full.regimes
    thrusting = [each for each in belief.hypotheses if settings.ladder[each.regime].thrusting]
    probability, period = sum(each.probability for each in thrusting), belief.thrust_period
    if period is None or not belief.thrusting:
        if probability < settings.declared_probability:
            return belief, ()
        earliest = max(belief.legs[0].time_update.start, period.end if period else -math.inf)
        belief, start = _taking_over(belief, thrusting[0].regime_since or earliest, full)
        start = max(start, earliest)
        period = ThrustPeriod(new_id(belief, -1), belief.object_id, "ongoing", start, start, 0.0)
    elif probability < 1.0 - settings.declared_probability and belief.epoch - period.end > settings.idle_days * DAY_S:
        period = replace(period, status="ended")
    if probability >= 0.5:
        tally = belief.thrust_tally if belief.thrusting else None
        tally = _tallied(
            tally or ThrustTally(0.0, period.start, np.zeros(SIZE), np.zeros(SIZE)),
            belief,
            period.end,
            settings.tally_days,
        )
        spent = tally.counted_mps + _cost_mps(tally.change, belief.gaussian.mean)
        belief, period = replace(belief, thrust_tally=tally), replace(period, end=belief.epoch, delta_v_mps=spent)
    return replace(belief, thrust_period=period), (period,)


def _taking_over(belief: Belief, start: float, settings: FullSettings) -> tuple[Belief, float]:
    """The small maneuvers that led up to a period were its first days: those still open are withdrawn into it."""
    run = {past.id for past in run_of_small_burns(belief, start, settings)}
    absorbed = [each for each in belief.announced if each.maneuver.id in run]
    if not absorbed:
        return belief, start
    first = min(each.number for each in absorbed) - settings.reports.same_maneuver_tracks
    hypotheses = tuple(each.with_marks(lambda mark: mark.number < first) for each in belief.hypotheses)
    return replace(belief, hypotheses=hypotheses), min(start, *(each.maneuver.earliest for each in absorbed))


def _tallied(tally: ThrustTally, belief: Belief, since: float, stretch_days: float) -> ThrustTally:
    """Adds the corrections that the tracks since then made to ballistic flight, as vectors so that noise cancels."""
    for leg in belief.legs:
        if leg.epoch > since:
            change = elements.difference(leg.orbit.mean, leg.time_update.prior_mean)
            change[LONGITUDE] -= change[MOTION] * (leg.time_update.end - leg.time_update.start) / DAY_S / 2.0
            tally = replace(tally, change=tally.change + change)
    if belief.epoch - tally.counted_until < stretch_days * DAY_S:
        return tally
    counted_mps = tally.counted_mps + _cost_mps(tally.change, belief.gaussian.mean)
    usual = tally.change * _STEERED * DAY_S / (belief.epoch - tally.counted_until)
    return ThrustTally(counted_mps, belief.epoch, np.zeros(SIZE), usual)


def _cost_mps(change: Floats, orbit: Floats) -> float:
    """The least delta-v for a change, with all three axes thrusting at once. Radial thrust shifts the longitude."""
    return math.hypot(*costs_mps(change, orbit), change[LONGITUDE] * speed_mps(orbit) / 2.0)
