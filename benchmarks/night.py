"""A night of the whole belt, unlabelled: with one worker and with two, and against a tenth of it."""

from dataclasses import replace

import numpy as np

from benchmarks.figures import show
from benchmarks.serving import latency_s, load_of, register, stored_kb
from burntrack.evaluation.simulation import load_recipe, simulate
from tests.support.system import Up

TRACKS_PER_OBJECT = 4
STRAGGLERS = 3
"""Tracks beyond the night's count, which then come one at a time."""


def measure(scratch, options):
    whole, tenth = (_night(count, options.element_sets) for count in (options.objects, options.objects // 10))
    with Up(scratch / "two", workers=2) as system:
        two = _keep(system, whole)
        show(f"{len(whole.orbits):,} objects, {two.tracks:,} tracks, two workers", two.seconds, "s", at_most=300)
        for_good_kb, for_replays_kb = stored_kb(system)
        straggler_s = np.median([latency_s(system, track) for track in whole.tracks[-STRAGGLERS:]])
        show("  one more track of that night, from POST to visible result", straggler_s, "s", at_most=0.5)
    # In this order a machine that changes its pace meanwhile favours neither.
    one, one_again, again = (_load(scratch / str(run), workers, whole) for run, workers in enumerate((1, 1, 2)))
    show(f"  again; one worker takes {one.seconds:.0f} and {one_again.seconds:.0f} s", again.seconds, "s", at_most=300)
    faster = (one.seconds + one_again.seconds) / (two.seconds + again.seconds)
    show("two workers against one, faster", faster, "times", at_least=1.7)

    two = replace(two, processor_s=(two.processor_s + again.processor_s) / 2)
    small = _load(scratch / "tenth", 2, tenth)
    for inputs, load in ((tenth, small), (whole, two)):
        show(f"{len(inputs.orbits):,} objects: processor time per track", load.ms_per_track, "ms")
        show("  memory per track", load.kb_per_track, "kB")
    show("ten times the objects: time per track", two.ms_per_track / small.ms_per_track, "times", at_most=1.5)
    show("ten times the objects: memory per track", two.kb_per_track / small.kb_per_track, "times", at_most=1.5)
    show("database kept for good, per track", for_good_kb / two.tracks, "kB")
    show("database kept for replays, per object", for_replays_kb / len(whole.orbits), "kB")


def _night(objects, element_sets):
    """The catalog holds just the objects that are flown, so that a tenth is a tenth in every way."""
    tracks = TRACKS_PER_OBJECT * objects + STRAGGLERS
    scenario = simulate(load_recipe("belt", days=1, objects=objects, tracks=tracks, element_sets=element_sets), seed=1)
    flown = [orbit for orbit in scenario.inputs.orbits if orbit.object_id in scenario.truth.trajectories]
    return replace(scenario.inputs, orbits=flown)


def _keep(system, inputs):
    register(system, inputs)
    return load_of(system, inputs.tracks[:-STRAGGLERS])


def _load(folder, workers, inputs):
    with Up(folder, workers=workers) as system:
        return _keep(system, inputs)
