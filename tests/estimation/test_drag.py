import numpy as np
import pytest

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_elements, propagate_with_drag
from burntrack.estimation.drag import DragEstimate, decay_covariances
from burntrack.estimation.time_update import plan_time_update
from burntrack.settings.estimation import DynamicsSettings
from tests.astro.orbits import EQUINOX, orbit, transfer_orbit

SETTINGS = DynamicsSettings()
DRAG = DragEstimate.independent(0.03, 0.02)
SIGMAS = np.array([1e-4, 1e-5, 1e-5, 1e-5, 1e-5, 1e-4, 3e-3])


def test_an_orbit_above_the_air_has_no_drag_to_carry():
    time_update = plan_time_update(orbit(), EQUINOX, EQUINOX + DAY_S, SETTINGS, DRAG)
    assert time_update.drag is None
    assert time_update.carry_drag(np.diag(SIGMAS**2)) is None


def test_it_equals_a_kalman_filter_on_eight_states():
    mean, covariance, drag = transfer_orbit(250.0), np.diag(SIGMAS**2), DRAG
    joint, coefficient = np.diag(np.append(SIGMAS, DRAG.sigma_m2_kg) ** 2), DRAG.m2_kg
    for day in range(4):
        start, end = EQUINOX + day * DAY_S, EQUINOX + (day + 1) * DAY_S
        time_update = plan_time_update(mean, start, end, SETTINGS, drag)
        _, (of_elements,), (of_drag,) = propagate_with_drag(mean, start, np.array([end]), drag.m2_kg)
        transition = np.block([[of_elements, of_drag[:, None]], [np.eye(8)[-1]]])
        joint = transition @ joint @ transition.T + time_update.drag.weather
        joint[:7, :7] += time_update.noise - time_update.drag.noise
        drag, covariance = time_update.carry_drag(covariance), time_update.carry(covariance)

        # Each filter is told that the longitude is half a sigma ahead.
        variance = joint[5, 5] + 1e-10
        coefficient += joint[7, 5] / variance * variance**0.5 / 2
        joint = joint - np.outer(joint[5], joint[5]) / variance
        shift = covariance[5] / variance * variance**0.5 / 2
        covariance = covariance - np.outer(covariance[5], covariance[5]) / (covariance[5, 5] + 1e-10)
        mean, drag = time_update.prior_mean + shift, drag.updated(shift, covariance, 0.0)

        scale = np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
        np.testing.assert_allclose(covariance / scale, joint[:7, :7] / scale, atol=1e-6)
        assert (drag.m2_kg, drag.sigma_m2_kg) == pytest.approx((coefficient, joint[7, 7] ** 0.5), rel=1e-6)


def test_a_maneuver_teaches_nothing_of_drag():
    covariance = np.diag(SIGMAS**2)
    drag = plan_time_update(transfer_orbit(250.0), EQUINOX, EQUINOX + DAY_S, SETTINGS, DRAG).carry_drag(covariance)
    after = drag.updated(100.0 * SIGMAS, covariance, maneuver_probability=1.0)
    assert (after.m2_kg, after.sigma_m2_kg) == pytest.approx((drag.m2_kg, drag.sigma_m2_kg))


@pytest.mark.parametrize("direction", [1.0, -1.0])
def test_the_flicker_is_that_of_integrating_each_perigee_on_its_own(direction):
    start = transfer_orbit(300.0)
    apogees = EQUINOX + direction * np.arange(4) * 2 * np.pi / start[elements.MOTION] * DAY_S
    settings = SETTINGS.model_copy(update={"drag_wander_fraction_sqrt_day": 0.0})
    weather = plan_time_update(start, EQUINOX, apogees[-1], settings, DRAG).drag.weather
    orbits = np.tile(start, (4, 1))
    for turn in range(3):
        drags = DRAG.m2_kg * (1.0 + settings.drag_flicker_fraction * (np.arange(4) == turn))
        (orbits,) = propagate_elements(orbits, apogees[turn], apogees[turn + 1 : turn + 2], drags)
    effects = (orbits[:3] - orbits[3])[:, [elements.MOTION, elements.LONGITUDE]]
    np.testing.assert_allclose(weather[np.ix_([0, 5], [0, 5])], effects.T @ effects, rtol=0.2)


def test_the_rough_covariance_for_gating_is_near_the_integrated_one():
    start = transfer_orbit(250.0)
    exact = plan_time_update(start, EQUINOX, EQUINOX + 4 * DAY_S, SETTINGS, DRAG).drag.noise
    (rough,) = decay_covariances(start[None], np.array([DRAG.sigma_m2_kg]), np.array([4 * DAY_S]))
    ratios = np.sqrt(rough.diagonal() / exact.diagonal().clip(1e-300))[[0, 2, 5]]
    assert np.all((ratios > 0.5) & (ratios < 2.0))
