"""One track from POST to visible result: the paper's case, a track at a time."""

from bisect import bisect

import numpy as np

from benchmarks.figures import show
from benchmarks.serving import latency_s, register
from burntrack.evaluation.simulation import simulate_preset
from tests.support.system import Up


def measure(scratch, _options):
    scenario = simulate_preset("paper")
    tracks = scenario.inputs.tracks
    with Up(scratch, workers=2) as system:
        register(system, scenario.inputs)
        seconds = np.array([latency_s(system, track) for track in tracks])
    epochs = [track.epoch for track in tracks]
    after_burn = np.isin(np.arange(len(tracks)), [bisect(epochs, burn.epoch) for burn in scenario.truth.burns])
    for kind, chosen, target in (("ballistic", ~after_burn, 0.5), ("first after a burn", after_burn, 3)):
        what = f"{chosen.sum()} tracks, {kind}: median {np.median(seconds[chosen]):.2f} s, 95th percentile"
        show(what, np.percentile(seconds[chosen], 95), "s", at_most=target)
