"""One night's tracks, from gating to verdicts.

gate_night     reduce each track to an attributable, predict all objects, and pair those that are near
assign_night   give each track to an object or to none, by multiple hypothesis tracking; the objects' filters run
               within that, and are what finds maneuvers. Tracks that no object takes are uncorrelated (UCTs): they
               wait in a pool until enough of them fit one orbit to start an object. New objects that trace back to
               one parent are a breakup. Last, the sensors are calibrated
assign_again   take back the nights since a sensor was misread, and do both over

A *label* is the object that an observer names for a track, and counts as evidence. A *pin* is an operator's assignment,
and is obeyed. `catalog.arcs` are the recent tracks that diagnosis keeps of each object.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import TrackHypothesis
from burntrack.cataloging.assignment.rewinding import rewound
from burntrack.cataloging.breakups.daily import follow_breakups
from burntrack.cataloging.days import by_day, day_of
from burntrack.cataloging.diagnosis import recent_tracks
from burntrack.cataloging.diagnosis.first_orbits import note_misfit
from burntrack.cataloging.diagnosis.holding import held_tracks, sensors_in
from burntrack.cataloging.execution.step_cache import recorded_step
from burntrack.cataloging.gating.candidates import select_candidates
from burntrack.cataloging.gating.gated_night import GatedNight
from burntrack.cataloging.gating.reduced_tracks import reduce_tracks
from burntrack.cataloging.initiation.daily_search import discover, trim_pool
from burntrack.cataloging.initiation.uct_pool import UncorrelatedTrack
from burntrack.cataloging.reports import NO_FIT, PINNED, Verdict
from burntrack.cataloging.sensors.calibration import calibrated, reset_calibration
from burntrack.cataloging.state import WorkingCatalog
from burntrack.inputs import Track

# A track is near a catalogued object where uncatalogued ones are this much denser than in the open field.
_CROWDED_LOG_RATIO = 1.0


def gate_night(catalog: WorkingCatalog, tracks: Sequence[Track]) -> GatedNight:
    """`tracks` are of one day. Diagnosis keeps a sample of them, whatever becomes of them."""
    night = catalog.pair_tracks(tracks, catalog.predicted_catalog(day_of(tracks[0].epoch) * DAY_S))
    if catalog.settings.diagnosis.enabled:
        catalog.arcs = recent_tracks.with_night(catalog.arcs, night, catalog.network.timelines, catalog.executor)
    return night


def assign_night(catalog: WorkingCatalog, night: GatedNight) -> None:
    settings, day_end = catalog.settings, night.predicted_catalog.epoch + DAY_S
    held = _hold_back(catalog, night)
    candidates = [each for each in select_candidates(night, catalog.pins, settings) if each.key not in held]
    keys, judged = [each.track_key for each in night.reduced_tracks], catalog.assign(candidates, day_end).verdicts
    verdicts = {key: judged.get(key) or Verdict(key, "uncorrelated", reason=held.get(key, NO_FIT)) for key in keys}
    verdicts |= judged
    catalog.report.verdicts.update(verdicts)
    catalog.arcs = recent_tracks.with_verdicts(catalog.arcs, verdicts)

    before = catalog.track_hypotheses
    started = discover(catalog, _fill_pool(catalog, night, verdicts, held), night.predicted_catalog)
    _note_replaced_orbits(catalog, before)
    follow_breakups(catalog, started, night.predicted_catalog)
    trim_pool(catalog, night.predicted_catalog.epoch)
    catalog.network = calibrated(catalog.network, catalog.residuals, day_end, settings.calibration)
    catalog.residuals = []


def assign_again(catalog: WorkingCatalog, since: float) -> None:
    """Undo what was made of the tracks from the time tag `since` on, as far back as allowed, and assign them afresh."""
    diagnosis = catalog.settings.diagnosis
    since = max(since, (catalog.inputs.day - diagnosis.rewind_days) * DAY_S)
    keys = [key for key, entry in catalog.pool.items() if entry.epoch >= since]
    for name, known in catalog.track_hypotheses.items():
        if known.tracks and known.last_epoch >= since and name not in catalog.inputs.retired:
            own = [each for each in catalog.initiations if each.object_id == name and each.epoch >= since]
            undone = rewound(name, known, since, own, catalog.public_ids.get(name, {}), catalog.executor)
            catalog.restart_object(name, undone.track_hypothesis)
            catalog.initiations = [each for each in catalog.initiations if each not in own]
            catalog.report.absorb(undone.report)
            keys += undone.track_keys
    if not keys:
        return
    catalog.prune_rival_assignments(set(keys))
    catalog.pool = {key: entry for key, entry in catalog.pool.items() if entry.epoch < since}
    # What calibration learned of a new sensor in those nights may rest on the misread one.
    for record in list(catalog.network.records.values()):
        if not record.is_proven(diagnosis):
            catalog.network = reset_calibration(catalog.network, record, catalog.settings.calibration)
    for tracks in by_day(map(catalog.executor.track, dict.fromkeys(keys))):
        assign_night(catalog, gate_night(catalog, tracks))


def _hold_back(catalog: WorkingCatalog, night: GatedNight) -> dict[str, str]:
    """The reason for each track that its sensor's state keeps from the catalog. An operator's pin overrules it."""
    held: dict[str, str] = {}
    for name in sensors_in(night) if catalog.settings.diagnosis.enabled else ():
        record = catalog.network.records[name]
        tracks, warning = held_tracks(record, night, catalog.settings)
        catalog.network = catalog.network.with_record(
            replace(record, held=warning and f"{warning}; they are held back")
        )
        held |= {night.reduced_tracks[track].track_key: f"held back: {warning}" for track in tracks}
    return {key: reason for key, reason in held.items() if key not in catalog.pins}


def _note_replaced_orbits(catalog: WorkingCatalog, before: Mapping[str, TrackHypothesis]) -> None:
    """An object that had only its first orbit, and has now been started from linked tracks, was not where that said."""
    for name, now in catalog.track_hypotheses.items():
        if now.tracks and name in before and not before[name].tracks:
            orbit = recorded_step(catalog.executor, before[name].belief_key).orbit
            if orbit is not None:
                note_misfit(orbit, now.first_epoch, catalog)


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
    is_isolated = night.pairs.log_clutter < night.pairs.log_field + _CROWDED_LOG_RATIO
    isolated = {night.reduced_tracks[index].track_key for index in np.flatnonzero(is_isolated).tolist()}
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
                pinned=key in catalog.pins,
                crowded=key not in isolated,
                held=key in held,
            )
        )
    catalog.pool |= {entry.track_key: entry for entry in entries}
    return entries
