"""What every first orbit must satisfy, whichever file it came from, and the fit of element sets to first orbits."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.element_sets import NoOrbitError
from burntrack.astro.propagation import unservable_reason
from burntrack.codec import fingerprint
from burntrack.errors import InputError
from burntrack.estimation.element_set_fit import ballistic_coefficient, fit_dynamics
from burntrack.formats.file_contents import NamedElementSet, UnusableError
from burntrack.formats.parsing.values import shown
from burntrack.inputs import FirstOrbit
from burntrack.settings.first_orbit import FirstOrbitSettings

# Keeps squares finite, yet lets metres given for kilometres reach the message that says so.
LARGEST_COMPONENT = 1e12
# Sheets of insulation reach some tens.
LARGEST_SRP_M2_KG = 100.0
DELTA_V_RANGE_MPS = (0.001, 3000.0)
_SIGMA_RANGE_KM, _SIGMA_RANGE_KM_S = (1e-6, 1e4), (1e-10, 1.0)


class _OfAnObject(Protocol):
    @property
    def object_id(self) -> str: ...
    @property
    def epoch(self) -> float: ...


Orbit = TypeVar("Orbit", bound=_OfAnObject)


def refusal(object_id: str, name: str | None, reason: object) -> str:
    return f"object {shown(object_id)}{f' ({name})' if name and name != object_id else ''} is refused: {reason}"


def check_served(state: Floats) -> None:
    if not np.cross(state[:3], state[3:]).any():
        raise UnusableError("its position and velocity are zero or in line, which is no orbit")
    if reason := unservable_reason(state):
        raise UnusableError(reason)


def checked_covariance(covariance: Floats, transform: Floats) -> Floats:
    """A (6, 6) covariance in km and km/s, checked, turned to GCRF by `transform`, and made exactly symmetric."""
    not_definite = InputError("the covariance is not positive definite; give it with all its digits, or leave it out")
    if (np.diag(covariance) <= 0.0).any():
        raise not_definite
    sigmas = np.sqrt(np.diag(covariance))
    for part, (least, most), unit in ((sigmas[:3], _SIGMA_RANGE_KM, "km"), (sigmas[3:], _SIGMA_RANGE_KM_S, "km/s")):
        if part.min() < least or part.max() > most:
            raise InputError(f"the covariance has a sigma outside {least:g} to {most:g} {unit}; is it in km and km/s?")
    correlation = covariance / np.outer(sigmas, sigmas)
    if np.abs(correlation - correlation.T).max() > 1e-6:
        raise InputError("the covariance is not symmetric; give all 6 x 6 terms")
    if np.linalg.eigvalsh(correlation)[0] <= 1e-15:
        raise not_definite
    turned = transform @ covariance @ transform.T
    return np.asarray((turned + turned.T) / 2.0)


def without_repeats(orbits: Iterable[FirstOrbit]) -> list[FirstOrbit]:
    """Every different orbit, in the order given. Which of an object's orbits it starts from depends on its tracks."""
    return list({fingerprint(orbit): orbit for orbit in orbits}.values())


def fit_element_sets(element_sets: list[NamedElementSet], notes: list[str]) -> list[FirstOrbit]:
    orbits, usual_srp = [], FirstOrbitSettings().srp_m2_kg
    for each in element_sets:
        try:
            drag = ballistic_coefficient(each.elements)
            state, covariance = fit_dynamics(each.elements, each.srp_m2_kg or usual_srp, drag)
        except NoOrbitError as reason:
            notes.append(f"{each.where}: {refusal(each.object_id, each.name, reason)}")
        else:
            stated = each.srp_m2_kg, each.name, each.max_delta_v_mps, each.object_type
            orbits.append(
                FirstOrbit(
                    each.object_id, each.epoch, state, covariance, *stated, drag_m2_kg=drag, designator=each.designator
                )
            )
    return orbits
