"""SGP4 element sets to states under burntrack's forces, and back.

Mean elements mean something only inside SGP4, so each direction is a least-squares fit of positions.
"""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S, GEO_RADIUS_KM
from burntrack.astro.frames import rotation_to_gcrf, state_transform_to_gcrf
from burntrack.astro.propagation import propagate, unservable_reason
from burntrack.astro.time import from_calendar, to_calendar

# One sigma of a public element set at GEO, as displacements in km, in the order of `astro.elements`: semi-major axis,
# the eccentricity vector, the inclination vector, and along the track. The first is a drift of 4.7 km a day.
_SIGMAS_KM = np.array([0.5, 1.5, 1.5, 2.5, 2.5, 6.0])

_SGP4_DAY_ZERO = date(1949, 12, 31)
_SAMPLES = 16
_MOST_ITERATIONS = 8
# The fit is nearly linear: a step of this size leaves an error of metres.
_LAST_STEP_KM = 10.0
_WORST_FIT_KM = 500.0
_TLE_TICK_S = 1e-8 * DAY_S
_FLAT_TILT = math.tan(math.radians(0.2) / 2.0)


class NoOrbitError(ValueError):
    """Why an element set gives no orbit that can be tracked, or an orbit no element set."""


@dataclass(frozen=True)
class ElementSet:
    """SGP4's mean elements, in TEME."""

    epoch: float
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    perigee_deg: float
    mean_anomaly_deg: float
    bstar: float = 0.0


@dataclass(frozen=True)
class FittedElementSet:
    """With its distance from the orbit that it was fitted to, between its epoch and `end`."""

    elements: ElementSet
    end: float
    rms_km: float
    largest_km: float


def teme_states(element_set: ElementSet, offsets_s: Floats) -> Floats:
    """SGP4's states (n, 6), in TEME, km and km/s, at n times from the set's epoch."""
    day, seconds = to_calendar(element_set.epoch)
    satellite = Satrec()
    satellite.sgp4init(
        WGS72,
        "i",
        0,
        (day - _SGP4_DAY_ZERO).days + seconds / DAY_S,
        element_set.bstar,
        0.0,
        0.0,
        element_set.eccentricity,
        math.radians(element_set.perigee_deg),
        math.radians(element_set.inclination_deg),
        math.radians(element_set.mean_anomaly_deg),
        element_set.mean_motion_rev_day * math.tau / 1440.0,
        math.radians(element_set.node_deg),
    )
    whole_days = np.full(len(offsets_s), satellite.jdsatepoch)
    errors, positions, velocities = satellite.sgp4_array(whole_days, satellite.jdsatepochF + offsets_s / DAY_S)
    states = np.hstack([positions, velocities])
    if errors.any() or not np.isfinite(states).all():
        raise NoOrbitError(f"SGP4 fails on it ({SGP4_ERRORS.get(int(errors.max()), 'no finite position')})")
    return states


def fit_dynamics(element_set: ElementSet, srp_m2_kg: float) -> tuple[Floats, Floats]:
    """The GCRF state at the set's epoch that follows SGP4 best over one revolution around it, and its covariance."""
    epoch = element_set.epoch
    # TEME turns by 0.1 arcseconds a day, which is 10 m at either end of a geostationary revolution.
    (rotation,) = rotation_to_gcrf("TEME", np.array([epoch]))
    state = np.kron(np.eye(2), rotation) @ teme_states(element_set, np.zeros(1))[0]
    _check_served(state)
    orbit = elements.from_state(state)[:6]
    offsets_s = _revolution_offsets_s(element_set)
    wanted = teme_states(element_set, offsets_s)[:, :3] @ rotation.T
    design = _keplerian_partials(orbit, offsets_s)
    for _ in range(_MOST_ITERATIONS):
        path = propagate(elements.to_states(orbit[None]), np.array([srp_m2_kg]), epoch, epoch + offsets_s)
        misses = (wanted - path[:, 0, :3]).ravel()
        if not np.isfinite(misses).all():
            break
        step = np.linalg.lstsq(design, misses)[0]
        orbit, left_km = orbit + step, _rms_km(misses - design @ step)
        _check_served(state := elements.to_state(orbit))
        if _rms_km(design @ step) < _LAST_STEP_KM and left_km < _WORST_FIT_KM:
            return state, _covariance(orbit, left_km)
    raise NoOrbitError("no orbit under gravity and sunlight follows it; is its drag term right?")


def fit_element_set(epochs: Floats, states: Floats) -> FittedElementSet:
    """The set, at the first epoch and in a TLE's digits, that follows these GCRF states best."""
    from scipy.optimize import least_squares

    day, seconds = to_calendar(float(epochs[0]))
    epoch = from_calendar(day, min(round(seconds / _TLE_TICK_S) * _TLE_TICK_S, DAY_S - _TLE_TICK_S))
    teme = np.einsum("nji,nj->ni", state_transform_to_gcrf("TEME", epochs), states)

    def misses(element_set: ElementSet) -> Floats:
        return np.asarray(teme_states(element_set, epochs - epoch)[:, :3] - teme[:, :3])

    def angle_residuals(orbit: Floats) -> Floats:
        try:
            return misses(_from_equinoctial(orbit, epoch)).ravel()
        except NoOrbitError:
            return np.full(3 * len(epochs), GEO_RADIUS_KM)

    osculating = elements.from_state(teme[0])[:6]
    starts = [osculating]
    if math.hypot(*osculating[elements.INCLINATION]) < _FLAT_TILT:
        # Near the equator SGP4's lunar and solar terms swing the node, and the fit has several minima.
        for node in np.arange(4) * math.tau / 4:
            starts.append(osculating.copy())
            starts[-1][elements.INCLINATION] += _FLAT_TILT / 4 * np.array([math.cos(node), math.sin(node)])
    fits = [least_squares(angle_residuals, start, method="lm", max_nfev=300).x for start in starts]
    printed = (_as_printed(_from_equinoctial(orbit, epoch)) for orbit in fits)
    best = min(printed, key=lambda element_set: _rms_km(misses(element_set)))
    left = misses(best)
    return FittedElementSet(best, float(epochs[-1]), _rms_km(left), float(np.linalg.norm(left, axis=1).max()))


def _from_equinoctial(orbit: Floats, epoch: float) -> ElementSet:
    motion, f, g, h, k, longitude = orbit.tolist()
    node, perigee = math.atan2(k, h), math.atan2(g, f)
    angles = (math.degrees(angle) % 360.0 for angle in (node, perigee - node, longitude - perigee))
    inclination_deg = math.degrees(2.0 * math.atan(math.hypot(h, k)))
    return ElementSet(epoch, motion / math.tau, math.hypot(f, g), inclination_deg, *angles)


def _as_printed(exact: ElementSet) -> ElementSet:
    angles = (exact.inclination_deg, exact.node_deg, exact.perigee_deg, exact.mean_anomaly_deg)
    motion, eccentricity = round(exact.mean_motion_rev_day, 8), round(exact.eccentricity, 7)
    return ElementSet(exact.epoch, motion, eccentricity, *(round(angle, 4) % 360.0 for angle in angles))


def _check_served(state: Floats) -> None:
    if reason := unservable_reason(state):
        raise NoOrbitError(reason)


def _rms_km(misses: Floats) -> float:
    return math.sqrt(3.0 * np.mean(misses**2))


def _revolution_offsets_s(element_set: ElementSet) -> Floats:
    return np.linspace(-0.5, 0.5, _SAMPLES) * (DAY_S / element_set.mean_motion_rev_day)


def _keplerian_partials(orbit: Floats, offsets_s: Floats) -> Floats:
    """d(positions)/d(elements). Two-body motion is near enough to steer the fit, and spares six integrations."""
    step = 1e-7
    orbits = np.repeat(np.vstack([orbit, orbit + step * np.eye(6)])[:, None], len(offsets_s), axis=1)
    orbits[..., elements.LONGITUDE] += orbits[..., elements.MOTION] * offsets_s / DAY_S
    positions = elements.to_states(orbits.reshape(-1, 6))[:, :3].reshape(7, -1)
    return np.asarray((positions[1:] - positions[0]).T / step)


def _covariance(orbit: Floats, fit_rms_km: float) -> Floats:
    """Errors independent in the elements. Independent ones in position and velocity would overstate the drift."""
    axis_km = float(elements.semi_major_axis_km(orbit))
    tilt = (1.0 + float(np.sum(orbit[elements.INCLINATION] ** 2))) / 2.0
    per_km = np.array([1.5 * orbit[elements.MOTION], 1.0, 1.0, tilt, tilt, 1.0]) / axis_km
    # Errors are angles seen from the ground, so they grow beyond GEO; where SGP4 strays from physics, so does the set.
    sigmas_km = _SIGMAS_KM * max(1.0, axis_km / GEO_RADIUS_KM, fit_rms_km / _SIGMAS_KM[1])
    root = elements.state_jacobian(orbit) * (sigmas_km * per_km)
    return np.asarray(root @ root.T)
