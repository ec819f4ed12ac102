"""A plan as impulses, and the errors with which they are flown."""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.beliefs.past_maneuvers import DOMINANCE
from burntrack.inputs import PlannedManeuver
from burntrack.settings.plans import PlanSettings

# A burn of this length loses 0.3 % of its effect on a geosynchronous orbit's plane, against one impulse.
_LONGEST_IMPULSE_S = 3600.0


def impulses_of(plan: PlannedManeuver) -> list[tuple[float, Floats]]:
    """Epochs and delta-v (3,), in time order. A long burn is cut into several."""
    impulses = []
    for burn in plan.burns:
        count = max(1, math.ceil(burn.duration_s / _LONGEST_IMPULSE_S))
        epochs = burn.epoch + burn.duration_s * ((np.arange(count) + 0.5) / count - 0.5)
        impulses += [(epoch, np.array(burn.dv_rtn_mps) / count) for epoch in epochs.tolist()]
    return sorted(impulses, key=lambda impulse: impulse[0])


def execution_covariance(dv_mps: Floats, settings: PlanSettings) -> Floats:
    """(3, 3), of the delta-v flown: an error of size along the burn, and a smaller one in every direction."""
    return settings.size_fraction**2 * np.outer(dv_mps, dv_mps) + settings.pointing_fraction**2 * (
        dv_mps @ dv_mps
    ) * np.eye(3)


def planned_kind(plan: PlannedManeuver) -> ManeuverKind:
    """By the direction of its largest burn."""
    radial, transverse, normal = np.abs(max(plan.burns, key=lambda burn: burn.size_mps).dv_rtn_mps)
    if normal > DOMINANCE * math.hypot(radial, transverse):
        return "NS"
    return "EW" if transverse > DOMINANCE * math.hypot(radial, normal) else "other"
