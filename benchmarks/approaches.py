"""Screening a catalog for close approaches: against brute force, a night's tracking, and ten times the size."""

import time
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from benchmarks.figures import show
from burntrack.astro import elements
from burntrack.astro.atmosphere import usual_drag_m2_kg
from burntrack.astro.elements import MOTION, SRP
from burntrack.astro.propagation import propagate
from burntrack.beliefs.first_orbit import first_belief
from burntrack.cataloging.execution.step_cache import belief_of
from burntrack.cataloging.offline import keep_catalog
from burntrack.evaluation.simulation import load_recipe, simulate
from burntrack.formats.reading import read_paths
from burntrack.outlook.approaches.paths import Window
from burntrack.outlook.approaches.screening import Screening, present_epoch
from burntrack.settings.cataloging import Settings
from tests.outlook.approaches.pairs import least_on_chords

SETTINGS = Settings()
WITHIN_KM = SETTINGS.approaches.within_km
TRACKS_PER_OBJECT, COPIES = 4, 10
# Brute force integrates every orbit at the fine step, and measures every pair at the coarse one.
FINE_S, FINE_STEPS = 50.0, 6
COARSE_STEPS_AT_ONCE = 144
# Relative gravity bends a path by far less than this within half a coarse step.
BEND = 1.1


def measure(_scratch, options):
    inputs = night_of(options.objects, options.element_sets)
    against_brute_force(inputs.orbits)
    at_ten_times_the_size(inputs.orbits)
    against_a_night(inputs)


def against_brute_force(orbits):
    beliefs = [first_belief(orbit, SETTINGS.tracking) for orbit in orbits]
    window = _window(beliefs)
    found = {each.object_ids: each.closest for each in Screening(beliefs, window, WITHIN_KM, SETTINGS).encounters()}
    least_km = _brute_force(beliefs, window)
    true = {pair for pair, km in least_km.items() if km <= WITHIN_KM}
    show(f"{len(beliefs):,} objects: pairs within {WITHIN_KM:g} km by brute force", len(true), "")
    show("  missed", len(true - found.keys()), "", at_most=0)
    show("  listed besides", len(found.keys() - true), "")
    errors_m = [1e3 * abs(found[pair].distance_km - least_km[pair]) for pair in true & found.keys()]
    show("  difference in distance, median", np.median(errors_m), "m")
    show("  largest", max(errors_m), "m")


def at_ten_times_the_size(orbits):
    """The copies are turned about the Earth's axis, so the belt is ten times as crowded."""
    turns = Rotation.from_euler("z", np.random.default_rng(1).uniform(0.0, 360.0, (COPIES - 1, 1)), degrees=True)
    copies = [
        replace(
            orbit,
            object_id=f"{orbit.object_id}/{number}",
            state=turn @ orbit.state,
            covariance=None if orbit.covariance is None else turn @ orbit.covariance @ turn.T,
        )
        for number, turn in enumerate(np.kron(np.eye(2), each) for each in turns.as_matrix())
        for orbit in orbits
    ]
    seconds = []
    for catalog in (orbits, [*orbits, *copies]):
        beliefs = [first_belief(orbit, SETTINGS.tracking) for orbit in catalog]
        encounters, spent_s = _timed(Screening(beliefs, _window(beliefs), WITHIN_KM, SETTINGS).encounters)
        show(f"{len(beliefs):,} objects: finding their {len(encounters):,} approaches", spent_s, "s")
        seconds.append(spent_s)
    show("ten times the objects: time per object", seconds[1] / seconds[0] / COPIES, "times", at_most=1.5)


def against_a_night(inputs):
    (kept, executor), tracking_s = _timed(lambda: keep_catalog(inputs, SETTINGS))
    beliefs = [belief_of(executor, each.belief_key) for each in kept.report.objects.values() if not each.withdrawn]
    screening = Screening(beliefs, _window(beliefs), WITHIN_KM, SETTINGS)
    encounters, finding_s = _timed(screening.encounters)
    assessed, assessing_s = _timed(lambda: [screening.assess(each) for each in encounters])
    routine = sum(each.is_routine(SETTINGS.approaches) for each in assessed)
    show(f"a night of {len(inputs.tracks):,} tracks: processor time", tracking_s, "s")
    show(f"  finding the {len(assessed):,} approaches after it, {routine:,} of them routine", finding_s, "s")
    show("  their probabilities and causes, each", 1e3 * assessing_s / len(assessed), "ms")
    show("  both, against the night", (finding_s + assessing_s) / tracking_s, "times", at_most=1)


def night_of(objects, element_sets):
    """With a catalog, all its objects are flown."""
    count = len(read_paths([element_sets]).orbits) if element_sets else objects
    recipe = load_recipe("belt", days=1, objects=count, tracks=TRACKS_PER_OBJECT * count, element_sets=element_sets)
    return simulate(recipe, seed=1).inputs


def _window(beliefs):
    return Window.of(present_epoch([(each.epoch, each.tracks > 0) for each in beliefs]), SETTINGS.approaches.days)


def _timed(work):
    started = time.process_time()
    return work(), time.process_time() - started


def _brute_force(beliefs, window):
    """The least distance of each pair that may come near. It shares nothing with the screening but the integrator."""
    beliefs = sorted(beliefs, key=lambda each: each.gaussian.mean[MOTION])
    orbits = np.array([each.gaussian.mean for each in beliefs])
    drags = [each.drag.m2_kg if each.drag else usual_drag_m2_kg(each.gaussian.mean[SRP]) for each in beliefs]
    states = np.concatenate(
        [
            propagate(elements.to_states(orbit[None]), orbit[SRP:], each.epoch, [window.start], drag_m2_kg=drag)[0]
            for orbit, each, drag in zip(orbits, beliefs, drags, strict=True)
        ]
    )
    epochs, (first, second) = window.epochs(FINE_S), np.triu_indices(len(beliefs), 1)
    least_km, at_once = np.full(len(first), np.inf), FINE_STEPS * COARSE_STEPS_AT_ONCE
    for start in range(0, len(epochs) - 1, at_once):
        part = epochs[start : start + at_once + 1]
        flown = propagate(states, orbits[:, SRP], part[0], part, drag_m2_kg=np.array(drags))
        states = flown[-1]
        for step in range(0, len(part) - 1, FINE_STEPS):
            fine = flown[step : step + FINE_STEPS + 1]
            middle = fine[len(fine) // 2]
            reach_km = WITHIN_KM + pdist(middle[:, 3:]) * FINE_S * FINE_STEPS / 2.0
            near = np.flatnonzero(pdist(middle[:, :3]) <= BEND * reach_km)
            apart = fine[:, second[near], :3] - fine[:, first[near], :3]
            least_km[near] = np.minimum(least_km[near], least_on_chords(apart))
    names = [each.object_id for each in beliefs]
    near = np.flatnonzero(np.isfinite(least_km))
    return {tuple(sorted((names[first[pair]], names[second[pair]]))): least_km[pair] for pair in near}
