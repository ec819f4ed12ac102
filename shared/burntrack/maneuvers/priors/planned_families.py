"""An operator's plans as families of burns.

A plan is one more explanation, and a very narrow one. It takes nothing from the other families, so a burn that is not
the planned one is found as it would be without the plan, and a plan that is not flown loses to plain coasting.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from msgspec import structs

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.beliefs.belief import Belief, Hypothesis
from burntrack.estimation.time_update import TimeUpdate
from burntrack.inputs import PlannedBurn, PlannedManeuver
from burntrack.maneuvers.plans.execution import execution_covariance, planned_kind
from burntrack.maneuvers.plans.standing import CLOCK_SLACK_S
from burntrack.maneuvers.priors.burn_grid import MOST_BURNS, BurnFamily, BurnGrid, BurnKernels, cell_count
from burntrack.settings.gaussian_sum import FullSettings

_NAME = "as planned"
# One impulse stands for a burn of this length to within 1.2 % of its effect on a geosynchronous orbit.
_LONGEST_IMPULSE_S = 7200.0
_REVISED_SIGMAS = 3.0


def with_plans(belief: Belief, plans: Sequence[PlannedManeuver]) -> Belief:
    """With these plans for its next gap. Those of its recent gaps stay, for reconstruction to look back on."""
    if not (plans or belief.plans):
        return belief
    since = belief.legs[0].time_update.start - CLOCK_SLACK_S if belief.legs else -math.inf
    by_id = {plan.id: plan for plan in (*belief.plans, *plans) if plan.end > since}
    return replace(belief, plans=tuple(by_id.values()))


def flies_a_plan(hypothesis: Hypothesis) -> bool:
    """Whether its latest maneuver is a planned one."""
    return bool(hypothesis.marks) and hypothesis.note.startswith(_NAME)


def planned_kernels(
    plans: Sequence[PlannedManeuver], time_update: TimeUpdate, orbit: Floats, settings: FullSettings
) -> tuple[BurnKernels, ...]:
    """For the gap that `time_update` spans, at whose end the object has this `orbit` (7,)."""
    due = [burns for plan in plans if (burns := _impulses(plan, time_update))]
    if not due:
        return ()
    expected = -math.log1p(-settings.plans.filter_probability)
    together = sorted((burn for burns in due for burn in burns), key=lambda burn: burn.epoch)
    kernels = _flown(together, expected, time_update, orbit, settings)
    if 1 < len(due) <= MOST_BURNS:
        for burns in due:
            kernels += _flown(burns, expected * (1.0 - settings.plans.flown_probability), time_update, orbit, settings)
    return tuple(kernels)


def _impulses(plan: PlannedManeuver, time_update: TimeUpdate) -> list[PlannedBurn]:
    """What is left of a plan at the gap's start, if any of it falls in the gap. A track cuts a long burn in two."""
    impulses = []
    for burn in plan.burns:
        if burn.duration_s < 1.0:
            impulses.append(burn)
            continue
        start, end = burn.epoch - burn.duration_s / 2.0, burn.epoch + burn.duration_s / 2.0
        cuts = {*np.linspace(start, end, 1 + math.ceil(burn.duration_s / _LONGEST_IMPULSE_S)).tolist()}
        cuts |= {epoch for epoch in (time_update.start, time_update.end) if start < epoch < end}
        for first, last in pairwise(sorted(cuts)):
            radial, transverse, normal = (each * (last - first) / burn.duration_s for each in burn.dv_rtn_mps)
            impulses.append(PlannedBurn((first + last) / 2.0, (radial, transverse, normal)))
    left = sorted((each for each in impulses if each.epoch >= time_update.start), key=lambda each: each.epoch)
    return left if left and left[0].epoch < time_update.end else []


def _flown(
    burns: Sequence[PlannedBurn], expected: float, time_update: TimeUpdate, orbit: Floats, settings: FullSettings
) -> list[BurnKernels]:
    """These impulses as planned; the same with an unplanned burn of either kind beside them; and roughly as planned."""
    from scipy.linalg import block_diag  # Slow to import, and most catalogs have no plans.

    plans, priors, first = settings.plans, settings.burns, burns[0].epoch
    if len(burns) > MOST_BURNS:
        burns = [burn for burn in burns if burn.epoch < time_update.end]
    sizes = np.array([burn.dv_rtn_mps for burn in burns])
    cell_s, gap_days = math.sqrt(12.0) * plans.timing_s, (time_update.end - time_update.start) / DAY_S
    exact_per_day = expected * (1.0 - plans.revised_share) * DAY_S / cell_s
    exact = BurnFamily(
        _NAME,
        planned_kind(burns),
        lambda epochs: np.full(len(epochs), exact_per_day),
        sizes.ravel(),
        block_diag(*(execution_covariance(each, plans) for each in sizes)),
        lags_s=tuple(burn.epoch - earlier.epoch for earlier, burn in pairwise(burns)),
        lag_sigma_s=plans.timing_s,
        free=len(burns) > MOST_BURNS,
    )

    def beside(name: str, days: float, sigmas_mps: list[float]) -> BurnFamily:
        rate_per_day = exact_per_day * -math.expm1(-gap_days / days) / 2.0
        return structs.replace(
            exact,
            name=f"{_NAME}, and {name}",
            rate_per_day=lambda epochs: np.full(len(epochs), rate_per_day),
            companion_mps=np.array(sigmas_mps),
        )

    def revised_per_day(epochs: Floats) -> Floats:
        density = np.exp(-0.5 * ((epochs - first) / plans.revised_timing_s) ** 2) / plans.revised_timing_s
        return np.asarray(expected * plans.revised_share * DAY_S / math.sqrt(math.tau) * density)

    revised = structs.replace(
        exact,
        name=f"{_NAME}, roughly",
        rate_per_day=revised_per_day,
        covariance=plans.revised_factor**2 * exact.covariance,
    )
    east_west = beside("east-west", priors.east_west_days, [0.0, math.sqrt(2.0) * priors.east_west_mps, 0.0])
    north_south = beside("north-south", priors.north_south_days, [0.0, 0.0, priors.north_south_mps])
    on_time = BurnGrid.of(orbit, time_update, first - cell_s / 2.0, first + cell_s / 2.0, 1)
    reach_s = _REVISED_SIGMAS * plans.revised_timing_s
    start, end = max(first - reach_s, time_update.start), min(first + reach_s, time_update.end)
    cells = cell_count(end - start, 60.0 * priors.cell_minutes, priors.most_cells)
    about = BurnGrid.of(orbit, time_update, start, end, cells)
    return [*map(on_time.kernels, (exact, east_west, north_south)), about.kernels(revised)]
