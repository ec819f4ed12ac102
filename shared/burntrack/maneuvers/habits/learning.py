"""What an object's past maneuvers say of its next: size, time of day and spacing.

Each kind of maneuver has a habit of its own, learned from the latest few. The spacing follows either the calendar or a
trigger (the longitude reaching a limit), whichever has been the better guide. The hour is a sum of von Mises kernels on
past hours. The size is a Gaussian, which for east-west maneuvers is regressed on the drift to be reversed.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from statistics import fmean, median

import numpy as np
from scipy.special import i0e, stdtrit

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S, SIDEREAL_DAY_S
from burntrack.astro.elements import INCLINATION
from burntrack.astro.slots import east_of
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.outcomes import ManeuverKind, largest
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.compiling import compiled
from burntrack.settings.habits import HabitSettings

# Before two spacings are known, and fading as more are, the spread is taken to be this share of the spacing.
_UNKNOWN_SPREAD = 0.2
# An east-west maneuver stops the drift (1) or mirrors it (2); each m/s changes a GEO drift by 0.35 deg a day.
_USUAL_REVERSAL, _REVERSAL_SIGMA = 1.5, 0.6
MPS_PER_DEG_DAY = 2.84
# A burn waits for its hour, so a trigger fixes it to a day; the Sun and Moon blur the longitude by this much.
_TRIGGER_SIGMA_S, _TRIGGER_SIGMA_DEG = 0.4 * DAY_S, 0.006
# The Moon modulates the drift, and a north-south burn on the way leaks into it.
_DRIFT_WANDER_DEG_DAY = 0.0012
# Fewer spacings than this cannot tell a wild one from a wide habit.
_ENOUGH_TO_CLIP = 5
LOGISTIC_SCALE_PER_SIGMA = math.sqrt(3.0) / math.pi


@dataclass(frozen=True)
class Spacing:
    """When the next maneuver is due: `usual_s` seconds after the epoch `last`, give or take `sigma_s`."""

    last: float
    usual_s: float
    sigma_s: float
    samples: int = 8
    """How many values the sigma rests on."""

    def hazard_per_day(self, epochs: Floats, off_habit_share: float) -> Floats:
        """The rate of maneuvers at each epoch, given that none has come since the last.

        The wait is logistic about the usual spacing, mixed with an exponential one so that a missed date is no alarm.
        """
        return hazards_per_day(epochs - self.last, self.usual_s, self.sigma_s, off_habit_share)

    def window(self, probability: float) -> tuple[float, float]:
        """The epochs between which the next maneuver falls with this probability, by Student's t."""
        half = self.sigma_s * float(stdtrit(self.samples, (1.0 + probability) / 2.0))
        return self.last + max(self.usual_s - half, 0.0), self.last + self.usual_s + half


@dataclass(frozen=True, eq=False)
class LearnedHabit:
    """The recent maneuvers of one kind that are of the usual size, and their rhythm."""

    kind: ManeuverKind
    usual: tuple[PastManeuver, ...]
    """Oldest first."""
    spacing: Spacing | None

    @property
    def clock_s(self) -> float:
        """The period at which the hour repeats: north-south burns keep to either node, east-west burns to the Sun."""
        return SIDEREAL_DAY_S / 2.0 if self.kind == "NS" else DAY_S

    @cached_property
    def recency(self) -> Floats:
        """Weights of the usual maneuvers, rising linearly to the latest. They sum to one."""
        weights = np.arange(1.0, len(self.usual) + 1.0)
        return np.asarray(weights / weights.sum())

    def hour_weights(self, settings: HabitSettings) -> Callable[[Floats], Floats]:
        """A function that weighs epochs by how usual their hour is. It averages to one over `clock_s`."""
        burns = [past.burns[0] for past in self.usual]
        epochs, sigmas_s = np.array([[burn.epoch for burn in burns], [burn.epoch_sigma_s for burn in burns]])
        sharpness = (self.clock_s / math.tau) ** 2 / ((settings.hour_spread * 3600.0) ** 2 + sigmas_s**2)
        heights = (1.0 - settings.off_habit_share) * self.recency / i0e(sharpness)
        return partial(_von_mises_sum, epochs, sharpness, heights, self.clock_s, settings.off_habit_share)

    def delta_v(self, station: LongitudeDrift, settings: HabitSettings) -> tuple[Floats, Floats]:
        """Mean and covariance of the main components: one normal burn's size, or two transverse burns."""
        if self.kind == "NS":
            sizes, doubt = np.array([[abs(largest(past.burns).dv_rtn_mps[2])] for past in self.usual]), 0.0
        else:
            sizes, doubt = self._as_if_flown_at(station, settings)
        count, mean = len(sizes), sizes.sum(axis=0) / len(sizes)
        offsets, typical = sizes - mean, np.vdot(sizes, sizes) / count
        scatter = offsets.T @ offsets * ((1.0 + 2.0 / count) / max(count - 1, 1))
        spread = settings.size_spread_fraction * (1.0 if self.kind == "NS" else 2.0)
        return mean, scatter + doubt + spread**2 * typical / count * np.eye(len(mean))

    def cant(self, settings: HabitSettings) -> tuple[Floats, Floats]:
        """The usual radial and transverse parts of a north-south burn, per m/s of it, and their variances: (2,) each.

        The radial part goes with the burn's sign and the transverse does not, since that is how the opposite burn half
        a revolution away would look. Only a resolved, lone burn counts: another may have absorbed an east-west
        burn of the same gap.
        """
        burns = [past.burns[0] for past in self.usual if past.resolved and len(past.burns) == 1]
        if not burns:
            return np.zeros(2), np.zeros(2)
        normals = np.array([[burn.dv_rtn_mps[2], abs(burn.dv_rtn_mps[2])] for burn in burns])
        cants = np.array([burn.dv_rtn_mps[:2] for burn in burns]) / normals
        sigmas = np.array([burn.dv_sigma_rtn_mps[:2] for burn in burns]) / normals
        weights = 1.0 / (sigmas**2 + (settings.least_cant_fraction / 2.0) ** 2)
        mean = np.average(cants, axis=0, weights=weights)
        if math.hypot(*mean) < settings.least_cant_fraction:
            return np.zeros(2), np.zeros(2)
        scatter = np.average((cants - mean) ** 2, axis=0, weights=weights)
        return mean, scatter + (settings.size_spread_fraction * mean / len(burns)) ** 2

    def _as_if_flown_at(self, station: LongitudeDrift, settings: HabitSettings) -> tuple[Floats, float]:
        """Past pairs, adjusted to today's drift by a regression, and the variance that this adds to each burn."""
        sizes = np.array([_as_pair(past) for past in self.usual])
        drifts = np.array([(past.station or station).drift_deg_day for past in self.usual])
        to_stop = (station.drift_deg_day - drifts) * MPS_PER_DEG_DAY
        totals, usual_to_stop = sizes.sum(axis=1), float(to_stop.sum()) / len(sizes)
        spread = to_stop - usual_to_stop
        noise = settings.size_spread_fraction**2 * (totals @ totals) / len(sizes) + 1e-12
        variance = 1.0 / (spread @ spread / noise + _REVERSAL_SIGMA**-2)
        reversal = variance * (-spread @ totals / noise + _USUAL_REVERSAL / _REVERSAL_SIGMA**2)
        return sizes + reversal * to_stop[:, None] / 2.0, float(variance * usual_to_stop**2 / 4.0)

    @cached_property
    def node(self) -> Floats:
        """The usual change of the inclination vector, (2,), which gives a normal burn its sign at each longitude."""
        return np.asarray(self.recency @ np.array([past.change[INCLINATION] for past in self.usual]))


def _as_pair(past: PastManeuver) -> tuple[float, float]:
    """The transverse delta-v of the first burn, and of all the rest."""
    first, *rest = (burn.dv_rtn_mps[1] for burn in past.burns)
    return first, sum(rest)


def learn_habit(
    history: Sequence[PastManeuver], kind: ManeuverKind, station: LongitudeDrift, settings: HabitSettings
) -> LearnedHabit | None:
    """The habit of one kind, or None before the first such maneuver. `station` is where the object is now."""
    recent = [past for past in history if past.kind == kind and past.burns][-settings.remembered :]
    return _learned(tuple(recent), kind, station if kind == "EW" else None, settings) if recent else None


@lru_cache(maxsize=8)
def _learned(
    recent: tuple[PastManeuver, ...], kind: ManeuverKind, station: LongitudeDrift | None, settings: HabitSettings
) -> LearnedHabit:
    """Cached, because each track asks twice and only the station changes between maneuvers."""
    sizes = [past.size_mps for past in recent]
    typical, factor = sorted(sizes)[(len(sizes) - 1) // 2], settings.unusual_size_factor
    usual = tuple(
        past for past, size in zip(recent, sizes, strict=True) if typical / factor <= size <= typical * factor
    )
    spacing = by_calendar([past.epoch for past in recent], settings)
    if spacing and station:
        limits = [_by_trigger(usual, spacing.last, station, eastwards, settings) for eastwards in (True, False)]
        first = min(filter(None, limits), key=lambda each: each.usual_s, default=spacing)
        # The trigger must have been the better guide so far, and must not contradict the calendar outright.
        if first.sigma_s < spacing.sigma_s and first.usual_s < 2.0 * spacing.usual_s:
            spacing = first
    return LearnedHabit(kind, usual, spacing)


def _by_trigger(
    usual: Sequence[PastManeuver], last: float, station: LongitudeDrift, eastwards: bool, settings: HabitSettings
) -> Spacing | None:
    """The spacing for an operator who burns when the longitude reaches a limit, not on a date."""
    stations = [past.station for past in usual if past.station and (past.station.drift_deg_day > 0.0) == eastwards]
    if len(stations) < 2 or station.epoch < last:
        return None
    offsets = [east_of(each.longitude_deg, station.longitude_deg) for each in stations]
    limit, count, mean = median(offsets), len(offsets), fmean(offsets)
    crossing = station.crossing(station.longitude_deg + limit, eastwards)
    if crossing is None or crossing.epoch < last + settings.shortest_spacing_days * DAY_S:
        return None
    scatter_deg = math.hypot(*(offset - mean for offset in offsets)) / math.sqrt(count - 1)
    sigma_deg = math.hypot(scatter_deg * (1.0 + 2.0 / count), _TRIGGER_SIGMA_DEG)
    days_ahead = max(0.0, crossing.epoch - station.epoch) / DAY_S
    sigma_deg = math.hypot(sigma_deg, math.hypot(station.drift_sigma_deg_day, _DRIFT_WANDER_DEG_DAY) * days_ahead)
    sigma_s = math.hypot(sigma_deg / abs(crossing.drift_deg_day) * DAY_S, _TRIGGER_SIGMA_S)
    return Spacing(last, crossing.epoch - last, sigma_s, len(usual))


def by_calendar(epochs: list[float], settings: HabitSettings) -> Spacing | None:
    """The median of past spacings, with a robust spread."""
    spacings = [end - start for start, end in pairwise(epochs) if end - start > settings.shortest_spacing_days * DAY_S]
    if not spacings:
        return None
    count, usual = len(spacings), median(spacings)
    # A missed or an extra maneuver gives one wild spacing, which is clipped, not believed.
    deviations = [abs(gap - usual) for gap in spacings]
    limit = (
        3.0 * median(deviations) + settings.spacing_spread_fraction * usual if count >= _ENOUGH_TO_CLIP else math.inf
    )
    scatter = sum(min(deviation, limit) ** 2 for deviation in deviations)
    variance = (scatter + (_UNKNOWN_SPREAD * usual / count) ** 2) / max(count - 1, 1) * (1.0 + 1.0 / count)
    return Spacing(
        epochs[-1], usual, math.hypot(math.sqrt(variance), settings.spacing_spread_fraction * usual), count + 1
    )


@compiled
def hazards_per_day(waited_s: Floats, usual_s: float, sigma_s: float, off_habit_share: float) -> Floats:
    hazards, scale = np.empty(len(waited_s)), sigma_s * LOGISTIC_SCALE_PER_SIGMA
    for index in range(len(waited_s)):
        waited = max(waited_s[index], 0.0)
        not_yet = 1.0 / (1.0 + math.exp((waited - usual_s) / scale))
        random = off_habit_share / (1.0 - off_habit_share) * math.exp(-min(waited / usual_s, 30.0))
        hazards[index] = (not_yet * (1.0 - not_yet) / scale + random / usual_s) / (not_yet + random) * DAY_S
    return hazards


@compiled
def _von_mises_sum(
    peaks: Floats, sharpness: Floats, heights: Floats, period: float, floor: float, epochs: Floats
) -> Floats:
    sums = np.full(len(epochs), floor)
    for peak in range(len(peaks)):
        for index in range(len(epochs)):
            turns = (epochs[index] - peaks[peak]) / period
            sums[index] += heights[peak] * math.exp(sharpness[peak] * (math.cos(math.tau * (turns % 1.0)) - 1.0))
    return sums
