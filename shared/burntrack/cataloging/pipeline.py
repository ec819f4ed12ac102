"""One day of catalog keeping: check the sensors, screen, assign, link what is left, calibrate."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import Cluster, TrackHypothesis
from burntrack.cataloging.assignment.rewinding import rewound
from burntrack.cataloging.breakups.daily import follow_breakups
from burntrack.cataloging.days import DayInputs, day_of
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import object_report, start
from burntrack.cataloging.gating.candidates import gate_tracks
from burntrack.cataloging.gating.night import GatedNight
from burntrack.cataloging.gating.reduced_tracks import reduce_tracks
from burntrack.cataloging.initiation.daily_search import discover, trim_pool
from burntrack.cataloging.initiation.uct_pool import UncorrelatedTrack
from burntrack.cataloging.reports import NO_FIT, PINNED, Report, Verdict
from burntrack.cataloging.sensors.arcs import extended
from burntrack.cataloging.sensors.calibration import admitted, calibrated, restarted
from burntrack.cataloging.sensors.diagnosis import find_fault
from burntrack.cataloging.sensors.faults import Fault
from burntrack.cataloging.sensors.holding import held_tracks
from burntrack.cataloging.sensors.reporting import sensor_report
from burntrack.cataloging.state import CatalogState, Pin, WorkingCatalog
from burntrack.inputs import Track

__all__ = ["CatalogState", "advance_day"]

# A sensor may have two faults, and a large one takes a second pass to fit.
_MOST_CORRECTIONS = 4


def advance_day(state: CatalogState, inputs: DayInputs, executor: Executor) -> tuple[CatalogState, Report]:
    """Pure: `state` is left as it was."""
    catalog, day_start = WorkingCatalog(state, inputs, executor), inputs.day * DAY_S
    _enter_objects(catalog)
    _enter_sensors(catalog, day_start)
    if tracks := _enter_tracks(catalog):
        night = _screen_and_mend(catalog, tracks, day_start)
        _keep_night(catalog, night, _hold_back(catalog, night))
    _report_sensors(catalog, state)
    oldest = day_start - executor.settings.diagnosis.rewind_days * DAY_S
    catalog.initiations = [initiation for initiation in catalog.initiations if initiation.epoch >= oldest]
    catalog.pins = {key: pin for key, pin in catalog.pins.items() if pin.epoch >= oldest}
    return catalog.state(), catalog.report


def _enter_objects(catalog: WorkingCatalog) -> None:
    """A later first orbit replaces an earlier one. A merged object leaves."""
    known, executor = catalog.track_hypotheses, catalog.executor
    for name in [name for name in known if catalog.name_for(name) != name]:
        catalog.restart_object(name, None)
        entry = object_report(known[name].belief_key, executor, discovered=known[name].discovered)
        catalog.report.objects[name] = replace(entry, withdrawn=True)
    latest = {
        orbit.object_id: orbit for orbit in sorted(catalog.inputs.orbits, key=lambda each: (each.object_id, each.epoch))
    }
    for name, orbit in latest.items():
        if catalog.name_for(name) == name:
            step = start(executor, orbit)
            if name in known:
                catalog.restart_object(name, None)
                catalog.initiations = [initiation for initiation in catalog.initiations if initiation.object_id != name]
            catalog.clusters.append(Cluster.alone(name, TrackHypothesis.at_step(step, executor.settings.tracking)))
            catalog.report.objects[name] = object_report(step.key, executor)


def _enter_sensors(catalog: WorkingCatalog, day_start: float) -> None:
    counts = sorted(Counter(track.sensor_id for track in catalog.inputs.tracks).items())
    sensors = [catalog.inputs.sensors[name] for name, _ in counts]
    catalog.network = admitted(catalog.network, sensors, day_start, catalog.settings.calibration)
    for name, count in counts:
        record = catalog.network.records[name]
        catalog.network = catalog.network.with_record(replace(record, tracks=record.tracks + count))


def _enter_tracks(catalog: WorkingCatalog) -> list[Track]:
    """Those that an operator has not set aside."""
    pins, tracks = catalog.inputs.pins, []
    for track in sorted(catalog.inputs.tracks, key=lambda track: (track.epoch, track.key)):
        if (name := pins.get(track.key)) is not None:
            catalog.pins[track.key] = Pin(name, track.epoch)
        if track.key in pins and name is None:
            catalog.report.verdicts[track.key] = Verdict(track.key, "uncorrelated", reason=PINNED)
        else:
            tracks.append(track)
    return tracks


def _screen_and_mend(catalog: WorkingCatalog, tracks: Sequence[Track], day_start: float) -> GatedNight:
    """Screen again after each fault that is found in a sensor."""
    night = catalog.screen(tracks, catalog.predicted_catalog(day_start))
    if not catalog.settings.diagnosis.enabled:
        return night
    for _ in range(_MOST_CORRECTIONS):
        fault = find_fault(night, extended(catalog.arcs, night, catalog.settings), catalog.network, catalog.executor)
        if fault is None:
            break
        _correct(catalog, fault, day_start)
        night = catalog.screen(tracks, catalog.predicted_catalog(day_start))
    catalog.arcs = extended(catalog.arcs, night, catalog.settings)
    return night


def _correct(catalog: WorkingCatalog, fault: Fault, day_start: float) -> None:
    """A sensor that has never been shown sound has had its fault from the start."""
    diagnosis, record = catalog.settings.diagnosis, catalog.network.records[fault.corrected.id]
    since = fault.since if record.is_proven(diagnosis) else record.first_epoch
    mended = replace(record, corrected=fault.applied_to(record.corrected, record.used.sensor))
    catalog.network = restarted(catalog.network, mended, catalog.settings.calibration)
    if record.is_proven(diagnosis):
        # The tracks from before the fault were sound: a second look at it must not reach back to them.
        mended = replace(catalog.network.records[fault.corrected.id], first_epoch=day_start if since is None else since)
        catalog.network = catalog.network.with_record(mended)
    if since is not None and since < day_start:
        _assign_again(catalog, max(since, day_start - diagnosis.rewind_days * DAY_S))


def _assign_again(catalog: WorkingCatalog, since: float) -> None:
    keys = [key for key, entry in catalog.pool.items() if entry.epoch >= since]
    for name, track_hypothesis in catalog.track_hypotheses.items():
        if track_hypothesis.tracks and track_hypothesis.last_epoch >= since and name not in catalog.inputs.retired:
            own = [
                initiation
                for initiation in catalog.initiations
                if initiation.object_id == name and initiation.epoch >= since
            ]
            undone = rewound(name, track_hypothesis, since, own, catalog.public_ids.get(name, {}), catalog.executor)
            catalog.restart_object(name, undone.track_hypothesis)
            catalog.initiations = [initiation for initiation in catalog.initiations if initiation not in own]
            catalog.report.absorb(undone.report)
            keys += undone.track_keys
    catalog.decide(set(keys))
    catalog.pool = {key: entry for key, entry in catalog.pool.items() if entry.epoch < since}
    for record in list(catalog.network.records.values()):
        if not record.is_proven(catalog.settings.diagnosis):
            catalog.network = restarted(catalog.network, record, catalog.settings.calibration)
    tracks = sorted(map(catalog.executor.track, dict.fromkeys(keys)), key=lambda track: (track.epoch, track.key))
    for day, of_day in groupby(tracks, key=lambda track: day_of(track.epoch)):
        night = catalog.screen(list(of_day), catalog.predicted_catalog(day * DAY_S))
        _keep_night(catalog, night, _hold_back(catalog, night))


def _hold_back(catalog: WorkingCatalog, night: GatedNight) -> dict[str, str]:
    """The reason for each track that is held. An operator's pin overrules it."""
    held: dict[str, str] = {}
    if catalog.settings.diagnosis.enabled:
        for name in sorted({reduced.sensor_id for reduced in night.reduced_tracks}):
            record = catalog.network.records[name]
            tracks, warning = held_tracks(record, night, catalog.settings)
            catalog.network = catalog.network.with_record(
                replace(record, held=warning and f"{warning}; they are held back")
            )
            held |= {night.reduced_tracks[track].track_key: f"held back: {warning}" for track in tracks}
    return {key: reason for key, reason in held.items() if key not in catalog.pins}


def _keep_night(catalog: WorkingCatalog, night: GatedNight, held: dict[str, str]) -> None:
    day_end = night.predicted_catalog.epoch + DAY_S
    gated_tracks = [
        gated for gated in gate_tracks(night, catalog.pins, catalog.settings) if gated.reduced.track_key not in held
    ]
    verdicts = {
        reduced.track_key: Verdict(reduced.track_key, "uncorrelated", reason=held.get(reduced.track_key, NO_FIT))
        for reduced in night.reduced_tracks
    }
    verdicts |= catalog.assign(gated_tracks, day_end).verdicts
    catalog.report.verdicts.update(verdicts)
    started = discover(catalog, _fill_pool(catalog, night, verdicts, held), night.predicted_catalog)
    follow_breakups(catalog, started, night.predicted_catalog)
    trim_pool(catalog, night.predicted_catalog.epoch)
    catalog.network = calibrated(catalog.network, catalog.residuals, day_end, catalog.settings.calibration)
    catalog.residuals = []


def _fill_pool(
    catalog: WorkingCatalog, night: GatedNight, verdicts: dict[str, Verdict], held: dict[str, str]
) -> list[UncorrelatedTrack]:
    """Returns the tracks that are new to the pool, in time order."""
    catalog.pool = {
        key: entry
        for key, entry in catalog.pool.items()
        if key not in verdicts or verdicts[key].status == "uncorrelated"
    }
    uncorrelated = {
        key for key, verdict in verdicts.items() if verdict.status == "uncorrelated" and key not in catalog.pool
    }
    apart = night.pairs.log_clutter < night.pairs.log_field + 1.0
    alone = {reduced.track_key for reduced, far in zip(night.reduced_tracks, apart, strict=True) if far}
    earlier = sorted(uncorrelated - {reduced.track_key for reduced in night.reduced_tracks})
    reduced_tracks = reduce_tracks(
        [catalog.executor.track(key) for key in earlier], catalog.network.timelines, catalog.executor
    )
    entries, known = [], catalog.track_hypotheses
    for reduced in [
        *reduced_tracks,
        *(reduced for reduced in night.reduced_tracks if reduced.track_key in uncorrelated),
    ]:
        key, label = reduced.track_key, catalog.label_of(catalog.executor.track(reduced.track_key))
        if label in catalog.inputs.retired:
            catalog.report.verdicts[key] = Verdict(key, "uncorrelated", reason=f"{label} is retired")
            continue
        if key in catalog.pins and label in known:
            catalog.report.verdicts[key] = Verdict(
                key, "doubtful", label, reason=f"{PINNED}, but beyond the object's reach, so not used"
            )
        elif label is not None and label not in known and key not in held:
            catalog.report.verdicts[key] = Verdict(
                key, "uncorrelated", reason=f"{label} has no orbit yet; more tracks will start it"
            )
        entries.append(
            UncorrelatedTrack(
                key,
                reduced.sensor_id,
                reduced.epoch,
                reduced.circle,
                label,
                key in catalog.pins,
                key not in alone,
                key in held,
            )
        )
    catalog.pool |= {entry.track_key: entry for entry in entries}
    return entries


def _report_sensors(catalog: WorkingCatalog, before: CatalogState) -> None:
    """Those that observed, or whose use has changed."""
    observed, earlier = {track.sensor_id for track in catalog.inputs.tracks}, before.network.sensors
    names = [name for name, sensor in catalog.network.sensors.items() if name in observed or sensor != earlier[name]]
    if names:
        biases = catalog.network.biases(catalog.settings.calibration)
        for name in names:
            catalog.report.sensors[name] = sensor_report(name, catalog.network, biases, catalog.settings.calibration)
