"""Unusual maneuvers as families of their own, so that an operator's second campaign is recognised from the first.

A habit knows one normal burn or a pair half a revolution apart. A maneuver that was neither, but whose burns were
likely enough, is kept whole instead: the same burns with the same lags may come again at any hour.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.beliefs.outcomes import Burn
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.estimation.time_update import TimeUpdate
from burntrack.maneuvers.priors.burn_grid import MOST_BURNS, BurnFamily
from burntrack.settings.habits import HabitSettings

# The burns so far begin a campaign if each is within this many spreads of the campaign's.
_MATCH_SIGMAS = 2.0


def repeated_families(
    history: Sequence[PastManeuver], watched_days: float, time_update: TimeUpdate, settings: HabitSettings
) -> list[BurnFamily]:
    """A family for each recent unusual maneuver, and one for the rest of it where it seems to have begun again."""
    if not settings.enabled:
        return []
    unusual = [past for past in history if _is_unusual(past)][-settings.remembered_campaigns :]
    # Each has come once in the time watched.
    rate_per_day = settings.repeat_share / max(watched_days, settings.shortest_spacing_days)
    families = []
    for past in unusual:
        families.append(_family("repeated campaign", past, past.burns, rate_per_day, None, settings))
        flown = history[-1].burns
        if len(flown) < len(past.burns) and _begins(past.burns, flown, settings):
            rest = past.burns[len(flown) :]
            due = flown[-1].epoch + rest[0].epoch - past.burns[len(flown) - 1].epoch
            sigma_s = math.hypot(flown[-1].epoch_sigma_s, 3600.0 * settings.hour_spread)
            if time_update.start - 2.0 * sigma_s < due < time_update.end + 2.0 * sigma_s:
                peak_per_day = DAY_S / (math.sqrt(math.tau) * sigma_s)
                families.append(_family("rest of a campaign", past, rest, peak_per_day, (due, sigma_s), settings))
    return families


def _is_unusual(past: PastManeuver) -> bool:
    free = past.free_probability > 0.5 and len(past.burns) > 1
    return (free or past.kind == "other") and 0 < len(past.burns) <= MOST_BURNS


def _begins(campaign: Sequence[Burn], flown: Sequence[Burn], settings: HabitSettings) -> bool:
    reach = _MATCH_SIGMAS * settings.size_spread_fraction
    return bool(flown) and all(
        math.dist(then.dv_rtn_mps, now.dv_rtn_mps) <= reach * then.size_mps
        for then, now in zip(campaign, flown, strict=False)
    )


def _family(
    name: str,
    past: PastManeuver,
    burns: Sequence[Burn],
    peak_per_day: float,
    due: tuple[float, float] | None,
    settings: HabitSettings,
) -> BurnFamily:
    """The rate is steady, or a Gaussian about the epoch and sigma in `due`. Each burn may scale along its own line."""

    def rate_per_day(epochs: Floats) -> Floats:
        sigmas = np.zeros(len(epochs)) if due is None else (epochs - due[0]) / due[1]
        return np.asarray(peak_per_day * np.exp(-0.5 * sigmas**2))

    covariance = np.diag(np.concatenate([burn.dv_sigma_rtn_mps for burn in burns]) ** 2)
    for index, burn in enumerate(burns):
        own = slice(3 * index, 3 * index + 3)
        covariance[own, own] += settings.size_spread_fraction**2 * np.outer(burn.dv_rtn_mps, burn.dv_rtn_mps)
    return BurnFamily(
        name,
        past.kind,
        rate_per_day,
        np.concatenate([burn.dv_rtn_mps for burn in burns]),
        covariance,
        lags_s=tuple(later.epoch - earlier.epoch for earlier, later in pairwise(burns)),
        lag_sigma_s=math.hypot(60.0 * settings.lag_spread_minutes, *(burn.epoch_sigma_s for burn in burns)),
    )
