"""The two pictures by which analysts read an approach: longitude against time, and one object as another sees it."""

from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.frames import rtn_axes
from burntrack.astro.slots import slot_figures
from burntrack.beliefs.outcomes import Estimate
from burntrack.outlook.approaches.paths import OrbitPath, Window

GREATEST_DRIFT_DEG_DAY = 20.0
"""An object that drifts faster is 1,500 km from the belt or more, and has no place along it."""

WATERFALL_STEP_S = DAY_S / 2.0


@dataclass(frozen=True, eq=False)
class Offset:
    """One object from another, on the other's radial, transverse and normal axes."""

    epoch: float
    rtn_km: Floats
    sigma_rtn_km: Floats
    distance_km: float
    distance_sigma_km: float
    """Along the line between them."""


def offset_of(estimate: Estimate, origin: Estimate) -> Offset:
    """Their errors are taken to be independent."""
    axes = rtn_axes(origin.state)
    offset = axes @ (estimate.state - origin.state)[:3]
    covariance = axes @ (estimate.covariance + origin.covariance)[:3, :3] @ axes.T
    distance = float(np.linalg.norm(offset))
    variance = offset @ covariance @ offset / distance**2 if distance else np.trace(covariance)
    return Offset(origin.epoch, offset, np.sqrt(covariance.diagonal()), distance, float(np.sqrt(variance)))


def predicted_longitudes(path: OrbitPath, window: Window) -> tuple[list[float], list[float]]:
    """Epochs, and the mean longitude at each in degrees east. None at all for an object that is not in the belt."""
    epochs, longitudes = window.epochs(WATERFALL_STEP_S), []
    for epoch, state in zip(epochs.tolist(), path.states_at(epochs), strict=True):
        longitude, drift = slot_figures(epoch, state[None])[0, :2].tolist()
        if not abs(drift) < GREATEST_DRIFT_DEG_DAY:
            return [], []
        longitudes.append(longitude)
    return epochs.tolist(), longitudes
