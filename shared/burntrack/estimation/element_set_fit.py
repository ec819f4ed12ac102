"""SGP4 element sets to states under burntrack's forces, and back.

SGP4's own state at a set's epoch lacks short-period terms, and drifts off by kilometres a day if it is integrated as
it is. So each direction is a batch least-squares fit of one theory's positions to the other's.
"""

import math
from dataclasses import replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S, GEO_RADIUS_KM
from burntrack.astro.element_propagation import propagate_with_drag
from burntrack.astro.element_sets import ElementSet, FittedElementSet, NoOrbitError, teme_states
from burntrack.astro.frames import rotation_to_gcrf, state_transform_to_gcrf
from burntrack.astro.propagation import propagate, unservable_reason
from burntrack.astro.time import from_calendar, to_calendar
from burntrack.estimation.drag import meets_air
from burntrack.estimation.least_squares import Linearisation, solve

# One sigma of a public element set at GEO, as displacements in km, in the order of `astro.elements`: semi-major axis,
# the eccentricity vector, the inclination vector, and along the track. The first is a drift of 4.7 km a day.
_SIGMAS_KM = np.array([0.5, 1.5, 1.5, 2.5, 2.5, 6.0])

_SAMPLES = 16
# In the public catalog B* gives sound coefficients below this perigee. Above, it mostly absorbs radiation pressure.
_HIGHEST_BSTAR_PERIGEE_KM = 600.0
# Crumpled foil.
_LARGEST_DRAG_M2_KG = 50.0
# B* per unit of its unknown, which then moves a transfer orbit about as much as a unit of the others does.
_BSTAR_SCALE = 10.0
# The fit of a state is nearly linear: a last step of this size, rms, leaves an error of metres.
_LAST_STEP_KM = 10.0
_WORST_FIT_KM = 500.0
# The fit of a set goes on until a step is well under a TLE's last digit.
_LAST_SET_STEP_KM = 0.002
_MOST_SET_TRIALS = 40
_DIFFERENCE_STEP = 1e-7
_TLE_TICK_S = 1e-8 * DAY_S
_FLAT_TILT = math.tan(math.radians(0.2) / 2.0)


def ballistic_coefficient(element_set: ElementSet) -> float | None:
    """The one, in m^2/kg, with which the orbit decays over a revolution as the set's B* has it decay under SGP4.

    B* is fitted to an observed decay through an atmosphere of SGP4's own, so no fixed factor converts it. None where
    it says nothing of drag: at a high perigee, and where it has absorbed other errors and is negative or absurd.
    """
    if element_set.bstar <= 0.0 or element_set.mean_motion_rev_day <= 0.0:
        return None
    period_s = DAY_S / element_set.mean_motion_rev_day
    # From apogee to apogee, where the osculating elements are calmest.
    apogee_s = (180.0 - element_set.mean_anomaly_deg) / 360.0 * period_s
    offsets_s = np.array([apogee_s, apogee_s + period_s])
    epochs, teme = element_set.epoch + offsets_s, teme_states(element_set, offsets_s)
    state = state_transform_to_gcrf("TEME", epochs[:1])[0] @ teme[0]
    orbit = elements.from_state(state)
    if unservable_reason(state) or elements.perigee_height_km(orbit) > _HIGHEST_BSTAR_PERIGEE_KM:
        return None
    undragged = teme_states(replace(element_set, bstar=0.0), offsets_s)
    before, after = (elements.from_states(teme) - elements.from_states(undragged))[:, elements.MOTION]
    _, _, (per_drag,) = propagate_with_drag(orbit, epochs[0], epochs[1:], 0.0)
    m2_kg = float((after - before) / per_drag[elements.MOTION])
    return m2_kg if 0.0 < m2_kg <= _LARGEST_DRAG_M2_KG else None


def fit_dynamics(element_set: ElementSet, srp_m2_kg: float, drag_m2_kg: float | None = None) -> tuple[Floats, Floats]:
    """The GCRF state (6,) at the set's epoch that follows SGP4 best over a revolution around it, and its covariance."""
    epoch = element_set.epoch
    # TEME turns by 0.1 arcseconds a day, which is 10 m at either end of a geostationary revolution.
    (rotation,) = rotation_to_gcrf("TEME", np.array([epoch]))
    first_state = np.kron(np.eye(2), rotation) @ teme_states(element_set, np.zeros(1))[0]
    _check_served(first_state)
    first = elements.from_state(first_state)[:6]
    offsets_s = _revolution_offsets_s(element_set)
    wanted = teme_states(element_set, offsets_s)[:, :3] @ rotation.T
    partials = _keplerian_partials(first, offsets_s)

    def linearise(orbit: Floats) -> Linearisation:
        path = propagate(
            elements.to_states(orbit[None]), np.array([srp_m2_kg]), epoch, epoch + offsets_s, drag_m2_kg=drag_m2_kg
        )
        return Linearisation((wanted - path[:, 0, :3]).ravel(), partials)

    solution = solve(linearise, first, _SAMPLES * _LAST_STEP_KM**2)
    if solution and solution.converged:
        state, fit = elements.to_state(solution.unknowns), solution.linearisation
        _check_served(state)
        if (left_km := _rms_km(fit.residuals - partials @ fit.step())) < _WORST_FIT_KM:
            return state, _covariance(solution.unknowns, left_km)
    raise NoOrbitError("no orbit under gravity, sunlight and drag follows it; is its drag term right?")


def fit_element_set(epochs: Floats, states: Floats) -> FittedElementSet:
    """The set, at the first epoch and in a TLE's digits, that follows the GCRF states (epochs, 6) best.

    B* is fitted only where the perigee is in the air, and is zero elsewhere.
    """
    day, seconds = to_calendar(float(epochs[0]))
    epoch = from_calendar(day, min(round(seconds / _TLE_TICK_S) * _TLE_TICK_S, DAY_S - _TLE_TICK_S))
    teme = np.einsum("nji,nj->ni", state_transform_to_gcrf("TEME", epochs), states)

    def residuals_km(element_set: ElementSet) -> Floats:
        return np.asarray(teme[:, :3] - teme_states(element_set, epochs - epoch)[:, :3])

    def linearise(orbit: Floats) -> Linearisation | None:
        nudged = np.vstack([orbit, orbit + _DIFFERENCE_STEP * np.eye(len(orbit))])
        try:
            residuals = np.array([residuals_km(_from_equinoctial(each, epoch)).ravel() for each in nudged])
        except NoOrbitError:
            return None
        return Linearisation(residuals[0], (residuals[0] - residuals[1:]).T / _DIFFERENCE_STEP)

    osculating = elements.from_state(teme[0])[:6]
    starts = [osculating]
    if meets_air(osculating):
        starts.append(np.append(osculating, 0.0))
    if math.hypot(*osculating[elements.INCLINATION]) < _FLAT_TILT:
        # Near the equator SGP4's lunar and solar terms swing the node, and the fit has kinks and several minima.
        for node in np.arange(4) * math.tau / 4:
            starts.append(osculating.copy())
            starts[-1][elements.INCLINATION] += _FLAT_TILT / 4 * np.array([math.cos(node), math.sin(node)])
    negligible = len(epochs) * _LAST_SET_STEP_KM**2
    solutions = [solve(linearise, start, negligible, _MOST_SET_TRIALS, smooth=False) for start in starts]
    # A search that has not converged counts too: the result says how far its set strays.
    orbits = [solution.unknowns for solution in solutions if solution] or [osculating]
    printed = (_as_printed(_from_equinoctial(orbit, epoch)) for orbit in orbits)
    best = min(printed, key=lambda element_set: _rms_km(residuals_km(element_set)))
    left = residuals_km(best)
    return FittedElementSet(best, float(epochs[-1]), _rms_km(left), float(np.linalg.norm(left, axis=1).max()))


def _from_equinoctial(orbit: Floats, epoch: float) -> ElementSet:
    """From six elements, and a seventh unknown for B* if that is fitted."""
    motion, f, g, h, k, longitude = orbit[:6].tolist()
    bstar = _BSTAR_SCALE * float(orbit[6]) if len(orbit) > 6 else 0.0
    node, perigee = math.atan2(k, h), math.atan2(g, f)
    node_deg, perigee_deg, anomaly_deg = (
        math.degrees(angle) % 360.0 for angle in (node, perigee - node, longitude - perigee)
    )
    inclination_deg = math.degrees(2.0 * math.atan(math.hypot(h, k)))
    return ElementSet(
        epoch, motion / math.tau, math.hypot(f, g), inclination_deg, node_deg, perigee_deg, anomaly_deg, bstar
    )


def _as_printed(exact: ElementSet) -> ElementSet:
    angles = (exact.inclination_deg, exact.node_deg, exact.perigee_deg, exact.mean_anomaly_deg)
    motion, eccentricity = round(exact.mean_motion_rev_day, 8), round(exact.eccentricity, 7)
    printed = ElementSet(exact.epoch, motion, eccentricity, *(round(angle, 4) % 360.0 for angle in angles))
    return replace(printed, bstar=float(f"{round(exact.bstar, 10):.4e}"))


def _check_served(state: Floats) -> None:
    if reason := unservable_reason(state):
        raise NoOrbitError(reason)


def _rms_km(residuals_km: Floats) -> float:
    return math.sqrt(3.0 * np.mean(residuals_km**2))


def _revolution_offsets_s(element_set: ElementSet) -> Floats:
    return np.linspace(-0.5, 0.5, _SAMPLES) * (DAY_S / element_set.mean_motion_rev_day)


def _keplerian_partials(orbit: Floats, offsets_s: Floats) -> Floats:
    """d(positions)/d(elements). Two-body motion is near enough to steer the fit, and spares six integrations."""
    orbits = np.repeat(np.vstack([orbit, orbit + _DIFFERENCE_STEP * np.eye(6)])[:, None], len(offsets_s), axis=1)
    orbits[..., elements.LONGITUDE] += orbits[..., elements.MOTION] * offsets_s / DAY_S
    positions = elements.to_states(orbits.reshape(-1, 6))[:, :3].reshape(7, -1)
    return np.asarray((positions[1:] - positions[0]).T / _DIFFERENCE_STEP)


def _covariance(orbit: Floats, fit_rms_km: float) -> Floats:
    """Errors independent in the elements. Independent ones in position and velocity would overstate the drift."""
    axis_km = float(elements.semi_major_axis_km(orbit))
    tilt = (1.0 + float(np.sum(orbit[elements.INCLINATION] ** 2))) / 2.0
    per_km = np.array([1.5 * orbit[elements.MOTION], 1.0, 1.0, tilt, tilt, 1.0]) / axis_km
    # Errors are angles seen from the ground, so they grow beyond GEO; where SGP4 strays from physics, so does the set.
    sigmas_km = _SIGMAS_KM * max(1.0, axis_km / GEO_RADIUS_KM, fit_rms_km / _SIGMAS_KM[1])
    root = elements.state_jacobian(orbit) * (sigmas_km * per_km)
    return np.asarray(root @ root.T)
