"""The pattern of life: the slot that an object keeps, its habits, their forecast, and breaks from them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean, median

import numpy as np

from burntrack.astro.constants import DAY_S
from burntrack.astro.slots import east_of
from burntrack.astro.time import to_calendar
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.outcomes import Burn, Habit, ManeuverKind, OrbitChange, PatternOfLife, Slot
from burntrack.beliefs.past_maneuvers import PastManeuver, size_mps
from burntrack.maneuvers.habits.learning import LearnedHabit, learn_habit
from burntrack.settings.habits import HabitSettings

# A break is judged against at least this many maneuvers, and is at least this many sigmas.
_ESTABLISHED = 3
_BREAK_SIGMAS = 4.0
# A slot is known after this share of `slot_days`, if the object has maneuvered or thrust in it.
_SLOT_SHARE = 1.0 / 3.0


def follow_pattern(belief: Belief, settings: HabitSettings) -> tuple[Belief, PatternOfLife]:
    """Update the object's slot after a track, and sum up its habits, the one due soonest first."""
    station = belief.station_after(belief.tracks)
    belief = _follow_slot(belief, station.longitude_deg, settings)
    kinds: tuple[ManeuverKind, ...] = ("NS", "EW")
    habits = [
        _summary(habit, settings) for kind in kinds if (habit := learn_habit(belief.history, kind, station, settings))
    ]
    habits.sort(key=lambda habit: habit.next_epoch or math.inf)
    return belief, PatternOfLife(tuple(habits), belief.slot, belief.thrusting)


def habit_breaks(
    slot: Slot | None,
    before: LongitudeDrift,
    kind: ManeuverKind,
    burns: Sequence[Burn],
    change: OrbitChange,
    settled: Sequence[PastManeuver],
    settings: HabitSettings,
) -> tuple[str, ...]:
    """In words, how a maneuver departs from the `settled` ones: in kind, size or timing, or by leaving the slot."""
    breaks, size = [], size_mps(burns)
    habit = learn_habit(settled, kind, before, settings)
    if habit is None and len(settled) >= 2 * _ESTABLISHED:
        breaks.append(f"its first maneuver of this kind, after {len(settled)} others")
    if habit is not None and len(habit.usual) >= _ESTABLISHED - 1:
        usual = median(past.size_mps for past in habit.usual)
        if size - 2.0 * math.hypot(*burns[0].dv_sigma_rtn_mps) > settings.unusual_size_factor * usual:
            breaks.append(f"{size:.2f} m/s, where {usual:.2f} m/s is usual")
    if habit is not None and habit.spacing is not None and len(habit.usual) > _ESTABLISHED:
        spacing, waited = habit.spacing, burns[0].epoch - habit.spacing.last
        if abs(waited - spacing.usual_s) > max(_BREAK_SIGMAS * spacing.sigma_s, spacing.usual_s / 3.0):
            breaks.append(
                f"{waited / DAY_S:.1f} days after the last, where {spacing.usual_s / DAY_S:.1f} were expected"
            )
    if slot is not None:
        reach_deg, drift = slot_reach_deg(slot, settings), before.drift_deg_day + change.drift_deg_day
        was_inside = abs(east_of(before.longitude_deg, slot.longitude_deg)) <= reach_deg
        if was_inside and abs(drift) > reach_deg > abs(before.drift_deg_day):
            breaks.append(f"leaves its slot at {slot.longitude_deg:.2f} deg east, at {drift:+.2f} deg a day")
        elif not was_inside and kind != "NS":
            breaks.append(f"away from its slot at {slot.longitude_deg:.2f} deg east")
    return tuple(breaks)


def _summary(habit: LearnedHabit, settings: HabitSettings) -> Habit:
    sizes = [past.size_mps for past in habit.usual]
    epochs = np.array([past.burns[0].epoch for past in habit.usual])
    # Each past burn moved by whole turns of the habit's clock to lie near the latest.
    offsets = (epochs - epochs[-1] + habit.clock_s / 2.0) % habit.clock_s - habit.clock_s / 2.0
    usual_offset, spacing = float(habit.recency @ offsets), habit.spacing
    return Habit(
        kind=habit.kind,
        count=len(sizes),
        delta_v_mps=(mean_mps := fmean(sizes)),
        delta_v_sigma_mps=math.dist(sizes, [mean_mps] * len(sizes)) / math.sqrt(len(sizes)),
        hour_utc=to_calendar(float(epochs[-1]) + usual_offset)[1] / 3600.0,
        hour_sigma=math.sqrt(habit.recency @ (offsets - usual_offset) ** 2) / 3600.0,
        spacing_days=spacing.usual_s / DAY_S if spacing else None,
        next_window=spacing.window(settings.forecast_probability) if spacing else None,
        next_epoch=spacing.last + spacing.usual_s if spacing else None,
    )


def _follow_slot(belief: Belief, longitude: float, settings: HabitSettings) -> Belief:
    """The slot is where the longitude has stayed of late. Once left, it is remembered until a new one is kept."""
    slot = belief.slot
    trail = [(epoch, past) for epoch, past in belief.longitudes if belief.epoch - epoch <= settings.slot_days * DAY_S]
    if slot is not None:
        inside = abs(east_of(longitude, slot.longitude_deg)) <= slot_reach_deg(slot, settings)
        trail, slot = trail if inside or not slot.inside else [], replace(slot, inside=inside)
    if not trail or belief.epoch - trail[-1][0] >= DAY_S / 2.0:
        trail.append((belief.epoch, longitude))
    while abs(east_of(trail[0][1], longitude)) > 2.0 * settings.widest_slot_deg and len(trail) > 1:
        del trail[0]
    # A slot is remembered for good, so it must not rest on a maneuver that may yet be retracted.
    suspected = {each.maneuver.id for each in belief.announced if each.maneuver.status != "confirmed"}
    active = belief.thrusting or any(past.epoch > trail[0][0] and past.id not in suspected for past in belief.history)
    if active and belief.epoch - trail[0][0] >= _SLOT_SHARE * settings.slot_days * DAY_S:
        offsets = sorted(east_of(past, longitude) for _, past in trail)
        # The ends are trimmed, so that the last day of an arrival or the first of a departure is not slot.
        west, east = offsets[len(offsets) // 12], offsets[-1 - len(offsets) // 12]
        slot = Slot(east_of(longitude + (west + east) / 2.0, 0.0), (east - west) / 2.0, inside=True)
    return replace(belief, slot=slot, longitudes=tuple(trail))


def slot_reach_deg(slot: Slot, settings: HabitSettings) -> float:
    return 2.0 * slot.half_width_deg + settings.slot_margin_deg
