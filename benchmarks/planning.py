"""The plan in closed loop, against taking the objects in turn: python -m benchmarks.planning [--seeds 1 2 ...]

One simulated telescope follows a fleet with a few unlabelled tracks a night. For the first weeks it takes the objects
in turn. From there the same catalog goes on twice, under the same clouds and with as many pointings: in turn, and by
the plan. Each evening's plan is made from the catalog alone. The truth only answers the telescope and marks the result.
"""

import argparse
import math
import time
from collections import defaultdict
from copy import deepcopy
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

import numpy as np

from benchmarks.figures import show
from burntrack.astro import angles
from burntrack.astro.constants import DAY_S
from burntrack.astro.shadow import sunlit_fractions
from burntrack.cataloging.days import DayInputs, day_of
from burntrack.cataloging.execution.step_cache import belief_of, first_report
from burntrack.cataloging.offline import InMemoryExecutor
from burntrack.cataloging.pipeline import CatalogState, advance_day
from burntrack.cataloging.planning import kept_revisits, kept_targets
from burntrack.cataloging.reports import KeptCatalog, Report
from burntrack.evaluation.simulation.observation import observe
from burntrack.evaluation.simulation.presets import TENERIFE
from burntrack.evaluation.simulation.recipe import Keeping, Recipe, Relocation, Satellite, Survey
from burntrack.evaluation.simulation.schedule import Visit
from burntrack.evaluation.simulation.simulator import generator_for, simulate
from burntrack.outlook.planning.nights import Night
from burntrack.outlook.planning.plan import plan_night
from burntrack.outlook.planning.priorities import Wish, wishes_for
from burntrack.settings.cataloging import Settings
from burntrack.settings.planning import ObservingLimits
from burntrack_cli.threads import use_one_blas_thread

LEARNING_NIGHTS, SCORED_NIGHTS, LAST_NIGHTS = 56, 35, 14
"""Maneuvers of the scored nights count. The last nights give them time to be confirmed."""
KEEPERS, INCLINED, DERELICTS = 7, 4, 9
"""The shares of the simulator's belt."""
CLEAR_SHARE = 0.8
POINT_SPACING_S = 20.0
LOST_DAYS = 14.0


def in_turn(target, epoch, _sigma_rad, _settings):
    """One track each, for those that have waited longest. Its times, aims and searches are as good as the plan's."""
    return [Wish(epoch - target.epoch, ())]


ARMS = {"in turn": in_turn, "by the plan": wishes_for}


def fleet(seed):
    """Two in three keep to a calendar and the rest to a band, some in irregular burns. One moves without warning."""
    generator, count = generator_for(seed, "fleet"), KEEPERS + INCLINED + DERELICTS
    longitudes = generator.permutation(np.linspace(-48.0, 15.0, count)).tolist()
    move, satellites = Relocation(LEARNING_NIGHTS + generator.uniform(0.0, SCORED_NIGHTS / 2.0), 1.6, 0.12), []
    for number, longitude in enumerate(longitudes):
        by_band = number % 3 == 1
        cycle_days = 23.0 if by_band else float(generator.choice([14.0, 21.0, 28.0]))
        first_day = 2.0 + generator.uniform(0.0, cycle_days)
        keeping = Keeping(
            east_west="deadband" if by_band else "cycle",
            north_south="cycle" if number < KEEPERS else "none",
            cycle_days=cycle_days,
            first_north_south_day=first_day,
            first_east_west_day=2.0 + (first_day + 1.0) % cycle_days,
            irregular=number % 3 == 2,
            relocation=move if number == 0 else None,
        )
        satellite = Satellite(
            f"SIM-{number + 1:02d}",
            longitude,
            inclination_deg=0.02 if number < KEEPERS else generator.uniform(2.0, 14.0),
            node_deg=generator.uniform(0.0, 80.0),
            srp_m2_kg=generator.uniform(0.015, 0.045),
            keeping=keeping if number < KEEPERS + INCLINED else None,
            first_orbit="element_set",
            labelled=False,
        )
        satellites.append(satellite)
    start = date(2016, 1, 1) + timedelta(days=int(generator.integers(8 * 365)))
    days = LEARNING_NIGHTS + SCORED_NIGHTS + LAST_NIGHTS + 2
    return simulate(Recipe(start, days, (TENERIFE,), tuple(satellites), survey=Survey(tracks=1)), seed)


class GrowingExecutor(InMemoryExecutor):
    def add(self, tracks):
        self._tracks.update({track.key: track for track in tracks})


class Observatory:
    """The catalog and its planner. It is given the first orbits and the tracks, and nothing else."""

    def __init__(self, sensor, orbits, settings):
        self.sensor, self._entering = sensor, orbits
        self.executor, self._state = GrowingExecutor(settings, []), CatalogState()
        first_reports = {orbit.object_id: first_report(orbit, self.executor) for orbit in orbits}
        self.kept = KeptCatalog([], Report(objects=first_reports))

    def plan(self, evening, limits, ranking):
        night, reports = Night.of(self.sensor, evening, limits.max_sun_elevation_deg), self.kept.report.objects
        return plan_night(
            self.sensor,
            night,
            (-math.inf, math.inf),
            kept_targets(self.kept, {}, ()),
            lambda object_id: belief_of(self.executor, reports[object_id].belief_key),
            partial(kept_revisits, self.kept, self.sensor.id),
            limits,
            self.executor.settings,
            ranking,
        )

    def take_in(self, tracks):
        self.executor.add(tracks)
        inputs = DayInputs(day_of(tracks[0].epoch), tracks, {self.sensor.id: self.sensor}, self._entering)
        self._state, found = advance_day(self._state, inputs, self.executor)
        self._entering = []
        self.kept.tracks.extend(tracks)
        self.kept.report.absorb(found)
        self.executor.forget_all_but(self._state.belief_keys())


def telescope(scenario, planned, field_deg, generator):
    """A track of whatever is truly sunlit in the field, with the id of its source."""
    (sensor,), start = scenario.inputs.sensors, np.array([planned.start])
    aim = angles.directions(*np.radians([[planned.aim.ra_deg], [planned.aim.dec_deg]]))[0]
    site, tags = angles.observers(sensor, start)[0, :3], np.arange(planned.start, planned.end + 1.0, POINT_SPACING_S)
    for satellite in scenario.recipe.satellites:
        trajectory = scenario.truth.trajectories[satellite.id]
        (position,) = trajectory.rough_positions(start)
        off_axis_deg = math.degrees(math.acos(min((position - site) @ aim / np.linalg.norm(position - site), 1.0)))
        if off_axis_deg < field_deg / 2.0 and sunlit_fractions(position[None], start)[0] > 0.5:
            visit = Visit(sensor, satellite, tags)
            yield observe(f"{satellite.id} {tags[0]}", visit, TENERIFE, trajectory, 0.0, generator)[0], satellite.id


@dataclass
class Log:
    """What happened in some nights."""

    pointings: int
    empty_fields: int
    sources: dict[str, str]
    """By track key, its true object."""
    confirmed: dict[tuple, float]
    """By the object and the tracks on either side, the first dawn at which a maneuver stood confirmed."""
    dawns: list[float]


def run_nights(scenario, observatory, numbers, limits, ranking, seed):
    log = Log(0, 0, {}, {}, [])
    for number in numbers:
        generator = generator_for(seed, f"night {number}")
        evening = scenario.recipe.start + timedelta(days=number)
        log.dawns.append(float(Night.of(observatory.sensor, evening, limits.max_sun_elevation_deg).nodes[-1]))
        if generator.random() > CLEAR_SHARE:
            continue
        plan = observatory.plan(evening, limits, ranking)
        seen = [list(telescope(scenario, each, limits.field_deg, generator)) for each in plan.tracks]
        log.pointings += len(seen)
        log.empty_fields += seen.count([])
        log.sources |= {track.key: source for field in seen for track, source in field}
        if tracks := [track for field in seen for track, _ in field]:
            observatory.take_in(tracks)
        for claim in confirmed_in(observatory.kept.report):
            log.confirmed.setdefault(claim, log.dawns[-1])
    return log


def confirmed_in(report):
    """Each as its object, and the epochs of the tracks on either side."""
    confirmed = (each for each in report.maneuvers.values() if each.status == "confirmed")
    return [(each.object_id, each.earliest, each.latest) for each in confirmed]


def score(scenario, observatory, log):
    """A maneuver that is never confirmed counts with the time until the last dawn."""
    first, last = log.dawns[0] - DAY_S / 2.0, log.dawns[SCORED_NIGHTS] - DAY_S / 2.0
    burns = defaultdict(list)
    for burn in scenario.truth.burns:
        burns[burn.object_id, burn.maneuver].append(burn.epoch)

    def brackets(claim, object_id, epochs, slack_s=0.0):
        """A small burn may show only a track later."""
        return claim[0] == object_id and claim[1] - DAY_S <= max(epochs) and min(epochs) <= claim[2] + slack_s

    delays, found = [], []
    for (object_id, _), epochs in burns.items():
        if first <= epochs[0] < last:
            dawns = [dawn for claim, dawn in log.confirmed.items() if brackets(claim, object_id, epochs)]
            delays.append((min(dawns, default=log.dawns[-1]) - epochs[0]) / DAY_S)
            found.append(bool(dawns))
    report = observatory.kept.report
    false = sum(
        claim[2] > first and not any(brackets(claim, name, epochs, DAY_S) for (name, _), epochs in burns.items())
        for claim in confirmed_in(report)
    )
    seen = {satellite.id: [first] for satellite in scenario.recipe.satellites}
    for track in observatory.kept.tracks:
        if (source := log.sources.get(track.key)) and report.verdicts[track.key].object_id == source:
            seen[source].append(track.epoch)
        elif source is None and (owner := report.verdicts[track.key].object_id) in seen:
            seen[owner] = [track.epoch]
    gaps = [np.diff([*epochs, log.dawns[-1]]).max() / DAY_S for epochs in seen.values()]
    counts = {"false": false, "pointings": log.pointings, "empty": log.empty_fields}
    return counts | {"delays": delays, "found": found, "gaps": gaps}


def learned(seed, limits, settings):
    scenario = fleet(seed)
    observatory = Observatory(scenario.inputs.sensors[0], scenario.inputs.orbits, settings)
    run_nights(scenario, observatory, range(LEARNING_NIGHTS), limits, in_turn, seed)
    return scenario, observatory


def run_arm(scenario, observatory, limits, ranking, seed):
    observatory, numbers = deepcopy(observatory), LEARNING_NIGHTS + np.arange(SCORED_NIGHTS + LAST_NIGHTS)
    return score(scenario, observatory, run_nights(scenario, observatory, numbers.tolist(), limits, ranking, seed))


def summarise(scores):
    """`scores` has, for each arm, a score for each seed."""
    pooled = {arm: {name: np.hstack([each[name] for each in own]) for name in own[0]} for arm, own in scores.items()}
    turn, plan = (pooled[arm] for arm in ARMS)
    by_both = turn["found"] & plan["found"]
    for arm, own in pooled.items():
        delays, gaps = own["delays"], own["gaps"]
        print(f"  {arm}: {own['pointings'].sum():,} pointings, {own['empty'].sum()} at an empty field")
        show(f"  from burn to confirmation, mean of {len(delays)} maneuvers", delays.mean(), "days")
        show("  median", np.median(delays), "days")
        show("  nine in ten within", np.quantile(delays, 0.9), "days")
        show(f"  mean of the {by_both.sum()} that both confirm", delays[by_both].mean(), "days")
        show("  never confirmed", (~own["found"]).sum(), "")
        show("  confirmed, and false", own["false"].sum(), "")
        show("  longest time that an object went unseen", gaps.max(), "days")
        show(f"  objects lost, of {len(gaps)}: unseen for {LOST_DAYS:g} days", (gaps > LOST_DAYS).sum(), "", at_most=0)
    ratio = plan["delays"].mean() / turn["delays"].mean()
    show("mean time to confirmation, by the plan over in turn", ratio, "", at_most=0.5)
    of_seeds = zip(*(scores[arm] for arm in ARMS), strict=True)
    print("  for each seed:", *(f"{sum(new['delays']) / sum(old['delays']):.2f}" for old, new in of_seeds))


def main():
    parser = argparse.ArgumentParser("python -m benchmarks.planning", description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(201, 207), metavar="N", help="of the fleets")
    parser.add_argument("--tracks", type=int, default=5, metavar="N", help="in a clear night, for the 20 objects")
    parser.add_argument("--field-deg", type=float, default=2.0, metavar="DEG", help="the width of the round field")
    options = parser.parse_args()
    use_one_blas_thread()
    limits = ObservingLimits(tracks=options.tracks, field_deg=options.field_deg)
    scores, started = defaultdict(list), time.process_time()
    for seed in options.seeds:
        scenario, observatory = learned(seed, limits, Settings())
        for arm, ranking in ARMS.items():
            scores[arm].append(run_arm(scenario, observatory, limits, ranking, seed))
    summarise(scores)
    show("processor time", time.process_time() - started, "s")


if __name__ == "__main__":
    main()
