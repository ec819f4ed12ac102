"""Orbits and tracks as CCSDS messages in KVN."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from burntrack.arrays import Floats
from burntrack.astro.element_sets import FittedElementSet
from burntrack.astro.time import to_iso
from burntrack.beliefs.outcomes import Estimate, Maneuver
from burntrack.formats.documents.maneuvers import when_in_words
from burntrack.formats.export.tle import stand_in_note
from burntrack.formats.orbits.odm import COVARIANCE_TERMS, STATE_UNITS
from burntrack.formats.parsing.values import one_line
from burntrack.inputs import Track
from burntrack.object_names import Identity

# An OPM with maneuvers must give a mass, and only area over mass is known.
_NOMINAL_MASS_KG = 1000.0
_INTERPOLATION_DEGREE = 7


@dataclass(frozen=True, eq=False)
class Segment:
    """States in time order, between which a reader may interpolate."""

    estimates: Sequence[Estimate]
    comments: Sequence[str]


def oem_text(identity: Identity, segments: Iterable[Segment]) -> str:
    lines = [line for segment in segments for line in [*_oem_segment(identity, segment), ""]]
    return _text([*_header("OEM", "2.0"), *lines[:-1]])


def _oem_segment(identity: Identity, segment: Segment) -> list[str]:
    estimates = segment.estimates
    lines = [
        "META_START",
        *_metadata(identity, "GCRF"),
        _line("START_TIME", _time(estimates[0].epoch)),
        _line("STOP_TIME", _time(estimates[-1].epoch)),
        _line("INTERPOLATION", "LAGRANGE"),
        _line("INTERPOLATION_DEGREE", max(1, min(_INTERPOLATION_DEGREE, len(estimates) - 1))),
        "META_STOP",
        "",
        *(f"COMMENT {comment}" for comment in segment.comments),
        *(" ".join([_time(estimate.epoch), *_components(estimate.state)]) for estimate in estimates),
        "",
        "COVARIANCE_START",
    ]
    for estimate in estimates:
        lines += [_line("EPOCH", _time(estimate.epoch)), _line("COV_REF_FRAME", "GCRF")]
        lines += [" ".join(map(_term, row[: index + 1])) for index, row in enumerate(estimate.covariance)]
    return [*lines, "COVARIANCE_STOP"]


def opm_text(identity: Identity, estimate: Estimate, maneuvers: Iterable[Maneuver]) -> str:
    components = zip(STATE_UNITS.items(), _components(estimate.state), strict=True)
    lines = [
        *_header("OPM", "3.0"),
        *_metadata(identity, "GCRF"),
        "",
        _line("EPOCH", _time(estimate.epoch)),
        *(_line(axis, value, unit) for (axis, unit), value in components),
        "",
        "COMMENT The mass is nominal: only SOLAR_RAD_COEFF times SOLAR_RAD_AREA over MASS is estimated",
        _line("MASS", _NOMINAL_MASS_KG, "kg"),
        _line("SOLAR_RAD_AREA", f"{max(estimate.srp_m2_kg, 0.0) * _NOMINAL_MASS_KG:.6f}", "m**2"),
        _line("SOLAR_RAD_COEFF", 1.0),
        *_drag_lines(estimate),
        "",
        _line("COV_REF_FRAME", "GCRF"),
        *(
            _line(keyword, _term(estimate.covariance[row, column]), unit)
            for keyword, (row, column, unit) in COVARIANCE_TERMS.items()
        ),
    ]
    for maneuver in maneuvers:
        for burn in maneuver.burns:
            lines += [
                "",
                f"COMMENT Past {maneuver.kind} maneuver, {maneuver.status}. The state above already includes it",
                f"COMMENT It was flown {when_in_words(maneuver)}",
                _line("MAN_EPOCH_IGNITION", _time(burn.epoch - (burn.duration_s or 0.0) / 2.0)),
                _line("MAN_DURATION", round(burn.duration_s or 0.0, 1), "s"),
                _line("MAN_DELTA_MASS", 0.0, "kg"),
                _line("MAN_REF_FRAME", "RTN"),
                *(_line(f"MAN_DV_{axis}", f"{mps / 1e3:.9f}", "km/s") for axis, mps in enumerate(burn.dv_rtn_mps, 1)),
            ]
    return _text(lines)


def _drag_lines(estimate: Estimate) -> list[str]:
    if estimate.drag is None:
        return []
    return [_line("DRAG_AREA", f"{estimate.drag.m2_kg * _NOMINAL_MASS_KG:.6f}", "m**2"), _line("DRAG_COEFF", 1.0)]


def omm_text(identity: Identity, fitted: FittedElementSet, catalog_number: int) -> str:
    elements = fitted.elements
    return _text(
        [
            *_header("OMM", "2.0"),
            *_metadata(identity, "TEME"),
            _line("MEAN_ELEMENT_THEORY", "SGP4"),
            "",
            _line("EPOCH", _time(elements.epoch)),
            _line("MEAN_MOTION", f"{elements.mean_motion_rev_day:.8f}", "rev/day"),
            _line("ECCENTRICITY", f"{elements.eccentricity:.7f}"),
            _line("INCLINATION", f"{elements.inclination_deg:.4f}", "deg"),
            _line("RA_OF_ASC_NODE", f"{elements.node_deg:.4f}", "deg"),
            _line("ARG_OF_PERICENTER", f"{elements.perigee_deg:.4f}", "deg"),
            _line("MEAN_ANOMALY", f"{elements.mean_anomaly_deg:.4f}", "deg"),
            "",
            *([] if catalog_number == identity.catalog_number else [f"COMMENT {stand_in_note(catalog_number)}"]),
            _line("EPHEMERIS_TYPE", 0),
            _line("CLASSIFICATION_TYPE", "U"),
            _line("NORAD_CAT_ID", catalog_number),
            _line("ELEMENT_SET_NO", 999),
            _line("REV_AT_EPOCH", 0),
            _line("BSTAR", f"{elements.bstar:.4e}" if elements.bstar else 0.0),
            *(_line(keyword, 0.0) for keyword in ("MEAN_MOTION_DOT", "MEAN_MOTION_DDOT")),
            "",
            _line("USER_DEFINED_FIT_STOP_TIME", _time(fitted.end)),
            _line("USER_DEFINED_FIT_RMS_KM", f"{fitted.rms_km:.3f}"),
            _line("USER_DEFINED_FIT_MAX_KM", f"{fitted.largest_km:.3f}"),
        ]
    )


def tdm_text(object_id: str, tracks: Iterable[Track]) -> str:
    lines = _header("TDM", "2.0")
    for track in tracks:
        lines += [
            "META_START",
            "COMMENT As measured: the sensor's clock offset, pointing bias and aberration are not taken out",
            _line("TRACK_ID", track.name),
            _line("TIME_SYSTEM", "UTC"),
            _line("PARTICIPANT_1", track.sensor_id),
            _line("PARTICIPANT_2", object_id),
            _line("MODE", "SEQUENTIAL"),
            _line("PATH", "2,1"),
            _line("ANGLE_TYPE", "RADEC"),
            # The axes of GCRF, under the name that this standard has for them.
            _line("REFERENCE_FRAME", "ICRF"),
            "META_STOP",
            "DATA_START",
        ]
        for tag, ra, dec in zip(map(_time, track.epochs), track.ra_rad, track.dec_rad, strict=True):
            lines.append(f"ANGLE_1 = {tag} {round(math.degrees(ra), 11) % 360.0:.11f}")
            lines.append(f"ANGLE_2 = {tag} {math.degrees(dec):.11f}")
        lines += ["DATA_STOP", ""]
    return _text(lines[:-1])


def _header(kind: str, version: str) -> list[str]:
    now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"
    return [_line(f"CCSDS_{kind}_VERS", version), _line("CREATION_DATE", now), _line("ORIGINATOR", "BURNTRACK"), ""]


def _metadata(identity: Identity, frame: str) -> list[str]:
    """OBJECT_ID is the international designator, as the standard asks, wherever that is known."""
    has_another_id = identity.designator not in (None, identity.object_id)
    return [
        *([f"COMMENT Its id in the catalog is {one_line(identity.object_id)}"] if has_another_id else []),
        _line("OBJECT_NAME", identity.name or identity.object_id),
        _line("OBJECT_ID", identity.designator or identity.object_id),
        _line("CENTER_NAME", "EARTH"),
        _line("REF_FRAME", frame),
        _line("TIME_SYSTEM", "UTC"),
    ]


def _line(keyword: str, value: object, unit: str = "") -> str:
    return f"{keyword} = {one_line(str(value))}" + (f" [{unit}]" if unit else "")


def _time(epoch: float) -> str:
    return to_iso(epoch, 6).removesuffix("Z")


def _components(state: Floats) -> list[str]:
    return [f"{value:.{7 if axis < 3 else 11}f}" for axis, value in enumerate(state)]


def _term(value: float) -> str:
    """A covariance term, in the sixteen digits that the standard allows. With fewer it may stop being definite."""
    return f"{value:.15e}"


def _text(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"
