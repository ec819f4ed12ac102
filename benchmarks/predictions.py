"""How well a week ahead is predicted, on simulated satellites: python -m benchmarks.predictions [PRESET...]

Each is tracked once. From day 60 on, after every third track, its true positions at the next week's tracks are
predicted: with no further maneuver, with the expected ones, and with plans. docs/accuracy.md has the figures.
"""

import argparse
import time
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import groupby, islice

import numpy as np

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.first_orbit import first_belief
from burntrack.cataloging.offline import keep_catalog
from burntrack.evaluation.simulation import simulate_preset
from burntrack.filters.step import filter_step
from burntrack.inputs import PlannedBurn, PlannedManeuver
from burntrack.maneuvers.plans.standing import plans_between
from burntrack.maneuvers.priors.planned_families import with_plans
from burntrack.outlook.expected.mixture import expected_mixture, pooled_component
from burntrack.outlook.prediction import predict
from burntrack.settings.cataloging import Settings
from burntrack_cli.threads import use_one_blas_thread

PRESETS = ("commercial", "unfamiliar", "electric", "paper", "quiet")
LEARNING_S, WEEK_S, EVERY = 60 * DAY_S, 7 * DAY_S, 3
CHI2_3_99 = 11.34
SETTINGS = Settings()


def main():
    parser = argparse.ArgumentParser("python -m benchmarks.predictions", description=__doc__)
    parser.add_argument("presets", nargs="*", default=PRESETS, metavar="PRESET")
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12])
    parser.add_argument("--plans", action="store_true", help="track twice more: with true plans, and with faulty ones")
    options = parser.parse_args()
    use_one_blas_thread()
    print("| preset | assuming | times | rms error, km | stated, km | inside 99 % | in a listed place | ms |")
    print("|---|---|---|---|---|---|---|---|")
    for preset in options.presets:
        rows, seconds = defaultdict(list), defaultdict(list)
        scenarios = [simulate_preset(preset, seed) for seed in options.seeds]
        for scenario in scenarios:
            score(scenario, (), rows, seconds)
            if options.plans:
                score(scenario, plans_of(scenario, faulty=False), rows, seconds)
        for way, found in rows.items():
            error_km, stated_km = np.sqrt(np.mean(found, axis=0)[:2])
            inside, placed = 100.0 * np.mean(found, axis=0)[2:]
            print(
                f"| {preset} | {way} | {len(found):,} | {error_km:.1f} | {stated_km:.1f} | {inside:.1f} % "
                f"| {placed:.1f} % | {1e3 * np.mean(seconds[way]):.0f} |",
                flush=True,
            )
        if options.plans:
            print_outcomes(scenarios)


def score(scenario, plans, rows, seconds):
    """Adds to the rows and times of each way to predict."""
    (trajectory,), times = (
        scenario.truth.trajectories.values(),
        np.array([each.epoch for each in scenario.truth.tracks]),
    )
    for belief in islice(beliefs_of(scenario.inputs, plans), 0, None, EVERY):
        if not times[0] + LEARNING_S < belief.epoch < times[-1] - WEEK_S:
            continue
        epochs = times[(times > belief.epoch + 3600.0) & (times < belief.epoch + WEEK_S)]
        for way in (("planned",) if plans else ("none", "expected")) if len(epochs) else ():
            started = time.process_time()
            overall, places = predicted(belief, epochs, way, plans)
            seconds[way].append(time.process_time() - started)
            for estimate, own, true in zip(overall, places, trajectory.states_at(epochs), strict=True):
                miss, variance = estimate.state[:3] - true[:3], np.trace(estimate.covariance[:3, :3])
                rows[way].append([miss @ miss, variance, holds(estimate, true), any(holds(one, true) for one in own)])


def beliefs_of(inputs, plans):
    """After each track, from the one object's filter alone."""
    (orbit,), sensors = inputs.orbits, {sensor.id: sensor for sensor in inputs.sensors}
    belief = first_belief(orbit, SETTINGS.tracking)
    for track in sorted(inputs.tracks, key=lambda track: track.epoch):
        belief = with_plans(belief, plans_between(plans, belief.epoch, track.epoch))
        belief, _ = filter_step(belief, track, sensors[track.sensor_id], SETTINGS.tracking)
        yield belief


def predicted(belief, epochs, way, plans):
    """At each epoch the overall estimate, and those of the hypotheses that a search would try: 1 % likely or more."""
    if way == "none":
        found = predict(belief, epochs, SETTINGS.tracking, sum(each.probability >= 0.01 for each in belief.hypotheses))
        return [each.estimate for each in found], [each.by_hypothesis for each in found]
    components = expected_mixture(belief, epochs, SETTINGS.tracking, plans)
    listed = (each.estimates for each in components if each.probability >= 0.01)
    return pooled_component(components).estimates, list(zip(*listed, strict=True))


def holds(estimate, true):
    miss = estimate.state[:3] - true[:3]
    return miss @ np.linalg.solve(estimate.covariance[:3, :3], miss) <= CHI2_3_99


def plans_of(scenario, faulty):
    """The true maneuvers, off by 2 % in size, 0.25 deg and 30 s.

    If `faulty`, every fifth is left out, and of another fifth a copy is planned five days later and not flown.
    """
    rng, plans = np.random.default_rng(0), []

    def planned(burn):
        dv_mps = burn.dv_rtn_mps * rng.normal(1.0, 0.02) + np.linalg.norm(burn.dv_rtn_mps) * rng.normal(0.0, 0.004, 3)
        return PlannedBurn(burn.epoch + rng.normal(0.0, 30.0), tuple(dv_mps.tolist()), burn.duration_s)

    for (name, number), true in groupby(scenario.truth.burns, key=lambda burn: (burn.object_id, burn.maneuver)):
        burns = tuple(map(planned, true))
        if not (faulty and number % 5 == 0):
            plans.append(PlannedManeuver(name, f"flown {number}", burns))
        if faulty and number % 5 == 3:
            later = tuple(replace(each, epoch=each.epoch + 5.0 * DAY_S) for each in burns)
            plans.append(PlannedManeuver(name, f"skipped {number}", later))
    return plans


def print_outcomes(scenarios):
    """What is made of faulty plans, against what was true."""
    counts = Counter()
    for scenario in scenarios:
        catalog, _ = keep_catalog(replace(scenario.inputs, plans=plans_of(scenario, faulty=True)), SETTINGS)
        counts.update(f"a {each.plan.id.split()[0]} plan is {each.status}" for each in catalog.plan_review.outcomes)
        for maneuver_id, match in catalog.plan_review.matches.items():
            maneuver = catalog.report.maneuvers[maneuver_id]
            start, end = min(maneuver.span[0], maneuver.earliest), max(maneuver.span[1], maneuver.latest)
            planned = {burn.maneuver % 5 > 0 for burn in scenario.truth.burns if start <= burn.epoch <= end}
            truth = "a false" if not planned else "a planned" if all(planned) else "an unplanned"
            counts[f"{truth} maneuver is called {'planned' if match.planned else 'unplanned'}"] += 1
    for words, count in sorted(counts.items()):
        print(f"  {words}: {count}")


if __name__ == "__main__":
    main()
