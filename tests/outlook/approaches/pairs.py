"""Made-up objects that meet, and their least distances by the integrator alone."""

import numpy as np

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S, EARTH_RATE_RAD_S, GEO_RADIUS_KM
from burntrack.astro.frames import rtn_axes
from burntrack.astro.propagation import propagate
from burntrack.beliefs.first_orbit import first_belief
from burntrack.inputs import FirstOrbit
from burntrack.outlook.approaches.paths import Window
from burntrack.outlook.approaches.screening import Screening
from burntrack.settings.cataloging import Settings

START, SRP_M2_KG, SETTINGS = 7.0e8, 0.02, Settings()
SPEED_MPS = 1e3 * GEO_RADIUS_KM * EARTH_RATE_RAD_S
STATIONARY = elements.to_state(np.array([EARTH_RATE_RAD_S * DAY_S, 0.0, 0.0, 0.0, 0.0, 1.0, SRP_M2_KG]))


def flown(state, start, epochs):
    return propagate(state[None], np.array([SRP_M2_KG]), start, np.atleast_1d(epochs))[:, 0]


def meeting(state, days, offset_km, velocity_mps):
    """The first state of an object that, after so many days, is at this offset from `state`'s path: both RTN."""
    (there,) = flown(state, START, START + days * DAY_S)
    apart = np.array([offset_km, np.divide(velocity_mps, 1e3)]) @ rtn_axes(there)
    return flown(there + apart.ravel(), START + days * DAY_S, START)[0]


def belief_at(name, state, sigma_km=0.1, sigma_mps=0.007):
    covariance = np.diag(np.repeat([sigma_km, sigma_mps / 1e3], 3) ** 2)
    return first_belief(FirstOrbit(name, START, state, covariance, SRP_M2_KG), SETTINGS.tracking)


def screened(beliefs, days=7.0, within_km=50.0):
    screening = Screening(beliefs, Window(START, START + days * DAY_S), within_km, SETTINGS)
    return [screening.assess(each) for each in screening.encounters()]


def least_on_chords(relative):
    """For positions (epochs, ..., 3) that are close enough in time for straight lines between them."""
    chords = np.diff(relative, axis=0)
    shares = np.clip(-(relative[:-1] * chords).sum(-1) / np.maximum((chords**2).sum(-1), 1e-30), 0.0, 1.0)
    return np.linalg.norm(relative[:-1] + shares[..., None] * chords, axis=-1).min(axis=0)
