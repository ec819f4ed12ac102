"""The posterior Cramer-Rao bound along the true orbit (Tichavsky, Muravchik and Nehorai, 1998).

It is carried as a covariance, because the information form needs the inverse of a process noise that is singular here.
The bound is that of an estimator told each burn's epoch and kind, and the typical size of such burns on each axis.
"""

import math
from dataclasses import replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.impulses import impulse_effects
from burntrack.beliefs.first_orbit import first_gaussian
from burntrack.estimation.attributable import measure
from burntrack.estimation.measurement_update import update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.time_update import plan_time_update
from burntrack.evaluation.metrics.timeline import Timeline
from burntrack.evaluation.simulation.recipe import Satellite
from burntrack.evaluation.simulation.truth import Scenario
from burntrack.inputs import FirstOrbit
from burntrack.settings.estimation import DynamicsSettings, MeasurementSettings
from burntrack.settings.first_orbit import FirstOrbitSettings

# An object without a first orbit is known only to be near the belt.
_UNCATALOGUED = FirstOrbitSettings(position_sigma_km=500.0, velocity_sigma_mps=50.0)


def cramer_rao_bounds(scenario: Scenario, timeline: Timeline) -> Floats:
    """After each track, 6 x 6 in equinoctial elements."""
    name, trajectory = timeline.object_id, timeline.trajectory
    sensors = {
        sensor.id: replace(sensor, track_sigma_arcsec=telescope.track_sigma_arcsec)
        for sensor, telescope in zip(scenario.inputs.sensors, scenario.recipe.sensors, strict=True)
    }
    satellite = next((each for each in scenario.recipe.satellites if each.id == name), Satellite(name, 0.0))
    wander = satellite.srp_step_share / math.sqrt(satellite.srp_step_days)
    dynamics = DynamicsSettings(acceleration_noise_mps_sqrt_day=0.0, srp_wander_fraction_sqrt_day=wander)
    mean_squares = {
        kind: np.mean([burn.dv_rtn_mps**2 for burn in timeline.burns if burn.kind == kind], axis=0)
        for kind in {burn.kind for burn in timeline.burns}
    }

    if given := next((orbit for orbit in scenario.inputs.orbits if orbit.object_id == name), None):
        epoch, covariance = given.epoch, first_gaussian(given, FirstOrbitSettings()).covariance
    else:
        epoch = trajectory.starts[0]
        covariance = first_gaussian(FirstOrbit(name, epoch, trajectory.states[0]), _UNCATALOGUED).covariance
    orbit, bounds = trajectory.elements_at(epoch), []
    for track in timeline.tracks:
        covariance = plan_time_update(orbit, epoch, track.epoch, dynamics).carry(covariance)
        orbit = trajectory.elements_at(track.epoch)
        for burn in timeline.burns:
            if epoch < burn.epoch <= track.epoch:
                (effect,) = impulse_effects(orbit, np.array([track.epoch - burn.epoch]))
                covariance = covariance + effect * mean_squares[burn.kind] @ effect.T
        attributable = measure(
            track, sensors[track.sensor_id], elements.to_state(orbit), MeasurementSettings()
        ).attributable
        epoch, covariance = (
            track.epoch,
            update(GaussianMixture.gaussian(orbit, covariance), attributable).mixture.covariance,
        )
        bounds.append(covariance[:6, :6])
    return np.array(bounds)
