"""The belief that a first orbit gives."""

import numpy as np

from burntrack.astro import elements
from burntrack.astro.elements import SIZE, SRP
from burntrack.beliefs.belief import Belief, Hypothesis
from burntrack.estimation.drag import first_drag
from burntrack.estimation.mixture import GaussianMixture
from burntrack.inputs import FirstOrbit
from burntrack.settings.first_orbit import FirstOrbitSettings
from burntrack.settings.tracking import TrackingSettings


def first_belief(orbit: FirstOrbit, settings: TrackingSettings) -> Belief:
    mixture = first_gaussian(orbit, settings.first_orbit)
    hypotheses = (Hypothesis("ballistic", mixture, 0.0),)
    limit_mps, object_type = orbit.max_delta_v_mps, orbit.likely_type
    drag = first_drag(mixture.mean, settings.dynamics, orbit.drag_m2_kg)
    return Belief(
        orbit.object_id, orbit.epoch, hypotheses, orbit.epoch, mixture, limit_mps, object_type=object_type, drag=drag
    )


def first_gaussian(orbit: FirstOrbit, settings: FirstOrbitSettings) -> GaussianMixture:
    srp, srp_sigma = settings.srp_m2_kg, settings.unknown_srp_sigma_m2_kg
    if orbit.srp_m2_kg:
        srp, srp_sigma = orbit.srp_m2_kg, settings.known_srp_sigma_fraction * orbit.srp_m2_kg
    cartesian = orbit.covariance
    if cartesian is None:
        cartesian = np.diag(np.repeat([settings.position_sigma_km, settings.velocity_sigma_mps / 1e3], 3) ** 2)
    mean = elements.from_state(orbit.state, srp)
    to_elements = np.linalg.inv(elements.state_jacobian(mean))
    covariance = np.zeros((SIZE, SIZE))
    covariance[:6, :6], covariance[SRP, SRP] = to_elements @ cartesian @ to_elements.T, srp_sigma**2
    return GaussianMixture.gaussian(mean, (covariance + covariance.T) / 2.0)
