"""The burn families of one object, laid on the grid of one gap."""

from collections.abc import Sequence
from itertools import pairwise

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.tracking.belief import Belief
from burntrack.tracking.coasting import Coast
from burntrack.tracking.full.families import burn_families
from burntrack.tracking.full.habits import size_mps
from burntrack.tracking.full.settings import FullSettings
from burntrack.tracking.history import PastManeuver
from burntrack.tracking.hypotheses.burns import BurnKernels, burn_kernels, cell_edges


def gap_kernels(
    belief: Belief, history: Sequence[PastManeuver], number: int, coast: Coast, orbit: Floats, settings: FullSettings
) -> list[BurnKernels]:
    """For the gap before the track with this number."""
    burns, station = settings.burns, belief.station_after(number - 1)
    history = _without_thrusting(history, belief.thrusting, settings)
    watched_days = max(0.0, coast.start - belief.remembered_since) / DAY_S
    limit_mps = belief.max_delta_v_mps or burns.max_delta_v_mps
    families = burn_families(history, watched_days, limit_mps, station, coast, settings)
    edges = {
        coarseness: cell_edges(coast.start, coast.end, 60.0 * burns.cell_minutes * coarseness, burns.most_cells)
        for coarseness in {family.coarseness for family in families}
    }
    return [burn_kernels(family, orbit, coast, edges[family.coarseness]) for family in families]


def _without_thrusting(history: Sequence[PastManeuver], thrusting: bool, settings: FullSettings) -> list[PastManeuver]:
    """Small north-south burns on neighbouring days are low thrust in the making, and must not become a habit."""
    small = [past for past in history if past.kind == "NS" and size_mps(past.burns) <= settings.regimes.run_delta_v_mps]
    crowded = {
        past.id
        for pair in pairwise(small)
        for past in pair
        if pair[1].epoch - pair[0].epoch < settings.habits.shortest_spacing_days * DAY_S
    }
    left_out = {past.id for past in small} if thrusting else crowded
    return [past for past in history if past.id not in left_out]
