"""A large simulated belt, served night by night: python -m benchmarks.scale [--objects N] [--nights N] [--tracks N]

Each night's figures are printed as they come. Processor time and memory are those of the whole system, the database
included. At the end come the database's size, one more track, and the whole result.
"""

import argparse
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from sqlalchemy import select

from benchmarks import serving
from benchmarks.figures import show
from burntrack.cataloging.days import by_day
from burntrack.evaluation.simulation import load_recipe, simulate
from burntrack.store.database import connect
from burntrack.store.status import HAS_DAYS_TO_COMPUTE
from burntrack_cli.commands.kernels import compile_ahead
from burntrack_cli.embedded.postgres import Postgres
from burntrack_cli.threads import use_one_blas_thread
from burntrack_worker.follow_ups import FOLLOW_UPS
from tests.support.system import Up

STRAGGLERS = 5
"""Tracks from all through the last night, which come one at a time after it."""
PARTS = ("worker", "postgres", "api")
# At a low priority on a busy machine, a process that only waits for its turn would be taken for stuck.
PATIENT = {f"BURNTRACK_{name}_LIMIT_S": "86400" for name in ("STEP", "SILENCE", "BATCH", "RUN")}


def main():
    options = _options()
    use_one_blas_thread()
    for variable in [variable for variable in os.environ if variable.startswith("BURNTRACK_")]:
        del os.environ[variable]
    compile_ahead()
    with tempfile.TemporaryDirectory() as scratch:
        whole_ms = _measure(Path(scratch, "whole"), options, options.objects)
        if options.tenth:
            tenth_ms = _measure(Path(scratch, "tenth"), options, options.objects // 10)
            show("ten times the objects: processor time per track", whole_ms / tenth_ms, "times", at_most=1.3)


def belt(objects, nights, tracks_per_object):
    """The inputs without tracks, and the tracks of each whole day of the catalog's calendar."""
    count = objects * tracks_per_object
    # The simulation's first and last days are partial, and the weather makes nights differ: so it makes a few more.
    recipe = load_recipe("belt", days=nights + 1, objects=objects, tracks=round(1.1 * (nights + 1.4) * count))
    scenario, generator = simulate(recipe, seed=1), np.random.default_rng(1)
    flown = [orbit for orbit in scenario.inputs.orbits if orbit.object_id in scenario.truth.trajectories]
    whole_days = by_day(scenario.inputs.tracks)[1 : nights + 1]
    chosen = [[day[index] for index in np.sort(generator.permutation(len(day))[:count])] for day in whole_days]
    return replace(scenario.inputs, orbits=flown, tracks=[]), chosen


def _measure(folder, options, objects):
    """Returns the processor time per track, in ms."""
    inputs, nights = belt(objects, options.nights, options.tracks)
    places = np.linspace(0, len(nights[-1]), STRAGGLERS + 2)[1:-1].astype(int).tolist()
    stragglers = [nights[-1].pop(place) for place in reversed(places)]
    print(f"\n{objects:,} objects, {sum(map(len, nights)):,} tracks, {options.workers} workers", flush=True)
    heading = "  night   tracks   wall s   processor s   ms a track   peak memory GB   database MB   load"
    print(f"{heading}   processor s of {', '.join(PARTS)}", flush=True)
    with Up(folder, workers=options.workers, **PATIENT) as system:
        system.http.timeout = None
        serving.register(system, inputs)
        loads = []
        for number, tracks in enumerate(nights, 1):
            before_s = [serving.processor_s(system, part) for part in PARTS]
            loads.append(load := serving.load_of(system, tracks))
            parts_s = np.subtract([serving.processor_s(system, part) for part in PARTS], before_s)
            size_mb = serving.database_mb(system)
            print(
                f"  {number:5}{load.tracks:9,}{load.seconds:9.1f}{load.processor_s:14.1f}{load.ms_per_track:13.1f}"
                f"{load.system_mb / 1e3:17.2f}{size_mb:14.0f}{os.getloadavg()[0]:7.1f}   {parts_s.round(1)}",
                flush=True,
            )
        tracks, processor_s = sum(each.tracks for each in loads), sum(each.processor_s for each in loads)
        show("a night", np.mean([each.seconds for each in loads]), "s")
        show("  processor time", processor_s / len(loads), "s")
        show("processor time per track", 1e3 * processor_s / tracks, "ms")
        show("peak memory", max(each.system_mb for each in loads) / 1e3, "GB")
        show("screening and smoothing after the last night, processor time", _await_follow_ups(system), "s")
        _one_more_track(system, stragglers)
        _whole_result(system)
        _sizes(system, tracks + STRAGGLERS)
    return 1e3 * processor_s / tracks


def _one_more_track(system, stragglers):
    for track in stragglers:
        before_s = serving.processor_s(system, "worker")
        show("one more track, from POST to visible result", serving.latency_s(system, track), "s")
        show("  the workers' processor time", serving.processor_s(system, "worker") - before_s, "s")
        _await_follow_ups(system)


def _await_follow_ups(system):
    """Returns the workers' processor time meanwhile."""
    engine, before_s = connect(Postgres(system.folder).url()), serving.processor_s(system, "worker")
    work = select(select(HAS_DAYS_TO_COMPUTE).scalar_subquery(), *(each.is_due for each in FOLLOW_UPS))
    with engine.execution_options(isolation_level="AUTOCOMMIT").connect() as db:
        while any(db.execute(work).one()):
            time.sleep(2.0)
    engine.dispose()
    return serving.processor_s(system, "worker") - before_s


def _whole_result(system):
    """The API's memory is sampled at each piece of the answer."""
    (server, *_), size_bytes = system.processes("api"), 0
    system.get("/v1/tracks", limit=10)  # Loads the smoother's kernels.
    before_s, started = serving.processor_s(system), time.perf_counter()
    idle_bytes = peak_bytes = server.memory_info().rss
    with system.http.stream("GET", "/v1/result") as answer:
        for piece in answer.raise_for_status().iter_raw():
            size_bytes, peak_bytes = size_bytes + len(piece), max(peak_bytes, server.memory_info().rss)
    show(f"GET /v1/result, of {size_bytes / 1e6:,.0f} MB", time.perf_counter() - started, "s")
    show("  processor time", serving.processor_s(system) - before_s, "s")
    show("  the API's memory, above idle", (peak_bytes - idle_bytes) / 1e6, "MB")


def _sizes(system, tracks):
    show("the database on disk", serving.database_mb(system), "MB")
    sizes_kb = serving.table_sizes_kb(system)
    for table, size_kb in sorted(sizes_kb.items(), key=lambda each: -each[1]):
        if size_kb > 0.005 * sum(sizes_kb.values()):
            show(f"  {table}, without dead rows", size_kb / 1e3, "MB")
    for_good_kb = sum(size_kb for table, size_kb in sizes_kb.items() if table not in serving.WORKING_TABLES)
    show("kept for good, per track", for_good_kb / tracks, "kB")


def _options():
    parser = argparse.ArgumentParser("python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--objects", type=_at_least(50), default=1000, metavar="N")
    parser.add_argument("--nights", type=_at_least(1), default=10, metavar="N")
    parser.add_argument("--tracks", type=_at_least(1), default=2, metavar="N", help="of each object in a night")
    parser.add_argument("--workers", type=_at_least(1), default=2, metavar="N")
    parser.add_argument("--tenth", action="store_true", help="then run a tenth of the objects, and compare")
    return parser.parse_args()


def _at_least(least):
    def count(text):
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"must be {least} or more")
        return int(text)

    return count


if __name__ == "__main__":
    main()
