"""Before a night's tracks are assigned: is a sensor at fault, and not its targets?"""

import numpy as np

from burntrack.astro.constants import ARCSEC_RAD
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.night import GatedNight
from burntrack.cataloging.gating.predicted_catalog import keplerian_transitions
from burntrack.cataloging.gating.reduced_tracks import is_round
from burntrack.cataloging.sensors.arcs import Arcs, faults_in_arc
from burntrack.cataloging.sensors.blunders import likeliest_blunder
from burntrack.cataloging.sensors.faults import Fault, fault_effects, likeliest_fault, witness
from burntrack.cataloging.sensors.network import Network, SensorRecord
from burntrack.settings.cataloging import Settings

# The log odds against a maneuver that explains one night of an object as well as a fault would.
_NIGHT_WEIGHT = 7.0
# A proven sensor is looked at when this share of its tracks come as a surprise.
_SURPRISED_SHARE = 0.3


def find_fault(night: GatedNight, arcs: Arcs, network: Network, executor: Executor) -> Fault | None:
    """The best supported one. Another sensor's may show once that is corrected. `arcs` include the night."""
    settings, faults = executor.settings, []
    for name in sorted({each.sensor_id for each in night.reduced_tracks}):
        record = network.records[name]
        faults.append(likeliest_blunder(record, night, executor) or _fault_in_night(record, night, settings))
    for name, arc in arcs.items():
        faults += faults_in_arc(name, arc, night, network, executor)

    def lead(fault: Fault) -> float:
        proven = network.records[fault.corrected.id].is_proven(settings.diagnosis)
        return fault.log_odds - settings.diagnosis.margin * (1 + proven)

    return max((fault for fault in faults if fault and lead(fault) > 0.0), key=lead, default=None)


def _fault_in_night(record: SensorRecord, night: GatedNight, settings: Settings) -> Fault | None:
    sensor, diagnosis, pairs, predicted_catalog = (
        record.used.sensor,
        settings.diagnosis,
        night.pairs,
        night.predicted_catalog,
    )
    own = night.of_sensor(sensor.id)
    if record.is_proven(diagnosis) and np.mean(~pairs.expected[own]) < _SURPRISED_SHARE:
        return None
    matched_rows = np.append(pairs.rows, -1)[night.matches]
    rows = [
        row
        for row in dict.fromkeys(matched_rows[own].tolist())
        if row >= 0 and not predicted_catalog.track_hypotheses[row].thrusting and is_round(predicted_catalog.means[row])
    ]
    if len(rows) < diagnosis.least_objects:
        return None
    rows = rows[:: 1 + (len(rows) - 1) // diagnosis.most_objects]
    tracks = np.flatnonzero(np.isin(matched_rows, rows))
    batch, means, mine = pairs.batch[tracks], pairs.means[night.matches[tracks]], np.isin(tracks, own)
    residuals, jacobians = batch.linearised(means)
    jacobians = jacobians @ keplerian_transitions(batch.epochs - predicted_catalog.epoch)
    effects, witnesses = fault_effects(sensor, batch, means, mine, diagnosis), []
    for row in rows:
        its = np.flatnonzero(matched_rows[tracks] == row)
        catalog_rad = (
            0.0 if predicted_catalog.track_hypotheses[row].tracks else diagnosis.catalog_sigma_arcsec * ARCSEC_RAD
        )
        prior = settings.screening.spread_factor**2 * predicted_catalog.spreads.covariances[row]
        witnesses.append(
            witness(batch[its], residuals[its], jacobians[its], prior, effects[its], catalog_rad, _NIGHT_WEIGHT)
        )
    return likeliest_fault(sensor, witnesses, effects[mine], diagnosis.least_objects, diagnosis)
