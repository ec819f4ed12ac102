"""The yardstick: heyoka's batch mode on one core, set up to be as fast as it can be within 5 m a week.

It has the filter's forces in their cheapest form: the Sun and the Moon move on circles, the Earth turns about a fixed
pole, and there is no shadow. Its error is measured against itself, so those shortcuts cost it nothing.
"""

import math
import time
from functools import cache

import heyoka
import numpy as np

from benchmarks.clouds import ALLOWED_ERROR_M, WEEK_S, cloud, farthest_m
from burntrack.astro import constants, elements
from burntrack.astro.constants import DAY_S, EARTH_GM, EARTH_RATE_RAD_S, GEO_RADIUS_KM
from burntrack.astro.propagation import FILTER_FORCES

# One tolerance covers the whole state, so it goes furthest in units where positions and velocities are alike.
TIME_UNIT_S = math.sqrt(GEO_RADIUS_KM**3 / EARTH_GM)
STATE_UNITS = np.repeat([GEO_RADIUS_KM, GEO_RADIUS_KM / TIME_UNIT_S], 3)
# The tolerance acts through the Taylor order alone, ceil(1 - ln(tolerance) / 2), so this is one for each order.
TOLERANCES = [math.exp(3.0 - 2.0 * order) for order in range(7, 18)]
WIDTH = heyoka.recommended_simd_size()


class Yardstick:
    def __init__(self, tolerance, compact):
        self.tolerance, self.compact = tolerance, compact
        self._integrator = heyoka.taylor_adaptive_batch(
            _equations(), np.ones((6, WIDTH)), tol=tolerance, compact_mode=compact, fast_math=True
        )

    def propagate(self, particles, span_s):
        """Rows of elements, as many as fill whole batches, to rows of states."""
        batches = (elements.to_states(particles) / STATE_UNITS).reshape(-1, WIDTH, 6)
        for batch, srp_m2_kg in zip(batches, particles[:, elements.SRP].reshape(-1, WIDTH), strict=True):
            self._integrator.set_time(0.0)
            self._integrator.state[:], self._integrator.pars[0] = batch.T, srp_m2_kg
            self._integrator.propagate_until(span_s / TIME_UNIT_S)
            batch[:] = self._integrator.state.T
        return batches.reshape(-1, 6) * STATE_UNITS

    def seconds(self, particles, span_s):
        started = time.process_time()
        self.propagate(particles, span_s)
        return time.process_time() - started


@cache
def fastest():
    """The loosest tolerance that holds, in the quicker way of compiling."""
    sample = cloud(200)
    exact = Yardstick(1e-16, compact=True).propagate(sample, WEEK_S)
    for tolerance in TOLERANCES:
        compact = Yardstick(tolerance, compact=True)
        if (error_m := farthest_m(compact.propagate(sample, WEEK_S), exact)) <= ALLOWED_ERROR_M:
            break
    best = min(compact, Yardstick(tolerance, compact=False), key=lambda each: each.seconds(sample, WEEK_S))
    mode = "compact" if best.compact else "unrolled"
    print(f"  heyoka {heyoka.__version__}: {WIDTH} lanes, {mode}, tolerance {tolerance:.0e}, {error_m:.1f} m in a week")
    return best


def _equations():
    variables = heyoka.make_vars("x", "y", "z", "vx", "vy", "vz")
    position, (x, y, z) = np.array(variables[:3]), variables[:3]
    turn = EARTH_RATE_RAD_S * TIME_UNIT_S * heyoka.time
    cos, sin, degree = heyoka.cos(turn), heyoka.sin(turn), FILTER_FORCES.degree
    fx, fy, fz = heyoka.model.egm2008_acc(
        [cos * x + sin * y, cos * y - sin * x, z], degree, degree, mu=1.0, a=constants.EARTH_RADIUS_KM / GEO_RADIUS_KM
    )
    acceleration = np.array([cos * fx - sin * fy, sin * fx + cos * fy, fz])
    pressure = constants.SOLAR_PRESSURE_N_M2 / 1e3 * constants.AU_KM**2 / EARTH_GM * heyoka.par[0]
    for gm, push, distance_km, period_days in (
        (constants.SUN_GM / EARTH_GM, pressure, constants.AU_KM, 365.25),
        (constants.MOON_GM / EARTH_GM, 0.0, 384_400.0, 27.32),
    ):
        distance, phase = distance_km / GEO_RADIUS_KM, math.tau * TIME_UNIT_S / (period_days * DAY_S) * heyoka.time
        towards = np.array([heyoka.cos(phase), 0.9175 * heyoka.sin(phase), 0.3978 * heyoka.sin(phase)])
        apart = distance * towards - position
        acceleration += apart * ((gm - push) * heyoka.sum(list(apart**2)) ** -1.5) - gm / distance**2 * towards
    return list(zip(variables, [*variables[3:], *acceleration], strict=True))
