"""Compilation of the numerical kernels: once per installation, after which they load from disk."""

import numpy as np

from burntrack.association.offline import keep_catalog
from burntrack.association.settings import Settings
from burntrack.astro import angles, elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.impulses import apply_impulse
from burntrack.astro.propagation import propagate
from burntrack.compiling import is_cached
from burntrack.inputs import FirstOrbit, Inputs, Sensor, Track
from burntrack.tracking.full.habits import Spacing
from burntrack.tracking.full.steering import Steering
from burntrack.tracking.hypotheses.history import history_walk


def kernels_are_cached() -> bool:
    """Judged by the kernel that `compile_kernels` reaches last."""
    return is_cached(history_walk)


def compile_kernels() -> None:
    """Keep a made-up satellite through two burns, which calls every kernel with the types that real work uses."""
    sensor, srp, tracks = Sensor("warm-up", 0.0, 0.0, 0.0, 1.0), np.array([0.02]), []
    epoch, state = 0.0, elements.to_state(np.array([6.3004, 0.0, 0.0, 0.0, 0.0, 4.9]))
    orbit = FirstOrbit("warm-up", epoch, state, np.diag([1e-4] * 3 + [1e-12] * 3), srp[0])
    for burn_mps in (2.0, 0.0, 0.0, 2.0):
        epochs = epoch + 0.3 * DAY_S + np.array([0.0, 100.0, 200.0])
        path = propagate(apply_impulse(state, np.array([0.0, 0.0, burn_mps]))[None], srp, epoch, epochs)[:, 0]
        seen = angles.sightings(path, angles.observers(sensor, epochs))
        tracks.append(Track(sensor.id, epochs, seen[:, 0], seen[:, 1], label=orbit.object_id))
        epoch, state = float(epochs[-1]), path[-1]
    # Two burns make no habit of spacing or of steering.
    Spacing(0.0, 1.0, 1.0).hazard_per_day(np.zeros(1), 0.5)
    Steering(np.ones(2), 1.0, 1.0, np.ones(2), 0.5).weights(np.zeros(1))
    keep_catalog(Inputs([sensor], [orbit], tracks), Settings())
