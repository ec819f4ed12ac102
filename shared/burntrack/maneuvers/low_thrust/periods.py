"""Periods of thrust, with their direction and delta-v.

A history thrusts in a `thrusting` regime or under sustained thrust. Either can also stand in for one odd maneuver, so
thrust must go on for some tracks before it may stop, and for some more before it is reported.

The delta-v comes from what the tracks did to ballistic flight: the corrections are summed as vectors, so that their
noise cancels, and priced at the least delta-v that makes such a change.
"""

import math
from dataclasses import replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE
from burntrack.astro.impulses import mps_per_element, speed_mps
from burntrack.beliefs.belief import Belief, Hypothesis, ThrustTally
from burntrack.beliefs.outcomes import ThrustDirection, ThrustPeriod
from burntrack.beliefs.past_maneuvers import DOMINANCE, PastManeuver, costs_mps
from burntrack.maneuvers.announcing import new_id
from burntrack.settings.gaussian_sum import FullSettings
from burntrack.settings.regimes import RegimeSettings

# The plane and the longitude. Changes of size and shape over some days are mostly noise and separate maneuvers.
_STEERED = np.array([0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 0.0])
# The gap in which sustained thrust stopped, and the two after it, in which the new orbit becomes known.
_CLOSING_TRACKS = 3


def is_thrusting(hypothesis: Hypothesis, settings: RegimeSettings) -> bool:
    return hypothesis.thrust is not None or settings.ladder[hypothesis.regime].thrusting


def thrust_within(hypothesis: Hypothesis, since: float, settings: RegimeSettings) -> bool:
    """Whether it had sustained thrust at any time after this epoch. Only that stops within a gap."""
    if is_thrusting(hypothesis, settings):
        return hypothesis.thrust is not None
    return hypothesis.regime_since is not None and hypothesis.regime_since > since


def may_stop(belief: Belief, hypothesis: Hypothesis, settings: RegimeSettings) -> bool:
    """Within a period that is already known, thrust may pause as soon as it likes."""
    return belief.thrusting or _tracks_since(belief, hypothesis.regime_since) >= settings.least_tracks


def run_of_small_burns(belief: Belief, epoch: float, settings: FullSettings) -> list[PastManeuver]:
    """The latest maneuvers, as far back as they are small and follow closely on each other up to the epoch."""
    run = []
    for past in reversed([past for past in belief.history if past.size_mps > settings.noise.dump_mps]):
        close = epoch - past.epoch < settings.habits.shortest_spacing_days * DAY_S
        if not close or past.size_mps > settings.regimes.run_delta_v_mps:
            break
        run.append(past)
        epoch = past.epoch
    return run


def follow_thrusting(belief: Belief, full: FullSettings) -> tuple[Belief, tuple[ThrustPeriod, ...]]:
    """Open, extend or close the object's period. Returns it too, unless there is none or it has already ended."""
    settings, period, tally = full.regimes, belief.thrust_period, belief.thrust_tally
    thrusting = [each for each in belief.hypotheses if is_thrusting(each, settings)]
    probability = sum(each.probability for each in thrusting)
    if period is None or tally is None or not belief.thrusting:
        if probability < settings.declared_probability or not _has_lasted(belief, thrusting[0], full):
            return belief, ()
        earliest = max(belief.legs[0].time_update.start, period.end if period else -math.inf)
        belief, start = _taking_over(belief, thrusting[0].regime_since or earliest, full)
        start = max(start, earliest)
        period = ThrustPeriod(new_id(belief, -1), belief.object_id, "ongoing", start, start, 0.0)
        tally = ThrustTally(0.0, start, np.zeros(SIZE), np.zeros(SIZE))

    leader = belief.hypotheses[0]
    if probability >= 0.5:
        tally = _tallied(tally, belief, period, settings)
        period = _priced(replace(period, end=belief.epoch), tally, belief)
    elif tally.sustained and _tracks_since(belief, stop := leader.regime_since) <= _CLOSING_TRACKS:
        tally = _tallied(tally, belief, period, settings)
        period = _priced(replace(period, end=max(period.end, stop or period.end)), tally, belief)
    if probability < 1.0 - settings.declared_probability and belief.epoch - period.end > settings.idle_days * DAY_S:
        period = replace(period, status="ended")
    return replace(belief, thrust_period=period, thrust_tally=tally), (period,)


def _tracks_since(belief: Belief, epoch: float | None) -> float:
    """Infinite if the epoch lies before all the recent tracks' gaps."""
    if epoch is None or (belief.legs and belief.legs[0].number > 1 and epoch < belief.legs[0].time_update.start):
        return math.inf
    return sum(leg.epoch > epoch for leg in belief.legs)


def _has_lasted(belief: Belief, hypothesis: Hypothesis, full: FullSettings) -> bool:
    """Whether its thrust has gone on for a while after it was free to stop, or follows a run of small burns."""
    settings, since = full.regimes, hypothesis.regime_since
    if since is None or len(run_of_small_burns(belief, since, full)) >= settings.run_length:
        return True
    long_enough = belief.epoch - since >= settings.declared_days * DAY_S
    return long_enough and _tracks_since(belief, since) >= settings.declared_tracks


def _taking_over(belief: Belief, start: float, settings: FullSettings) -> tuple[Belief, float]:
    """The small maneuvers that led up to a period were its first days: those still open are withdrawn into it."""
    run = {past.id for past in run_of_small_burns(belief, start, settings)}
    absorbed = [each for each in belief.announced if each.maneuver.id in run]
    if not absorbed:
        return belief, start
    first = min(each.number for each in absorbed) - settings.reports.same_maneuver_tracks
    hypotheses = tuple(each.with_marks(lambda mark: mark.number < first) for each in belief.hypotheses)
    return replace(belief, hypotheses=hypotheses), min(start, *(each.maneuver.earliest for each in absorbed))


def _tallied(tally: ThrustTally, belief: Belief, period: ThrustPeriod, settings: RegimeSettings) -> ThrustTally:
    """With the corrections that the tracks since the last count made to ballistic flight."""
    sustained = belief.thrust is not None or (tally.sustained and belief.hypotheses[0].regime == 0)
    since = max(period.end, tally.summed_until or -math.inf)
    orbit, summed = belief.gaussian.mean, tally.change.copy()
    for leg in belief.legs:
        if leg.epoch > since:
            change = elements.difference(leg.orbit.mean, leg.time_update.prior_mean)
            # What a new drift has not done to the longitude, radial thrust has. Strong thrust hides that.
            drifted = change[MOTION] * (leg.time_update.end - leg.time_update.start) / DAY_S / 2.0
            change[LONGITUDE] = 0.0 if sustained else change[LONGITUDE] - drifted
            summed += change
    tally = replace(tally, change=summed, summed_until=belief.epoch, sustained=sustained)
    days = (belief.epoch - tally.counted_until) / DAY_S
    if days < settings.tally_days:
        return tally
    parts = _parts_mps(summed, orbit)
    return replace(
        tally,
        counted_mps=tally.counted_mps + math.hypot(*parts[1:]),
        counted_parts_mps=parts + (0.0 if tally.counted_parts_mps is None else tally.counted_parts_mps),
        counted_until=belief.epoch,
        change=np.zeros(SIZE),
        usual_per_day=np.zeros(SIZE) if sustained else summed * _STEERED / days,
    )


def _priced(period: ThrustPeriod, tally: ThrustTally, belief: Belief) -> ThrustPeriod:
    parts = _parts_mps(tally.change, belief.gaussian.mean)
    total = parts + (0.0 if tally.counted_parts_mps is None else tally.counted_parts_mps)
    return replace(period, delta_v_mps=tally.counted_mps + math.hypot(*parts[1:]), direction=_direction(total))


def _parts_mps(change: Floats, orbit: Floats) -> Floats:
    """The least delta-v for a change that ended in `orbit`: net along the track, in the plane, across it, radial."""
    midway = orbit - change / 2.0
    prograde = -change[MOTION] * mps_per_element(midway)[MOTION]
    return np.array([prograde, *costs_mps(change, midway), abs(change[LONGITUDE]) * speed_mps(midway) / 2.0])


def _direction(parts_mps: Floats) -> ThrustDirection:
    """Radial thrust is left aside, since canted thrusters give it whatever they are fired for."""
    prograde, in_plane, across, _ = parts_mps.tolist()
    if across > DOMINANCE * in_plane:
        return "north-south"
    if abs(prograde) > DOMINANCE * math.hypot(across, in_plane - abs(prograde)):
        return "prograde" if prograde > 0.0 else "retrograde"
    return "mixed"
