"""One day of catalog keeping: check the sensors, screen, assign, link what is left, calibrate."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import Head, Tangle
from burntrack.cataloging.assignment.rewinding import rewound
from burntrack.cataloging.days import DayInputs, day_of
from burntrack.cataloging.execution.executor import Workbench
from burntrack.cataloging.execution.step_cache import object_report, start
from burntrack.cataloging.gating.candidates import make_offers
from burntrack.cataloging.gating.night import Night
from burntrack.cataloging.gating.reduced_tracks import reduce_tracks
from burntrack.cataloging.initiation.daily_search import discover
from burntrack.cataloging.initiation.uct_pool import Loose, trimmed
from burntrack.cataloging.reports import NO_FIT, PINNED, Report, Verdict
from burntrack.cataloging.sensors.arcs import extended
from burntrack.cataloging.sensors.calibration import admitted, calibrated, restarted
from burntrack.cataloging.sensors.diagnosis import find_fault
from burntrack.cataloging.sensors.faults import Fault
from burntrack.cataloging.sensors.holding import held_tracks
from burntrack.cataloging.sensors.reporting import sensor_report
from burntrack.cataloging.state import CatalogState, Desk, Pin
from burntrack.inputs import Track

__all__ = ["CatalogState", "advance_day"]

# A sensor may have two faults, and a large one takes a second pass to fit.
_MOST_CORRECTIONS = 4


def advance_day(state: CatalogState, inputs: DayInputs, bench: Workbench) -> tuple[CatalogState, Report]:
    """Pure: `state` is left as it was."""
    desk, day_start = Desk(state, inputs, bench), inputs.day * DAY_S
    _enter_objects(desk)
    _enter_sensors(desk, day_start)
    if tracks := _enter_tracks(desk):
        night = _screen_and_mend(desk, tracks, day_start)
        _keep_night(desk, night, _hold_back(desk, night))
    _report_sensors(desk, state)
    oldest = day_start - bench.settings.diagnosis.rewind_days * DAY_S
    desk.foundings = [founding for founding in desk.foundings if founding.epoch >= oldest]
    desk.pins = {key: pin for key, pin in desk.pins.items() if pin.epoch >= oldest}
    return desk.state(), desk.report


def _enter_objects(desk: Desk) -> None:
    """A later first orbit replaces an earlier one. A merged object leaves."""
    known, bench = desk.heads, desk.bench
    for name in [name for name in known if desk.name_for(name) != name]:
        desk.replace_head(name, None)
        entry = object_report(known[name].belief_key, bench, discovered=known[name].discovered)
        desk.report.objects[name] = replace(entry, withdrawn=True)
    latest = {
        orbit.object_id: orbit for orbit in sorted(desk.inputs.orbits, key=lambda each: (each.object_id, each.epoch))
    }
    for name, orbit in latest.items():
        if desk.name_for(name) == name:
            step = start(bench, orbit)
            if name in known:
                desk.replace_head(name, None)
                desk.foundings = [founding for founding in desk.foundings if founding.object_id != name]
            desk.tangles.append(Tangle.alone(name, Head.at_step(step, bench.settings.tracking)))
            desk.report.objects[name] = object_report(step.key, bench)


def _enter_sensors(desk: Desk, day_start: float) -> None:
    counts = sorted(Counter(track.sensor_id for track in desk.inputs.tracks).items())
    sensors = [desk.inputs.sensors[name] for name, _ in counts]
    desk.network = admitted(desk.network, sensors, day_start, desk.settings.calibration)
    for name, count in counts:
        record = desk.network.records[name]
        desk.network = desk.network.with_record(replace(record, tracks=record.tracks + count))


def _enter_tracks(desk: Desk) -> list[Track]:
    """Those that an operator has not set aside."""
    pins, tracks = desk.inputs.pins, []
    for track in sorted(desk.inputs.tracks, key=lambda track: (track.epoch, track.key)):
        if (name := pins.get(track.key)) is not None:
            desk.pins[track.key] = Pin(name, track.epoch)
        if track.key in pins and name is None:
            desk.report.verdicts[track.key] = Verdict(track.key, "uncorrelated", reason=PINNED)
        else:
            tracks.append(track)
    return tracks


def _screen_and_mend(desk: Desk, tracks: Sequence[Track], day_start: float) -> Night:
    """Screen again after each fault that is found in a sensor."""
    night = desk.screen(tracks, desk.roster(day_start))
    if not desk.settings.diagnosis.enabled:
        return night
    for _ in range(_MOST_CORRECTIONS):
        fault = find_fault(night, extended(desk.arcs, night, desk.settings), desk.network, desk.bench)
        if fault is None:
            break
        _correct(desk, fault, day_start)
        night = desk.screen(tracks, desk.roster(day_start))
    desk.arcs = extended(desk.arcs, night, desk.settings)
    return night


def _correct(desk: Desk, fault: Fault, day_start: float) -> None:
    """A sensor that has never been shown sound has had its fault from the start."""
    diagnosis, record = desk.settings.diagnosis, desk.network.records[fault.corrected.id]
    since = fault.since if record.is_proven(diagnosis) else record.first_epoch
    mended = replace(record, corrected=fault.applied_to(record.corrected, record.used.sensor))
    desk.network = restarted(desk.network, mended, desk.settings.calibration)
    if record.is_proven(diagnosis):
        # The tracks from before the fault were sound: a second look at it must not reach back to them.
        mended = replace(desk.network.records[fault.corrected.id], first_epoch=day_start if since is None else since)
        desk.network = desk.network.with_record(mended)
    if since is not None and since < day_start:
        _assign_again(desk, max(since, day_start - diagnosis.rewind_days * DAY_S))


def _assign_again(desk: Desk, since: float) -> None:
    keys = [key for key, entry in desk.pool.items() if entry.epoch >= since]
    for name, head in desk.heads.items():
        if head.tracks and head.last_epoch >= since and name not in desk.inputs.retired:
            own = [founding for founding in desk.foundings if founding.object_id == name and founding.epoch >= since]
            undone = rewound(name, head, since, own, desk.public_ids.get(name, {}), desk.bench)
            desk.replace_head(name, undone.head)
            desk.foundings = [founding for founding in desk.foundings if founding not in own]
            desk.report.absorb(undone.report)
            keys += undone.track_keys
    desk.decide(set(keys))
    desk.pool = {key: entry for key, entry in desk.pool.items() if entry.epoch < since}
    for record in list(desk.network.records.values()):
        if not record.is_proven(desk.settings.diagnosis):
            desk.network = restarted(desk.network, record, desk.settings.calibration)
    tracks = sorted(map(desk.bench.track, dict.fromkeys(keys)), key=lambda track: (track.epoch, track.key))
    for day, of_day in groupby(tracks, key=lambda track: day_of(track.epoch)):
        night = desk.screen(list(of_day), desk.roster(day * DAY_S))
        _keep_night(desk, night, _hold_back(desk, night))


def _hold_back(desk: Desk, night: Night) -> dict[str, str]:
    """The reason for each track that is held. An operator's pin overrules it."""
    held: dict[str, str] = {}
    if desk.settings.diagnosis.enabled:
        for name in sorted({glimpse.sensor_id for glimpse in night.glimpses}):
            record = desk.network.records[name]
            tracks, warning = held_tracks(record, night, desk.settings)
            desk.network = desk.network.with_record(replace(record, held=warning and f"{warning}; they are held back"))
            held |= {night.glimpses[track].track_key: f"held back: {warning}" for track in tracks}
    return {key: reason for key, reason in held.items() if key not in desk.pins}


def _keep_night(desk: Desk, night: Night, held: dict[str, str]) -> None:
    day_end = night.roster.epoch + DAY_S
    offers = [offer for offer in make_offers(night, desk.pins, desk.settings) if offer.glimpse.track_key not in held]
    verdicts = {
        glimpse.track_key: Verdict(glimpse.track_key, "uncorrelated", reason=held.get(glimpse.track_key, NO_FIT))
        for glimpse in night.glimpses
    }
    verdicts |= desk.assign(offers, day_end).verdicts
    desk.report.verdicts.update(verdicts)
    discover(desk, _fill_pool(desk, night, verdicts, held), night.roster)
    desk.pool = {
        each.track_key: each for each in trimmed(list(desk.pool.values()), day_end, desk.heads, desk.settings.discovery)
    }
    desk.network = calibrated(desk.network, desk.residuals, day_end, desk.settings.calibration)
    desk.residuals = []


def _fill_pool(desk: Desk, night: Night, verdicts: dict[str, Verdict], held: dict[str, str]) -> list[Loose]:
    """Returns the tracks that are new to the pool, in time order."""
    desk.pool = {
        key: entry for key, entry in desk.pool.items() if key not in verdicts or verdicts[key].status == "uncorrelated"
    }
    loose = {key for key, verdict in verdicts.items() if verdict.status == "uncorrelated" and key not in desk.pool}
    apart = night.pairs.log_clutter < night.pairs.log_field + 1.0
    alone = {glimpse.track_key for glimpse, far in zip(night.glimpses, apart, strict=True) if far}
    earlier = sorted(loose - {glimpse.track_key for glimpse in night.glimpses})
    glimpses = reduce_tracks([desk.bench.track(key) for key in earlier], desk.network.sensors, desk.bench)
    entries, known = [], desk.heads
    for glimpse in [*glimpses, *(glimpse for glimpse in night.glimpses if glimpse.track_key in loose)]:
        key, label = glimpse.track_key, desk.label_of(desk.bench.track(glimpse.track_key))
        if label in desk.inputs.retired:
            desk.report.verdicts[key] = Verdict(key, "uncorrelated", reason=f"{label} is retired")
            continue
        if key in desk.pins and label in known:
            desk.report.verdicts[key] = Verdict(
                key, "doubtful", label, reason=f"{PINNED}, but beyond the object's reach, so not used"
            )
        elif label is not None and label not in known and key not in held:
            desk.report.verdicts[key] = Verdict(
                key, "uncorrelated", reason=f"{label} has no orbit yet; more tracks will start it"
            )
        entries.append(
            Loose(
                key,
                glimpse.sensor_id,
                glimpse.epoch,
                glimpse.circle,
                label,
                key in desk.pins,
                key not in alone,
                key in held,
            )
        )
    desk.pool |= {entry.track_key: entry for entry in entries}
    return entries


def _report_sensors(desk: Desk, before: CatalogState) -> None:
    """Those that observed, or whose use has changed."""
    observed, earlier = {track.sensor_id for track in desk.inputs.tracks}, before.network.sensors
    names = [name for name, sensor in desk.network.sensors.items() if name in observed or sensor != earlier[name]]
    if names:
        biases = desk.network.biases(desk.settings.calibration)
        for name in names:
            desk.report.sensors[name] = sensor_report(name, desk.network, biases, desk.settings.calibration)
