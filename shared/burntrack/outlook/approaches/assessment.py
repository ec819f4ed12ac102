"""From an encounter to all that is reported of it: its kind, its odds, and what brings it about."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SHAPE
from burntrack.astro.frames import rtn_axes
from burntrack.astro.impulses import mps_per_element
from burntrack.astro.slots import east_of
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.outcomes import Estimate
from burntrack.beliefs.past_maneuvers import PastManeuver, from_sun_frame
from burntrack.codec import fingerprint
from burntrack.outlook.approaches.distribution import DistanceDistribution
from burntrack.outlook.approaches.forecast import Forecast
from burntrack.outlook.approaches.paths import OrbitPath, Window
from burntrack.outlook.approaches.sampling import least_distance
from burntrack.outlook.approaches.search import STEP_S, Pass, find_passes
from burntrack.settings.approaches import ApproachSettings

ApproachKind = Literal["pass", "stay"]

_JUST_INSIDE = 0.99


@dataclass(frozen=True)
class Encounter:
    object_ids: tuple[str, str]
    """In the order of their ids."""
    passes: tuple[Pass, ...]
    """Every least distance under the limit, in time order."""
    through_maneuvers: bool
    """The passes are those of the expected paths, since the pair stays apart if it coasts."""

    @property
    def closest(self) -> Pass:
        return min(self.passes, key=lambda each: each.distance_km)


@dataclass(frozen=True)
class Cause:
    """A maneuver without which the pair would stay much further apart."""

    kind: Literal["recent", "expected"]
    object_id: str
    maneuver_id: str | None = None
    """Of a recent one."""


@dataclass(frozen=True, eq=False)
class Odds:
    """How near a pair comes on one assumption about its maneuvers."""

    closest: Pass
    """Of the mean paths."""
    least_km: DistanceDistribution


@dataclass(frozen=True, eq=False)
class Approach:
    encounter: Encounter
    window: Window
    within_km: float
    kind: ApproachKind
    neighbours: bool
    """Both have long kept this slot."""
    start: float
    end: float
    """When the pair first comes within `within_km`, and when it last leaves or the window ends. A slow pair's
    are good to ten minutes."""
    estimates: tuple[Estimate, Estimate]
    """At the closest pass."""
    coasting: Odds
    expected: Odds | None
    """Through the expected and planned maneuvers, if either object has any."""
    cause: Cause | None

    @property
    def id(self) -> str:
        return approach_id(self.encounter.object_ids)

    @property
    def stated(self) -> Odds:
        """On the paths that make it an encounter."""
        return self.expected if self.expected and self.encounter.through_maneuvers else self.coasting

    @property
    def relative_state_rtn(self) -> Floats:
        """(6,), km and km/s: the second object's state less the first's, on the first's axes."""
        first, second = (each.state for each in self.estimates)
        return np.asarray(((second - first).reshape(2, 3) @ rtn_axes(first).T).ravel())

    def probability_within(self, distance_km: float) -> float:
        """The greater of those with and without maneuvers: a warning must not rest on a burn that may not come."""
        return max(each.least_km.probability_within(distance_km) for each in (self.coasting, self.expected) if each)

    def is_routine(self, settings: ApproachSettings) -> bool:
        """Neighbours in a slot are near by design, so only a near miss is worth telling."""
        return self.neighbours and self.near_miss_probability(settings) < settings.near_miss_probability

    def near_miss_probability(self, settings: ApproachSettings) -> float:
        """As far as it is cause for alarm. Rough orbits would have all neighbours collide, but their operators know."""
        return max(
            0.0
            if self.neighbours and each.least_km.sigma_km(each.closest.distance_km) > settings.neighbour_sigma_km
            else each.least_km.probability_within(settings.near_miss_km)
            for each in (self.coasting, self.expected)
            if each
        )


def approach_id(object_ids: tuple[str, str]) -> str:
    return fingerprint(*object_ids)[:16]


def much_greater(distance_km: float, other_km: float, settings: ApproachSettings) -> bool:
    return distance_km > _much_more_km(other_km, settings)


def assess(
    encounter: Encounter, first: Forecast, second: Forecast, within_km: float, settings: ApproachSettings
) -> Approach:
    """The forecasts are those of the encounter's objects, in its order."""
    window, closest, pair = first.window, encounter.closest, (first, second)
    coasting, expected = [each.coasting for each in pair], [each.expected or each.coasting for each in pair]

    def odds(through_maneuvers: bool) -> Odds:
        one, other = expected if through_maneuvers else coasting
        is_stated = through_maneuvers == encounter.through_maneuvers
        nearest = closest if is_stated else _closest_pass(one.mean, other.mean, window)
        return Odds(nearest, least_distance(one, other, window, within_km, settings.near_miss_km))

    without, through = odds(False), odds(True) if first.expected or second.expected else None
    one, other = expected if encounter.through_maneuvers else coasting
    epochs = np.union1d(window.epochs(STEP_S), _of_brief_passes(encounter, window, within_km))
    distances = np.linalg.norm((other.mean.states_at(epochs) - one.mean.states_at(epochs))[:, :3], axis=1)
    inside = np.append(epochs[distances <= within_km], [each.epoch for each in encounter.passes])
    if through and (
        encounter.through_maneuvers or much_greater(closest.distance_km, through.closest.distance_km, settings)
    ):
        cause: Cause | None = _expected_cause(first, second)
    else:
        cause = _recent_cause(first, second, closest, settings)
    return Approach(
        encounter=encounter,
        window=window,
        within_km=within_km,
        kind=_kind(epochs, distances, settings),
        neighbours=all(_is_resident(each.belief, window, settings) for each in pair),
        start=float(inside.min()),
        end=float(inside.max()),
        estimates=(one.estimate_at(closest.epoch), other.estimate_at(closest.epoch)),
        coasting=without,
        expected=through,
        cause=cause,
    )


def _much_more_km(distance_km: float, settings: ApproachSettings) -> float:
    return settings.much_factor * distance_km + settings.much_km


def _closest_pass(one: OrbitPath, other: OrbitPath, window: Window) -> Pass:
    return min(find_passes([one, other], window, math.inf)[0, 1], key=lambda each: each.distance_km)


def _of_brief_passes(encounter: Encounter, window: Window, within_km: float) -> Floats:
    """Epochs just inside the limit, of the passes that might slip between two steps and so are straight."""
    epochs = []
    for each in encounter.passes:
        half_m = 1e3 * _JUST_INSIDE * math.sqrt(within_km**2 - each.distance_km**2)
        if half_m < STEP_S * each.relative_speed_mps:
            epochs += [each.epoch + side * half_m / each.relative_speed_mps for side in (-1.0, 0.0, 1.0)]
    return np.asarray(np.clip(epochs, window.start, window.end))


def _kind(epochs: Floats, distances_km: Floats, settings: ApproachSettings) -> ApproachKind:
    """By the longest time in which the pair is never far apart. A window shorter than a stay must be filled."""
    breaks = np.concatenate([epochs[:1], epochs[distances_km > settings.stay_km], epochs[-1:]])
    return "stay" if np.diff(breaks).max() >= min(settings.stay_days * DAY_S, epochs[-1] - epochs[0]) else "pass"


def _is_resident(belief: Belief, window: Window, settings: ApproachSettings) -> bool:
    """Whether it holds still, and has not been known anywhere else of late.

    `belief.longitudes` begins when the object came to where it is, or when it was first seen.
    """
    now, first = belief.station_after(belief.tracks), belief.station_after(0)
    if abs(now.drift_deg_day) > settings.resident_drift_deg_day:
        return False
    has_moved = abs(east_of(now.longitude_deg, first.longitude_deg)) > settings.newcomer_deg
    arrived = belief.longitudes[0][0] if belief.longitudes else first.epoch
    return not has_moved or window.start - arrived > settings.newcomer_days * DAY_S


def _expected_cause(first: Forecast, second: Forecast) -> Cause:
    """The object whose maneuvers alone bring the pair nearest."""

    def alone_km(mover: Forecast, other: Forecast) -> float:
        if mover.expected is None:
            return math.inf
        return _closest_pass(mover.expected.mean, other.coasting.mean, mover.window).distance_km

    mover = first if alone_km(first, second) <= alone_km(second, first) else second
    return Cause("expected", mover.belief.object_id)


def _recent_cause(first: Forecast, second: Forecast, closest: Pass, settings: ApproachSettings) -> Cause | None:
    """The latest maneuver that must be undone, with all later ones, for the pair to stay much further apart.

    They are undone together, since each burn of a campaign may only correct the one before.
    """
    window, since = first.window, first.window.start - settings.recent_maneuver_days * DAY_S
    recent = [(past, side) for side, each in enumerate((first, second)) for past in each.belief.history]
    paths = [first.coasting.mean, second.coasting.mean]
    for past, side in sorted((each for each in recent if each[0].epoch >= since), key=lambda each: -each[0].epoch):
        paths[side] = _undone(paths[side], past)
        if not find_passes(paths, window, _much_more_km(closest.distance_km, settings)):
            return Cause("recent", (first, second)[side].belief.object_id, past.id)
    return None


def _undone(path: OrbitPath, maneuver: PastManeuver) -> OrbitPath:
    change, orbits = from_sun_frame(maneuver.epoch) @ maneuver.change, path.orbits.copy()
    orbits[:, :SHAPE] -= change
    orbits[:, LONGITUDE] -= change[MOTION] * (path.epochs - maneuver.epoch) / DAY_S
    # A later burn has had less time to make the object drift.
    for burn in maneuver.burns:
        drift = -burn.dv_rtn_mps[1] / mps_per_element(orbits[0])[MOTION]
        orbits[:, LONGITUDE] += drift * (burn.epoch - maneuver.epoch) / DAY_S
    return OrbitPath(path.epochs, orbits)
