"""What each fault of a sensor does to the angles that it reports.

Every fault here is small enough to be linear: it moves a track's residual by `effects @ unknowns`. The unknowns are

    CLOCK        the time tags are early, in units of `clock_sigma_s`
    POINTING     RA and Dec are too large, in units of `pointing_sigma_arcsec`
    SITE         the telescope stands further north, east and up, in units of `site_sigma_km`
    ABERRATION   1 if `angles` is set the wrong way round
    REGISTERED   1 if the registered values hold after all, in place of the corrected ones
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import angles
from burntrack.astro.constants import ARCSEC_RAD, DAY_S, EARTH_RADIUS_KM
from burntrack.astro.elements import LONGITUDE, MOTION
from burntrack.cataloging.diagnosis.recent_tracks import RawTrack
from burntrack.cataloging.sensors.network import SensorRecord
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.inputs import AngleConvention, Sensor
from burntrack.settings.sensors import DiagnosisSettings

CLOCK, POINTING, SITE, ABERRATION, REGISTERED = (0,), (1, 2), (3, 4, 5), 6, 7
UNKNOWNS = 8

# A site's height is wrong by less than its place: this share of `site_sigma_km`.
_HEIGHT_SHARE = 0.2
# The step of a finite difference, in each unknown's unit.
_NUDGE = 0.01


def with_fault(sensor: Sensor, unknowns: Floats, settings: DiagnosisSettings) -> Sensor:
    """The sensor's true values, if it has this fault. `REGISTERED` is for the caller, who knows those values."""
    clock, ra, dec, north, east, up = unknowns[:ABERRATION].tolist()
    site_deg = math.degrees(settings.site_sigma_km / EARTH_RADIUS_KM)
    if unknowns[ABERRATION]:
        other: AngleConvention = "corrected" if sensor.angles == "astrometric" else "astrometric"
        sensor = replace(sensor, angles=other, angles_stated=True)
    return replace(
        sensor,
        time_bias_s=sensor.time_bias_s + round(clock * settings.clock_sigma_s, 3),
        ra_bias_arcsec=sensor.ra_bias_arcsec + ra * settings.pointing_sigma_arcsec,
        dec_bias_arcsec=sensor.dec_bias_arcsec + dec * settings.pointing_sigma_arcsec,
        latitude_deg=sensor.latitude_deg + north * site_deg,
        longitude_deg=sensor.longitude_deg + east * site_deg / max(math.cos(math.radians(sensor.latitude_deg)), 0.1),
        altitude_m=sensor.altitude_m + up * _HEIGHT_SHARE * 1e3 * settings.site_sigma_km,
    )


@dataclass(frozen=True, eq=False)
class CorrectedTracks:
    """Raw tracks as their sensors' present values make them."""

    tracks: Sequence[RawTrack]
    epochs: Floats
    """(n,), corrected for the clock."""
    sensors: dict[tuple[Sensor, Sensor], list[int]]
    """The rows read with each sensor in use, and what that sensor would be without its corrections."""

    @staticmethod
    def of(tracks: Sequence[RawTrack], records: Mapping[str, SensorRecord]) -> "CorrectedTracks":
        rows_of, epochs = defaultdict(list), np.empty(len(tracks))
        for row, track in enumerate(tracks):
            record = records[track.sensor_id]
            sensor = record.timeline.at(track.start).sensor
            rows_of[sensor, record.period_at(track.start), track.stated_angles].append(row)
            epochs[row] = track.tag + sensor.time_bias_s
        sensors: dict[tuple[Sensor, Sensor], list[int]] = defaultdict(list)
        for (sensor, period, stated), rows in rows_of.items():
            pair = sensor, period.uncorrected(sensor)
            in_use, registered = (
                each if each.angles_stated else replace(each, angles=stated or each.angles) for each in pair
            )
            sensors[in_use, registered] += rows
        return CorrectedTracks(tracks, epochs, dict(sensors))

    def batch(self, floor_fraction: float, independent_points: int) -> AttributableBatch:
        """`floor_fraction` of a sensor's noise per point is added to the error that a track's points share."""
        count = len(self.tracks)
        observed, observers = np.array([each.angles for each in self.tracks]), np.empty((count, 9))
        to_sky, noise = np.zeros((count, 4)), np.tile(np.eye(4), (count, 1, 1))
        for row, track in enumerate(self.tracks):
            size = len(track.covariance)
            to_sky[row, :size], noise[row, :size, :size] = 1.0, track.covariance
        to_sky[:, ::2] *= np.cos(observed[:, 1:2])
        for (sensor, _), rows in self.sensors.items():
            # The sensor may have proved noisier since these tracks were reduced.
            points = np.minimum([self.tracks[row].points for row in rows], independent_points)
            factors = np.maximum(1.0, (sensor.sigma_arcsec * ARCSEC_RAD) ** 2 / points / noise[rows, 0, 0])
            noise[rows] *= np.where(to_sky[rows, :, None] > 0.0, factors[:, None, None], 1.0)
            shared_arcsec = math.hypot(sensor.track_sigma_arcsec or 0.0, floor_fraction * sensor.sigma_arcsec)
            noise[rows, :2, :2] += (shared_arcsec * ARCSEC_RAD) ** 2 * np.eye(2)
            observed[rows, :2] -= _biases_rad(sensor) / to_sky[rows, :2]
            observers[rows] = angles.observers(sensor, self.epochs[rows])
        return AttributableBatch(self.epochs, observers, observed, to_sky, noise)

    def effects(self, batch: AttributableBatch, orbits: Floats, settings: DiagnosisSettings) -> Floats:
        """d(residual)/d(unknowns): (n, 4, UNKNOWNS), on the sky in rad and rad/s. `orbits` (n, 7) are at the epochs."""
        effects = np.zeros((len(orbits), 4, UNKNOWNS))
        effects[:, (0, 1), POINTING] = settings.pointing_sigma_arcsec * ARCSEC_RAD
        for (sensor, registered), rows in self.sensors.items():
            own, unit = batch[np.array(rows)], np.eye(UNKNOWNS)
            steps = dict.fromkeys((*CLOCK, *SITE), _NUDGE) | {ABERRATION: 1.0}
            others = {column: with_fault(sensor, step * unit[column], settings) for column, step in steps.items()}
            others |= {REGISTERED: registered} if registered != sensor else {}
            residuals = own.residuals(orbits[rows])
            for column, other in others.items():
                change = residuals - _residuals_if(other, sensor, own, orbits[rows])
                effects[rows, :, column] = change / steps.get(column, 1.0)
        return effects


def _residuals_if(other: Sensor, sensor: Sensor, batch: AttributableBatch, orbits: Floats) -> Floats:
    """The residuals (n, 4) that `batch`, read with `sensor`, would have if read with `other`."""
    later_s, moved = other.time_bias_s - sensor.time_bias_s, orbits.copy()
    moved[:, LONGITUDE] += moved[:, MOTION] * later_s / DAY_S
    residuals = replace(batch, observers=angles.observers(other, batch.epochs + later_s)).residuals(moved)
    residuals[:, :2] -= _biases_rad(other) - _biases_rad(sensor)
    return residuals


def _biases_rad(sensor: Sensor) -> Floats:
    return np.array([sensor.ra_bias_arcsec, sensor.dec_bias_arcsec]) * ARCSEC_RAD
