"""Series of points to tracks: the sensor looked up, the points ordered, checked, split and turned to GCRF.

The filter takes a track as one short arc of one target. A file may put a whole night under one id, or give no ids at
all, so a series is cut at gaps and, where nothing names its target, at jumps across the sky.

A *table* here is (n, 3): epochs, and right ascensions and declinations in degrees.
"""

import difflib
import math
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro.angles import directions
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.astro.time import to_iso
from burntrack.errors import InputError
from burntrack.formats.file_contents import Point, Series
from burntrack.formats.parsing.frames import angles_in_gcrf
from burntrack.formats.parsing.limits import MOST_TRACK_POINTS, MOST_TRACKS, check_count
from burntrack.formats.parsing.values import parse_label, shown
from burntrack.formats.tracks.precision import track_noise
from burntrack.inputs import Track

# Even under one id, a longer gap or span is no single straight arc for the filter.
_LONGEST_NAMED_GAP_S = 1800.0
_LONGEST_TRACK_S = 3600.0
# Without an id, a gap ends a track when it is several usual steps long, within these bounds.
_GAP_STEPS, _GAP_BOUNDS_S = 5.0, (120.0, 600.0)
# So does a jump to another target: well above noise and bad points, below the spacing of neighbours in a slot.
_JUMP_RAD = 60.0 * ARCSEC_RAD
_POINT_ERROR_RAD = 10.0 * ARCSEC_RAD
_MOST_JUMPS_IN_A_ROW = 4
# High orbits cross the stars at 7 to 50 arcseconds a second. Read as degrees, radians are 57 times slower, hours 15.
_RADIANS_RATE_ARCSEC_S = (0.1, 0.9)
_HOURS_RA_RATE_ARCSEC_S = (0.6, 3.0)
_SLOWEST_RATE_ARCSEC_S, _FASTEST_RATE_ARCSEC_S = 6.0, 50.0
_SHORTEST_RATE_SPAN_S = 5.0
# Track.key tells angles and times apart to these.
_SAME_DEG, _SAME_S = 1e-7, 1e-3


def build_tracks(all_series: list[Series], sensor_ids: Collection[str] | None, notes: list[str]) -> list[Track]:
    """`sensor_ids` are the sensors that are known, or None to take any name as a sensor."""
    ordered = [_ordered(series) for series in all_series]
    tables = [np.array([point[:3] for point in points]) for points in ordered]
    _check_units([(series, table) for series, table in zip(all_series, tables, strict=True) if not series.units_stated])
    tracks: list[Track] = []
    for given, points, table in zip(all_series, ordered, tables, strict=True):
        series = _with_sensor(given, sensor_ids, notes)
        pieces = [slice(*bounds) for bounds in pairwise([0, *_cuts(series, table), len(table)])]
        if series.delimited and len(pieces) > 1:
            notes.append(f"{series.where}: too long or too broken for one track, so split into {len(pieces)}")
        check_count(len(tracks) + len(pieces), MOST_TRACKS, "tracks")
        tracks += [_track(series, table[piece], points[piece], number) for number, piece in enumerate(pieces, 1)]
    return tracks


def _with_sensor(series: Series, sensor_ids: Collection[str] | None, notes: list[str]) -> Series:
    stated, *others = series.participants
    if sensor_ids is None and not series.roles_stated:
        notes.append(f"{series.where}: there is no PATH, so {shown(stated)} is taken as the sensor")
    if sensor_ids is None or stated in sensor_ids:
        if sensor_ids and not series.roles_stated and any(other in sensor_ids for other in others):
            raise InputError(f"{series.where}: both participants are sensors; add a PATH that ends in the observer")
        return series
    registered = [other for other in others if other in sensor_ids]
    if len(registered) != 1:
        by_lower = {known.lower(): known for known in sensor_ids}
        near = difflib.get_close_matches(stated.lower(), by_lower, n=1)
        raise InputError(
            f"{series.where}: unknown sensor {shown(stated)}"
            + (f" (is it {shown(by_lower[near[0]])}?)" if near else "")
            + "; register its id, latitude_deg, longitude_deg, altitude_m and sigma_arcsec in a sensors.csv, "
            "and give that to `burntrack run`, `burntrack submit` or POST /v1/sensors. ObsCodes or sites.txt does too"
        )
    if series.roles_stated:
        notes.append(f"{series.where}: PATH ends in {shown(stated)}, no sensor, so {shown(registered[0])} is taken")
    return replace(series, participants=(registered[0],), label=parse_label(stated, "participant"))


def _ordered(series: Series) -> list[Point]:
    """In time order, with one point for each time tag."""
    by_tag: list[list[Point]] = []
    for point in sorted(series.points):
        if by_tag and point.epoch - by_tag[-1][0].epoch < _SAME_S / 2.0:
            by_tag[-1].append(point)
        else:
            by_tag.append([point])
    return [points[0] if len(points) == 1 else _as_one(points) for points in by_tag]


def _as_one(points: list[Point]) -> Point:
    """Points with one time tag are repeats, or exposures so close together that a coarse tag cannot tell them apart."""
    first = points[0]
    offsets = np.array(
        [(math.remainder(each.ra_deg - first.ra_deg, 360.0), each.dec_deg - first.dec_deg) for each in points]
    )
    apart_deg = np.abs(offsets).max(axis=1)
    if apart_deg.max() <= _SAME_DEG:
        return first
    if apart_deg.max() > first.precision.time_step_s * _FASTEST_RATE_ARCSEC_S / 3600.0:
        raise InputError(
            f"{points[apart_deg.argmax()].where}: other angles than on {first.where} for the same time, "
            f"{to_iso(first.epoch)}; give each target a track id of its own, and each time all its decimals"
        )
    ra_offset, dec_offset = np.unique(offsets, axis=0).mean(axis=0).tolist()
    return first._replace(ra_deg=first.ra_deg + ra_offset, dec_deg=first.dec_deg + dec_offset)


def _check_units(tables: list[tuple[Series, Floats]]) -> None:
    """Angles that fit within radians or hours, and that move too slowly to be degrees, are not degrees."""
    rates = []
    for _, table in tables:
        last = np.searchsorted(table[:, 0], table[0, 0] + _LONGEST_TRACK_S, side="right") - 1
        span_s, ra_deg, dec_deg = table[last] - table[0]
        if span_s >= _SHORTEST_RATE_SPAN_S:
            rates.append(np.array([abs(ra_deg), math.hypot(ra_deg, dec_deg)]) * 3600.0 / span_s)
    if not rates:
        return
    ra_rate, rate = np.median(rates, axis=0)
    _, ra, dec = np.vstack([table for _, table in tables]).T
    fits_radians = np.abs(ra).max() <= math.tau and np.abs(dec).max() <= math.pi / 2.0
    if fits_radians and _RADIANS_RATE_ARCSEC_S[0] < rate < _RADIANS_RATE_ARCSEC_S[1]:
        what, fix = "the angles are radians", "name the columns ra_rad and dec_rad"
    elif (
        0.0 <= ra.min() <= ra.max() <= 24.0
        and rate < _SLOWEST_RATE_ARCSEC_S
        and _HOURS_RA_RATE_ARCSEC_S[0] < ra_rate < _HOURS_RA_RATE_ARCSEC_S[1]
    ):
        what, fix = "the right ascensions are hours", "name the column ra_hours"
    else:
        return
    raise InputError(
        f"{tables[0][0].points[0].where}: {what}, it seems: all lie in that range, and as degrees they move only "
        f"{rate:.1f} arcsec/s; write degrees or, in CSV and JSON, {fix}"
    )


def _cuts(series: Series, table: Floats) -> list[int]:
    """The index of each point that starts another track."""
    epochs, steps = table[:, 0], np.diff(table[:, 0])
    if series.delimited or not len(steps):
        ends = steps > _LONGEST_NAMED_GAP_S
    else:
        ends = steps > np.clip(_GAP_STEPS * np.median(steps), *_GAP_BOUNDS_S)
        if series.label is None:
            ends |= _changes_of_target(series, table, ends)
    cuts = []
    for first, stop in pairwise([0, *(np.flatnonzero(ends) + 1).tolist(), len(epochs)]):
        cuts.append(first)
        if (span_s := epochs[stop - 1] - epochs[first]) > _LONGEST_TRACK_S:
            bounds = np.linspace(epochs[first], epochs[stop - 1], math.ceil(span_s / _LONGEST_TRACK_S) + 1)[1:-1]
            cuts += np.searchsorted(epochs, bounds).tolist()
    return sorted(set(cuts))[1:]


def _changes_of_target(series: Series, table: Floats, gaps: Booleans) -> Booleans:
    jumps = _jumps(table, gaps)
    in_a_row = np.convolve(jumps, np.ones(_MOST_JUMPS_IN_A_ROW + 1, dtype=np.int64))
    if in_a_row.max() > _MOST_JUMPS_IN_A_ROW and not series.numbered_by_chance:
        where = next(point.where for point in series.points if point.epoch == table[in_a_row.argmax(), 0])
        raise InputError(f"{where}: rows in time order jump between targets; give each target a track id of its own")
    # A bad point is a jump out and a jump back. If the track runs on without it, it is the filter's to reject.
    for step in np.flatnonzero(jumps[:-1] & jumps[1:]).tolist():
        around = table[[step - 1, step, step + 2, step + 3]]
        if not _jumps(around, np.zeros(3, dtype=np.bool_)).any():
            jumps[step : step + 2] = False
    return jumps


def _jumps(table: Floats, gaps: Booleans) -> Booleans:
    """Steps that continue neither the motion before them nor that after them."""
    steps = np.diff(table[:, 0])
    rates = np.diff(directions(np.radians(table[:, 1]), np.radians(table[:, 2])), axis=0) / steps[:, None]
    speeds, middle = np.linalg.norm(rates, axis=1), slice(1, -1)
    jumps = np.zeros(len(steps), dtype=np.bool_)
    jumps[middle] = True
    for side in (slice(None, -2), slice(2, None)):
        miss = np.linalg.norm(rates[middle] - rates[side], axis=1) * steps[middle]
        curvature = 2.0 * np.minimum(speeds[middle], speeds[side]) ** 2 * steps[middle] * (steps[middle] + steps[side])
        jumps[middle] &= ~gaps[side] & (miss > _JUMP_RAD + _POINT_ERROR_RAD * steps[middle] / steps[side] + curvature)
    return jumps


def _track(series: Series, table: Floats, points: list[Point], number: int) -> Track:
    if len(table) > MOST_TRACK_POINTS:
        raise InputError(f"{series.where}: a track of more than {MOST_TRACK_POINTS:,} points; split or thin it")
    # Rounding takes off the last bits, in which two spellings of one value differ.
    epochs, (ra, dec) = table[:, 0].round(6), np.radians([(table[:, 1] % 360.0).round(11), table[:, 2].round(11)])
    ra, dec = angles_in_gcrf(series.frame, float(np.mean(epochs)), ra, dec)
    track_id = f"{series.track_id}.{number}" if series.track_id and number > 1 else series.track_id
    sigma_arcsec, rounding_arcsec = track_noise(table, [point.precision for point in points])
    return Track(
        series.participants[0],
        epochs,
        ra % math.tau,
        dec,
        track_id,
        series.label,
        series.angles,
        sigma_arcsec,
        rounding_arcsec,
        series.designator,
    )
