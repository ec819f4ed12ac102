"""Compilation of the numerical kernels: once per installation, after which they load from disk."""

import numpy as np

from burntrack.astro import angles, elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.impulses import apply_impulse
from burntrack.astro.propagation import propagate
from burntrack.compiling import is_cached
from burntrack.inputs import FirstOrbit, Sensor, Track
from burntrack.tracking.hypotheses.history import history_walk
from burntrack.tracking.prediction import pointing
from burntrack.tracking.settings import TrackingSettings
from burntrack.tracking.start import first_belief
from burntrack.tracking.step import filter_step


def kernels_are_cached() -> bool:
    """Judged by the kernel that `compile_kernels` reaches last."""
    return is_cached(history_walk)


def compile_kernels() -> None:
    """Track a made-up satellite through two burns, which calls every kernel with the types that real work uses."""
    settings, sensor, srp = TrackingSettings(), Sensor("warm-up", 0.0, 0.0, 0.0, 1.0), np.array([0.02])
    epoch, state = 0.0, elements.to_state(np.array([6.3004, 0.0, 0.0, 0.0, 0.0, 4.9]))
    belief = first_belief(FirstOrbit("warm-up", epoch, state, np.diag([1e-4] * 3 + [1e-12] * 3), srp[0]), settings)
    for burn_mps in (2.0, 0.0, 0.0, 2.0):
        epochs = epoch + 0.3 * DAY_S + np.array([0.0, 100.0, 200.0])
        path = propagate(apply_impulse(state, np.array([0.0, 0.0, burn_mps]))[None], srp, epoch, epochs)[:, 0]
        seen = angles.sightings(path, angles.observers(sensor, epochs))
        belief, _ = filter_step(belief, Track(sensor.id, epochs, seen[:, 0], seen[:, 1]), sensor, settings)
        epoch, state = float(epochs[-1]), path[-1]
        pointing(belief, sensor, epoch, settings)
