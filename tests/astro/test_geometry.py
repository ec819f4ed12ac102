"""Elements, impulses, sightings and slot figures, against their definitions."""

import numpy as np
import pytest

from burntrack.astro import angles, elements
from burntrack.astro.constants import DAY_S, EARTH_GM
from burntrack.astro.element_propagation import propagate_elements
from burntrack.astro.impulses import apply_impulse, impulse_effects
from burntrack.astro.slots import describe, slot_figures
from burntrack.inputs import Sensor
from tests.astro.orbits import EQUINOX, REGIMES, SRP, orbit

SENSOR = Sensor("A", 28.3, -16.5, 2400.0, 1.0, angles="astrometric")


def test_perigee_of_a_polar_ellipse():
    state = elements.to_state(orbit(30000.0, 0.5, 90.0, node_deg=90.0, perigee_deg=180.0, longitude_deg=180.0))
    np.testing.assert_allclose(state, [0, 0, 15000.0, 0, -np.sqrt(EARTH_GM * 1.5 / 15000.0), 0], atol=1e-8)


@pytest.mark.parametrize("centre", [*REGIMES.values(), orbit(eccentricity=0.0, inclination_deg=0.0), orbit(1e5, 0.93)])
def test_elements_survive_a_round_trip_all_along_the_orbit(centre):
    orbits = centre + np.outer(np.linspace(-20, 20, 401), np.eye(7)[elements.LONGITUDE])
    again = elements.from_states(elements.to_states(orbits), SRP)
    assert np.abs(elements.difference(again, orbits)).max() < 1e-11


@pytest.mark.parametrize("regime", REGIMES)
def test_impulse_effects_match_real_impulses_on_a_keplerian_orbit(regime):
    then, wait_days, step_mps = REGIMES[regime], 1.3, 1e-3

    def coast(start):
        return start + np.eye(7)[elements.LONGITUDE] * start[elements.MOTION] * wait_days

    kicked = [elements.from_state(apply_impulse(elements.to_state(then), dv), SRP) for dv in step_mps * np.eye(3)]
    expected = np.array([elements.difference(coast(each), coast(then)) for each in kicked]).T / step_mps
    np.testing.assert_allclose(impulse_effects(coast(then), np.array([wait_days * DAY_S]))[0], expected, atol=3e-8)


def test_sighted_rates_are_the_derivatives_of_the_angles():
    epochs = EQUINOX + np.array([-1.0, 0.0, 1.0])
    states = elements.to_states(propagate_elements(REGIMES["inclined"][None], EQUINOX, epochs)[:, 0])
    before, now, after = angles.sightings(states, angles.observers(SENSOR, epochs))
    np.testing.assert_allclose(now[2:4], (after - before)[:2] / 2, rtol=0, atol=1e-10)


def test_a_sighting_gives_its_state_back():
    states, (observer,) = (
        elements.to_states(np.array([*REGIMES.values()])),
        angles.observers(SENSOR, np.array([EQUINOX])),
    )
    np.testing.assert_allclose(
        angles.states_from_sightings(angles.sightings(states, observer), observer), states, atol=1e-6
    )


def test_the_drift_is_the_slope_of_the_longitude_at_any_hour():
    epochs = EQUINOX + np.linspace(0.0, 2 * DAY_S, 17)
    states = elements.to_states(propagate_elements(orbit(42160.0)[None], EQUINOX, epochs)[:, 0])
    longitude, drift = np.array(
        [slot_figures(epoch, state[None])[0, :2] for epoch, state in zip(epochs, states, strict=True)]
    ).T
    np.testing.assert_allclose(drift[4:13], longitude[8:] - longitude[:9], atol=0.003)


def test_a_kilometre_along_the_track_is_its_angle_in_longitude():
    state = elements.to_state(orbit())
    shift = np.append(state[3:], -EARTH_GM * state[:3] / 42164.2**3) / np.linalg.norm(state[3:])
    assert describe(EQUINOX, state, np.outer(shift, shift)).longitude_sigma_deg == pytest.approx(1 / 735.9, rel=0.01)
