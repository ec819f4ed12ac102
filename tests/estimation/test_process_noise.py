"""The unit noises against sums over separately propagated perturbations."""

import numpy as np
import pytest

from burntrack.astro import elements
from burntrack.astro.almanac import sun_position
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_elements, propagate_linearised
from burntrack.astro.elements import ECCENTRICITY, MOTION, SRP
from burntrack.estimation.process_noise import SLOW_PUSH, SRP_FLICKER, SRP_WANDER, unit_noises
from burntrack.estimation.time_update import plan_time_update
from burntrack.settings.estimation import DynamicsSettings
from tests.filters.flights import OVERHEAD, START


@pytest.mark.parametrize("days", [1.3, -0.6])
def test_radiation_noise_is_the_sum_of_its_steps_and_pushes(days):
    end, count = START + days * DAY_S, 60
    epochs = START + (np.arange(count) + 0.5) / count * days * DAY_S
    wander, flicker = np.zeros((2, 7, 7))
    for epoch, sun in zip(epochs, sun_position(epochs), strict=True):
        orbit = propagate_elements(OVERHEAD[None], START, np.array([epoch]))[0, 0]
        transition = propagate_linearised(orbit, epoch, np.array([end]))[1][0]
        per_mps = np.linalg.solve(
            elements.state_jacobian(orbit), np.append(np.zeros(3), sun / np.linalg.norm(sun) / 1e3)
        )
        wander += np.outer(transition[:, SRP], transition[:, SRP]) * abs(days) / count
        flicker += np.outer(transition[:, :6] @ per_mps, transition[:, :6] @ per_mps) * abs(days) / count
    units = unit_noises(plan_time_update(OVERHEAD, START, end, DynamicsSettings()))
    for found, expected in ((units[SRP_WANDER], wander), (units[SRP_FLICKER, :6, :6], flicker[:6, :6])):
        sigmas = np.sqrt(expected.diagonal())
        assert np.abs((found - expected) / np.outer(sigmas, sigmas)).max() < 0.06


def test_a_slow_push_is_a_steady_force_of_any_direction_for_a_turn():
    turn_days, count = 2.0 * np.pi / OVERHEAD[MOTION], 48
    end, effect = START + turn_days * DAY_S, np.zeros((6, 3))
    for epoch in START + (np.arange(count) + 0.5) / count * turn_days * DAY_S:
        orbit = propagate_elements(OVERHEAD[None], START, np.array([epoch]))[0, 0]
        effect += np.linalg.solve(elements.state_jacobian(orbit), np.eye(6)[:, 3:] / 1e3) / count
    found = unit_noises(plan_time_update(OVERHEAD, START, end, DynamicsSettings()))[SLOW_PUSH]
    expected, scale = effect @ effect.T * turn_days, found[ECCENTRICITY, ECCENTRICITY].max()
    np.testing.assert_allclose(found[1:5, 1:5], expected[1:5, 1:5], atol=0.01 * scale)
