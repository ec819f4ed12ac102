"""Ten nights of a real catalog in which nothing burns, so that every maneuver that is confirmed is a false alarm."""

import time
from collections import Counter
from dataclasses import replace

from msgspec import structs

from benchmarks.figures import show
from burntrack.cataloging.offline import keep_catalog
from burntrack.evaluation.simulation import load_recipe, simulate
from burntrack.settings.cataloging import Settings

NIGHTS = 10


def measure(_scratch, options):
    if options.element_sets is None:
        print("  passed over: it needs a catalog, as in --element-sets FILE")
        return
    scenario = derelicts(options.element_sets, options.derelicts, options.seed)
    started = time.process_time()
    report = keep_catalog(scenario.inputs, Settings())[0].report
    summarise(scenario, report)
    show("processor time", time.process_time() - started, "s")


def derelicts(element_sets, count, seed):
    """Unlabelled tracks from ten sites, with a catalog of just the objects that are flown."""
    recipe = load_recipe("belt", seed, days=NIGHTS, objects=count, element_sets=element_sets)
    scenario = simulate(structs.replace(recipe, derelict=True), seed)
    flown = [orbit for orbit in scenario.inputs.orbits if orbit.object_id in scenario.truth.trajectories]
    return replace(scenario, inputs=replace(scenario.inputs, orbits=flown))


def summarise(scenario, report):
    sources = [each.object_id for each in scenario.truth.tracks]
    owners = [report.verdicts[track.key].object_id for track in scenario.inputs.tracks]
    seen, statuses = len(set(sources)), Counter(each.status for each in report.maneuvers.values())
    print(f"  {len(scenario.inputs.orbits):,} objects flown, {seen:,} of them seen, in {len(sources):,} tracks")
    show("confirmed maneuvers", statuses["confirmed"], "")
    show("  in 2,000 nights of an object that was seen", 2000 * statuses["confirmed"] / (seen * NIGHTS), "", at_most=1)
    show("maneuvers still suspected", statuses["suspected"], "")
    show("maneuvers announced, and retracted later", statuses["retracted"], "")
    show("thrust periods", sum(each.status != "retracted" for each in report.thrust_periods.values()), "")
    right = sum(owner == source for owner, source in zip(owners, sources, strict=True))
    show("tracks given to their own object", 100 * right / len(sources), "%")
    show("tracks given to none", 100 * owners.count(None) / len(sources), "%")
    show("objects started anew", sum(each.discovered and not each.withdrawn for each in report.objects.values()), "")
