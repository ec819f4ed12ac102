import numpy as np
import pytest

from burntrack.astro import elements
from burntrack.astro.atmosphere import decay_rates
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_elements, propagate_with_drag
from burntrack.astro.propagation import propagate
from tests.astro.orbits import EQUINOX, REGIMES, transfer_orbit

# By Orekit 13.1: HarrisPriester, IsotropicDrag of 0.03 m^2/kg, EGM96 10 x 10, the Sun and the Moon, no radiation
# pressure, and DormandPrince853 at 1e-13. Its own density table was refined by SciPy's natural spline, which changes
# the drag by under 0.3 %. Each case has the GCRF state at EQUINOX, the position three days later, and drag's share.
OREKIT = {
    "180 km": (
        [41726.0, 6026.0, -668.0, -0.19185, 1.40864, 0.72381],
        [39433.28981, -1486.85505, -3838.6746],
        [206.36162, 362.37323, 166.40967],
    ),
    "250 km": (
        [36534.0, 20976.0, -1757.0, -0.79937, 1.37687, -0.18353],
        [37245.4483, 11329.59759, -680.37947],
        [9.20398, 58.96534, -6.99273],
    ),
    "450 km, at 63 deg south": (
        [-18592.0, -3278.0, 37701.0, 0.28158, -1.59693, 0.0],
        [-17491.75892, 9074.22328, 31491.39466],
        [-0.80502, -2.34946, 2.35407],
    ),
}


@pytest.mark.parametrize("perigee", OREKIT)
def test_three_days_of_drag_agree_with_orekit(perigee):
    state, position, by_drag = map(np.array, OREKIT[perigee])
    end = np.array([EQUINOX + 3 * DAY_S])
    without, dragged = propagate([state, state], np.zeros(2), EQUINOX, end, drag_m2_kg=np.array([0.0, 0.03]))[0, :, :3]
    assert np.linalg.norm(dragged - without - by_drag) < 3e-5 * np.linalg.norm(by_drag)
    assert np.linalg.norm(dragged - position) < 0.01


@pytest.mark.parametrize("high", [REGIMES["geostationary"], REGIMES["medium"], transfer_orbit(2100.0)])
def test_an_orbit_above_the_air_is_the_same_to_the_bit(high):
    flown = [propagate_elements(high[None], EQUINOX, np.array([EQUINOX + 2 * DAY_S]), drag) for drag in (0.0, 50.0)]
    assert np.array_equal(*flown)


@pytest.mark.parametrize("perigee_km", [160.0, 250.0, 400.0, 700.0])
def test_the_closed_form_decay_is_near_the_integrated_one(perigee_km):
    start = transfer_orbit(perigee_km)
    days = 2 * np.pi / start[elements.MOTION]
    _, _, (per_drag,) = propagate_with_drag(start, EQUINOX, np.array([EQUINOX + days * DAY_S]), 0.03)
    assert 0.5 < decay_rates(start[None])[0] / (per_drag[elements.MOTION] / days) < 2.0


def test_an_object_that_decays_stays_on_a_closed_orbit():
    (decayed,) = propagate_elements(transfer_orbit(130.0)[None], EQUINOX, np.array([EQUINOX + 10 * DAY_S]), 10.0)[0]
    assert 8000.0 < elements.semi_major_axis_km(decayed) < 8500.0
    assert elements.perigee_height_km(decayed) > 50.0
