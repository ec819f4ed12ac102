"""The prior over burns in one gap between tracks: each of an object's families, laid on a grid of epochs."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.time_update import TimeUpdate
from burntrack.maneuvers.priors.burn_families import burn_families
from burntrack.maneuvers.priors.burn_grid import BurnGrid, BurnKernels, cell_count
from burntrack.maneuvers.priors.planned_families import planned_kernels
from burntrack.settings.gaussian_sum import FullSettings


def gap_kernels(
    belief: Belief,
    history: Sequence[PastManeuver],
    number: int,
    time_update: TimeUpdate,
    orbit: GaussianMixture,
    settings: FullSettings,
) -> tuple[BurnKernels, ...]:
    """For the gap before the track with this number, given the maneuvers in `history`. `orbit` is at the gap's end."""
    history = habit_forming(history, belief.thrusting, settings)
    watched_days = max(0.0, time_update.start - belief.remembered_since) / DAY_S
    limit_mps = belief.max_delta_v_mps or settings.burns.max_delta_v_mps
    station = belief.station_after(number - 1)
    unplanned = _laid_out(history, watched_days, limit_mps, station, time_update, orbit, settings)
    return unplanned + planned_kernels(belief.plans, time_update, orbit.mean, settings) if belief.plans else unplanned


@lru_cache(maxsize=8)
def _laid_out(
    history: tuple[PastManeuver, ...],
    watched_days: float,
    limit_mps: float,
    station: LongitudeDrift,
    time_update: TimeUpdate,
    orbit: GaussianMixture,
    settings: FullSettings,
) -> tuple[BurnKernels, ...]:
    """Cached, since reconstruction scans the same gaps again at each track after a maneuver."""
    families = burn_families(history, watched_days, limit_mps, station, time_update, settings)
    burns, gap_s = settings.burns, time_update.end - time_update.start
    grids = {}
    for coarseness in {family.coarseness for family in families}:
        cells = cell_count(gap_s, 60.0 * burns.cell_minutes * coarseness, burns.most_cells)
        grids[coarseness] = BurnGrid.of(orbit.mean, time_update, time_update.start, time_update.end, cells)
    return tuple(grids[family.coarseness].kernels(family) for family in families)


def habit_forming(history: Sequence[PastManeuver], thrusting: bool, settings: FullSettings) -> tuple[PastManeuver, ...]:
    """The history without momentum dumps, and without small north-south burns on neighbouring days: low thrust."""
    history = [past for past in history if past.size_mps > settings.noise.dump_mps]
    small = [past for past in history if past.kind == "NS" and past.size_mps <= settings.regimes.run_delta_v_mps]
    crowded = {
        past.id
        for pair in pairwise(small)
        for past in pair
        if pair[1].epoch - pair[0].epoch < settings.habits.shortest_spacing_days * DAY_S
    }
    left_out = {past.id for past in small} if thrusting else crowded
    return tuple(past for past in history if past.id not in left_out)
