"""Forces beyond the filter's model, flown as impulses: a tumbling sheet, momentum dumps, and electric orbit raising.

None is the white noise or the steady thrust that the filter assumes. A sheet keeps its attitude for a day or two, dumps
come by the clock and mostly push the same way, and a thruster rests, throttles and steers.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.almanac import sun_position
from burntrack.astro.constants import DAY_S, SOLAR_PRESSURE_N_M2
from burntrack.astro.frames import rtn_axes
from burntrack.astro.shadow import sunlit_fractions
from burntrack.evaluation.simulation.recipe import Dumps, Raising, Satellite, Tumbling

Push = tuple[float, Callable[[Floats], Floats]]
"""An epoch, and the delta-v then (RTN, m/s) as a function of the state."""

# Short enough that the path within a track shows no kink.
_SHEET_STEP_S, _THRUST_STEP_S = 900.0, 300.0
_DUMP_JITTER_S = 1800.0


def disturbances(satellite: Satellite, start: float, generator: np.random.Generator) -> list[Iterator[Push]]:
    """Each in time order. Each has a generator of its own, so the rest of the flight draws what it drew without."""
    found = []
    if satellite.tumbling:
        found.append(_sheet(satellite.tumbling, satellite.srp_m2_kg, start, generator.spawn(1)[0]))
    if satellite.dumps:
        found.append(_dumps(satellite.dumps, start, generator.spawn(1)[0]))
    if satellite.raising:
        found.append(_raising(satellite.raising, start, generator.spawn(1)[0]))
    return found


def _sheet(tumbling: Tumbling, srp_m2_kg: float, start: float, generator: np.random.Generator) -> Iterator[Push]:
    """A share of the area is a mirror, whose normal n wanders. It feels 2 (n.s) |n.s| n in place of its mean, s / 2."""
    normal, kept = generator.normal(size=3), math.exp(-_SHEET_STEP_S / DAY_S / tumbling.turning_days)
    step_mps = tumbling.mirror_share * srp_m2_kg * SOLAR_PRESSURE_N_M2 * _SHEET_STEP_S
    for epoch in itertools.count(start + _SHEET_STEP_S / 2.0, _SHEET_STEP_S):
        normal = kept * normal + math.sqrt(1.0 - kept**2) * generator.normal(size=3)
        facing, sunlight = _unit(normal), -_unit(sun_position(np.array([epoch]))[0])
        cosine = float(facing @ sunlight)
        inertial_mps = step_mps * (2.0 * cosine * abs(cosine) * facing - sunlight / 2.0)

        def push(state: Floats, epoch: float = epoch, inertial_mps: Floats = inertial_mps) -> Floats:
            return np.asarray(_sunlit(state, epoch) * rtn_axes(state) @ inertial_mps)

        yield epoch, push


def _dumps(dumps: Dumps, start: float, generator: np.random.Generator) -> Iterator[Push]:
    usual = dumps.size_mps * _unit(generator.normal(size=3))
    for due in itertools.count(
        start + generator.uniform(0.2, 1.0) * dumps.every_days * DAY_S, dumps.every_days * DAY_S
    ):
        dv_rtn_mps = usual * generator.uniform(0.5, 1.5) + dumps.size_mps / 4.0 * generator.normal(size=3)

        def push(_state: Floats, dv_rtn_mps: Floats = dv_rtn_mps) -> Floats:
            return dv_rtn_mps

        yield due + generator.uniform(0.0, _DUMP_JITTER_S), push


def _raising(raising: Raising, start: float, generator: np.random.Generator) -> Iterator[Push]:
    """Along the velocity, and yawed against the inclination by an angle that flips at the orbit's top and bottom."""
    first, throttles = start + raising.day * DAY_S, generator.normal(1.0, 0.03, math.ceil(raising.days) + 1)
    rest_phase, yaw = generator.uniform(), math.radians(raising.yaw_deg)
    for epoch in np.arange(first, first + raising.days * DAY_S, _THRUST_STEP_S).tolist():
        days = (epoch - first) / DAY_S
        if (days + rest_phase) % 1.0 < raising.rest_hours / 24.0:
            continue
        size_mps = raising.mps_day * throttles[int(days)] * _THRUST_STEP_S / DAY_S

        def push(state: Floats, epoch: float = epoch, size_mps: float = size_mps) -> Floats:
            direction = math.cos(yaw) * rtn_axes(state) @ _unit(state[3:])
            direction[2] -= math.copysign(math.sin(yaw), state[5])
            return np.asarray(size_mps * (_sunlit(state, epoch) > 0.5) * direction)

        yield epoch, push


def _sunlit(state: Floats, epoch: float) -> float:
    return float(sunlit_fractions(state[None, :3].copy(), np.array([epoch]))[0])


def _unit(vector: Floats) -> Floats:
    return np.asarray(vector / np.linalg.norm(vector))
