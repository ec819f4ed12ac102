"""What a track of an object would teach, as a priority with its reasons.

The unit is the days of delay saved in learning of a maneuver, for each track that is spent in vain. If the object has
maneuvered unseen with probability q, and has waited t days, then passing it over means waiting about as long again. A
track that finds the maneuver had to be taken sooner or later, so only one that does not is a cost:

    priority = t q / (1 - q)

For rare maneuvers at a steady rate r that is r t^2, so objects are revisited in proportion to the root of their rates,
which makes the mean delay least. With a forecast, q leaps as the window opens. One track only raises a maneuver, so a
second in the same night saves a day, with the same odds. The other reasons are set on the same scale.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from burntrack.astro.constants import DAY_S, EARTH_RATE_RAD_S
from burntrack.astro.elements import MOTION
from burntrack.astro.time import to_iso
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.outcomes import Habit
from burntrack.maneuvers.habits.learning import Spacing
from burntrack.maneuvers.priors.liveness import activity
from burntrack.outlook.planning.targets import CloseApproach, Target
from burntrack.settings.cataloging import Settings
from burntrack.settings.gaussian_sum import FullSettings
from burntrack.settings.planning import PlanningSettings

ReasonCode = Literal[
    "suspected_maneuver",
    "close_approach",
    "planned_maneuver",
    "forecast_window",
    "possible_maneuver",
    "doubtful_track",
    "new_object",
    "custody",
    "search",
    "repeat",
]
PRESSING: tuple[ReasonCode, ...] = ("suspected_maneuver", "close_approach", "doubtful_track")
"""The observer is told if an object with one of these cannot be planned."""

# A reason is given if it makes this share of the priority.
_NAMED_SHARE = 0.15
_ALWAYS_NAMED = ("suspected_maneuver", "doubtful_track")
# Custody counts for little in the first days, and for nearly all soon after `custody_days`.
_CUSTODY_POWER = 6
_HAZARD_NODES = 200


@dataclass(frozen=True)
class Reason:
    code: ReasonCode
    priority: float
    text: str


@dataclass(frozen=True)
class Wish:
    """One track of one target that would be worth taking."""

    priority: float
    reasons: tuple[Reason, ...]
    """The weightiest first."""


def wishes_for(target: Target, epoch: float, sigma_rad: float, settings: Settings) -> list[Wish]:
    """For its first track in the night around `epoch`, its second, and so on. `sigma_rad` is along its orbit then."""
    planning, age_days = settings.planning, abs(epoch - target.epoch) / DAY_S
    unseen = _unseen_maneuver(target, epoch, settings.tracking.full)
    odds = unseen.priority / max(1.0 - unseen.priority, 1.0 / planning.unseen_priority)
    of_burn = min(odds * age_days, planning.unseen_priority)
    reasons = [
        Reason(unseen.code, of_burn, unseen.text),
        _custody(target, age_days, sigma_rad, of_burn, planning),
        *_open_questions(target, epoch, planning),
    ]
    reasons.sort(key=lambda reason: -reason.priority)
    total = sum(reason.priority for reason in reasons)
    findable = (planning.fading_days / max(age_days, planning.fading_days)) ** 2
    named = tuple(each for each in reasons if each.priority >= _NAMED_SHARE * total or each.code in _ALWAYS_NAMED)
    wishes = [Wish(findable * total, named)]
    for number in range(2, planning.most_tracks_per_object + 1):
        again = Reason("repeat", planning.repeat_share * wishes[-1].priority, "another part of its orbit")
        confirming = findable * odds * min(age_days, 1.0)
        if number == 2 and confirming > again.priority:
            again = Reason("repeat", confirming, "with its first track, this confirms any maneuver in one night")
        wishes.append(Wish(again.priority, (again,)))
    return wishes


def _unseen_maneuver(target: Target, epoch: float, settings: FullSettings) -> Reason:
    """With the probability of one since the latest track as its priority: 1 - exp(-the integral of the rates)."""
    if ends := [plan.end for plan in target.planned if plan.end <= epoch]:
        return Reason("planned_maneuver", 1.0, f"its operator planned a maneuver for {_minute(max(ends))}")
    habits = {habit.kind: habit for habit in target.pattern.habits}
    burns, weight = settings.burns, settings.habits.prior_maneuvers
    drift_deg_day = math.degrees(target.orbit.mean[MOTION] - EARTH_RATE_RAD_S * DAY_S)
    rarer = 1.0 if LongitudeDrift(epoch, 0.0, drift_deg_day).synchronous else burns.other_orbit_factor
    watched_days = 0.0 if target.first_seen is None else (target.epoch - target.first_seen) / DAY_S
    alive = target.pattern.active_probability
    share = 1.0 if alive is None else activity(alive, settings.liveness)
    days, forecast = max(epoch - target.epoch, 0.0) / DAY_S, 0.0
    unforeseen, due = days / (rarer * burns.unusual_days), []
    for habit, usual_days in ((habits.get("NS"), burns.north_south_days), (habits.get("EW"), burns.east_west_days)):
        if habit and habit.next_window:
            forecast += _expected_maneuvers(habit, target.epoch, epoch, settings)
            if habit.next_window[0] <= epoch:
                due.append(f"{habit.kind} window {'open' if epoch <= habit.next_window[1] else 'passed'}")
        else:
            # The filter's own rate for a kind without a rhythm: see `maneuvers.priors.burn_families`.
            seen = habit.count if habit else 0
            unforeseen += days * (seen + weight) / (watched_days + weight * rarer * usual_days)
    probability = -math.expm1(-forecast - share * unforeseen)
    text = f"the chance that it has maneuvered since its last track is {_percent(probability)}"
    if due:
        return Reason("forecast_window", probability, f"{' and '.join(due)}: {text}")
    return Reason("possible_maneuver", probability, text)


def _expected_maneuvers(habit: Habit, start: float, end: float, settings: FullSettings) -> float:
    """The integral of the habit's hazard, for the logistic wait that fills its window."""
    assert habit.next_window is not None
    assert habit.next_epoch is not None
    assert habit.spacing_days is not None
    held, usual_s = settings.habits.forecast_probability, habit.spacing_days * DAY_S
    scale_s = (habit.next_window[1] - habit.next_epoch) / math.log((1.0 + held) / (1.0 - held))
    spacing = Spacing(habit.next_epoch - usual_s, usual_s, scale_s * math.pi / math.sqrt(3.0))
    epochs = start + (np.arange(_HAZARD_NODES) + 0.5) / _HAZARD_NODES * (end - start)
    return float(spacing.hazard_per_day(epochs, settings.habits.off_habit_share).mean()) * max(end - start, 0.0) / DAY_S


def _custody(target: Target, age_days: float, sigma_rad: float, of_burn: float, settings: PlanningSettings) -> Reason:
    """It fills what `of_burn` leaves of `custody_priority`, so the long overdue go in the order of their waits."""
    of_age = (age_days / settings.custody_days) ** _CUSTODY_POWER
    of_doubt = (math.degrees(sigma_rad) / settings.custody_sigma_deg) ** 2
    text = f"{'its first orbit is' if target.first_seen is None else 'its last track is'} {age_days:.1f} days old"
    if of_doubt > of_age:
        text += f", and its place is uncertain by {3600.0 * math.degrees(sigma_rad):.0f} arcsec"
    rest = max(settings.custody_priority - of_burn, 0.0)
    return Reason("custody", rest * (of_age + of_doubt) / (1.0 + of_age + of_doubt), text)


def _open_questions(target: Target, epoch: float, settings: PlanningSettings) -> Iterator[Reason]:
    if target.suspected:
        latest = max(target.suspected, key=lambda maneuver: maneuver.latest)
        # One that nights of tracks have not settled is unlikely to yield to the next.
        tried_days = max(target.epoch - latest.latest, 0.0) / DAY_S
        text = f"a suspected maneuver ({latest.kind}) before {_minute(latest.latest)} awaits confirmation"
        yield Reason("suspected_maneuver", settings.suspected_priority / (1.0 + tried_days) ** 2, text)
    # A pass in the first half of this night may still lie ahead.
    ahead = (each for each in target.approaches if each.is_stay or each.epoch > epoch - DAY_S / 2.0)
    approaches = [_approach(each, target.object_id, epoch, settings) for each in ahead]
    if approaches:
        yield max(approaches, key=lambda reason: reason.priority)
    if target.doubtful:
        yield Reason("doubtful_track", settings.doubtful_priority, "its last track is doubtful")
    if target.first_seen is None:
        yield Reason("new_object", settings.new_priority, "it has had no track")
    elif (count := target.tracks_since_discovery) is not None and count < settings.established_tracks:
        priority = settings.new_priority * (1.0 - count / settings.established_tracks)
        yield Reason("new_object", priority, f"newly discovered, from {count} tracks")


def _approach(approach: CloseApproach, object_id: str, epoch: float, settings: PlanningSettings) -> Reason:
    (other_id,) = set(approach.object_ids) - {object_id}
    nearness = 1.0 / (1.0 + (approach.distance_km / settings.approach_km) ** 2)
    days_to_go = max((approach.epoch - epoch) / DAY_S, 1.0)
    text = f"comes within {approach.distance_km:.1f} km of {other_id} at {_minute(approach.epoch)}"
    return Reason("close_approach", settings.approach_priority * approach.probability * nearness / days_to_go, text)


def _percent(probability: float) -> str:
    return "under 1 %" if probability < 0.01 else f"{min(100.0 * probability, 99.0):.0f} %"


def _minute(epoch: float) -> str:
    return to_iso(epoch, 0)[: len("2000-01-01T00:00")].replace("T", " ")
