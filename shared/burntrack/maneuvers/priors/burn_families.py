"""The prior over an object's next maneuver, as a sum of families.

A family is a Poisson rate over the burn's epoch and a Gaussian over its delta-v (radial, transverse, normal, in m/s).
Broad families hold for any satellite: station keeping, relocations, a burn in any direction. As an object's own
maneuvers are seen, most of the routine rate moves to narrow families that repeat its habits.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from msgspec.structs import replace

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import MOTION
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.estimation.time_update import TimeUpdate
from burntrack.maneuvers.habits.learning import learn_habit
from burntrack.maneuvers.priors.burn_grid import BurnFamily
from burntrack.maneuvers.priors.habitual_families import habitual_families, with_cross_axes
from burntrack.maneuvers.priors.repeated_families import repeated_families
from burntrack.settings.burn_priors import BurnSettings
from burntrack.settings.gaussian_sum import FullSettings

_THREE_AXES = np.eye(3)
_RARE_COARSENESS = 3
_QUADRATURE_NODES = 49
LIMIT_SIGMAS = 2.5
"""An object's delta-v limit is this many sigmas of its widest family."""
# The other families of any direction step down from that one by this factor.
_SIZE_STEP = 7.0


def burn_families(
    history: Sequence[PastManeuver],
    watched_days: float,
    limit_mps: float,
    station: LongitudeDrift,
    time_update: TimeUpdate,
    settings: FullSettings,
) -> list[BurnFamily]:
    """For the gap that `time_update` spans. `history` holds all maneuvers of the last `watched_days`."""
    burns = settings.burns
    rarer = 1.0 if station.synchronous else burns.other_orbit_factor
    north_south, broad = _learned(
        "NS", rarer * burns.north_south_days, history, watched_days, station, time_update, settings
    )
    north_south.append(_along_axis("north-south", "NS", broad, burns.north_south_mps, 1, burns))
    east_west, broad = _learned(
        "EW", rarer * burns.east_west_days, history, watched_days, station, time_update, settings
    )
    east_west += [
        _along_axis("east-west", "EW", broad * (1.0 - burns.paired_share), burns.east_west_mps, 1, burns),
        _along_axis("east-west pair", "EW", broad * burns.paired_share, burns.east_west_mps, 2, burns),
    ]
    rare, widest = 1.0 / (rarer * burns.unusual_days), limit_mps / LIMIT_SIGMAS
    unusual = [
        _along_axis("plane change", "NS", rare, widest / 2.0, 1, burns),
        _along_axis("relocation", "EW", rare / 2.0, burns.relocation_mps, 1, burns),
        _along_axis("relocation pair", "EW", rare, burns.relocation_mps, 2, burns),
        _with_east_west(north_south[0], east_west, time_update, burns),
        _any_direction("small burn", rare / 2.0, widest / _SIZE_STEP**2),
        _any_direction("medium burn", rare / 2.0, widest / _SIZE_STEP),
        _any_direction("large burn", rare / 4.0, widest),
        replace(_any_direction("several burns", rare / 8.0, widest / 3.0), companion_mps=np.full(3, widest / 3.0)),
    ]
    unusual += repeated_families(history, watched_days, time_update, settings.habits)
    usual = [*north_south, *east_west, *_second_halves(history, time_update, burns)]
    return usual + [replace(family, coarseness=_RARE_COARSENESS) for family in unusual]


def _learned(
    kind: ManeuverKind,
    spacing_days: float,
    history: Sequence[PastManeuver],
    watched_days: float,
    station: LongitudeDrift,
    time_update: TimeUpdate,
    settings: FullSettings,
) -> tuple[list[BurnFamily], float]:
    """The habit's families, if there is one, and the rate per day that is left for the broad ones.

    The kind's whole rate is the mean of a gamma posterior: (seen + w) / (watched days + w spacing), for a prior that is
    worth w maneuvers.
    """
    habits = settings.habits
    if not habits.enabled:
        return [], 1.0 / spacing_days
    seen, weight = sum(past.kind == kind for past in history), habits.prior_maneuvers
    rate = min((seen + weight) / (watched_days + weight * spacing_days), 0.5 / habits.shortest_spacing_days)
    habit = learn_habit(history, kind, station, habits)
    if habit is None:
        return [], rate
    share = habits.trust * len(habit.usual) / (len(habit.usual) + weight)
    return habitual_families(habit, share, rate, station, time_update, settings), (1.0 - share) * rate


def _with_east_west(
    north_south: BurnFamily, east_west: Sequence[BurnFamily], time_update: TimeUpdate, settings: BurnSettings
) -> BurnFamily:
    """A north-south burn with an east-west one anywhere in the same gap. The two rates multiply."""
    epochs = time_update.start + (np.arange(_QUADRATURE_NODES) + 0.5) / _QUADRATURE_NODES * (
        time_update.end - time_update.start
    )
    cell_days = abs(time_update.end - time_update.start) / DAY_S / _QUADRATURE_NODES
    expected = cell_days * sum(float(each.rate_per_day(epochs).sum()) for each in east_west)
    return replace(
        north_south,
        name=f"{north_south.name} and east-west",
        rate_per_day=lambda epochs: expected * north_south.rate_per_day(epochs),
        companion_mps=np.array([0.0, math.sqrt(2.0) * settings.east_west_mps, 0.0]),
    )


def _steady(rate_per_day: float) -> Callable[[Floats], Floats]:
    return lambda epochs: np.full(len(epochs), rate_per_day)


def _any_direction(name: str, rate_per_day: float, sigma_mps: float) -> BurnFamily:
    return BurnFamily(name, "other", _steady(rate_per_day), np.zeros(3), sigma_mps**2 * _THREE_AXES)


def _along_axis(
    name: str, kind: ManeuverKind, rate_per_day: float, sigma_mps: float, count: int, settings: BurnSettings
) -> BurnFamily:
    sizes = _broad_sizes(kind, sigma_mps, count, settings.cross_axis_fraction)
    return BurnFamily(name, kind, _steady(rate_per_day), *sizes)


@lru_cache(maxsize=64)
def _broad_sizes(kind: ManeuverKind, sigma_mps: float, count: int, leak_fraction: float) -> tuple[Floats, Floats]:
    return with_cross_axes(kind, np.zeros(count), sigma_mps**2 * np.eye(count), leak_fraction)


def _second_halves(
    history: Sequence[PastManeuver], time_update: TimeUpdate, settings: BurnSettings
) -> list[BurnFamily]:
    """A track may fall between the two burns of a pair. The second is then due, at a known time."""
    if not history or history[-1].kind != "EW" or len(history[-1].burns) != 1:
        return []
    (first,) = history[-1].burns
    due = first.epoch + math.pi / time_update.prior_mean[MOTION] * DAY_S
    sigma_s = math.hypot(first.epoch_sigma_s, settings.cell_minutes * 60.0)
    if not time_update.start - 2.0 * sigma_s < due < time_update.end + 2.0 * sigma_s:
        return []

    def rate_per_day(epochs: Floats) -> Floats:
        density = np.exp(-0.5 * ((epochs - due) / sigma_s) ** 2) / (math.sqrt(math.tau) * sigma_s)
        return np.asarray(-math.log1p(-settings.paired_share) * density * DAY_S)

    size = max(settings.east_west_mps, abs(first.dv_rtn_mps[1]))
    return [replace(_along_axis("second burn of a pair", "EW", 0.0, size, 1, settings), rate_per_day=rate_per_day)]
