"""An object's routines: the kinds of maneuver that it is expected to fly again and again.

The filter asks what may have happened in one short gap, and a habit's usual delta-v answers that. A prediction spans
whole cycles, in which an operator steers: each east-west maneuver leaves the drift that brings the satellite back to
where it usually burns. That control law is learned here, as a regression of the drift left on the longitude.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit, softmax

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import INCLINATION, LONGITUDE, MOTION, SRP
from burntrack.astro.impulses import speed_mps
from burntrack.astro.slots import drift_acceleration_deg_day2, east_of
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.outcomes import ManeuverKind, Slot
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.maneuvers.habits.eccentricity_steering import EccentricityTarget, learn_target
from burntrack.maneuvers.habits.learning import LOGISTIC_SCALE_PER_SIGMA, MPS_PER_DEG_DAY, by_calendar, learn_habit
from burntrack.maneuvers.habits.pattern_of_life import slot_reach_deg
from burntrack.maneuvers.priors.gap_prior import habit_forming
from burntrack.maneuvers.priors.liveness import active_probability
from burntrack.maneuvers.reporting import burn_kind
from burntrack.settings.gaussian_sum import FullSettings
from burntrack.settings.tracking import TrackingSettings

KINDS: tuple[ManeuverKind, ...] = ("NS", "EW")

# A maneuver this recent may be half flown, and the drift that it left is barely measured.
_FRESH_S = 2.0 * DAY_S
# Outside these gains an operator would lose the slot.
_STABLE_GAINS = (0.3, 2.0)
_LEAST_WEIGHT = 1e-300


@dataclass(frozen=True)
class Wait:
    """From one maneuver to the next: logistic about the usual spacing, or else at random, or else for ever."""

    usual_s: float
    sigma_s: float
    random_share: float
    ending_share: float

    def drawn_s(self, waited_s: Floats, quantiles: Floats) -> Floats:
        """The whole wait at each of `quantiles`, (n,), given that it is longer than `waited_s`, (n,)."""
        scale_s, waited_s = self.sigma_s * LOGISTIC_SCALE_PER_SIGMA, np.maximum(waited_s, 0.0)
        not_yet = expit((self.usual_s - waited_s) / scale_s) + _LEAST_WEIGHT
        habitual = (1.0 - self.random_share) * (1.0 - self.ending_share) * not_yet + _LEAST_WEIGHT
        random = self.random_share * (1.0 - self.ending_share) * np.exp(-waited_s / self.usual_s) + _LEAST_WEIGHT
        place = quantiles * (habitual + random + self.ending_share)
        on_habit = self.usual_s - scale_s * logit(not_yet * np.clip(1.0 - place / habitual, 1e-9, 1.0))
        at_random = waited_s - self.usual_s * np.log(np.clip((place - habitual) / random, 1e-9, 1.0))
        return np.where(place < habitual, on_habit, np.where(place < habitual + random, at_random, np.inf))


@dataclass(frozen=True)
class DriftControl:
    """The drift that a maneuver leaves: `drift_deg_day`, less `gain_per_day` for each degree east of the usual."""

    longitude_deg: float
    drift_deg_day: float
    sigma_deg_day: float
    gain_per_day: float = 0.0
    gain_sigma_per_day: float = 0.0
    slot_deg: tuple[float, float] | None = None
    """The middle and the half-width of a band that the object is not allowed to leave, whatever the date."""


@dataclass(frozen=True)
class InclinationLimit:
    """For an operator who burns north-south when the inclination reaches a limit, and not on a date."""

    limit_deg: float
    sigma_deg: float
    sign: float
    """One for an upper limit, minus one for a lower."""


@dataclass(frozen=True, eq=False)
class Routine:
    kind: ManeuverKind
    last: float
    """The epoch of the latest such maneuver."""
    first_wait: Wait
    later_wait: Wait
    examples: tuple[PastManeuver, ...] = ()
    """Past maneuvers to fly again, at their own hours. Without any, a burn comes at any hour."""
    broad_mps: float = 0.0
    """The sigma of a burn about which nothing has been learned."""
    control: DriftControl | None = None
    target: EccentricityTarget | None = None
    limit: InclinationLimit | None = None
    """It takes the place of the usual spacing in `first_wait`."""
    unfinished_share: float = 0.0
    """That the latest maneuver still has a burn to come."""
    ends_move: bool = False
    """Whether this is the one maneuver that stops a drift along the belt."""


@dataclass(frozen=True)
class LatestManeuver:
    """The probabilities that it is half flown, and that it followed the control law. Else the law says nothing."""

    half_flown: float = 0.0
    by_law: float = 0.0
    error_mean: float = 0.0
    """With `error_sigma`, the error of the estimated drift if it followed the law, in that estimate's sigmas."""
    error_sigma: float = 1.0


def weigh_latest(
    routine: Routine, control: DriftControl, now: LongitudeDrift, settings: FullSettings
) -> LatestManeuver:
    """For a day or two after a maneuver, the control law says more of the drift than the tracks do."""
    if now.epoch - routine.last > _FRESH_S or routine.ends_move:
        return LatestManeuver()
    then, sigma = now.at(routine.last), now.drift_sigma_deg_day
    east_deg = east_of(then.longitude_deg, control.longitude_deg)
    miss = control.drift_deg_day - control.gain_per_day * east_deg - then.drift_deg_day
    law_sigma = math.hypot(control.sigma_deg_day, control.gain_sigma_per_day * east_deg)
    any_sigma, odd = settings.burns.east_west_mps / MPS_PER_DEG_DAY, settings.habits.off_habit_share
    sigmas, whole = np.hypot([any_sigma, law_sigma, any_sigma], sigma), 1.0 - routine.unfinished_share
    priors = np.array([routine.unfinished_share + _LEAST_WEIGHT, whole * (1.0 - odd), whole * odd])
    half_flown, by_law, _ = softmax(np.log(priors / sigmas) - 0.5 * (miss / sigmas) ** 2)
    return LatestManeuver(half_flown, by_law, sigma * miss / sigmas[1] ** 2, law_sigma / sigmas[1])


def learn_routines(
    belief: Belief, history: Sequence[PastManeuver], unreported: dict[ManeuverKind, float], settings: TrackingSettings
) -> list[Routine]:
    """For hypotheses that hold the maneuvers in `history`, and one of each kind in `unreported` at that epoch.

    Empty for an object that has never been seen to maneuver, unless it is said to be active.
    """
    full, station = settings.full, belief.station_after(belief.tracks)
    history, alive = habit_forming(history, belief.thrusting, full), active_probability(belief, full)
    if not (full.habits.enabled and station.synchronous and belief.thrust is None):
        return []
    if alive == 0.0 or (alive < 1.0 and not history):
        return []
    if abs(station.drift_deg_day) > settings.prediction.keeping_drift_deg_day:
        return [_broad(belief, "NS", settings), _end_of_move(history[-1].epoch, station, settings)] if history else []
    routines = []
    for kind in KINDS:
        cycles = _cycles(history, kind, station, settings)
        routine = _habitual(belief, cycles, station, settings) if cycles else None
        if routine and kind in unreported:
            routine = replace(routine, last=unreported[kind], first_wait=routine.later_wait, limit=None)
        begun = kind in unreported or (cycles and len(cycles[-1].burns) == 1)
        if routine and routine.control and begun and belief.epoch - routine.last < DAY_S:
            paired = sum(len(past.burns) > 1 for past in routine.examples) + full.burns.paired_share
            routine = replace(routine, unfinished_share=paired / (len(routine.examples) + 1))
        if routine is None and kind == "EW" and alive == 1.0 and belief.slot and belief.slot.inside:
            routine = _slot_keeping(belief, belief.slot, settings)
        if routine or (alive == 1.0 and not (kind == "NS" and belief.thrusting)):
            routines.append(routine or _broad(belief, kind, settings))
    return routines


def _cycles(
    history: Sequence[PastManeuver], kind: ManeuverKind, station: LongitudeDrift, settings: TrackingSettings
) -> list[PastManeuver]:
    """The maneuvers of one kind, oldest first, each whole: one that a track cut in two is joined again."""
    habits, cycles = settings.full.habits, list[PastManeuver]()
    for past in filter(None, (_part(past, kind, settings) for past in history)):
        if cycles and past.epoch - cycles[-1].epoch < _FRESH_S:
            first = cycles.pop()
            joined = replace(first, burns=first.burns + past.burns, change=first.change + past.change)
            past = replace(joined, eccentricity_after=past.eccentricity_after)
        cycles.append(past)
    if kind == "EW":
        # Those of a move, or of an earlier slot, say nothing of how this one is kept.
        cycles = [
            past
            for past in cycles
            if past.station
            and abs(east_of(past.station.longitude_deg, station.longitude_deg)) < 2.0 * habits.widest_slot_deg
            and abs(_drift_left(past)) < settings.prediction.keeping_drift_deg_day
        ]
    return cycles[-habits.remembered :]


def _part(past: PastManeuver, kind: ManeuverKind, settings: TrackingSettings) -> PastManeuver | None:
    """Its burns of one kind. Maneuvers of both kinds in one gap between tracks are remembered as one."""
    own = tuple(burn for burn in past.burns if burn_kind([burn]) == kind)
    both = {burn_kind([burn]) for burn in past.burns} >= set(KINDS)
    if not both:
        return past if past.kind == kind and past.burns else None
    if sum(burn.size_mps for burn in own) <= settings.full.noise.dump_mps:
        return None
    change = past.change.copy()
    change[INCLINATION if kind == "EW" else slice(INCLINATION.start)] = 0.0
    station = past.station.at(own[0].epoch) if past.station else None
    return replace(past, kind=kind, epoch=own[0].epoch, burns=own, change=change, station=station)


def _habitual(
    belief: Belief, cycles: Sequence[PastManeuver], station: LongitudeDrift, settings: TrackingSettings
) -> Routine | None:
    kind, habits = cycles[-1].kind, settings.full.habits
    if (habit := learn_habit(cycles, kind, station, habits)) is None:
        return None
    first = later = _calendar_wait([past.epoch for past in cycles], _common_spacing_days(kind, settings), settings)
    if habit.spacing and habit.spacing.sigma_s < later.sigma_s:
        # The longitude has been the better guide.
        first = replace(later, usual_s=habit.spacing.usual_s, sigma_s=habit.spacing.sigma_s)
    # An east-west maneuver of any size follows the control law; a north-south one of an odd size is no example.
    examples = habit.usual if kind == "NS" else tuple(cycles)
    examples = tuple(past for past in examples if belief.epoch - past.epoch > _FRESH_S) or examples
    routine = Routine(kind, cycles[-1].epoch, first, later, examples)
    if kind == "NS":
        return replace(routine, limit=_inclination_limit(habit.usual, later, settings))
    aimed = [past for past in examples if past.eccentricity_after is not None]
    target = learn_target(aimed, speed_mps(belief.gaussian.mean) / 2.0, 0.0, habits)
    return replace(routine, control=_drift_control(belief, examples, later.usual_s / DAY_S, settings), target=target)


def _calendar_wait(epochs: list[float], common_days: float, settings: TrackingSettings) -> Wait:
    """The filter's spacing is kept wide, so that it misses no burn. A prediction must also not overstate its doubt."""
    habits, prediction = settings.full.habits, settings.prediction
    ending_share = prediction.ending_share + prediction.chance_share ** len(epochs)
    if (spacing := by_calendar(epochs, habits)) is None:
        usual_s = common_days * DAY_S
        return Wait(usual_s, prediction.unknown_spacing_fraction * usual_s, habits.off_habit_share, ending_share)
    misses_s, sigma_s = np.abs(np.diff(epochs) - spacing.usual_s), spacing.sigma_s
    odd, weight = int(np.sum(misses_s > prediction.odd_spacing_sigmas * sigma_s)), habits.style_prior_maneuvers
    if misses_s.max() < DAY_S / 2.0:
        by_chance = prediction.same_day_probability ** (len(misses_s) - 1)
        sigma_s = math.hypot(math.sqrt(by_chance / (1.0 + by_chance)) * sigma_s, math.sqrt(np.mean(misses_s**2)))
    random_share = (weight * habits.off_habit_share + odd) / (weight + len(misses_s))
    return Wait(spacing.usual_s, sigma_s, random_share, ending_share)


def _inclination_limit(
    cycles: Sequence[PastManeuver], calendar: Wait, settings: TrackingSettings
) -> InclinationLimit | None:
    """None unless it has been a better guide than the calendar."""
    known = [past.inclinations_deg for past in cycles if past.inclinations_deg]
    if len(known) < 2:
        return None
    before, after = np.array(known).T
    sigma_deg = math.hypot(
        float(before.std(ddof=1)) * (1.0 + 2.0 / len(known)), settings.prediction.inclination_spread_deg
    )
    swing_deg = float(np.mean(before - after))
    if sigma_deg * calendar.usual_s >= calendar.sigma_s * abs(swing_deg):
        return None
    return InclinationLimit(float(before.mean()), sigma_deg, math.copysign(1.0, swing_deg))


def _drift_control(
    belief: Belief, cycles: Sequence[PastManeuver], cycle_days: float, settings: TrackingSettings
) -> DriftControl:
    """A Bayesian regression of the drift left on the longitude at the burn, with a prior on its slope."""
    habits, prediction, count = settings.full.habits, settings.prediction, len(cycles)
    longitudes = [past.station.longitude_deg for past in cycles if past.station]
    offsets = np.array([east_of(longitude, longitudes[-1]) for longitude in longitudes])
    middle_deg, left = longitudes[-1] + float(offsets.mean()), np.array([_drift_left(past) for past in cycles])
    offsets, excess = offsets - offsets.mean(), left - left.mean()
    prior, prior_sigma = prediction.return_gain / cycle_days, prediction.return_gain_sigma / cycle_days
    typical = float(np.mean([math.degrees(past.change[MOTION]) ** 2 for past in cycles]))
    gain, least = prior, (prediction.drift_spread_deg_day**2 + habits.size_spread_fraction**2 * typical / count) / count
    # The scatter and the slope each need the other, and two rounds settle both.
    for _ in range(2):
        residuals = excess + gain * offsets
        variance = float(residuals @ residuals) / max(count - 1, 1) + least
        gain_variance = 1.0 / (float(offsets @ offsets) / variance + prior_sigma**-2)
        gain = gain_variance * (prior / prior_sigma**2 - float(offsets @ excess) / variance)
    slot = belief.slot
    return DriftControl(
        longitude_deg=middle_deg,
        drift_deg_day=float(left.mean()),
        sigma_deg_day=math.sqrt(variance * (1.0 + 1.0 / count)),
        gain_per_day=float(np.clip(gain * cycle_days, *_STABLE_GAINS)) / cycle_days,
        gain_sigma_per_day=math.sqrt(gain_variance),
        slot_deg=(slot.longitude_deg, slot_reach_deg(slot, habits)) if slot and slot.inside else None,
    )


def _drift_left(past: PastManeuver) -> float:
    return (past.station.drift_deg_day if past.station else 0.0) + math.degrees(past.change[MOTION])


def _slot_keeping(belief: Belief, slot: Slot, settings: TrackingSettings) -> Routine:
    """For an object that stays in its slot by burns that were not told apart, as happens under low thrust.

    It burns on any day, or on reaching the slot's edge, so as to be in the middle a common cycle later.
    """
    days, habits = settings.full.burns.east_west_days, settings.full.habits
    pushed_deg_day = math.degrees(low_thrust_per_day(belief)[LONGITUDE])
    control = DriftControl(
        longitude_deg=slot.longitude_deg,
        drift_deg_day=-drift_acceleration_deg_day2(slot.longitude_deg) * days / 2.0 - pushed_deg_day,
        sigma_deg_day=math.hypot(2.0 * slot.half_width_deg / days, settings.prediction.drift_spread_deg_day),
        gain_per_day=1.0 / days,
        slot_deg=(slot.longitude_deg, slot.half_width_deg + habits.slot_margin_deg / 2.0),
    )
    wait = Wait(days * DAY_S, days * DAY_S, random_share=1.0, ending_share=habits.off_habit_share)
    return Routine("EW", belief.epoch - days * DAY_S / 2.0, wait, wait, control=control)


def low_thrust_per_day(belief: Belief) -> Floats:
    """(6,): what electric station keeping has lately done in a day. The coasting prediction has only its noise."""
    if not belief.thrusting or belief.thrust_tally is None:
        return np.zeros(SRP)
    return np.asarray(belief.thrust_tally.usual_per_day[:SRP])


def _broad(belief: Belief, kind: ManeuverKind, settings: TrackingSettings) -> Routine:
    """The filter's own prior for a live object that has shown no maneuver of this kind: rarer with each quiet day."""
    burns = settings.full.burns
    days = _common_spacing_days(kind, settings) + belief.watched_days / settings.full.habits.prior_maneuvers
    wait = Wait(days * DAY_S, days * DAY_S, random_share=1.0, ending_share=0.0)
    return Routine(
        kind, belief.epoch, wait, wait, broad_mps=burns.north_south_mps if kind == "NS" else burns.east_west_mps
    )


def _end_of_move(began: float, station: LongitudeDrift, settings: TrackingSettings) -> Routine:
    prediction = settings.prediction
    usual_s = prediction.moving_days * DAY_S
    wait = Wait(usual_s, usual_s, random_share=1.0, ending_share=prediction.chance_share)
    control = DriftControl(station.longitude_deg, 0.0, prediction.keeping_drift_deg_day / 3.0)
    return Routine("EW", began, wait, wait, control=control, ends_move=True)


def _common_spacing_days(kind: ManeuverKind, settings: TrackingSettings) -> float:
    return settings.full.burns.north_south_days if kind == "NS" else settings.full.burns.east_west_days
