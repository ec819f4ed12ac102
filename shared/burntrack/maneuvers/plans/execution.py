"""A plan as impulses, and the errors with which they are flown."""

import math
from collections.abc import Sequence

import numpy as np

from burntrack.arrays import Floats
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.beliefs.past_maneuvers import DOMINANCE
from burntrack.inputs import PlannedBurn
from burntrack.settings.plans import PlanSettings

# Within a slice this long, a burn of 1 m/s an hour is never more than 13 m from where its impulse puts the object.
_LONGEST_IMPULSE_S = 600.0
# The longest burn, of a day, still gets one an hour.
_MOST_IMPULSES = 24


def impulses_of(burn: PlannedBurn) -> tuple[Floats, Floats]:
    """The burn in equal slices: their middles (slices,), and the delta-v of each (3,)."""
    count = min(max(1, math.ceil(burn.duration_s / _LONGEST_IMPULSE_S)), _MOST_IMPULSES)
    middles = (np.arange(count, dtype=np.float64) + 0.5) / count - 0.5
    return burn.epoch + burn.duration_s * middles, np.array(burn.dv_rtn_mps) / count


def execution_covariance(dv_mps: Floats, settings: PlanSettings) -> Floats:
    """(3, 3), of the delta-v flown: an error of size along the burn, and a smaller one in every direction."""
    return settings.size_fraction**2 * np.outer(dv_mps, dv_mps) + settings.pointing_fraction**2 * (
        dv_mps @ dv_mps
    ) * np.eye(3)


def planned_kind(burns: Sequence[PlannedBurn]) -> ManeuverKind:
    """By the direction of the largest burn."""
    radial, transverse, normal = np.abs(max(burns, key=lambda burn: burn.size_mps).dv_rtn_mps)
    if normal > DOMINANCE * math.hypot(radial, transverse):
        return "NS"
    return "EW" if transverse > DOMINANCE * math.hypot(radial, normal) else "other"
