"""The integrator: Strang steps, extrapolated to length zero (Gragg, Bulirsch and Stoer), of up to twelfth order.

A Strang step splits the motion into a harmonic oscillation at the rate of the circular orbit through the particle,
which is solved exactly, and a kick by all that departs from it (Deuflhard, 1979). On a high, round orbit the kicks are
small, so steps can be long. Each step is flown as 1, 2, ... substeps, and the results are extrapolated.

A batch of particles shares its steps, and so its Sun, Moon and Earth rotation. Step lengths follow the orbit and the
shadows, not an error estimate, so the result is a smooth function of the first state and finite differences across a
batch are clean.
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.almanac import COLUMNS, fill_terrestrial_matrix, interpolate_row
from burntrack.astro.atmosphere import with_drag
from burntrack.astro.constants import EARTH_GM, EARTH_RADIUS_KM
from burntrack.astro.forces import acceleration, with_small_forces
from burntrack.astro.shadow import step_clear_of_edges, sunlit_fraction
from burntrack.astro.simd.lane_math import Vectors, along, length_cubed, scaled
from burntrack.astro.simd.lanes import WIDTH, load, spread, store
from burntrack.compiling import compiled, inner

BATCH = 6 * WIDTH
"""More particles would gain little from sharing, and all go at the pace of the most demanding."""

# The arc of one step on a high circular orbit: under a metre of error in a week.
_STEP_RAD = 0.8
# The Moon and the field bend even the roundest orbit this much.
_LEAST_ELLIPTICITY = 3e-4
# Below this radius the field's short waves, not the orbit, set the step. From above it no step reaches the air.
_SMOOTH_FIELD_RADIUS_KM = 3.0 * EARTH_RADIUS_KM
# Bounds the work on a state that falls into the Earth.
_SHORTEST_STEP_S = 3.0
# A step is tried in 1, 2, ... substeps, and each try adds two orders. It needs one more above each of these demands,
# which grow with its length and the orbit's ellipticity: two tries in a penumbra, five at GEO, six on a transfer orbit.
_DEMANDS_FOR_TRIES = (0.0, 0.0, 0.01, 0.1, 0.22, 0.6)
# [tries - 1, substeps - 1]: Lagrange's weights at zero, for a polynomial in the substep's length squared.
_TRIES = range(1, len(_DEMANDS_FOR_TRIES) + 1)
_WEIGHTS = np.array(
    [[math.prod(n * n / (n * n - m * m) for m in _TRIES[:tries] if m != n) for n in _TRIES] for tries in _TRIES]
)


@compiled
def integrate(
    states: Floats,
    srp_m2_kg: Floats,
    drag_m2_kg: Floats,
    start: float,
    epochs: Floats,
    almanac: tuple[Floats, float],
    forces: tuple[Floats, bool],
) -> Floats:
    """Up to `BATCH` GCRF states (n, 6), in km and km/s, from `start` through each epoch in turn: (epochs, n, 6).

    `almanac` comes from `almanac_between`. `forces` is a `field_table`, and whether the small forces act.
    """
    count, (rows, first_epoch) = len(states), almanac
    groups = (count + WIDTH - 1) // WIDTH
    # Six rows for each group of lanes. Spare lanes repeat the last particle.
    current, trial, change = np.empty((6 * groups, WIDTH)), np.empty((6 * groups, WIDTH)), np.empty((6 * groups, WIDTH))
    srp, drag, oscillators = np.empty((groups, WIDTH)), np.empty((groups, WIDTH)), np.empty((3 * groups, WIDTH))
    for p in range(groups * WIDTH):
        srp[p // WIDTH, p % WIDTH] = srp_m2_kg[min(p, count - 1)]
        drag[p // WIDTH, p % WIDTH] = drag_m2_kg[min(p, count - 1)]
        for component in range(6):
            current[6 * (p // WIDTH) + component, p % WIDTH] = states[min(p, count - 1), component]
    found, row, to_earth = np.empty((len(epochs), count, 6)), np.empty(COLUMNS), np.empty((3, 3))
    elapsed = 0.0
    for index in range(len(epochs)):
        goal = epochs[index] - start
        while elapsed != goal:
            interpolate_row(rows, first_epoch, start + elapsed, row)
            direction = 1.0 if goal > elapsed else -1.0
            orbit_s, shadow_s, light, ellipticity, low = _longest_steps(current, count, direction, row)
            longest = max(min(orbit_s, shadow_s), _SHORTEST_STEP_S)
            last = abs(goal - elapsed) <= longest
            step = goal - elapsed if last else direction * longest
            demand = abs(step) / orbit_s * ellipticity ** (1.0 / 6.0)
            tries = 0
            for least in _DEMANDS_FOR_TRIES:
                if demand >= least:
                    tries += 1
            for item in range(len(current)):
                store(change, item, spread(0.0))
            for substeps in range(1, tries + 1):
                _begin_try(current, step / substeps, trial, oscillators)
                for substep in range(substeps):
                    epoch = start + (elapsed + (substep + 0.5) / substeps * step)
                    interpolate_row(rows, first_epoch, epoch, row)
                    fill_terrestrial_matrix(row, epoch, to_earth)
                    _strang_step(trial, step / substeps, oscillators, (srp, drag), light, low, row, to_earth, forces)
                for item in range(len(current)):
                    moved = load(trial, item) - load(current, item)
                    store(change, item, load(change, item) + _WEIGHTS[tries - 1, substeps - 1] * moved)
            for item in range(len(current)):
                store(current, item, load(current, item) + load(change, item))
            elapsed = goal if last else elapsed + step
        for p in range(count):
            for component in range(6):
                found[index, p, component] = current[6 * (p // WIDTH) + component, p % WIDTH]
    return found


@inner
def _begin_try(current: Floats, substep_s: float, trial: Floats, oscillators: Floats) -> None:
    """Copies `current` to `trial`, and sets each particle's oscillator for substeps of this length.

    An oscillator is the squared rate w^2 of the circular orbit through the particle, then cos(w t) and sin(w t) / w for
    t of half a substep.
    """
    for item in range(len(current)):
        store(trial, item, load(current, item))
    for group in range(len(oscillators) // 3):
        rate_squared = EARTH_GM / length_cubed(_vectors(current, 6 * group))
        angle_squared, cos, sinc = rate_squared * (substep_s / 2.0) ** 2, spread(1.0), spread(1.0)
        for power in range(2 * len(_WEIGHTS) + 2, 0, -2):
            cos = 1.0 - angle_squared * cos * (1.0 / (power * (power - 1)))
            sinc = 1.0 - angle_squared * sinc * (1.0 / (power * (power + 1)))
        _store_vectors(oscillators, 3 * group, (rate_squared, cos, sinc * (substep_s / 2.0)))


@inner
def _strang_step(
    states: Floats,
    span_s: float,
    oscillators: Floats,
    coefficients: tuple[Floats, Floats],
    light: float,
    low: bool,
    row: Floats,
    to_earth: Floats,
    forces: tuple[Floats, bool],
) -> None:
    """One Strang step, in place: half a step of oscillation, the remaining forces as a kick, half a step again.

    `coefficients` are those of radiation pressure and drag. `light` is the share of the Sun that all particles see, or
    NaN if it has to be worked out for each. Unless some are `low`, none can meet the atmosphere.
    """
    (srp, drag), (field, small_forces) = coefficients, forces
    for group in range(len(srp)):
        first, oscillator, lit = 6 * group, _vectors(oscillators, 3 * group), spread(light)
        position, velocity = _oscillated(_vectors(states, first), _vectors(states, first + 3), oscillator)
        if math.isnan(light):
            _store_vectors(states, first, position)
            for lane in range(WIDTH):
                x, y, z = states[first, lane], states[first + 1, lane], states[first + 2, lane]
                states[first, lane] = sunlit_fraction(x, y, z, row)
            lit = load(states, first)
        kick = along(acceleration(position, lit * load(srp, group), row, to_earth, field), oscillator[0], position)
        if low:
            midway = along(velocity, spread(span_s / 2.0), kick)
            kick = with_drag(kick, position, midway, load(drag, group), row, to_earth)
        if small_forces:
            kick = with_small_forces(kick, position, along(velocity, spread(span_s / 2.0), kick), row)
        position, velocity = _oscillated(position, along(velocity, spread(span_s), kick), oscillator)
        _store_vectors(states, first, position)
        _store_vectors(states, first + 3, velocity)


@inner
def _oscillated(position: Vectors, velocity: Vectors, oscillator: Vectors) -> tuple[Vectors, Vectors]:
    """Position and velocity after half a substep of r'' = -w^2 r."""
    rate_squared, cos, span = oscillator
    return along(scaled(cos, position), span, velocity), along(scaled(cos, velocity), -rate_squared * span, position)


@inner
def _vectors(rows: Floats, first: int) -> Vectors:
    return load(rows, first), load(rows, first + 1), load(rows, first + 2)


@inner
def _store_vectors(rows: Floats, first: int, vectors: Vectors) -> None:
    store(rows, first, vectors[0])
    store(rows, first + 1, vectors[1])
    store(rows, first + 2, vectors[2])


@inner
def _longest_steps(
    current: Floats, count: int, direction: float, row: Floats
) -> tuple[float, float, float, float, bool]:
    """What bounds the batch's next step.

    Returns the longest step in s that the orbits allow, the longest that crosses no shadow's edge, the share of the Sun
    that all particles see meanwhile (NaN if it varies), the largest departure from a circular orbit, and whether any
    particle is low enough to meet the atmosphere.
    """
    by_orbit, by_shadow, common_light, most_elliptic = 86400.0, 86400.0, math.nan, _LEAST_ELLIPTICITY
    low = False
    for p in range(count):
        first, lane = 6 * (p // WIDTH), p % WIDTH
        x, y, z = current[first, lane], current[first + 1, lane], current[first + 2, lane]
        vx, vy, vz = current[first + 3, lane], current[first + 4, lane], current[first + 5, lane]
        vx, vy, vz = direction * vx, direction * vy, direction * vz
        radius = math.sqrt(x * x + y * y + z * z)
        low |= radius < _SMOOTH_FIELD_RADIUS_KM
        circular_squared = EARTH_GM / radius
        # Zero on a circle; on an ellipse it shortens the steps around apogee and on the way down too.
        ellipticity = abs((vx * vx + vy * vy + vz * vz) / circular_squared - 1.0)
        ellipticity += abs(x * vx + y * vy + z * vz) / (radius * math.sqrt(circular_squared))
        arc = _STEP_RAD * min(1.0, radius / _SMOOTH_FIELD_RADIUS_KM) / (1.0 + 2.8 * ellipticity)
        shadow_s, light = step_clear_of_edges((x, y, z), (vx, vy, vz), row)
        orbit_s = arc * radius / math.sqrt(circular_squared)
        if orbit_s < by_orbit:  # false for NaN, so one lost particle does not stall the rest
            by_orbit = orbit_s
        if ellipticity > most_elliptic:
            most_elliptic = ellipticity
        if shadow_s < by_shadow:
            by_shadow = shadow_s
        common_light = light if p == 0 or light == common_light else math.nan
    return by_orbit, by_shadow, common_light, most_elliptic, low
