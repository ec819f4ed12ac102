"""Eighth-order Runge-Kutta on a batch of particles that share their steps, and so their Sun, Moon and Earth rotation.

Steps follow the orbit and the shadows, not an error estimate, so the result is a smooth function of the first state
and finite differences across a batch are clean.
"""

import math
from functools import cache

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.almanac import COLUMNS, fill_terrestrial_matrix, interpolate_row
from burntrack.astro.constants import EARTH_GM, EARTH_RADIUS_KM
from burntrack.astro.forces import AX, LANES, SRP, VX, VY, VZ, WORK_SIZE, X, Y, Z, accelerate, add_small_forces
from burntrack.astro.shadow import step_clear_of_edges
from burntrack.compiling import compiled

# The arc of one step on a high circular orbit: under a metre of error in a week.
_STEP_RAD = 0.22
# Below this radius the field's short waves, not the orbit, set the step.
_SMOOTH_FIELD_RADIUS_KM = 3.0 * EARTH_RADIUS_KM
# Bounds the work on a state that falls into the Earth.
_SHORTEST_STEP_S = 3.0
_STATE = 6 * LANES


@cache
def butcher_tableau() -> Floats:
    """Dormand and Prince's 8(5,3): each stage's time and weights, then the step's weights."""
    from scipy.integrate import DOP853

    return np.vstack([np.column_stack([DOP853.C, DOP853.A]), np.append(1.0, DOP853.B)])


@compiled
def integrate(
    states: Floats,
    srp_m2_kg: Floats,
    start: float,
    epochs: Floats,
    almanac: tuple[Floats, float],
    forces: tuple[Floats, bool],
    tableau: Floats,
) -> Floats:
    """At most LANES states from `start` through each epoch in turn."""
    count, (rows, first_epoch), (field, small_forces) = len(states), almanac, forces
    # Spare lanes repeat the last particle: whole vectors are quicker than a remainder.
    lanes = 1 if count == 1 else min(LANES, (count + 3) // 4 * 4)
    current, work, slopes = np.empty(_STATE), np.zeros(WORK_SIZE), np.zeros((len(tableau) - 1, _STATE))
    for p in range(LANES):
        work[SRP + p] = srp_m2_kg[min(p, count - 1)]
        for component in range(6):
            current[component * LANES + p] = states[min(p, count - 1), component]
    found, row, to_earth = np.empty((len(epochs), count, 6)), np.empty(COLUMNS), np.empty((3, 3))
    elapsed = 0.0
    for index in range(len(epochs)):
        goal = epochs[index] - start
        while elapsed != goal:
            interpolate_row(rows, first_epoch, start + elapsed, row)
            direction = 1.0 if goal > elapsed else -1.0
            longest, sunlit = _longest_step(current, count, direction, row)
            last = abs(goal - elapsed) <= longest
            step = goal - elapsed if last else direction * longest
            for stage in range(len(slopes)):
                _combine(current, slopes, tableau[stage], stage, step, work)
                epoch = start + (elapsed + tableau[stage, 0] * step)
                interpolate_row(rows, first_epoch, epoch, row)
                fill_terrestrial_matrix(row, epoch, to_earth)
                accelerate(work, lanes, row, to_earth, field, sunlit)
                if small_forces:
                    add_small_forces(work, lanes, row)
                for item in range(3 * LANES):
                    slopes[stage, item], slopes[stage, 3 * LANES + item] = work[VX + item], work[AX + item]
            _combine(current, slopes, tableau[-1], len(slopes), step, work)
            for item in range(_STATE):
                current[item] = work[item]
            elapsed = goal if last else elapsed + step
        for p in range(count):
            for component in range(6):
                found[index, p, component] = current[component * LANES + p]
    return found


@compiled
def _combine(current: Floats, slopes: Floats, weights: Floats, stages: int, step: float, trial: Floats) -> None:
    for item in range(_STATE):
        trial[item] = 0.0
    for stage in range(stages):
        weight, slope = step * weights[1 + stage], slopes[stage]
        if weight != 0.0:
            for item in range(_STATE):
                trial[item] += weight * slope[item]
    for item in range(_STATE):
        trial[item] += current[item]


@compiled
def _longest_step(current: Floats, count: int, direction: float, row: Floats) -> tuple[float, bool]:
    longest, all_sunlit = 86400.0, True
    for p in range(count):
        x, y, z = current[X + p], current[Y + p], current[Z + p]
        vx, vy, vz = direction * current[VX + p], direction * current[VY + p], direction * current[VZ + p]
        radius = math.sqrt(x * x + y * y + z * z)
        circular_squared = EARTH_GM / radius
        # Zero on a circle; on an ellipse it shortens the steps around apogee and on the way down too.
        ellipticity = abs((vx * vx + vy * vy + vz * vz) / circular_squared - 1.0)
        ellipticity += abs(x * vx + y * vy + z * vz) / (radius * math.sqrt(circular_squared))
        arc = _STEP_RAD * min(1.0, radius / _SMOOTH_FIELD_RADIUS_KM) / (1.0 + 1.5 * ellipticity)
        shadow_s, sunlit = step_clear_of_edges((x, y, z), (vx, vy, vz), row)
        orbit_s = arc * radius / math.sqrt(circular_squared)
        if orbit_s < longest:  # false for NaN, so one lost particle does not stall the rest
            longest = orbit_s
        if shadow_s < longest:
            longest = shadow_s
        all_sunlit &= sunlit
    return max(longest, _SHORTEST_STEP_S), all_sunlit
