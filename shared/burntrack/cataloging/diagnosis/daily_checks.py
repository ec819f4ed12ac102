"""The checks that a day makes, and when each is worth its cost."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from burntrack.astro.constants import DAY_S
from burntrack.beliefs.outcomes import Maneuver, Rival
from burntrack.cataloging.diagnosis.evidence import Fault, witnesses_of
from burntrack.cataloging.diagnosis.first_noise import gross_noise_arcsec
from burntrack.cataloging.diagnosis.first_orbits import (
    FirstOrbitCheck,
    first_orbit_checks,
    raw_tracks,
    restart_from_tracks,
)
from burntrack.cataloging.diagnosis.gross_faults import likeliest_gross_fault
from burntrack.cataloging.diagnosis.holding import sensors_in
from burntrack.cataloging.diagnosis.recent_tracks import Arc
from burntrack.cataloging.diagnosis.rivals import Contested, explained_by_fault
from burntrack.cataloging.diagnosis.sensor_review import review_sensors
from burntrack.cataloging.gating.gated_night import GatedNight
from burntrack.cataloging.sensors.calibration import reset_calibration
from burntrack.cataloging.sensors.network import Network
from burntrack.cataloging.sensors.timeline import SensorInUse, Timeline
from burntrack.cataloging.state import WorkingCatalog

# Fewer unexpected tracks than this are left to the filter first: most often they are a maneuver.
_LEAST_SURPRISES = 3


def raise_gross_noise(catalog: WorkingCatalog, night: GatedNight) -> bool:
    """Returns whether some new sensor's noise was raised."""
    before = catalog.network
    for name in sensors_in(night) if catalog.settings.calibration.enabled else ():
        record = catalog.network.records[name]
        if noise_arcsec := gross_noise_arcsec(record, night, catalog.executor):
            record = replace(record, used=SensorInUse(replace(record.used.sensor, sigma_arcsec=noise_arcsec)))
            catalog.network = reset_calibration(catalog.network, record, catalog.settings.calibration)
    return catalog.network is not before


def undo_gross_fault(catalog: WorkingCatalog, night: GatedNight) -> float | None:
    """Correct one wrong sign or time zone, from the sensor's last sound night on. Returns that time tag, or None."""
    for name in sensors_in(night):
        record = catalog.network.records[name]
        if fault := likeliest_gross_fault(record, night, catalog.executor):
            since = max(
                record.sound_until, next(each.start for each in record.periods if each.registered == record.registered)
            )
            record = record.changed(since, math.inf, fault.applied_to).without_doubts_from(since)
            catalog.network = reset_calibration(
                catalog.network, replace(record, watched=True), catalog.settings.calibration
            )
            return since
    return None


def note_sound_nights(catalog: WorkingCatalog, night: GatedNight) -> None:
    for name in sensors_in(night):
        own = night.of_sensor(name)
        if night.pairs.expected[own].mean() >= 0.5:
            dawn = max(night.reduced_tracks[index].end for index in own) + 1.0
            catalog.network = catalog.network.with_record(replace(catalog.network.records[name], sound_until=dawn))


def calls_for_review(catalog: WorkingCatalog, night: GatedNight) -> bool:
    """Before assignment: a sensor is new or under suspicion, or too many of its tracks are unexpected."""
    return any(catalog.network.records[name].watched for name in sensors_in(night)) or _surprised(
        catalog, night, _LEAST_SURPRISES
    )


def calls_for_late_review(catalog: WorkingCatalog, night: GatedNight) -> bool:
    """After assignment: a maneuver or thrust has yet to be cleared, or a few unexpected tracks went to no object."""
    began_thrusting = any(each.id not in catalog.cleared for each in catalog.report.thrust_periods.values())
    return bool(_uncleared(catalog)) or began_thrusting or _surprised(catalog, night, 1)


def review(catalog: WorkingCatalog) -> tuple[float | None, list[Fault]]:
    """Review the sensors. Returns the time tag from which they are now read otherwise, if any, and the open faults."""
    before, orbits = catalog.network, {name: each.moments for name, each in catalog.track_hypotheses.items()}
    catalog.network, faults = review_sensors(catalog.arcs, orbits, before, catalog.settings)
    return _first_change(before, catalog.network), faults


def check_maneuvers(catalog: WorkingCatalog, faults: Sequence[Fault]) -> None:
    """Set aside the first orbits that do not fit, then hold each maneuver against its rivals."""
    checks = _first_orbit_checks(catalog)
    for name, check in list(checks.items()):
        # A suspected sensor would make a good orbit look bad.
        is_clear = not any(catalog.network.records[each.sensor.id].timeline.uses[-1].in_doubt for each in check.updates)
        misfits = check.misfit_probability() > 0.5 and not check.is_borne_out(_uncleared(catalog))
        if is_clear and check.can_restart and misfits:
            restart_from_tracks(name, check, catalog)
            del checks[name]
    uncleared, contested, limit = _uncleared(catalog), {}, catalog.settings.diagnosis.rival_probability
    for maneuver in uncleared:
        rival = _likeliest_rival(maneuver, checks.get(maneuver.object_id), faults, catalog)
        if rival and rival.probability >= limit:
            contested[maneuver.id] = Contested(maneuver, rival)
            _report(contested[maneuver.id], catalog)
        else:
            catalog.report.maneuvers[maneuver.id] = maneuver
            if maneuver.status == "confirmed":
                catalog.cleared[maneuver.id] = maneuver.latest
    catalog.contested = contested
    catalog.cleared |= {each.id: each.end for each in catalog.report.thrust_periods.values()}


def _surprised(catalog: WorkingCatalog, night: GatedNight, least_tracks: int) -> bool:
    for name in sensors_in(night):
        own = night.of_sensor(name)
        near_known = own[night.matches[own] >= 0]
        unexpected = np.count_nonzero(~night.pairs.expected[near_known])
        if unexpected >= max(least_tracks, catalog.settings.diagnosis.surprised_share * len(near_known)):
            return True
    return False


def _first_change(before: Network, after: Network) -> float | None:
    changes = [_first_difference(before.records[name].timeline, each.timeline) for name, each in after.records.items()]
    return min((each for each in changes if each is not None), default=None)


def _first_difference(before: Timeline, after: Timeline) -> float | None:
    """A doubt that has only narrowed changes nothing: the estimates of its time were honest."""

    def differs(old: SensorInUse, new: SensorInUse) -> bool:
        return old.sensor != new.sensor or new.doubt_arcsec > 2.0 * old.doubt_arcsec

    edges = sorted({-math.inf, *before.changes, *after.changes})
    return next((edge for edge in edges if differs(before.at(edge), after.at(edge))), None)


def _uncleared(catalog: WorkingCatalog) -> list[Maneuver]:
    """As the filter last had them. One whose tracks have left the reviews' window stays as it was last reported."""
    oldest = min((arc.tracks[0].tag for arc in catalog.arcs.values() if arc.tracks), default=math.inf) - DAY_S
    earlier = {key: each.maneuver for key, each in catalog.contested.items() if each.maneuver.latest > oldest}
    latest = (earlier | catalog.report.maneuvers).values()
    return [each for each in latest if each.status != "retracted" and each.id not in catalog.cleared]


def _first_orbit_checks(catalog: WorkingCatalog) -> dict[str, FirstOrbitCheck]:
    names = {each.object_id for each in _uncleared(catalog)}
    names |= {each.object_id for each in catalog.report.thrust_periods.values() if each.status != "retracted"}
    return first_orbit_checks(sorted(names), catalog)


def _likeliest_rival(
    maneuver: Maneuver, check: FirstOrbitCheck | None, faults: Sequence[Fault], catalog: WorkingCatalog
) -> Rival | None:
    rivals = [check.rival_of(maneuver)] if check else []
    # Once an object has outgrown its first orbit, no further track can speak for it.
    if not check and (earlier := catalog.contested.get(maneuver.id)) and earlier.rival.cause == "first_orbit":
        rivals.append(earlier.rival)
    name, known = maneuver.object_id, catalog.track_hypotheses.get(maneuver.object_id)
    if known and sum(each.probability for each in faults) >= catalog.settings.diagnosis.rival_probability:
        arc = catalog.arcs.get(name) or Arc(raw_tracks(known, catalog.executor))
        witnesses = (
            witnesses_of({name: arc}, {name: known.moments}, catalog.network.records, catalog.settings)
            if arc.tracks
            else {}
        )
        rivals += filter(None, [explained_by_fault(maneuver, witnesses[name], faults)] if witnesses else [])
    return max(rivals, key=lambda rival: rival.probability, default=None)


def _report(contested: Contested, catalog: WorkingCatalog) -> None:
    """A change of orbit that is likelier to be the first orbit's error is not announced at all."""
    maneuver = contested.as_reported()
    if contested.rival.cause == "first_orbit" and contested.rival.probability > 0.5:
        maneuver = replace(maneuver, status="retracted", probability=0.0)
    catalog.report.maneuvers[maneuver.id] = maneuver
