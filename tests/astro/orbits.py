"""Orbits that the tests share."""

import numpy as np

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S, EARTH_GM
from burntrack.astro.time import from_iso

EQUINOX = from_iso("2022-03-17T00:00:00")
SRP = 0.025


def orbit(axis_km=42164.2, eccentricity=2e-4, inclination_deg=0.05, node_deg=0.0, perigee_deg=0.0, longitude_deg=175.0):
    node, perigee, tilt = np.radians(node_deg), np.radians(perigee_deg), np.tan(np.radians(inclination_deg) / 2)
    motion = np.sqrt(EARTH_GM / axis_km**3) * DAY_S
    in_plane = eccentricity * np.cos(perigee), eccentricity * np.sin(perigee)
    return np.array([motion, *in_plane, tilt * np.cos(node), tilt * np.sin(node), np.radians(longitude_deg), SRP])


def transfer_orbit(perigee_km):
    """At apogee."""
    axis_km = (6378.0 + perigee_km + 42164.0) / 2.0
    return orbit(axis_km, 42164.0 / axis_km - 1.0, 7.0, perigee_deg=100.0, longitude_deg=280.0)


def cloud_around(centre, count, km, mps, seed=0):
    rng = np.random.default_rng(seed)
    states = elements.to_state(centre) + rng.normal(size=(count, 6)) * ([km] * 3 + [mps / 1e3] * 3)
    return centre + elements.difference(elements.from_states(states, rng.normal(SRP, SRP / 10, count)), centre)


# Each crosses the Earth's shadow in the week after EQUINOX.
REGIMES = {
    "geostationary": orbit(),
    "inclined": orbit(eccentricity=0.07, inclination_deg=43.0, perigee_deg=270.0),
    "medium": orbit(26560.0, 0.01, 55.0),
    "transfer": orbit(24500.0, 0.72, 7.0, perigee_deg=130.0),
}
