"""Before a night's tracks are assigned: is a sensor at fault, and not its targets?"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from burntrack.association.discovery.orbit_fit import fit_orbit
from burntrack.association.glimpses import glimpse_of
from burntrack.association.screening.night import Night
from burntrack.association.screening.roster import keplerian_transitions
from burntrack.association.screening.rough import Views
from burntrack.association.sensors.blunders import likeliest_blunder
from burntrack.association.sensors.faults import Fault, fault_effects, likeliest_fault, witness
from burntrack.association.sensors.network import Network, SensorRecord
from burntrack.association.settings import Settings
from burntrack.association.workbench import Workbench
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.astro.elements import SRP

# The log odds against a maneuver that explains one night of an object as well as a fault would, and a whole arc.
_NIGHT_WEIGHT, _ARC_WEIGHT = 7.0, 18.0
# A proven sensor is looked at when this share of its tracks come as a surprise.
_SURPRISED_SHARE = 0.3
# Arcs are followed on nights with no more objects than this.
_FEW_OBJECTS = 6
# An arc's orbit is first fitted with this much slack, so that a fault does not bend it, and is then left free.
_ARC_SLACK_ARCSEC, _ARC_FREEDOM = 60.0, 100.0


@dataclass(frozen=True)
class Sighting:
    track_key: str
    epoch: float
    surprised: bool


Arcs = dict[str, tuple[Sighting, ...]]
"""The latest tracks near each of a few objects, whatever their verdicts."""


def extended(arcs: Arcs, night: Night, settings: Settings) -> Arcs:
    seen = defaultdict(list)
    for track, glimpse in enumerate(night.glimpses):
        if (name := night.match_name(track)) is not None:
            surprised = bool(night.pairs.rough.surprised[night.matches[track]] or not night.pairs.expected[track])
            seen[name].append(Sighting(glimpse.track_key, glimpse.epoch, surprised))
    if len(seen) > _FEW_OBJECTS:
        return {}
    arcs = {name: arc for name, arc in arcs.items() if name not in seen} | {
        name: (*arcs.get(name, ()), *new)[-settings.diagnosis.arc_tracks :] for name, new in seen.items()
    }
    return dict(list(arcs.items())[-_FEW_OBJECTS:])


def find_fault(night: Night, arcs: Arcs, network: Network, bench: Workbench) -> Fault | None:
    """The best supported one. Another sensor's may show once that is corrected. `arcs` include the night."""
    settings, faults = bench.settings, []
    for name in sorted({each.sensor_id for each in night.glimpses}):
        record = network.records[name]
        faults.append(likeliest_blunder(record, night, settings) or _fault_in_night(record, night, settings))
    for name, arc in arcs.items():
        faults += _faults_in_arc(name, arc, night, network, bench)

    def lead(fault: Fault) -> float:
        proven = network.records[fault.corrected.id].is_proven(settings.diagnosis)
        return fault.log_odds - settings.diagnosis.margin * (1 + proven)

    return max((fault for fault in faults if fault and lead(fault) > 0.0), key=lead, default=None)


def _fault_in_night(record: SensorRecord, night: Night, settings: Settings) -> Fault | None:
    sensor, diagnosis, pairs, roster = record.used.sensor, settings.diagnosis, night.pairs, night.roster
    own = night.of_sensor(sensor.id)
    if record.is_proven(diagnosis) and np.mean(~pairs.expected[own]) < _SURPRISED_SHARE:
        return None
    matched_rows = np.append(pairs.rows, -1)[night.matches]
    rows = [row for row in dict.fromkeys(matched_rows[own].tolist()) if row >= 0 and not roster.heads[row].thrusting]
    if len(rows) < diagnosis.least_objects:
        return None
    rows = rows[:: 1 + (len(rows) - 1) // diagnosis.most_objects]
    tracks = np.flatnonzero(np.isin(matched_rows, rows))
    views, means, mine = pairs.views[tracks], pairs.means[night.matches[tracks]], np.isin(tracks, own)
    misses, jacobians = views.linearised(means)
    jacobians = jacobians @ keplerian_transitions(views.epochs - roster.epoch)
    effects, witnesses = fault_effects(sensor, views, means, mine, diagnosis), []
    for row in rows:
        its = np.flatnonzero(matched_rows[tracks] == row)
        catalog_rad = 0.0 if roster.heads[row].tracks else diagnosis.catalog_sigma_arcsec * ARCSEC_RAD
        prior = settings.screening.spread_factor**2 * roster.covariances[row]
        witnesses.append(
            witness(views[its], misses[its], jacobians[its], prior, effects[its], catalog_rad, _NIGHT_WEIGHT)
        )
    return likeliest_fault(sensor, witnesses, effects[mine], diagnosis.least_objects, diagnosis)


def _faults_in_arc(
    name: str, arc: Sequence[Sighting], night: Night, network: Network, bench: Workbench
) -> list[Fault | None]:
    """One orbit, left free, through an object's latest tracks: what the filter made of them plays no part."""
    settings, diagnosis, roster = bench.settings, bench.settings.diagnosis, night.roster
    surprises = [each for each in arc if each.surprised]
    if len(arc) < diagnosis.arc_tracks or not surprises or name not in roster.rows_of:
        return []
    row, tracks = roster.rows_of[name][0], [bench.track(each.track_key) for each in arc]
    proven = all(network.records[track.sensor_id].is_proven(diagnosis) for track in tracks)
    tonight = arc[-1].track_key in {each.track_key for each in night.glimpses}
    if not tonight or roster.heads[row].thrusting or len(surprises) < (3 if proven else 1):
        return []
    sensors = network.sensors
    found = [
        glimpse_of(track, sensors[track.sensor_id], settings.tracking.measurement).attributable for track in tracks
    ]
    fit = fit_orbit(roster.means[row], roster.epoch, Views.of(found, _ARC_SLACK_ARCSEC), settings.tracking.first_orbit)
    if fit is None:
        return []
    views = Views.of(found, settings.screening.floor_arcsec)
    means, transitions = fit.along(views.epochs)
    misses, jacobians = views.linearised(means)
    prior = np.zeros_like(fit.covariance)
    prior[:SRP, :SRP], prior[SRP, SRP] = _ARC_FREEDOM * fit.covariance[:SRP, :SRP], fit.covariance[SRP, SRP]
    faults = []
    for sensor_id in sorted({track.sensor_id for track in tracks}):
        own = np.array([track.sensor_id == sensor_id for track in tracks])
        if _interleaved(own.tolist(), views.epochs.tolist()):
            effects = fault_effects(sensors[sensor_id], views, means, own, diagnosis)
            seen = witness(views, misses, jacobians @ transitions, prior, effects, 0.0, _ARC_WEIGHT)
            fault = likeliest_fault(sensors[sensor_id], [seen], effects[own], 1, diagnosis)
            faults.append(fault and replace(fault, since=arc[0].epoch))
    return faults


def _interleaved(own: Sequence[bool], epochs: Sequence[float]) -> bool:
    """A sensor's tracks and the others' each come on two nights, and by turns: no one burn or stray can mimic that."""
    spans = [
        np.ptp([epoch for mine, epoch in zip(own, epochs, strict=True) if mine == side] or [0.0])
        for side in (True, False)
    ]
    return len(list(groupby(own))) >= 3 and min(spans) > DAY_S / 2.0
