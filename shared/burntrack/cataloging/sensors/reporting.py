"""A sensor's record in an operator's terms."""

import math

from burntrack.cataloging.reports import Measured, SensorReport
from burntrack.cataloging.sensors.biases import Biases
from burntrack.cataloging.sensors.calibration import noise_of, separated
from burntrack.cataloging.sensors.network import Network, SensorRecord
from burntrack.settings.sensors import CalibrationSettings

# A trim of this many point sigmas, or a noise off by this factor, is worth a warning.
_NOTABLE_SIGMAS, _NOTABLE_FACTOR = 0.75, 1.5
# Fewer tracks show nothing of a bias.
_LEAST_TRACKS = 3.0


def sensor_report(name: str, network: Network, biases: Biases, settings: CalibrationSettings) -> SensorReport:
    record = network.records[name]
    registered, corrected = record.registered, record.corrected
    means, sigmas, clock_shown = separated(network, biases, name, settings)
    gross = (
        corrected.ra_bias_arcsec - registered.ra_bias_arcsec,
        corrected.dec_bias_arcsec - registered.dec_bias_arcsec,
        corrected.time_bias_s - registered.time_bias_s,
    )
    ra, dec, clock = (Measured(float(mean), float(sigma)) for mean, sigma in zip(means + gross, sigmas, strict=True))
    if gross[2] and not clock_shown:
        clock = Measured(gross[2], max(ra.sigma / math.hypot(*record.tally.rates_arcsec_s), settings.clock_sigma_s))
    shown = record.tally.weight >= _LEAST_TRACKS or any(gross)
    return SensorReport(
        sensor_id=name,
        applied=record.used.sensor,
        tracks=record.tracks,
        noise_arcsec=noise_of(record),
        ra_bias_arcsec=ra if shown else None,
        dec_bias_arcsec=dec if shown else None,
        clock_offset_s=clock if clock_shown or gross[2] else None,
        warnings=(*_faults(record), *_trims(record), *filter(None, [record.held])),
    )


def _faults(record: SensorRecord) -> list[str]:
    was, now, warnings = record.registered, record.corrected, []
    if now.angles != was.angles:
        warnings.append(
            f"wrong aberration setting: its angles fit as {now.angles}, and are so used; set angles to {now.angles}"
        )
    if now.time_bias_s != was.time_bias_s:
        offset = now.time_bias_s - was.time_bias_s
        warnings.append(
            f"clock error: its time tags fit {abs(offset):.2f} s {'later' if offset > 0 else 'earlier'}, and are so "
            f"used; check the clock and its time scale, or set time_bias_s to {now.time_bias_s:.2f}"
        )
    if (now.ra_bias_arcsec, now.dec_bias_arcsec) != (was.ra_bias_arcsec, was.dec_bias_arcsec):
        ra, dec = now.ra_bias_arcsec - was.ra_bias_arcsec, now.dec_bias_arcsec - was.dec_bias_arcsec
        warnings.append(
            f"pointing error: {ra:+.1f} arcsec in RA and {dec:+.1f} in Dec are taken off; check the frame of its angles"
        )
    site, stated = ((each.latitude_deg, each.longitude_deg, each.altitude_m) for each in (now, was))
    if site != stated:
        cause = (
            "the longitude's sign is wrong (east is positive); " if now.longitude_deg == -was.longitude_deg != 0 else ""
        )
        warnings.append(
            f"wrong site: {cause}its angles fit latitude {site[0]:.4f} deg, longitude {site[1]:.4f} deg, "
            f"altitude {site[2]:.0f} m, which is used; check its coordinates"
        )
    return warnings


def _trims(record: SensorRecord) -> list[str]:
    (ra, dec, clock), stated, warnings = record.used.trim, record.registered.sigma_arcsec, []
    rate, least = math.hypot(*record.tally.rates_arcsec_s), _NOTABLE_SIGMAS * stated
    if math.hypot(ra, dec) > least:
        alike = (
            f"; a clock offset of {ra / rate:+.2f} s would look like the part in RA"
            if abs(ra) > least and not clock
            else ""
        )
        warnings.append(f"bias: {ra:+.1f} arcsec in RA and {dec:+.1f} in Dec are taken off{alike}")
    if abs(clock) * rate > least:
        warnings.append(f"clock offset: {clock:+.3f} s is added to its time tags")
    if record.used.sensor.sigma_arcsec > _NOTABLE_FACTOR * stated:
        warnings.append(
            f"noise: {record.used.sensor.sigma_arcsec:.2f} arcsec per point, against the {stated:g} registered"
        )
    return warnings
