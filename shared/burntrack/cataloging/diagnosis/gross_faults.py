"""Faults too large to be linear: a wrong sign in the site, or a clock on local time. Each is tried outright."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from burntrack.astro import angles
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.gated_night import GatedNight
from burntrack.cataloging.gating.nearest_objects import pair_up
from burntrack.cataloging.gating.reduced_tracks import ReducedTrack
from burntrack.cataloging.sensors.network import Period, SensorRecord
from burntrack.inputs import Sensor

_SAMPLE_TRACKS = 8
# A sensor is suspect when no more than the first share of its tracks were expected. A fault must explain the second.
_SUSPECT_SHARE, _EXPLAINED_SHARE = 0.3, 0.6
_TIME_ZONES_H = [hours for size in range(1, 15) for hours in (size, -size)]


@dataclass(frozen=True)
class GrossFault:
    mended: Callable[[Sensor], Sensor]
    log_odds: float

    def applied_to(self, period: Period) -> Period:
        return replace(period, corrected=self.mended(period.corrected))


def likeliest_gross_fault(record: SensorRecord, night: GatedNight, executor: Executor) -> GrossFault | None:
    """One that puts the night's tracks where known objects are, if the evidence for it is decisive."""
    sensor, diagnosis, pairs = record.used.sensor, executor.settings.diagnosis, night.pairs
    own = night.of_sensor(sensor.id)
    if not night.predicted_catalog.names or pairs.expected[own].mean() > _SUSPECT_SHARE:
        return None
    explained = pairs.log_density[own] > pairs.log_clutter[own] + math.log(2.0)
    if len(own) < diagnosis.least_objects and explained.any():
        return None
    sample = own[np.unique(np.linspace(0, len(own) - 1, _SAMPLE_TRACKS).astype(int))]
    faults = []
    for mended in _remedies(sensor):
        other = mended(sensor)
        reduced_tracks = [_seen_from(night.reduced_tracks[track], sensor, other) for track in sample]
        if min(each.elevation_deg for each in reduced_tracks) < diagnosis.horizon_deg:
            continue
        tried = GatedNight(
            reduced_tracks,
            night.labels,
            night.predicted_catalog,
            pair_up(reduced_tracks, night.labels, night.predicted_catalog, executor, far=False),
        )
        matched = [
            track
            for track in np.flatnonzero(tried.pairs.expected).tolist()
            if not tried.pairs.likelihoods.surprised[tried.matches[track]]
        ]
        names = {tried.match_name(track) for track in matched}
        vouched = any(night.labels.get(reduced_tracks[track].track_key) in names for track in matched)
        enough = vouched or len(names) >= min(diagnosis.least_objects, len(night.predicted_catalog.rows_of))
        if enough and len(matched) >= _EXPLAINED_SHARE * len(sample):
            gain = float(np.sum(tried.pairs.log_density - pairs.log_density[sample]))
            faults.append(GrossFault(mended, gain - math.log(len(_TIME_ZONES_H))))
    least = diagnosis.margin * (2.0 if record.is_proven(diagnosis) else 1.0)
    return max((each for each in faults if each.log_odds > least), key=lambda each: each.log_odds, default=None)


def mirrored(sensor: Sensor) -> Sensor:
    return replace(sensor, longitude_deg=-sensor.longitude_deg)


def elevation_from(reduced: ReducedTrack, sensor: Sensor, epoch: float) -> float:
    line = angles.directions(*reduced.attributable.angles[:2, None])
    return float(angles.elevations_deg(sensor, np.array([epoch]), line)[0])


def _remedies(sensor: Sensor) -> Iterator[Callable[[Sensor], Sensor]]:
    yield mirrored
    yield lambda given: replace(given, latitude_deg=-given.latitude_deg)
    if abs(sensor.longitude_deg) <= 90.0:
        yield lambda given: replace(given, latitude_deg=given.longitude_deg, longitude_deg=given.latitude_deg)
    for hours in _TIME_ZONES_H:
        yield partial(_in_time_zone, hours)


def _in_time_zone(hours: int, sensor: Sensor) -> Sensor:
    return replace(sensor, time_bias_s=sensor.time_bias_s + 3600.0 * hours)


def _seen_from(reduced: ReducedTrack, sensor: Sensor, other: Sensor) -> ReducedTrack:
    epoch = reduced.epoch + other.time_bias_s - sensor.time_bias_s
    attributable = replace(reduced.attributable, epoch=epoch, observer=angles.observers(other, np.array([epoch]))[0])
    return replace(reduced, attributable=attributable, elevation_deg=elevation_from(reduced, other, epoch))
