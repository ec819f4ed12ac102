"""Compilation of the numerical kernels: once per installation, after which they load from disk."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np

from burntrack.astro import angles, elements
from burntrack.astro.constants import DAY_S, EARTH_RADIUS_KM
from burntrack.astro.elements import SHAPE, SIZE
from burntrack.astro.impulses import apply_impulse
from burntrack.astro.propagation import propagate
from burntrack.beliefs.first_orbit import first_belief
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.cataloging.offline import keep_catalog
from burntrack.compiling import uncached_kernels
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.jobs import run_in_turn
from burntrack.estimation.mixture import GaussianMixture
from burntrack.inputs import FirstOrbit, Inputs, Sensor, Track
from burntrack.maneuvers.habits.eccentricity_steering import Steering
from burntrack.maneuvers.habits.learning import hazards_per_day
from burntrack.maneuvers.hypotheses.admissible_region import admissible_region
from burntrack.maneuvers.hypotheses.births import SOURCES, sample_births
from burntrack.maneuvers.hypotheses.source import Birth, UnexplainedTrack
from burntrack.outlook.approaches.paths import Window
from burntrack.outlook.approaches.screening import Screening
from burntrack.settings.cataloging import Settings
from burntrack.settings.tracking import TrackingSettings

_SENSOR, _SRP_M2_KG = Sensor("warm-up", 0.0, 0.0, 0.0, 1.0), 0.02
_ORBIT = np.array([6.3004, 0.0, 0.0, 0.0, 0.0, 4.9, _SRP_M2_KG])


def kernels_are_cached() -> bool:
    return not uncached_kernels()


def compile_kernels() -> None:
    """With a second core, another process compiles the samplers meanwhile, and this one finds them on disk."""
    if kernels_are_cached() or (os.cpu_count() or 1) == 1:
        return _reach_every_kernel()
    unheard = subprocess.DEVNULL
    with subprocess.Popen([sys.executable, "-P", "-m", __name__], stdout=unheard, stderr=unheard) as helper:
        try:
            return _reach_every_kernel()
        finally:
            helper.kill()


def _reach_every_kernel() -> None:
    """Keep a made-up satellite through two burns, which calls them with the types that real work uses."""
    epoch, state, tracks = 0.0, elements.to_state(_ORBIT), []
    orbit = FirstOrbit("warm-up", epoch, state, np.diag([1e-4] * 3 + [1e-12] * 3), _SRP_M2_KG)
    for burn_mps in (0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 2.0):
        epochs = epoch + 0.3 * DAY_S + np.array([0.0, 100.0, 200.0])
        burned = apply_impulse(state, np.array([0.0, 0.0, burn_mps]))
        path = propagate(burned[None], np.array([_SRP_M2_KG]), epoch, epochs)[:, 0]
        seen = angles.sightings(path, angles.observers(_SENSOR, epochs))
        tracks.append(Track(_SENSOR.id, epochs, seen[:, 0], seen[:, 1], label=orbit.object_id))
        epoch, state = float(epochs[-1]), path[-1]
    keep_catalog(Inputs([_SENSOR], [orbit], tracks), Settings())
    # Two burns make no habit of steering or of spacing.
    Steering(np.ones(2), 1.0, 1.0, np.ones(2), 0.5).weights(np.zeros(1))
    hazards_per_day(np.zeros(1), 1.0, 1.0, 0.5)
    twins = [first_belief(replace(orbit, object_id=name), TrackingSettings()) for name in ("one", "other")]
    screening = Screening(twins, Window.of(0.0, 0.1), 1.0, Settings())
    screening.assess(*screening.encounters())


def reach_samplers() -> list[Birth]:
    """By the shortest way, which needs no propagator."""
    observer, settings, spread = np.array([EARTH_RADIUS_KM] + [0.0] * 8), TrackingSettings(), 1e-12 * np.eye(SIZE)
    (seen,) = angles.sightings(elements.to_states(_ORBIT[None]), observer)
    attributable = Attributable(0.0, observer, seen[:4].copy(), 1e-12 * np.eye(4), 1e6 * np.eye(4))
    region = admissible_region(GaussianMixture.gaussian(_ORBIT, spread), attributable, DAY_S, 10.0, settings.control)
    assert region is not None
    past = PastManeuver("warm-up", "NS", 0.0, np.zeros(SHAPE), spread[:SHAPE, :SHAPE])
    return sample_births(UnexplainedTrack(region, (past,), "0"), list(SOURCES), settings, run_in_turn)


if __name__ == "__main__":
    reach_samplers()
