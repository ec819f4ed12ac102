"""Several methods on several draws of one recipe, in parallel processes."""

import multiprocessing
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from functools import cache

from burntrack.arrays import Floats
from burntrack.errors import InputError
from burntrack.evaluation.metrics.bound import cramer_rao_bounds
from burntrack.evaluation.metrics.regions import RegionCase, region_cases
from burntrack.evaluation.metrics.scorecard import Scorecard, score
from burntrack.evaluation.metrics.timeline import timelines
from burntrack.evaluation.runs import run_catalog, run_told
from burntrack.evaluation.simulation import Scenario, simulate
from burntrack.evaluation.simulation.recipe import Recipe
from burntrack.settings.cataloging import Settings
from burntrack.warmup import compile_kernels

METHODS = ("mhe", "mhe2", "shf", "shf2", "full")


@dataclass(frozen=True, eq=False)
class Draw:
    """One seed's scenario, and what follows from its truth alone."""

    seed: int
    scenario: Scenario
    bounds: dict[str, Floats]
    regions: list[RegionCase]


@dataclass(frozen=True, eq=False)
class Study:
    source: str
    settings: Settings
    draws: list[Draw]
    cards: dict[str, list[Scorecard]]
    """For each variant, one per draw."""


def variants(methods: Sequence[str], settings: Settings, ablation: bool = False) -> dict[str, Settings]:
    """Settings by the name that the report gives them. The ablation adds `full` with each source turned off in turn."""
    if unknown := [method for method in methods if method not in METHODS]:
        raise InputError(f"unknown method {unknown[0]!r}: choose from {', '.join(METHODS)}")

    def changed(**values: object) -> Settings:
        return settings.model_copy(update={"tracking": settings.tracking.model_copy(update=values)})

    wanted = {*methods, "full"} if ablation else set(methods)
    found = {name: changed(method="mhe" if name == "mhe2" else name) for name in METHODS if name in wanted}
    full = settings.tracking.full
    for source in full.sources if ablation else ():
        others = tuple(other for other in full.sources if other != source)
        found[f"full without {source}"] = changed(method="full", full=full.model_copy(update={"sources": others}))
    return found


def run_study(
    source: str,
    recipes: Mapping[int, Recipe],
    chosen: Mapping[str, Settings],
    processes: int = 1,
    on_progress: Callable[[int], object] = lambda done: None,
) -> Study:
    """`recipes` are by seed. Progress counts the draws, then the runs."""
    settings = next(iter(chosen.values()))
    pool = _pool(processes)
    try:
        drawing = [pool.submit(_draw, recipe, seed, settings) for seed, recipe in recipes.items()]
        running: dict[tuple[str, int], Future[Scorecard]] = {}
        for done, drawn in enumerate(as_completed(drawing), 1):
            draw = drawn.result()
            running |= {(name, draw.seed): pool.submit(_scored_run, draw, name, chosen[name]) for name in chosen}
            on_progress(done)
        for done, finished in enumerate(as_completed(running.values()), len(drawing) + 1):
            finished.result()
            on_progress(done)
    finally:
        pool.shutdown(cancel_futures=True)
    cards = {name: [running[name, seed].result() for seed in recipes] for name in chosen}
    return Study(source, settings, [drawn.result() for drawn in drawing], cards)


def _pool(processes: int) -> Executor:
    if processes == 1:
        return ThreadPoolExecutor(1)
    # The progress bar has a thread, and forking beside one can deadlock.
    return ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"))


def _draw(recipe: Recipe, seed: int, settings: Settings) -> Draw:
    scenario = simulate(recipe, seed)
    seen = timelines(scenario)
    bounds = {timeline.object_id: cramer_rao_bounds(scenario, timeline) for timeline in seen}
    impulsive = [timeline for timeline in seen if not timeline.low_thrust]
    regions = [case for timeline in impulsive for case in region_cases(scenario, timeline, settings.tracking)]
    return Draw(seed, scenario, bounds, regions)


def _scored_run(draw: Draw, name: str, settings: Settings) -> Scorecard:
    _load_kernels()
    run = run_told if name == "mhe2" else run_catalog
    return score(draw.scenario, draw.bounds, run(draw.scenario, settings))


@cache
def _load_kernels() -> None:
    """So that the first run in a process is not charged for it."""
    compile_kernels()
