"""A sensor's record in an operator's terms."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from burntrack.astro.constants import ARCSEC_RAD, EARTH_RATE_RAD_S
from burntrack.astro.time import to_iso
from burntrack.cataloging.reports import Measured, PeriodReport, PeriodStatus, SensorReport
from burntrack.cataloging.sensors.biases import Biases
from burntrack.cataloging.sensors.calibration import noise_of, sensor_biases
from burntrack.cataloging.sensors.network import Doubt, Network, Period, SensorRecord
from burntrack.settings.sensors import CalibrationSettings

# A trim of this many point sigmas, or a noise off by this factor, is worth a warning.
_NOTABLE_SIGMAS, _NOTABLE_FACTOR = 0.75, 1.5
# A clock that is known to this many of calibration's own sigmas is calibration's business.
_NOTABLE_CLOCK_SIGMAS = 3.0
# Beyond this the limit is the prior's, and not the tracks'.
_LARGEST_CLOCK_LIMIT_S = 60.0
# Fewer tracks show nothing of a bias.
_LEAST_TRACKS = 3.0


FAULT_NAMES = {
    "clock": "a clock error",
    "pointing": "a pointing error",
    "site": "a wrong site",
    "aberration": "a wrong aberration setting",
    "registered": "the end of the corrected fault",
    "erratic": "large errors from track to track",
}
_TO_SETTLE = {
    "clock": "check its clock, its time scale, and whether it tags the middle of an exposure",
    "pointing": "check the frame of its angles, and its clock",
    "site": "check its coordinates, and its clock",
    "aberration": "set `angles`, which is astrometric for angles measured against catalog stars",
    "registered": "register its values from the date on which it was mended",
    "erratic": "check its astrometry, or state its track_sigma_arcsec",
}
# A geostationary object moves this far in a second.
_GEO_SPEED_KM_S = 3.07


def sensor_report(
    name: str, network: Network, biases: Biases, warned_since: float, settings: CalibrationSettings
) -> SensorReport:
    """A fault that ended before the time tag `warned_since` is listed among the periods, but warned of no longer."""
    record = network.records[name]
    registered, corrected = record.registered, record.corrected
    means, sigmas, clock_shown = sensor_biases(network, biases, name, settings)
    gross = (
        corrected.ra_bias_arcsec - registered.ra_bias_arcsec,
        corrected.dec_bias_arcsec - registered.dec_bias_arcsec,
        corrected.time_bias_s - registered.time_bias_s,
    )
    ra, dec, clock = (Measured(float(mean), float(sigma)) for mean, sigma in zip(means + gross, sigmas, strict=True))
    if gross[2] and not clock_shown:
        clock = Measured(gross[2], max(ra.sigma / math.hypot(*record.tally.rates_arcsec_s), settings.clock_sigma_s))
    shown = record.tally.weight >= _LEAST_TRACKS or any(gross)
    periods = _periods(record)
    warnings = [
        warning for period, end in record.period_spans() if end > warned_since for warning in _faults(period, end)
    ]
    warnings += [_suspicion(doubt) for doubt in _widest(record.doubts) if doubt.end > warned_since]
    return SensorReport(
        sensor_id=name,
        applied=record.timeline.uses[-1].sensor,
        tracks=record.tracks,
        noise_arcsec=noise_of(record),
        ra_bias_arcsec=ra if shown else None,
        dec_bias_arcsec=dec if shown else None,
        clock_offset_s=clock if clock_shown or gross[2] else None,
        warnings=(*dict.fromkeys(warnings), *_trims(record), *filter(None, [record.held])),
        periods=tuple(periods),
        not_ruled_out=tuple(_not_ruled_out(record, settings)),
    )


def _periods(record: SensorRecord) -> list[PeriodReport]:
    doubts = _widest(record.doubts)
    edges = {edge for doubt in doubts for edge in (doubt.start, doubt.end)} | {each.start for each in record.periods}
    found = []
    for start, end in pairwise(sorted(edges | {math.inf})):
        period, own = record.period_at(start), [doubt for doubt in doubts if doubt.start <= start < doubt.end]
        texts = [*_corrections(period), *(f"possibly {_sized(doubt)}" for doubt in own)]
        first, last = (edge if math.isfinite(edge) else None for edge in (start, end))
        status: PeriodStatus = "suspected" if own else "corrected" if period.is_corrected else "registered"
        found.append(PeriodReport(first, last, status, record.timeline.at(start).sensor, "; ".join(texts)))
    return found


def _widest(doubts: Sequence[Doubt]) -> list[Doubt]:
    """Doubts that overlap or meet, as one with the words of the latest."""
    joined: list[Doubt] = []
    for doubt in sorted(doubts, key=lambda each: each.start):
        if joined and doubt.start <= joined[-1].end:
            latest = max(joined[-1], doubt, key=lambda each: each.end)
            joined[-1] = replace(latest, start=joined[-1].start)
        else:
            joined.append(doubt)
    return joined


def _when(start: float, end: float) -> str:
    words = [
        f"{word} {to_iso(edge, 0)[:16]}Z" for word, edge in (("from", start), ("until", end)) if math.isfinite(edge)
    ]
    return f" ({' '.join(words)})" if words else ""


def _sized(doubt: Doubt) -> str:
    seconds = f", or {doubt.size_arcsec * ARCSEC_RAD / EARTH_RATE_RAD_S:.2g} s" if doubt.kind == "clock" else ""
    return f"{FAULT_NAMES[doubt.kind]} of about {doubt.size_arcsec:g} arcsec{seconds}"


def _suspicion(doubt: Doubt) -> str:
    rivals = f" A fault of {' or '.join(doubt.rivals)} would look the same." if doubt.rivals else ""
    return (
        f"suspected fault: possibly {_sized(doubt)}{_when(doubt.start, doubt.end)}.{rivals} It is not corrected, and "
        f"estimates allow for it. To settle it, {_TO_SETTLE[doubt.kind]}; or have it observe an object with a precise "
        "orbit, or one that another sensor sees"
    )


def _not_ruled_out(record: SensorRecord, settings: CalibrationSettings) -> Iterator[str]:
    if (limit_s := record.clock_limit_s) > settings.clock_sigma_s * _NOTABLE_CLOCK_SIGMAS:
        size = f" of up to {limit_s:.2g} s" if limit_s < _LARGEST_CLOCK_LIMIT_S else ""
        yield (
            f"a constant clock error{size}, or a site or RA off by as much: each second moves a geostationary object "
            f"by {_GEO_SPEED_KM_S:.0f} km along its orbit, beyond the stated covariance. Tracks of the same objects "
            "from another sensor, or of an object with a precise orbit, would show it"
        )


def _faults(period: Period, end: float) -> list[str]:
    return [text + _when(period.start, end) for text in _corrections(period)]


def _corrections(period: Period) -> list[str]:
    was, now, warnings = period.registered, period.corrected, []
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
    if record.registered.sigma_stated and record.used.sensor.sigma_arcsec > _NOTABLE_FACTOR * stated:
        warnings.append(
            f"noise: {record.used.sensor.sigma_arcsec:.2f} arcsec per point, against the {stated:g} registered"
        )
    return warnings
