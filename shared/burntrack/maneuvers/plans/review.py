"""What became of an object's plans, and which of its maneuvers were in none.

Each burn that the tracks show goes to the nearest planned burn on the same axis. A plan was flown if its share of them
does about what it was meant to: in size, in the change of drift, and in the turn of the plane.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import MOTION, from_state
from burntrack.beliefs.outcomes import Burn, Estimate, Maneuver, ThrustPeriod
from burntrack.beliefs.past_maneuvers import size_mps
from burntrack.inputs import PlannedBurn, PlannedManeuver
from burntrack.maneuvers.plans.execution import planned_kind
from burntrack.settings.plans import PlanSettings

PlanStatus = Literal["pending", "flown", "not_flown", "undecided", "cancelled"]

# Two burns are on the same axis if their directions, without signs, are within 45 degrees.
_LEAST_COSINE = math.sqrt(0.5)
_SIGMAS = 3.0


@dataclass(frozen=True)
class FlownAgainstPlan:
    delta_v_mps: float
    delta_v_sigma_mps: float
    size_ratio: float
    """Flown over planned."""
    delay_s: float
    """Of the plan's largest burn; negative if it was early."""
    delay_sigma_s: float


@dataclass(frozen=True)
class PlanOutcome:
    plan: PlannedManeuver
    status: PlanStatus
    reason: str
    maneuver_ids: tuple[str, ...] = ()
    """Those that hold its burns, confirmed or not."""
    flown: FlownAgainstPlan | None = None
    """None without such maneuvers, and from the methods that do not estimate burns."""


@dataclass(frozen=True)
class ManeuverMatch:
    planned: bool | None = None
    """Whether plans hold all its burns. None for an object without plans."""
    plan_ids: tuple[str, ...] = ()


@dataclass(frozen=True)
class PlanReview:
    outcomes: list[PlanOutcome] = field(default_factory=list)
    matches: dict[str, ManeuverMatch] = field(default_factory=dict)
    """By the id of each standing maneuver of an object that has plans."""

    @staticmethod
    def of_all(reviews: Iterable["PlanReview"]) -> "PlanReview":
        whole = PlanReview()
        for each in reviews:
            whole.outcomes.extend(each.outcomes)
            whole.matches.update(each.matches)
        return whole

    def match_of(self, maneuver_id: str) -> ManeuverMatch:
        return self.matches.get(maneuver_id, ManeuverMatch())


@dataclass(frozen=True)
class Observed:
    """What the catalog holds of one object, in any order."""

    latest: Estimate | None
    track_epochs: Sequence[float]
    maneuvers: Sequence[Maneuver]
    thrust_periods: Sequence[ThrustPeriod]


def review_plans(plans: Sequence[PlannedManeuver], observed: Observed, settings: PlanSettings) -> PlanReview:
    """`plans` are one object's, cancelled ones included."""
    standing = sorted(
        (each for each in observed.maneuvers if each.status != "retracted"), key=lambda each: (each.span, each.id)
    )
    live, reach_s = [plan for plan in plans if plan.burns], settings.match_days * DAY_S
    shares: dict[str, list[tuple[Maneuver, Burn]]] = {plan.id: [] for plan in live}
    unmatched: dict[Burn, str] = {}
    for maneuver in standing:
        near = [
            plan for plan in live if plan.start - reach_s < maneuver.span[1] and maneuver.span[0] < plan.end + reach_s
        ]
        for burn in _likest_reading(maneuver, near, reach_s):
            unmatched[burn] = maneuver.id
            if near and _apart_s(burn, nearest := min(near, key=lambda plan: _apart_s(burn, plan))) < reach_s:
                shares[nearest.id].append((maneuver, burn))
    outcomes = []
    for plan in plans:
        own = _own_burns(plan, shares[plan.id], observed.latest, settings) if plan.burns else []
        holders = list(dict.fromkeys(maneuver for maneuver, _ in own)) or _without_burns(plan, standing)
        outcome = PlanOutcome(plan, *_status(plan, holders, observed, settings), tuple(each.id for each in holders))
        outcomes.append(replace(outcome, flown=_against(plan, [burn for _, burn in own])) if own else outcome)
        for _, burn in own:
            del unmatched[burn]
    beyond_plans = {maneuver_id for burn, maneuver_id in unmatched.items() if _is_sure(burn, settings)}
    matches = {}
    for maneuver in standing:
        plan_ids = tuple(each.plan.id for each in outcomes if maneuver.id in each.maneuver_ids)
        matches[maneuver.id] = ManeuverMatch(bool(plan_ids) and maneuver.id not in beyond_plans, plan_ids)
    return PlanReview(outcomes, matches)


def _apart_s(burn: Burn, plan: PlannedManeuver) -> float:
    """From the plan's nearest burn on the same axis; infinite if it has none."""
    return min(
        (
            max(0.0, abs(burn.epoch - each.epoch) - each.duration_s / 2.0)
            for each in plan.burns
            if np.abs(burn.dv_rtn_mps) @ np.abs(each.dv_rtn_mps) >= _LEAST_COSINE * burn.size_mps * each.size_mps
        ),
        default=math.inf,
    )


def _likest_reading(maneuver: Maneuver, plans: Sequence[PlannedManeuver], reach_s: float) -> tuple[Burn, ...]:
    """Of the readings that the tracks allow, the nearest to the plans. A burn's mirror image fits them just as well."""

    def apart_s(burns: Sequence[Burn]) -> float:
        distances = (min([reach_s, *(_apart_s(burn, plan) for plan in plans)]) * burn.size_mps for burn in burns)
        return round(sum(distances) / size_mps(burns)) if size_mps(burns) else math.inf

    return min((maneuver.burns, *(each.burns for each in maneuver.alternatives)), key=apart_s)


def _own_burns(
    plan: PlannedManeuver, share: Sequence[tuple[Maneuver, Burn]], latest: Estimate | None, settings: PlanSettings
) -> list[tuple[Maneuver, Burn]]:
    """Those that were on time, if they make up the plan; else all of its share, if that does; else none."""
    if not share or latest is None:
        return []
    rad_s = from_state(latest.state)[MOTION] / DAY_S
    on_time = [
        each for each in share if _apart_s(each[1], plan) < settings.revised_timing_s + _SIGMAS * each[1].epoch_sigma_s
    ]
    fitting = (
        list(each) for each in (on_time, share) if each and _fits(plan, [burn for _, burn in each], rad_s, settings)
    )
    return next(fitting, [])


def _fits(plan: PlannedManeuver, burns: Sequence[Burn], rad_s: float, settings: PlanSettings) -> bool:
    def effect(each_one: Sequence[Burn | PlannedBurn]) -> tuple[float, complex]:
        """The net delta-v along the track, and the turn of the plane."""
        turns = (each.dv_rtn_mps[2] * cmath.exp(1.0j * rad_s * (each.epoch - plan.start)) for each in each_one)
        return sum(each.dv_rtn_mps[1] for each in each_one), sum(turns)

    planned_mps, doubt_mps = plan.size_mps, _SIGMAS * _sigma_mps(burns)
    off_mps = math.hypot(
        *(abs(flown - planned) for flown, planned in zip(effect(burns), effect(plan.burns), strict=True))
    )
    sized = (
        planned_mps / settings.match_factor - doubt_mps
        < size_mps(burns)
        < planned_mps * settings.match_factor + doubt_mps
    )
    return sized and off_mps < (settings.match_factor - 1.0) * planned_mps + doubt_mps


def _without_burns(plan: PlannedManeuver, maneuvers: Sequence[Maneuver]) -> list[Maneuver]:
    """The methods that estimate no burns know only a maneuver's kind, and the tracks on either side."""
    return [
        each
        for each in maneuvers
        if plan.burns and not each.burns and each.kind == planned_kind(plan.burns)
        if each.earliest < plan.end and plan.start < each.latest
    ]


def _status(
    plan: PlannedManeuver, holders: Sequence[Maneuver], observed: Observed, settings: PlanSettings
) -> tuple[PlanStatus, str]:
    if not plan.burns:
        return "cancelled", "it was cancelled"
    if max(observed.track_epochs, default=-math.inf) <= plan.end:
        return "pending", "no track has followed it yet"
    if any(each.status == "confirmed" for each in holders):
        return "flown", "the tracks confirm it"
    later = sum(epoch > plan.end + settings.match_days * DAY_S for epoch in observed.track_epochs)
    if holders or later < settings.deciding_tracks:
        return "pending", "its maneuver is not confirmed yet" if holders else "it has not shown so far"
    if min(observed.track_epochs) > plan.start:
        return "undecided", "it lies before the object's first track"
    if any(
        each.status != "retracted" and each.start < plan.end and plan.start < each.end
        for each in observed.thrust_periods
    ):
        return "undecided", "it lies in a period of low thrust, in which single burns are not told apart"
    if not any(_is_visible(burn.dv_rtn_mps, settings) for burn in plan.burns):
        return "undecided", "it is too small for the tracks to show"
    return "not_flown", "the tracks show no such maneuver"


def _is_visible(dv_rtn_mps: Iterable[float], settings: PlanSettings) -> bool:
    radial, transverse, normal = dv_rtn_mps
    along, across = abs(transverse), math.hypot(radial, normal)
    return along >= settings.least_along_track_mps or across >= settings.least_across_track_mps


def _is_sure(burn: Burn, settings: PlanSettings) -> bool:
    """Beside a planned burn, a reading may hold a slight one that only takes up noise."""
    return _is_visible(np.maximum(np.abs(burn.dv_rtn_mps) - _SIGMAS * burn.dv_sigma_rtn_mps, 0.0), settings)


def _against(plan: PlannedManeuver, burns: Sequence[Burn]) -> FlownAgainstPlan:
    main = max(plan.burns, key=lambda burn: burn.size_mps)
    alike = [burn for burn in burns if _apart_s(burn, replace(plan, burns=(main,))) < math.inf] or burns
    flown = min(alike, key=lambda burn: abs(burn.size_mps / main.size_mps - 1.0) + abs(burn.epoch - main.epoch) / DAY_S)
    flown_mps, delay_s = size_mps(burns), float(flown.epoch - main.epoch)
    return FlownAgainstPlan(
        flown_mps, _sigma_mps(burns), flown_mps / plan.size_mps, delay_s, float(flown.epoch_sigma_s)
    )


def _sigma_mps(burns: Sequence[Burn]) -> float:
    """Of their summed size, taking their errors as independent."""
    return math.hypot(
        *(math.hypot(*each.dv_rtn_mps * each.dv_sigma_rtn_mps) / (each.size_mps or 1.0) for each in burns)
    )
