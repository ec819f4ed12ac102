"""Whether "confirmed" and the stated ellipsoid can be trusted when something is wrong: python -m benchmarks.troubles

Each seed is a draw of the preset `troubled`, or with --sound of the preset `sound`, with 1 to 50 objects.
"""

import argparse
import math
import multiprocessing
from collections import Counter
from functools import partial

import numpy as np

from burntrack.cataloging.offline import keep_catalog
from burntrack.evaluation.metrics.detection import match_maneuvers
from burntrack.evaluation.metrics.timeline import timelines
from burntrack.evaluation.simulation.presets import PRESETS
from burntrack.evaluation.simulation.simulator import generator_for, simulate
from burntrack.settings.cataloging import Settings
from burntrack_cli.threads import use_one_blas_thread

MOST_OBJECTS = 50
# Chi-squared with six degrees of freedom, at 99 %.
INSIDE = 16.81


def draw(preset, seed):
    generator = generator_for(seed, "troubles")
    objects = math.floor((MOST_OBJECTS + 1) ** generator.random())
    return simulate(PRESETS[preset].build(generator, PRESETS[preset].days, objects), seed)


def judged(scenario, report):
    """The counts of one draw."""
    counts, true_tracks = Counter(), zip(scenario.inputs.tracks, scenario.truth.tracks, strict=True)
    pairs = [(report.verdicts[track.key], true) for track, true in true_tracks if true.object_id]
    owners = Counter((verdict.object_id, true.object_id) for verdict, true in pairs if verdict.object_id)
    # A discovered object goes by the name of the one that made most of its tracks.
    names = {given: true for (given, true), _ in reversed(owners.most_common()) if report.objects[given].discovered}
    for verdict, true in pairs:
        counts["tracks"] += 1
        counts["right"] += names.get(verdict.object_id, verdict.object_id) == true.object_id
        if estimate := verdict.estimate:
            error = (
                estimate.state - scenario.truth.trajectories[true.object_id].states_at(np.array([estimate.epoch]))[0]
            )
            counts["states"] += 1
            counts["inside"] += error @ np.linalg.solve(estimate.covariance, error) <= INSIDE
    confirmed = [each for each in report.maneuvers.values() if each.status == "confirmed"]
    counts["confirmed"] = len(confirmed)
    for timeline in timelines(scenario):
        own = [each for each in confirmed if names.get(each.object_id, each.object_id) == timeline.object_id]
        detections, false = match_maneuvers(timeline, own)
        counts["true"] += len(own) - len(false)
        counts["detectable"] += len(detections)
        counts["found"] += sum(bool(each.reports) for each in detections)
    counts["thrust periods"] = sum(each.status != "retracted" for each in report.thrust_periods.values())
    for telescope in scenario.recipe.sensors:
        statuses = (
            {each.status for each in report.sensors[telescope.id].periods} if telescope.id in report.sensors else ()
        )
        outcome = next((status for status in ("corrected", "suspected") if status in statuses), "left alone")
        counts[f"{'faulty' if telescope.faults else 'sound'} sensors {outcome}"] += 1
    return counts


def counts_of(preset, seed):
    scenario = draw(preset, seed)
    return judged(scenario, keep_catalog(scenario.inputs, Settings())[0].report)


def main():
    parser = argparse.ArgumentParser("python -m benchmarks.troubles", description=__doc__)
    parser.add_argument("--sound", action="store_true", help="draws without any trouble")
    parser.add_argument("--seeds", type=int, nargs=2, default=(1001, 1200), metavar=("FIRST", "LAST"))
    parser.add_argument("--processes", type=int, default=None, metavar="N", help="default: one for each core")
    options = parser.parse_args()
    # The processes are spawned, so they import numpy afresh and heed this.
    use_one_blas_thread()
    total, seeds = Counter(), range(options.seeds[0], options.seeds[1] + 1)
    with multiprocessing.get_context("spawn").Pool(options.processes) as pool:
        found = pool.imap(partial(counts_of, "sound" if options.sound else "troubled"), seeds)
        for seed, counts in zip(seeds, found, strict=True):
            print(seed, {name: int(count) for name, count in counts.items() if count}, flush=True)
            total.update(counts)
    for part, whole in (("true", "confirmed"), ("found", "detectable"), ("inside", "states"), ("right", "tracks")):
        print(f"{part}: {total[part]} of {total[whole]} {whole} ({total[part] / max(total[whole], 1):.1%})")
    for name in sorted(name for name in total if " " in name):
        print(f"{name}: {total[name]}")


if __name__ == "__main__":
    main()
