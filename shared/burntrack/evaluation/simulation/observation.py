"""The angles that a telescope reports on a visit, with its noise and its faults."""

import math

import numpy as np

from burntrack.astro import elements
from burntrack.astro.angles import DEC, RA, observers, sightings
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.evaluation.simulation.recipe import Telescope
from burntrack.evaluation.simulation.schedule import Visit
from burntrack.evaluation.simulation.truth import Trajectory, TrueTrack
from burntrack.inputs import Track

# A stray shares the slot: 0.01 deg/day of drift, 1e-4 of eccentricity, 0.02 deg of inclination, 0.02 deg of longitude.
_STRAY_SIGMAS = np.array([1.7e-4, 1e-4, 1e-4, 1.7e-4, 1.7e-4, 3.5e-4, 0.0])


def observe(
    track_id: str,
    visit: Visit,
    telescope: Telescope,
    trajectory: Trajectory,
    stray_share: float,
    generator: np.random.Generator,
) -> tuple[Track, TrueTrack]:
    tags, satellite = visit.time_tags, visit.satellite
    middle = float(tags[0] + tags[-1]) / 2.0
    stray = generator.random() < stray_share
    if stray:
        neighbour = trajectory.elements_at(middle) + generator.normal(0.0, _STRAY_SIGMAS)
        trajectory = Trajectory([middle], [elements.to_state(neighbour)], [satellite.srp_m2_kg])
    epochs = tags + telescope.clock_error_s
    place = int(np.searchsorted(epochs, middle))
    states = trajectory.states_at(np.insert(epochs, place, middle))
    seen = sightings(np.delete(states, place, axis=0), observers(visit.sensor, epochs))
    errors = generator.normal(0.0, telescope.sigma_arcsec, (len(tags), 2))
    errors += generator.normal([telescope.ra_bias_arcsec, telescope.dec_bias_arcsec], telescope.track_sigma_arcsec)
    outlying = generator.random((len(tags), 1)) < telescope.outlier_share
    errors += outlying * generator.normal(0.0, telescope.outlier_sigma_arcsec, errors.shape)
    ra = (seen[:, RA] + errors[:, 0] * ARCSEC_RAD / np.cos(seen[:, DEC])) % math.tau
    dec = seen[:, DEC] + errors[:, 1] * ARCSEC_RAD
    track = Track(telescope.id, tags, ra, dec, track_id, satellite.id if satellite.labelled else None)
    return track, TrueTrack(track_id, None if stray else satellite.id, middle, states[place])
