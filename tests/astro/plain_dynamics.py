"""The same forces written another way: ERFA at each instant, the field as a potential, the Sun's disc by quadrature."""

import erfa
import numpy as np
from scipy.integrate import DOP853
from scipy.interpolate import CubicSpline
from scipy.special import factorial, lpmv

from burntrack.astro import constants as c
from burntrack.astro.time import J2000_JD, orientation_at
from burntrack.reference.gravity import normalised_coefficients
from burntrack.reference.harris_priester import DENSITY_TABLE

DEGREE, ORDER = (index[3:] for index in np.tril_indices(11))
NORM = np.sqrt((2 - (ORDER == 0)) * (2 * DEGREE + 1) * factorial(DEGREE - ORDER) / factorial(DEGREE + ORDER))
COSINE, SINE = normalised_coefficients()[:, DEGREE, ORDER] * NORM * (-1.0) ** ORDER
NUDGES_KM = 0.5 * np.vstack([np.eye(3), -np.eye(3)])
STRIPS, STRIP_WEIGHTS = np.polynomial.legendre.leggauss(200)
LOG_DENSITIES = CubicSpline(np.array(DENSITY_TABLE)[:, 0], np.log(DENSITY_TABLE)[:, 1:], bc_type="natural")


def field_acceleration(position):
    x, y, z = (position + NUDGES_KM).T[:, :, None]
    radius, longitude = np.sqrt(x * x + y * y + z * z), np.arctan2(y, x)
    waves = COSINE * np.cos(ORDER * longitude) + SINE * np.sin(ORDER * longitude)
    terms = c.EARTH_GM / radius * (c.EARTH_RADIUS_KM / radius) ** DEGREE * lpmv(ORDER, DEGREE, z / radius) * waves
    potential = terms.sum(axis=1)
    return (potential[:3] - potential[3:]) / (2 * NUDGES_KM[0, 0])


def covered(to_sun, to_body, body_radius_km):
    sun, body = c.SUN_RADIUS_KM / np.linalg.norm(to_sun), np.arcsin(body_radius_km / np.linalg.norm(to_body))
    apart = erfa.sepp(to_sun, to_body)
    if apart > sun + body:
        return 0.0
    half_chord = sun * np.sqrt(1 - STRIPS**2)
    body_half_chord = np.sqrt(np.maximum(body**2 - (sun * STRIPS) ** 2, 0))
    overlap = np.minimum(half_chord, apart + body_half_chord) - np.maximum(-half_chord, apart - body_half_chord)
    return STRIP_WEIGHTS @ np.maximum(overlap, 0) / (STRIP_WEIGHTS @ (2 * half_chord))


def drag_per_coefficient(position, velocity, sun):
    """On the Earth's axes."""
    height = erfa.gc2gd(1, 1e3 * position)[2] / 1e3
    if height > 2000.0:
        return np.zeros(3)
    tabled = min(height, 1000.0)
    night, day = np.exp(LOG_DENSITIES(tabled) + LOG_DENSITIES(tabled, 1) * (height - tabled))
    longitude, latitude = erfa.c2s(sun)
    from_bulge = erfa.sepp(position, erfa.s2c(longitude + np.radians(30.0), latitude))
    wind = np.cross([0.0, 0.0, c.EARTH_RATE_RAD_S], position) - velocity
    return 500.0 * (night + (day - night) * np.cos(from_bulge / 2) ** 4) * np.linalg.norm(wind) * wind


def integrate_plainly(state, srp, start, duration_s):
    """The final state, and the least sunlight met on the way."""
    nodes = np.arange(-7200.0, duration_s + 7200.0, 1800.0)
    days = (start + nodes) / c.DAY_S
    sun_at = CubicSpline(nodes, -erfa.epv00(J2000_JD, days)[0]["p"] * c.AU_KM)
    moon_at = CubicSpline(nodes, erfa.moon98(J2000_JD, days)["p"] * c.AU_KM)
    celestial_at = CubicSpline(nodes, erfa.c2i06a(J2000_JD, days))
    orientation = CubicSpline(nodes, orientation_at(start + nodes))
    light = []

    def slope(elapsed, state):
        position, sun, moon = state[:3], sun_at(elapsed), moon_at(elapsed)
        ut1_minus_tt, pole_x, pole_y = orientation(elapsed)
        angle = erfa.era00(J2000_JD, (start + elapsed + ut1_minus_tt) / c.DAY_S)
        to_earth = erfa.c2tcio(celestial_at(elapsed), angle, erfa.pom00(pole_x, pole_y, 0.0))
        pull = -c.EARTH_GM * position / np.linalg.norm(position) ** 3
        pull += field_acceleration(to_earth @ position) @ to_earth
        for gm, body in ((c.SUN_GM, sun), (c.MOON_GM, moon)):
            pull += gm * ((body - position) / np.linalg.norm(body - position) ** 3 - body / np.linalg.norm(body) ** 3)
        to_sun = sun - position
        light.append(1 - covered(to_sun, -position, c.EARTH_RADIUS_KM) - covered(to_sun, moon - position, 1737.4))
        push = light[-1] * srp * 4.56e-9 * c.AU_KM**2 * to_sun / np.linalg.norm(to_sun) ** 3
        pull += (
            srp * 2.2 / 1.3 * drag_per_coefficient(to_earth @ position, to_earth @ state[3:], to_earth @ sun) @ to_earth
        )
        return np.concatenate([state[3:], pull - push])

    solver = DOP853(slope, 0.0, state, duration_s, rtol=3e-13, atol=1e-12)
    while solver.status == "running":
        solver.max_step = min(900.0, seconds_to_shadow_edge(solver.y, sun_at(solver.t)))
        solver.step()
    return solver.y, min(light)


def seconds_to_shadow_edge(state, sun):
    """At least. An error estimate can miss a penumbra that a step jumps, and a low perigee turns that into metres."""
    radius, speed = np.linalg.norm(state[:3]), np.linalg.norm(state[3:])
    aside = np.linalg.norm(np.cross(state[:3], sun)) / np.linalg.norm(sun) if state[:3] @ sun < 0 else radius
    return max(abs(aside - c.EARTH_RADIUS_KM) - 0.005 * radius, 0.005 * radius) / speed
