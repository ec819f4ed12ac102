"""P against the textbook costs of transfers between near-circular orbits."""

import numpy as np
import pytest

from burntrack.astro.constants import DAY_S, EARTH_GM
from burntrack.maneuvers.hypotheses.control_distance import control_distance
from burntrack.settings.tracking import ControlSettings
from tests.astro.orbits import orbit

RADIUS_KM = 42164.2
SPEED_MPS = 1e3 * np.sqrt(EARTH_GM / RADIUS_KM)
CIRCLE = orbit(RADIUS_KM, eccentricity=0.0, inclination_deg=0.0)


def cost(target, gap_days=1.5):
    return control_distance(CIRCLE, gap_days * DAY_S, ControlSettings())((target - CIRCLE)[None])[0]


def test_hohmann_transfer():
    outer = RADIUS_KM + 40.0
    transfer = (RADIUS_KM + outer) / 2
    first = np.sqrt(EARTH_GM * (2 / RADIUS_KM - 1 / transfer)) - np.sqrt(EARTH_GM / RADIUS_KM)
    second = np.sqrt(EARTH_GM / outer) - np.sqrt(EARTH_GM * (2 / outer - 1 / transfer))
    assert cost(orbit(outer, 0.0, 0.0)) == pytest.approx(1e3 * (first + second), rel=0.02)


@pytest.mark.parametrize("direction_deg", [0.0, 37.0, 118.0, 262.5])
def test_plane_change_and_eccentricity_change(direction_deg):
    turned = orbit(RADIUS_KM, 0.0, 0.1, node_deg=direction_deg)
    assert cost(turned) == pytest.approx(2 * SPEED_MPS * np.sin(np.radians(0.05)), rel=0.02)
    assert cost(orbit(RADIUS_KM, 1e-4, 0.0, perigee_deg=direction_deg)) == pytest.approx(SPEED_MPS * 1e-4 / 2, rel=0.02)


def test_phase_is_free():
    assert cost(orbit(RADIUS_KM, 0.0, 0.0, longitude_deg=20.0)) == 0.0


def test_a_short_gap_that_misses_the_node_costs_more():
    turned = orbit(RADIUS_KM, 0.0, 0.1, node_deg=175.0 + 70.0)
    assert cost(turned, gap_days=0.1) > 2 * cost(turned)


def test_the_volume_normalises_the_prior():
    distance, rng = control_distance(CIRCLE, DAY_S, ControlSettings()), np.random.default_rng(0)
    half_widths = 2.5 * np.linalg.norm(distance.reach, axis=1)
    inside = np.mean(distance(rng.uniform(-half_widths, half_widths, (200_000, 5))) <= 1.0)
    assert distance.log_volume == pytest.approx(np.log(inside * np.prod(2 * half_widths)), abs=0.25)
