"""The burn families of one object, laid on the grid of one gap."""

from collections.abc import Sequence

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
    if belief.thrust_period is not None:
        # Small north-south burns among days of thrusting are that thrusting, not a habit beside it.
        history = [
            past for past in history if past.kind != "NS" or size_mps(past.burns) > settings.regimes.run_delta_v_mps
        ]
    watched_days = max(0.0, coast.start - belief.remembered_since) / DAY_S
    limit_mps = belief.max_delta_v_mps or burns.max_delta_v_mps
    families = burn_families(history, watched_days, limit_mps, station, coast, settings)
    edges = {
        coarseness: cell_edges(coast.start, coast.end, 60.0 * burns.cell_minutes * coarseness, burns.most_cells)
        for coarseness in {family.coarseness for family in families}
    }
    return [burn_kernels(family, orbit, coast, edges[family.coarseness]) for family in families]
