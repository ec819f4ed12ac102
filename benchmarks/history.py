"""Ten times the history of one satellite: what a track then costs, and what it leaves in the database."""

from benchmarks.figures import show
from benchmarks.serving import load_of, register, stored_kb
from burntrack.evaluation.simulation import simulate_preset
from tests.support.system import Up

DAYS = 2000


def measure(scratch, _options):
    inputs = simulate_preset("paper", days=DAYS).inputs
    loads, sizes = [], []
    for share in (10, 1):
        with Up(scratch / str(share), workers=2) as system:
            register(system, inputs)
            loads.append(load := load_of(system, inputs.tracks[: len(inputs.tracks) // share]))
            sizes.append(stored_kb(system))
        show(f"{DAYS // share:,} days, {load.tracks:,} tracks: processor time per track", load.ms_per_track, "ms")
        show("  memory per track", load.kb_per_track, "kB")
        show("  database kept for replays", sizes[-1][1] / 1e3, "MB")
    short, long = loads
    show("ten times the history: time per track", long.ms_per_track / short.ms_per_track, "times", at_most=1.5)
    show("ten times the history: memory per track", long.kb_per_track / short.kb_per_track, "times", at_most=1.5)
    show("database kept for good, per track", (sizes[1][0] - sizes[0][0]) / (long.tracks - short.tracks), "kB")
