from dataclasses import replace

import numpy as np
import pytest

from burntrack.astro import elements
from burntrack.astro.element_sets import ElementSet, NoOrbitError, teme_states
from burntrack.astro.frames import state_transform_to_gcrf
from burntrack.astro.propagation import propagate
from burntrack.estimation.element_set_fit import fit_dynamics, fit_element_set
from tests.astro.orbits import EQUINOX, SRP

GEO = ElementSet(EQUINOX, 1.00271234, 0.0003456, 0.03, 80.25, 300.5, 45.75)
SETS = {
    "geostationary": GEO,
    "inclined": replace(GEO, inclination_deg=14.0),
    "medium": replace(GEO, mean_motion_rev_day=2.0056, inclination_deg=55.0, eccentricity=0.01),
    "transfer": replace(GEO, mean_motion_rev_day=2.25, inclination_deg=7.0, eccentricity=0.72),
}


def sgp4_states(element_set, offsets_s):
    transforms = state_transform_to_gcrf("TEME", element_set.epoch + offsets_s)
    return np.einsum("nij,nj->ni", transforms, teme_states(element_set, offsets_s))


def rms_km(element_set, state, offsets_s):
    path = propagate(state[None], np.array([SRP]), element_set.epoch, element_set.epoch + offsets_s)[:, 0]
    return np.sqrt(np.mean(np.sum((path - sgp4_states(element_set, offsets_s))[:, :3] ** 2, axis=1)))


@pytest.mark.parametrize("name", SETS)
def test_the_fitted_state_follows_sgp4_better_than_sgp4s_own_state(name):
    given = SETS[name]
    offsets_s = np.linspace(-0.5, 0.5, 50) * 86400 / given.mean_motion_rev_day
    state, covariance = fit_dynamics(given, SRP)
    assert rms_km(given, state, offsets_s) < rms_km(given, sgp4_states(given, np.zeros(1))[0], offsets_s)
    assert rms_km(given, state, offsets_s) < (10.0 if name == "transfer" else 5.0)
    assert np.linalg.eigvalsh(covariance)[0] > 0.0


def test_the_covariance_is_some_km_and_keeps_the_drift_small():
    state, covariance = fit_dynamics(SETS["inclined"], SRP)
    samples = np.random.default_rng(0).multivariate_normal(state, covariance, 2000, method="cholesky")
    assert 5.0 < np.sqrt(np.trace(covariance[:3, :3])) < 12.0
    assert 0.4 < np.std(elements.semi_major_axis_km(elements.from_states(samples))) < 0.8


@pytest.mark.parametrize("name", SETS)
def test_sgp4s_own_motion_gives_its_element_set_back(name):
    offsets_s = np.linspace(0.0, 172_800.0, 97)
    fitted = fit_element_set(EQUINOX + offsets_s, sgp4_states(SETS[name], offsets_s))
    # A TLE's last digit is 70 m at GEO.
    assert fitted.rms_km <= fitted.largest_km < 0.15
    assert fitted.elements.mean_motion_rev_day == pytest.approx(SETS[name].mean_motion_rev_day, abs=2e-8)
    assert fitted.elements.inclination_deg == pytest.approx(SETS[name].inclination_deg, abs=1e-4)


@pytest.mark.parametrize(
    ("change", "reason"), [({"mean_motion_rev_day": 15.0}, "no drag"), ({"eccentricity": 1.0}, "SGP4 fails")]
)
def test_a_set_that_cannot_be_served_says_why(change, reason):
    with pytest.raises(NoOrbitError, match=reason):
        fit_dynamics(replace(GEO, **change), SRP)
