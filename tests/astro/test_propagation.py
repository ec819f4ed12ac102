import numpy as np
import pytest

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_cloud, propagate_elements, propagate_linearised
from burntrack.astro.forces import ForceModel
from burntrack.astro.propagation import propagate, unservable_reason
from burntrack.astro.shadow import sunlit_fractions
from burntrack.astro.time import from_iso
from tests.astro.orbits import EQUINOX, REGIMES, SRP, cloud_around, orbit
from tests.astro.plain_dynamics import integrate_plainly

WEEK_S = 7 * DAY_S


def metres_apart(first, second):
    return 1e3 * np.linalg.norm(first[..., :3] - second[..., :3], axis=-1)


@pytest.mark.parametrize("regime", REGIMES)
def test_a_week_through_eclipses_stays_within_5_m_of_a_plain_integration(regime):
    cloud = np.vstack([REGIMES[regime], cloud_around(REGIMES[regime], 199, km=1.0, mps=0.1)])
    expected, least_light = integrate_plainly(elements.to_state(cloud[0]), SRP, EQUINOX, WEEK_S)
    mapped = elements.to_state(propagate_cloud(cloud, EQUINOX, EQUINOX + WEEK_S)[0])
    alone = propagate(elements.to_states(cloud[:1]), np.array([SRP]), EQUINOX, np.array([EQUINOX + WEEK_S]))[0, 0]
    assert least_light < 1e-6
    assert metres_apart(mapped, expected) < 5.0
    assert metres_apart(alone, expected) < 5.0


@pytest.mark.parametrize(
    ("regime", "km", "mps"),
    [("geostationary", 10, 1), ("geostationary", 50, 5), ("inclined", 10, 1), ("medium", 10, 1), ("transfer", 1, 0.1)],
)
def test_every_particle_of_a_mapped_cloud_is_within_5_m_of_its_own_integration(regime, km, mps):
    cloud = cloud_around(REGIMES[regime], 300, km, mps)
    mapped = propagate_cloud(cloud, EQUINOX, EQUINOX + WEEK_S)
    each = propagate_elements(cloud, EQUINOX, np.array([EQUINOX + WEEK_S]))[0]
    assert metres_apart(elements.to_states(mapped), elements.to_states(each)).max() < 5.0


@pytest.mark.parametrize("eccentricity", [0.0, 0.0005, 0.0012, 0.004, 0.02, 0.1, 0.3, 0.72])
@pytest.mark.parametrize("axis_km", [26560.0, 42164.0])
def test_the_order_that_a_step_takes_suffices_at_every_eccentricity(axis_km, eccentricity):
    start, states = EQUINOX + 91 * DAY_S, elements.to_states(orbit(axis_km, eccentricity, 14.0)[None])
    in_short_steps = propagate(states, np.array([SRP]), start, start + np.arange(60.0, WEEK_S + 1.0, 60.0))[-1]
    assert metres_apart(propagate(states, np.array([SRP]), start, np.array([start + WEEK_S]))[0], in_short_steps) < 2.0


def test_the_moons_shadow_is_crossed_like_the_earths():
    start = from_iso("2024-04-08T12:00:00")  # the day of a total solar eclipse
    epochs = start + np.arange(0.0, DAY_S / 2, 300.0)
    states = elements.to_states(np.array([orbit(inclination_deg=11.0, node_deg=-70, longitude_deg=-80.0)]))
    path = propagate(states, np.array([SRP]), start, epochs)[:, 0]
    expected, least_light = integrate_plainly(states[0], SRP, start, epochs[-1] - start)
    assert least_light < 0.2
    assert sunlit_fractions(path[:, :3], epochs).min() == pytest.approx(least_light, abs=0.05)
    assert metres_apart(propagate(states, np.array([SRP]), start, epochs[-1:])[0, 0], expected) < 0.05


def test_going_back_returns_to_the_start():
    states = elements.to_states(cloud_around(orbit(), 50, 10.0, 1.0))
    path = propagate(states, np.full(50, SRP), EQUINOX, np.array([EQUINOX + 3 * DAY_S, EQUINOX]))
    assert metres_apart(path[1], states).max() < 0.5


def test_the_transition_matrix_predicts_a_neighbour():
    offset = np.array([1e-5, 2e-5, -1e-5, 1e-5, 1e-5, 3e-5, 2e-3])
    end = np.array([EQUINOX + 2 * DAY_S])
    (centre,), (transition,) = propagate_linearised(orbit(), EQUINOX, end)
    neighbour = propagate_elements((orbit() + offset)[None], EQUINOX, end)[0, 0]
    np.testing.assert_allclose(centre + transition @ offset, neighbour, rtol=0, atol=1e-9)


def test_the_small_forces_move_a_geostationary_orbit_by_metres_in_a_week():
    arguments = elements.to_states(orbit()[None]), np.array([SRP]), EQUINOX, np.array([EQUINOX + WEEK_S])
    assert 0.1 < metres_apart(propagate(*arguments), propagate(*arguments, ForceModel(20, True)))[0, 0] < 10.0


@pytest.mark.parametrize(
    ("state", "cause"),
    [
        (elements.to_state(orbit(7000.0)), "no drag"),
        (elements.to_state(orbit(24000.0, 0.73)), "perigee"),
        (elements.to_state(orbit(inclination_deg=179.0)), "inclination"),
        (elements.to_state(orbit(150000.0, 0.5)), "Moon"),
        (elements.to_state(orbit()) * 1e3, "km/s"),
        (np.zeros(6), "closed orbit"),
    ],
)
def test_an_orbit_that_the_forces_cannot_serve_is_named(state, cause):
    assert cause in unservable_reason(state)
