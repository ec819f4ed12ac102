"""Orbits and tracks as CCSDS messages in KVN."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from burntrack.astro.element_sets import FittedElementSet
from burntrack.beliefs.outcomes import Estimate, Maneuver
from burntrack.formats.documents.maneuvers import when_in_words
from burntrack.formats.export import kvn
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
    return kvn.text([*kvn.header("OEM", "2.0"), *lines[:-1]])


def _oem_segment(identity: Identity, segment: Segment) -> list[str]:
    estimates = segment.estimates
    lines = [
        "META_START",
        *_metadata(identity, "GCRF"),
        kvn.line("START_TIME", kvn.time(estimates[0].epoch)),
        kvn.line("STOP_TIME", kvn.time(estimates[-1].epoch)),
        kvn.line("INTERPOLATION", "LAGRANGE"),
        kvn.line("INTERPOLATION_DEGREE", max(1, min(_INTERPOLATION_DEGREE, len(estimates) - 1))),
        "META_STOP",
        "",
        *(f"COMMENT {comment}" for comment in segment.comments),
        *(" ".join([kvn.time(estimate.epoch), *kvn.components(estimate.state)]) for estimate in estimates),
        "",
        "COVARIANCE_START",
    ]
    for estimate in estimates:
        lines += [kvn.line("EPOCH", kvn.time(estimate.epoch)), kvn.line("COV_REF_FRAME", "GCRF")]
        lines += [" ".join(map(kvn.term, row[: index + 1])) for index, row in enumerate(estimate.covariance)]
    return [*lines, "COVARIANCE_STOP"]


def opm_text(identity: Identity, estimate: Estimate, maneuvers: Iterable[Maneuver]) -> str:
    components = zip(STATE_UNITS.items(), kvn.components(estimate.state), strict=True)
    lines = [
        *kvn.header("OPM", "3.0"),
        *_metadata(identity, "GCRF"),
        "",
        kvn.line("EPOCH", kvn.time(estimate.epoch)),
        *(kvn.line(axis, value, unit) for (axis, unit), value in components),
        "",
        "COMMENT The mass is nominal: only SOLAR_RAD_COEFF times SOLAR_RAD_AREA over MASS is estimated",
        kvn.line("MASS", _NOMINAL_MASS_KG, "kg"),
        kvn.line("SOLAR_RAD_AREA", f"{max(estimate.srp_m2_kg, 0.0) * _NOMINAL_MASS_KG:.6f}", "m**2"),
        kvn.line("SOLAR_RAD_COEFF", 1.0),
        *_drag_lines(estimate),
        "",
        kvn.line("COV_REF_FRAME", "GCRF"),
        *(
            kvn.line(keyword, kvn.term(estimate.covariance[row, column]), unit)
            for keyword, (row, column, unit) in COVARIANCE_TERMS.items()
        ),
    ]
    for maneuver in maneuvers:
        for burn in maneuver.burns:
            lines += [
                "",
                f"COMMENT Past {maneuver.kind} maneuver, {maneuver.status}. The state above already includes it",
                f"COMMENT It was flown {when_in_words(maneuver)}",
                kvn.line("MAN_EPOCH_IGNITION", kvn.time(burn.epoch - (burn.duration_s or 0.0) / 2.0)),
                kvn.line("MAN_DURATION", round(burn.duration_s or 0.0, 1), "s"),
                kvn.line("MAN_DELTA_MASS", 0.0, "kg"),
                kvn.line("MAN_REF_FRAME", "RTN"),
                *(
                    kvn.line(f"MAN_DV_{axis}", f"{mps / 1e3:.9f}", "km/s")
                    for axis, mps in enumerate(burn.dv_rtn_mps, 1)
                ),
            ]
    return kvn.text(lines)


def _drag_lines(estimate: Estimate) -> list[str]:
    if estimate.drag is None:
        return []
    return [kvn.line("DRAG_AREA", f"{estimate.drag.m2_kg * _NOMINAL_MASS_KG:.6f}", "m**2"), kvn.line("DRAG_COEFF", 1.0)]


def omm_text(identity: Identity, fitted: FittedElementSet, catalog_number: int) -> str:
    elements = fitted.elements
    return kvn.text(
        [
            *kvn.header("OMM", "2.0"),
            *_metadata(identity, "TEME"),
            kvn.line("MEAN_ELEMENT_THEORY", "SGP4"),
            "",
            kvn.line("EPOCH", kvn.time(elements.epoch)),
            kvn.line("MEAN_MOTION", f"{elements.mean_motion_rev_day:.8f}", "rev/day"),
            kvn.line("ECCENTRICITY", f"{elements.eccentricity:.7f}"),
            kvn.line("INCLINATION", f"{elements.inclination_deg:.4f}", "deg"),
            kvn.line("RA_OF_ASC_NODE", f"{elements.node_deg:.4f}", "deg"),
            kvn.line("ARG_OF_PERICENTER", f"{elements.perigee_deg:.4f}", "deg"),
            kvn.line("MEAN_ANOMALY", f"{elements.mean_anomaly_deg:.4f}", "deg"),
            "",
            *([] if catalog_number == identity.catalog_number else [f"COMMENT {stand_in_note(catalog_number)}"]),
            kvn.line("EPHEMERIS_TYPE", 0),
            kvn.line("CLASSIFICATION_TYPE", "U"),
            kvn.line("NORAD_CAT_ID", catalog_number),
            kvn.line("ELEMENT_SET_NO", 999),
            kvn.line("REV_AT_EPOCH", 0),
            kvn.line("BSTAR", f"{elements.bstar:.4e}" if elements.bstar else 0.0),
            *(kvn.line(keyword, 0.0) for keyword in ("MEAN_MOTION_DOT", "MEAN_MOTION_DDOT")),
            "",
            kvn.line("USER_DEFINED_FIT_STOP_TIME", kvn.time(fitted.end)),
            kvn.line("USER_DEFINED_FIT_RMS_KM", f"{fitted.rms_km:.3f}"),
            kvn.line("USER_DEFINED_FIT_MAX_KM", f"{fitted.largest_km:.3f}"),
        ]
    )


def tdm_text(object_id: str, tracks: Iterable[Track]) -> str:
    lines = kvn.header("TDM", "2.0")
    for track in tracks:
        lines += [
            "META_START",
            "COMMENT As measured: the sensor's clock offset, pointing bias and aberration are not taken out",
            kvn.line("TRACK_ID", track.name),
            kvn.line("TIME_SYSTEM", "UTC"),
            kvn.line("PARTICIPANT_1", track.sensor_id),
            kvn.line("PARTICIPANT_2", object_id),
            kvn.line("MODE", "SEQUENTIAL"),
            kvn.line("PATH", "2,1"),
            kvn.line("ANGLE_TYPE", "RADEC"),
            # The axes of GCRF, under the name that this standard has for them.
            kvn.line("REFERENCE_FRAME", "ICRF"),
            "META_STOP",
            "DATA_START",
        ]
        for tag, ra, dec in zip(map(kvn.time, track.epochs), track.ra_rad, track.dec_rad, strict=True):
            lines.append(f"ANGLE_1 = {tag} {round(math.degrees(ra), 11) % 360.0:.11f}")
            lines.append(f"ANGLE_2 = {tag} {math.degrees(dec):.11f}")
        lines += ["DATA_STOP", ""]
    return kvn.text(lines[:-1])


def _metadata(identity: Identity, frame: str) -> list[str]:
    """OBJECT_ID is the international designator, as the standard asks, wherever that is known."""
    has_another_id = identity.designator not in (None, identity.object_id)
    return [
        *([f"COMMENT Its id in the catalog is {one_line(identity.object_id)}"] if has_another_id else []),
        kvn.line("OBJECT_NAME", identity.name or identity.object_id),
        kvn.line("OBJECT_ID", identity.designator or identity.object_id),
        kvn.line("CENTER_NAME", "EARTH"),
        kvn.line("REF_FRAME", frame),
        kvn.line("TIME_SYSTEM", "UTC"),
    ]
