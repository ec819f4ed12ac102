"""Faults in a catalog of few objects, where one night shows too little: each object's latest tracks are the witness."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import SRP
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import advance, ancestry
from burntrack.cataloging.gating.night import GatedNight
from burntrack.cataloging.gating.reduced_tracks import reduce_track
from burntrack.cataloging.sensors.faults import Fault, fault_effects, likeliest_fault, witness
from burntrack.cataloging.sensors.network import Network
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.orbit_fit import fit_orbit
from burntrack.inputs import Sensor
from burntrack.settings.cataloging import Settings

# Arcs are followed on nights with no more objects than this.
_FEW_OBJECTS = 6
# In multiples of the fitted arc: the tracks on which the filter tries a proven sensor's fault, and a new one's.
_RETRIED_IF_PROVEN, _RETRIED = 2, 5
# Surprises in the fitted arc that are worth a look at proven sensors: more than two maneuvers would give.
_SURPRISES_IF_PROVEN = 3
# An arc's orbit is first fitted with this much slack, so that a fault does not bend it, and is then left free.
_ARC_SLACK_ARCSEC, _ARC_FREEDOM = 60.0, 100.0
# Generous, since the fit only suggests.
_ARC_WEIGHT = 16.0


@dataclass(frozen=True)
class Sighting:
    track_key: str
    epoch: float
    surprised: bool
    log_clutter: float


Arcs = dict[str, tuple[Sighting, ...]]
"""The latest tracks near each of a few objects, whatever their verdicts."""


def extended(arcs: Arcs, night: GatedNight, settings: Settings) -> Arcs:
    seen = defaultdict(list)
    for track, reduced in enumerate(night.reduced_tracks):
        if (name := night.match_name(track)) is not None:
            surprised = bool(night.pairs.likelihoods.surprised[night.matches[track]] or not night.pairs.expected[track])
            seen[name].append(
                Sighting(reduced.track_key, reduced.epoch, surprised, float(night.pairs.log_clutter[track]))
            )
    if len(seen) > _FEW_OBJECTS:
        return {}
    arcs = {name: arc for name, arc in arcs.items() if name not in seen} | {
        name: (*arcs.get(name, ()), *new)[-_RETRIED * settings.diagnosis.arc_tracks :] for name, new in seen.items()
    }
    return dict(list(arcs.items())[-_FEW_OBJECTS:])


def faults_in_arc(
    name: str, whole: Sequence[Sighting], night: GatedNight, network: Network, executor: Executor
) -> list[Fault]:
    """One orbit, left free, through an object's latest tracks: what the filter made of them plays no part."""
    settings, diagnosis, predicted_catalog = executor.settings, executor.settings.diagnosis, night.predicted_catalog
    arc = whole[-diagnosis.arc_tracks :]
    surprises = [each for each in arc if each.surprised]
    if len(arc) < diagnosis.arc_tracks or not surprises or name not in predicted_catalog.rows_of:
        return []
    row, tracks = predicted_catalog.rows_of[name][0], [executor.track(each.track_key) for each in arc]
    proven = all(network.records[track.sensor_id].is_proven(diagnosis) for track in tracks)
    tonight = arc[-1].track_key in {each.track_key for each in night.reduced_tracks}
    if (
        not tonight
        or predicted_catalog.track_hypotheses[row].thrusting
        or len(surprises) < (_SURPRISES_IF_PROVEN if proven else 1)
    ):
        return []
    senders, epochs = np.array([track.sensor_id for track in tracks]), np.array([each.epoch for each in arc])
    sensors = network.sensors
    if not (suspects := [each for each in sensors if _interleaved(senders == each, epochs)]):
        return []
    found = [
        reduce_track(track, sensors[track.sensor_id], settings.tracking.measurement).attributable for track in tracks
    ]
    fit = fit_orbit(
        predicted_catalog.means[row],
        predicted_catalog.epoch,
        AttributableBatch.of(found, _ARC_SLACK_ARCSEC),
        settings.tracking.first_orbit,
    )
    if fit is None:
        return []
    batch = AttributableBatch.of(found, settings.screening.floor_arcsec)
    means, transitions = fit.along(batch.epochs)
    residuals, jacobians = batch.linearised(means)
    prior = np.zeros_like(fit.covariance)
    prior[:SRP, :SRP], prior[SRP, SRP] = _ARC_FREEDOM * fit.covariance[:SRP, :SRP], fit.covariance[SRP, SRP]
    faults = []
    for sensor_id in suspects:
        own = senders == sensor_id
        effects = fault_effects(sensors[sensor_id], batch, means, own, diagnosis)
        seen = witness(batch, residuals, jacobians @ transitions, prior, effects, 0.0, _ARC_WEIGHT)
        fault = likeliest_fault(sensors[sensor_id], [seen], effects[own], 1, diagnosis)
        if fault is not None and fault.log_odds > diagnosis.margin:
            proven = network.records[sensor_id].is_proven(diagnosis)
            retried = whole[-_RETRIED_IF_PROVEN * len(arc) :] if proven else whole
            gain = _retrial(
                predicted_catalog.track_hypotheses[row].belief_key, retried, sensors, fault.corrected, executor
            )
            faults.append(Fault(fault.corrected, gain - diagnosis.retrial_margin, retried[0].epoch))
    return faults


def _retrial(
    track_hypothesis_key: str,
    arc: Sequence[Sighting],
    sensors: dict[str, Sensor],
    corrected: Sensor,
    executor: Executor,
) -> float:
    """How much likelier the filter finds the arc with the correction, from the belief before it."""
    for update in ancestry(executor, track_hypothesis_key):
        if update.outcome.estimate.epoch < arc[0].epoch:
            break
        track_hypothesis_key = update.parent_key
    totals = []
    for tried in (sensors, sensors | {corrected.id: corrected}):
        key, total = track_hypothesis_key, 0.0
        for sighting in arc:
            track = executor.track(sighting.track_key)
            after, outcome = advance(executor, key, track, tried[track.sensor_id])
            key = after if outcome.log_likelihood > sighting.log_clutter else key
            total += max(outcome.log_likelihood, sighting.log_clutter)
        totals.append(total)
    return totals[1] - totals[0]


def _interleaved(own: Booleans, epochs: Floats) -> bool:
    """A sensor's tracks and the others' each come on two nights, and by turns: no one burn or stray can mimic that."""
    turns = np.count_nonzero(own[1:] != own[:-1])
    return bool(turns >= 2 and min(np.ptp(epochs[own]), np.ptp(epochs[~own])) > DAY_S / 2.0)
