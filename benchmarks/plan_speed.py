"""One site's plan for a whole night, from a made-up belt and from ten times as many objects."""

import time

import numpy as np

from benchmarks.figures import show
from tests.outlook.planning.catalogs import MadeUp

OBJECTS = 1000


def measure(_scratch, _options):
    MadeUp().add("warming up").plan()
    few, many = (_plan_s(count) for count in (OBJECTS, 10 * OBJECTS))
    show("ten times the objects: processor time", many / few, "times", at_most=10)


def _plan_s(count):
    catalog, generator = MadeUp(), np.random.default_rng(1)
    for number in range(count):
        longitude, age_days, inclination, node = generator.uniform([-180.0, 0.5, 0.0, 0.0], [180.0, 6.0, 15.0, 360.0])
        catalog.add(str(number), longitude, age_days, {"inclination_deg": inclination, "node_deg": node})
    started = time.process_time()
    plan = catalog.plan()
    seconds = time.process_time() - started
    show(f"{count:,} objects, {plan.observable_objects:,} in view, {len(plan.tracks)} tracks", seconds, "s")
    return seconds
