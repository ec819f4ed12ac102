"""From what the catalog reports to a telescope's plan. The services and a run from files both come this way."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from burntrack.astro import elements
from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Estimate, Maneuver
from burntrack.cataloging.reports import KeptCatalog, ObjectReport, SensorReport, sensor_in_force
from burntrack.errors import InputError
from burntrack.estimation.mixture import GaussianMixture
from burntrack.inputs import PlannedManeuver, Sensor
from burntrack.outlook.approaches.screening import Screening, present_epoch, standing_window
from burntrack.outlook.planning.nights import Night, evening_of, is_live, local_midnight, next_evening
from burntrack.outlook.planning.plan import Plan, plan_night
from burntrack.outlook.planning.search import RevisitsSince
from burntrack.outlook.planning.targets import BeliefOf, CloseApproach, Target
from burntrack.settings.cataloging import Settings
from burntrack.settings.planning import ObservingLimits


@dataclass(frozen=True)
class PlanTimes:
    """What was asked for, if anything, and the time of asking."""

    clock: float
    night: date | int | None = None
    """The date of its evening, or how many nights after tonight. By default that of `start`, or else tonight."""
    start: float | None = None
    end: float | None = None


@dataclass(frozen=True)
class TrackRecord:
    """Of the tracks that were given to one object."""

    first_epoch: float
    count: int
    """Needed only of a discovered object."""
    latest_is_doubtful: bool


def targets_of(
    reports: Iterable[ObjectReport],
    names: Mapping[str, str | None],
    records: Mapping[str, TrackRecord],
    suspected: Iterable[Maneuver],
    approaches: Iterable[CloseApproach],
    planned: Mapping[str, Sequence[PlannedManeuver]],
) -> list[Target]:
    """In the order of their ids."""
    own, near, targets = defaultdict(list), defaultdict(list), []
    for maneuver in sorted(suspected, key=lambda maneuver: maneuver.id):
        own[maneuver.object_id].append(maneuver)
    for approach in sorted(approaches, key=lambda approach: approach.object_ids):
        for object_id in approach.object_ids:
            near[object_id].append(approach)
    for report in sorted(reports, key=lambda report: report.object_id):
        object_id, record = report.object_id, records.get(report.object_id)
        target = Target(
            object_id=object_id,
            name=names.get(object_id),
            epoch=report.estimate.epoch,
            orbit=_in_elements(report.estimate),
            drag=report.estimate.drag,
            pattern=report.pattern,
            first_seen=record.first_epoch if record else None,
            tracks_since_discovery=record.count if record and report.discovered else None,
            doubtful=bool(record and record.latest_is_doubtful),
            suspected=tuple(own[object_id]),
            approaches=tuple(near[object_id]),
            planned=tuple(
                plan for plan in planned.get(object_id, ()) if plan.burns and plan.end > report.estimate.epoch
            ),
        )
        targets.append(target)
    return targets


def _in_elements(estimate: Estimate) -> GaussianMixture:
    """Without the correlation of B with the orbit, which an estimate does not keep."""
    mean = elements.from_state(estimate.state, estimate.srp_m2_kg)
    to_elements = np.linalg.inv(elements.state_jacobian(mean))
    covariance = np.pad(to_elements @ estimate.covariance @ to_elements.T, (0, 1))
    covariance[elements.SRP, elements.SRP] = estimate.srp_sigma_m2_kg**2
    return GaussianMixture.gaussian(mean, covariance)


def kept_targets(
    kept: KeptCatalog, names: Mapping[str, str | None], approaches: Iterable[CloseApproach]
) -> list[Target]:
    """Those of a catalog in memory."""
    report, records = kept.report, dict[str, TrackRecord]()
    for track in kept.tracks:
        if (verdict := report.verdicts.get(track.key)) and verdict.object_id is not None:
            before = records.get(verdict.object_id, TrackRecord(track.epoch, 0, False))
            records[verdict.object_id] = TrackRecord(before.first_epoch, before.count + 1, verdict.status == "doubtful")
    suspected = (each for each in report.maneuvers.values() if each.status == "suspected")
    listed = (each for each in report.objects.values() if not each.withdrawn)
    return targets_of(listed, names, records, suspected, approaches, kept.plans)


def kept_revisits(kept: KeptCatalog, sensor_id: str, since: float) -> Iterator[tuple[float, float]]:
    """Those of a catalog in memory: see `RevisitsSince`."""
    latest: dict[str, float] = {}
    for track in kept.tracks:
        if (verdict := kept.report.verdicts.get(track.key)) and verdict.object_id is not None:
            previous, latest[verdict.object_id] = latest.get(verdict.object_id), track.epoch
            if previous is not None and track.sensor_id == sensor_id and track.epoch >= since:
                yield track.epoch, previous


def kept_approaches(kept: KeptCatalog, belief_of: BeliefOf, settings: Settings) -> list[CloseApproach]:
    """Those that the services would list of a catalog in memory, without the routine ones."""
    beliefs = [belief_of(object_id) for object_id, each in kept.report.objects.items() if not each.withdrawn]
    seen, chosen = {verdict.object_id for verdict in kept.report.verdicts.values()}, settings.approaches
    present = present_epoch([(each.epoch, each.object_id in seen) for each in beliefs])
    if present is None:
        return []
    screening, found = Screening(beliefs, standing_window(present, chosen), chosen.within_km, settings, kept.plans), []
    for encounter in screening.encounters():
        if not (approach := screening.assess(encounter)).is_routine(chosen):
            closest, probability = encounter.closest, approach.probability_within(chosen.within_km)
            is_stay = approach.kind == "stay"
            found.append(CloseApproach(encounter.object_ids, closest.epoch, closest.distance_km, probability, is_stay))
    return found


def sensor_named(sensor_id: str, sensors: Sequence[Sensor]) -> Sensor:
    for sensor in sensors:
        if sensor.id == sensor_id:
            return sensor
    known = ", ".join(sorted(sensor.id for sensor in sensors)) or "none"
    raise InputError(f"there is no sensor {sensor_id!r}: add it to sensors.csv, which has {known}")


def plan_for(
    sensor: Sensor,
    report: SensorReport | None,
    targets: Sequence[Target],
    belief_of: BeliefOf,
    revisits_since: RevisitsSince,
    times: PlanTimes,
    limits: ObservingLimits,
    settings: Settings,
) -> Plan:
    """`sensor` is as registered, with its dated changes.

    Tonight is the night under way by the clock, or the next. In a catalog with a time of its own, it is the first whole
    night after the newest track. No plan starts before that track, since orbits are not flown back through maneuvers.
    """
    newest = max((target.epoch for target in targets if target.first_seen is not None), default=None)
    present = present_epoch([(target.epoch, target.first_seen is not None) for target in targets])
    first, last = (-math.inf if times.start is None else times.start), (math.inf if times.end is None else times.end)
    evening, notes = times.night, list[str]()
    if not isinstance(evening, date):
        least_dark_s: float | None = 2.0 * limits.track_s + limits.slew_s
        if times.night is None and times.start is not None:
            now = times.start
        elif present is None or is_live(times.clock, newest, [target.epoch for target in targets]):
            now, first = times.clock, max(first, times.clock)
        else:
            now, least_dark_s = present, None
            what = f"{'orbit' if newest is None else 'track'} ({to_iso(now, 0)})"
            notes.append(f"The catalog is not of the present, so tonight is the first night after its newest {what}.")
        tonight = next_evening(sensor_in_force(sensor, report, now), now, limits.max_sun_elevation_deg, least_dark_s)
        evening = tonight + timedelta(days=evening or 0)
    site = sensor_in_force(sensor, report, local_midnight(sensor, evening))
    site = sensor_in_force(sensor, report, local_midnight(site, evening))
    if newest is not None and evening < evening_of(site, newest):
        raise InputError(f"the night of {evening} is past: the catalog's newest track is of {to_iso(newest, 0)}")
    night = Night.of(site, evening, limits.max_sun_elevation_deg)
    span = first if newest is None else max(first, newest), last
    plan = plan_night(site, night, span, targets, belief_of, revisits_since, limits, settings)
    return replace(plan, notes=(*notes, *plan.notes))
