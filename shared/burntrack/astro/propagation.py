"""Propagation of Cartesian states, and the orbits that the force model can serve.

This is the way in to the integrator. `element_propagation` builds on it for orbits in the filter's elements.
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.almanac import almanac_between, span_of
from burntrack.astro.atmosphere import usual_drag_m2_kg
from burntrack.astro.constants import EARTH_RADIUS_KM
from burntrack.astro.forces import ForceModel, field_table
from burntrack.astro.integrator import BATCH, integrate

FILTER_FORCES = ForceModel()

# Drag is modelled as brief dips into an atmosphere without weather. That serves neither a low orbit nor a re-entry.
_LOWEST_PERIGEE_HEIGHT_KM = 150.0
_LOWEST_MEAN_HEIGHT_KM = 5000.0
# Steps do not shorten near the Moon, and the elements are singular on a retrograde equatorial orbit.
_HIGHEST_APOGEE_KM = 200_000.0
_HIGHEST_INCLINATION_DEG = 170.0


def propagate(
    states: Floats,
    srp_m2_kg: Floats,
    start: float,
    epochs: Floats,
    forces: ForceModel = FILTER_FORCES,
    drag_m2_kg: Floats | float | None = None,
) -> Floats:
    """GCRF states (n, 6), in km and km/s, from `start` through each epoch in turn, either way: (epochs, n, 6).

    `srp_m2_kg` (n,) holds each one's B. `drag_m2_kg` is each one's ballistic coefficient, or one for all; without it,
    each has the one that usually goes with its B.
    """
    states, srp_m2_kg = np.array(states, dtype=np.float64, order="C"), np.array(srp_m2_kg, dtype=np.float64)
    drags = usual_drag_m2_kg(srp_m2_kg) if drag_m2_kg is None else np.full(len(states), drag_m2_kg, dtype=np.float64)
    start, epochs = float(start), np.array(epochs, dtype=np.float64)
    first, last = span_of(epochs, start)
    if not math.isfinite(last - first):
        raise ValueError("cannot propagate to or from an epoch that is not finite")
    shared = start, epochs, almanac_between(first, last), (field_table(forces.degree), forces.small_forces)
    batches = [
        integrate(states[row : row + BATCH], srp_m2_kg[row : row + BATCH], drags[row : row + BATCH], *shared)
        for row in range(0, len(states), BATCH)
    ]
    return batches[0] if len(batches) == 1 else np.concatenate(batches, axis=1)


def unservable_reason(state: Floats) -> str | None:
    """Why the force model cannot serve this orbit, or None if it can."""
    orbit = elements.from_state(state)
    if not np.isfinite(orbit[:3]).all():
        return "it is not a closed orbit around the Earth (positions are in km, velocities in km/s)"
    axis, eccentricity = float(elements.semi_major_axis_km(orbit)), math.hypot(*orbit[elements.ECCENTRICITY])
    perigee_height = float(elements.perigee_height_km(orbit))
    if axis - EARTH_RADIUS_KM < _LOWEST_MEAN_HEIGHT_KM:
        return (
            f"its mean height is {axis - EARTH_RADIUS_KM:.0f} km; the force model has no drag but at perigee, "
            f"and serves {_LOWEST_MEAN_HEIGHT_KM:.0f} km and above"
        )
    if perigee_height < _LOWEST_PERIGEE_HEIGHT_KM:
        return f"its perigee is {perigee_height:.0f} km high, and the force model has no drag for a re-entry"
    if axis * (1.0 + eccentricity) > _HIGHEST_APOGEE_KM:
        return f"its apogee is beyond {_HIGHEST_APOGEE_KM:.0f} km, too near the Moon"
    if not math.degrees(2.0 * math.atan(math.hypot(*orbit[elements.INCLINATION]))) <= _HIGHEST_INCLINATION_DEG:
        return f"its inclination is above {_HIGHEST_INCLINATION_DEG:.0f} deg, where equinoctial elements fail"
    return None
