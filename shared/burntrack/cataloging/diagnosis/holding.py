"""Tracks that are kept from the catalog, because their sensor is at fault in a way that no correction mends."""

import numpy as np

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.diagnosis.gross_faults import elevation_from, mirrored
from burntrack.cataloging.gating.gated_night import GatedNight
from burntrack.cataloging.gating.maneuver_prior import gating_prior
from burntrack.cataloging.sensors.network import SensorRecord
from burntrack.settings.cataloging import Settings

# With this share of a night below the horizon, the site is wrong for the rest too.
_BELOW_SHARE = 0.25
# An object is well known with so many tracks, the last within this share of the usual time between maneuvers.
_KNOWN_TRACKS, _RECENT_SHARE = 4, 0.2


def sensors_in(night: GatedNight) -> list[str]:
    return sorted({each.sensor_id for each in night.reduced_tracks})


def held_tracks(record: SensorRecord, night: GatedNight, settings: Settings) -> tuple[list[int], str]:
    """Their indices in the night, and the warning."""
    sensor, diagnosis = record.used.sensor, settings.diagnosis
    own = night.of_sensor(sensor.id).tolist()
    if below := [track for track in own if night.reduced_tracks[track].elevation_deg < diagnosis.horizon_deg]:
        reduced_tracks = [night.reduced_tracks[track] for track in own]
        risen = all(elevation_from(each, mirrored(sensor), each.epoch) > 0.0 for each in reduced_tracks)
        advice = "the longitude's sign (east is positive)" if risen else "the site's coordinates and the clock"
        warning = (
            f"wrong site or clock: {len(below)} of {len(own)} tracks in a night are below the horizon; check {advice}"
        )
        return own if len(below) >= _BELOW_SHARE * len(own) else below, warning

    pairs, surprised = night.pairs, dict[str | None, bool]()
    recent_s = _RECENT_SHARE * gating_prior(settings).routine_days * DAY_S
    for track in own:
        if (pair := night.matches[track]) < 0:
            continue
        reduced, track_hypothesis, name = (
            night.reduced_tracks[track],
            night.predicted_catalog.track_hypotheses[pairs.rows[pair]],
            night.match_name(track),
        )
        recent = reduced.epoch - track_hypothesis.last_epoch < recent_s
        near = night.labels.get(reduced.track_key) == name or pairs.likelihoods.total[pair] > pairs.log_clutter[track]
        if near and recent and track_hypothesis.tracks >= _KNOWN_TRACKS and not track_hypothesis.thrusting:
            surprised[name] = surprised.get(name, True) and bool(pairs.likelihoods.surprised[pair])
    count = int(np.sum(list(surprised.values())))
    if count >= max(diagnosis.held_objects, diagnosis.held_share * len(surprised)):
        return own, (
            f"unexplained errors: a night's tracks would need maneuvers by {count} of {len(surprised)} well-known "
            "objects; check the sensor's clock, site and astrometry"
        )
    return [], ""
