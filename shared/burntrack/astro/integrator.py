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
from burntrack.astro.forces import AX, LANES, SRP, WORK_SIZE, accelerate, add_small_forces
from burntrack.astro.shadow import step_clear_of_edges
from burntrack.compiling import compiled

# The arc of one step on a high circular orbit: under a metre of error in a week.
_STEP_RAD = 0.22
# Below this radius the field's short waves, not the orbit, set the step.
_SMOOTH_FIELD_RADIUS_KM = 3.0 * EARTH_RADIUS_KM
# Bounds the work on a state that falls into the Earth.
_SHORTEST_STEP_S = 3.0
# A step below this share of the orbit's own, as in a penumbra, needs only fourth order: a third of the work.
_SHORT_STEP_SHARE = 1.0 / 30.0


@cache
def butcher_tableaux() -> tuple[Floats, Floats]:
    """Dormand and Prince's 8(5,3), and the classical fourth order: each stage's time and weights, then the step's."""
    from scipy.integrate import DOP853

    fourth = np.array([[0, 0, 0, 0, 0], [3, 3, 0, 0, 0], [3, 0, 3, 0, 0], [6, 0, 0, 6, 0], [6, 1, 2, 2, 1]]) / 6.0
    return np.vstack([np.column_stack([DOP853.C, DOP853.A]), np.append(1.0, DOP853.B)]), fourth


@compiled
def integrate(
    states: Floats,
    srp_m2_kg: Floats,
    start: float,
    epochs: Floats,
    almanac: tuple[Floats, float],
    forces: tuple[Floats, bool],
    tableaux: tuple[Floats, Floats],
) -> Floats:
    """At most LANES states from `start` through each epoch in turn."""
    count, (rows, first_epoch), (field, small_forces) = len(states), almanac, forces
    # Spare lanes repeat the last particle: whole vectors are quicker than a remainder.
    lanes = 1 if count == 1 else min(LANES, (count + 3) // 4 * 4)
    # Unlike `work`, these are packed, with component c of particle p at `c * lanes + p`, so a small batch is cheap.
    current, trial, slopes = np.empty(6 * lanes), np.empty(6 * lanes), np.zeros((len(tableaux[0]) - 1, 6 * lanes))
    work = np.zeros(WORK_SIZE)
    for p in range(lanes):
        work[SRP + p] = srp_m2_kg[min(p, count - 1)]
        for component in range(6):
            current[component * lanes + p] = states[min(p, count - 1), component]
    found, row, to_earth = np.empty((len(epochs), count, 6)), np.empty(COLUMNS), np.empty((3, 3))
    elapsed = 0.0
    for index in range(len(epochs)):
        goal = epochs[index] - start
        while elapsed != goal:
            interpolate_row(rows, first_epoch, start + elapsed, row)
            direction = 1.0 if goal > elapsed else -1.0
            orbit_s, shadow_s, sunlit = _longest_steps(current, count, direction, row)
            longest = max(min(orbit_s, shadow_s), _SHORTEST_STEP_S)
            last = abs(goal - elapsed) <= longest
            step = goal - elapsed if last else direction * longest
            tableau = tableaux[1] if abs(step) < _SHORT_STEP_SHARE * orbit_s else tableaux[0]
            for stage in range(len(tableau) - 1):
                _combine(current, slopes, tableau, stage, step, trial)
                # An unsigned index cannot count from the end, which lets these loops become vector instructions.
                for component in range(6):
                    for p in range(lanes):
                        work[component * LANES + p] = trial[np.uint64(component * lanes + p)]
                epoch = start + (elapsed + tableau[stage, 0] * step)
                interpolate_row(rows, first_epoch, epoch, row)
                fill_terrestrial_matrix(row, epoch, to_earth)
                accelerate(work, lanes, row, to_earth, field, sunlit)
                if small_forces:
                    add_small_forces(work, lanes, row)
                for item in range(3 * lanes):
                    slopes[stage, item] = trial[np.uint64(3 * lanes + item)]
                for axis in range(3):
                    for p in range(lanes):
                        slopes[stage, np.uint64((3 + axis) * lanes + p)] = work[AX + axis * LANES + p]
            _combine(current, slopes, tableau, len(tableau) - 1, step, trial)
            current, trial = trial, current
            elapsed = goal if last else elapsed + step
        for p in range(count):
            for component in range(6):
                found[index, p, component] = current[component * lanes + p]
    return found


@compiled
def _combine(current: Floats, slopes: Floats, tableau: Floats, stages: int, step: float, trial: Floats) -> None:
    for item in range(len(trial)):
        trial[item] = 0.0
    for stage in range(stages):
        weight = step * tableau[stages, 1 + stage]
        if weight != 0.0:
            for item in range(len(trial)):
                trial[item] += weight * slopes[stage, item]
    for item in range(len(trial)):
        trial[item] += current[item]


@compiled
def _longest_steps(current: Floats, count: int, direction: float, row: Floats) -> tuple[float, float, bool]:
    """What the orbits allow, what the shadows allow, and whether all stay sunlit meanwhile."""
    by_orbit, by_shadow, all_sunlit = 86400.0, 86400.0, True
    lanes = len(current) // 6
    for p in range(count):
        x, y, z = current[p], current[lanes + p], current[2 * lanes + p]
        vx, vy, vz = current[3 * lanes + p], current[4 * lanes + p], current[5 * lanes + p]
        vx, vy, vz = direction * vx, direction * vy, direction * vz
        radius = math.sqrt(x * x + y * y + z * z)
        circular_squared = EARTH_GM / radius
        # Zero on a circle; on an ellipse it shortens the steps around apogee and on the way down too.
        ellipticity = abs((vx * vx + vy * vy + vz * vz) / circular_squared - 1.0)
        ellipticity += abs(x * vx + y * vy + z * vz) / (radius * math.sqrt(circular_squared))
        arc = _STEP_RAD * min(1.0, radius / _SMOOTH_FIELD_RADIUS_KM) / (1.0 + 1.5 * ellipticity)
        shadow_s, sunlit = step_clear_of_edges((x, y, z), (vx, vy, vz), row)
        orbit_s = arc * radius / math.sqrt(circular_squared)
        if orbit_s < by_orbit:  # false for NaN, so one lost particle does not stall the rest
            by_orbit = orbit_s
        if shadow_s < by_shadow:
            by_shadow = shadow_s
        all_sunlit &= sunlit
    return by_orbit, by_shadow, all_sunlit
