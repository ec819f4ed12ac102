"""Compile or load the numerical kernels before any real work waits for them."""

from dataclasses import replace

import numpy as np

from burntrack.association.offline import keep_catalog
from burntrack.association.settings import Settings
from burntrack.astro.constants import DAY_S
from burntrack.astro.slots import describe
from burntrack.astro.time import from_iso
from burntrack.inputs import FirstOrbit, Inputs, Sensor, Track
from burntrack.tracking.prediction import pointing
from burntrack.tracking.start import first_belief

_BURN_KM_S = np.array([0.0, 0.0, 0.0, 0.0, 0.0, 0.002])


def warm_up(settings: Settings) -> None:
    """Keep a made-up catalog of one satellite that maneuvers. Processes forked afterwards inherit the kernels."""
    sensor = Sensor("warm-up", 30.0, 0.0, 0.0, 1.0)
    epoch = from_iso("2020-03-20T00:00:00Z")
    orbit = FirstOrbit(
        "warm-up", epoch, np.array([-42164.0, 0.0, 0.0, 0.0, -3.0747, 0.0]), np.diag([1e-2] * 3 + [1e-10] * 3)
    )
    moved = replace(orbit, state=orbit.state + _BURN_KM_S)
    tracks = [_seen(orbit, sensor, epoch + 0.9 * DAY_S, settings), _seen(moved, sensor, epoch + 2.1 * DAY_S, settings)]
    catalog, _ = keep_catalog(Inputs([sensor], [orbit], tracks), settings)
    estimate = catalog.report.objects[orbit.object_id].estimate
    describe(estimate.epoch, estimate.state, estimate.covariance)


def _seen(orbit: FirstOrbit, sensor: Sensor, start: float, settings: Settings) -> Track:
    belief, epochs = first_belief(orbit, settings.tracking), start + 60.0 * np.arange(4)
    aims = [pointing(belief, sensor, epoch, settings.tracking).overall for epoch in epochs.tolist()]
    ra, dec = np.radians([aim.ra_deg for aim in aims]), np.radians([aim.dec_deg for aim in aims])
    return Track(sensor.id, epochs, ra, dec, label=orbit.object_id)
