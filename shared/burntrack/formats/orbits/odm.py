"""Orbit Parameter and Orbit Mean-Elements Messages (CCSDS 502.0-B) to first orbits and element sets.

An OPM holds a state, which is turned to GCRF with its covariance, and may plan maneuvers.
An OMM holds SGP4's mean elements, as a TLE does.
"""

import math
from collections.abc import Iterable

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.element_sets import ElementSet
from burntrack.astro.elements import from_state
from burntrack.astro.frames import rtn_axes
from burntrack.errors import InputError
from burntrack.estimation.drag import meets_air
from burntrack.formats.file_contents import Found, NamedElementSet, UnusableError
from burntrack.formats.orbits.first_orbits import (
    LARGEST_COMPONENT,
    LARGEST_SRP_M2_KG,
    check_served,
    checked_covariance,
    refusal,
)
from burntrack.formats.orbits.object_types import parse_object_type
from burntrack.formats.orbits.planned_maneuvers import MANEUVER_KEYWORDS, RTN_FRAMES, plans_of_opm
from burntrack.formats.orbits.tle import catalog_number
from burntrack.formats.parsing.ccsds import MARKERS, Entry, Message
from burntrack.formats.parsing.ccsds_keywords import HEADER_KEYWORDS, Keywords
from burntrack.formats.parsing.frames import StateFrame, parse_frame, state_transform
from burntrack.formats.parsing.limits import MOST_ORBITS, check_count
from burntrack.formats.parsing.records import Record, squashed
from burntrack.formats.parsing.times import parse_scale, parse_time_tag
from burntrack.formats.parsing.values import at, check_range, parse_label, parse_name, parse_object_id, shown
from burntrack.inputs import FirstOrbit, ObjectType
from burntrack.object_names import catalog_number_in, designator_in

STATE_UNITS = {"X": "km", "Y": "km", "Z": "km", "X_DOT": "km/s", "Y_DOT": "km/s", "Z_DOT": "km/s"}
COVARIANCE_TERMS = {
    f"C{first}_{second}": (row, column, ("km**2", "km**2/s", "km**2/s**2")[(row > 2) + (column > 2)])
    for row, first in enumerate(STATE_UNITS)
    for column, second in enumerate(STATE_UNITS)
    if column <= row
}

_OBJECT_TYPE = "USER_DEFINED_OBJECT_TYPE"
_KEPLERIAN = "SEMI_MAJOR_AXIS ECCENTRICITY INCLINATION RA_OF_ASC_NODE ARG_OF_PERICENTER MEAN_ANOMALY TRUE_ANOMALY GM"
_SHARED = (
    f"OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME REF_FRAME_EPOCH TIME_SYSTEM EPOCH {_KEPLERIAN} MASS SOLAR_RAD_AREA "
    f"SOLAR_RAD_COEFF DRAG_AREA DRAG_COEFF COV_REF_FRAME {_OBJECT_TYPE}"
)
_MEAN = (
    "MEAN_ELEMENT_THEORY MEAN_MOTION EPHEMERIS_TYPE CLASSIFICATION_TYPE NORAD_CAT_ID ELEMENT_SET_NO REV_AT_EPOCH BSTAR "
    "BTERM MEAN_MOTION_DOT MEAN_MOTION_DDOT AGOM"
)
_OPM = {*HEADER_KEYWORDS, *_SHARED.split(), *COVARIANCE_TERMS, *STATE_UNITS}
_OMM = {*HEADER_KEYWORDS, *_SHARED.split(), *COVARIANCE_TERMS, *_MEAN.split()}
_SGP4 = ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE")


def read_opm(message: Message, found: Found) -> None:
    entries = [entry for entry in _content(message) if entry.keyword not in MANEUVER_KEYWORDS]
    keys = Keywords(message.where, entries, _OPM)
    given = np.array(
        [keys.number(axis, unit, -LARGEST_COMPONENT, LARGEST_COMPONENT) for axis, unit in STATE_UNITS.items()]
    )
    for keyword in _KEPLERIAN.split():
        # The state says the same, but damage here casts doubt on it.
        keys.optional_number(keyword, "", -math.inf, math.inf)
    object_id, name = identity(keys)
    srp = _per_mass(keys, "SOLAR_RAD")
    try:
        check_centre(keys)
        epoch = epoch_of(keys, "EPOCH")
        state = transform_to_gcrf(keys, keys.parsed("REF_FRAME", parse_frame), epoch) @ given
        check_served(state)
    except UnusableError as reason:
        found.notes.append(f"{message.where}: {refusal(object_id, name, reason)}")
        return
    covariance, object_type = covariance_of(keys, epoch, state), _object_type(keys, found)
    drag = _per_mass(keys, "DRAG") if meets_air(from_state(state)) else None
    found.orbits.append(
        FirstOrbit(
            object_id,
            epoch,
            state,
            covariance,
            srp,
            name,
            object_type=object_type,
            drag_m2_kg=drag,
            designator=designator_of(keys),
        )
    )

    def to_gcrf(frame: str, when: float, then: Floats) -> Floats:
        local = _local_transform(frame, then)
        return (transform_to_gcrf(keys, parse_frame(frame, "MAN_REF_FRAME"), when) if local is None else local)[:3, :3]

    try:
        plans_of_opm(message.entries, found.orbits[-1], keys.text("TIME_SYSTEM"), to_gcrf, found)
    except InputError as error:
        # The orbit is sound, and is worth having.
        found.notes.append(f"{error}. The message's maneuvers are left out")


def read_omm(message: Message, found: Found) -> None:
    entries = _content(message)
    if message.closed and all(entry.keyword in HEADER_KEYWORDS for entry in entries):
        found.notes.append(f"{message.where}: passed over, this OMM is empty")
    else:
        _read_mean_elements(Keywords(message.where, entries, _OMM), found)


def read_omm_records(records: Iterable[Record], found: Found) -> None:
    """Providers' JSON and CSV, which add fields of their own and leave out those that never change."""
    keywords = {squashed(keyword): keyword for keyword in _OMM} | {squashed("OBJECT_TYPE"): _OBJECT_TYPE}
    for count, (where, cells) in enumerate(records, 1):
        check_count(count, MOST_ORBITS, "element sets")
        texts = ((keywords.get(squashed(name)), value) for name, value in cells.items() if isinstance(value, str))
        entries = (Entry(where, keyword, text.strip()) for keyword, text in texts if keyword)
        with found.catalog_entry():
            _read_mean_elements(Keywords(where, entries, _OMM), found)


def _read_mean_elements(keys: Keywords, found: Found) -> None:
    keys.text("EPOCH")
    if "NORAD_CAT_ID" in keys:
        object_id, name = keys.parsed("NORAD_CAT_ID", _catalog_id), _name(keys)
    else:
        object_id, name = identity(keys)
    try:
        check_centre(keys)
        theory = keys.text("MEAN_ELEMENT_THEORY", "SGP4").upper()
        if theory not in _SGP4 or keys.text("EPHEMERIS_TYPE", "0") == "4":
            theory = "SGP4-XP" if theory in _SGP4 else theory
            raise UnusableError(f"its elements are of the theory {shown(theory)}; give SGP4 elements, or an OPM")
        if keys.text("REF_FRAME", "TEME").upper() != "TEME":
            raise InputError(f"{keys.place('REF_FRAME')}: REF_FRAME must be TEME, the frame of SGP4 elements")
    except UnusableError as reason:
        found.notes.append(f"{keys.where}: {refusal(object_id, name, reason)}")
        return
    elements = ElementSet(
        epoch=epoch_of(keys, "EPOCH", "UTC"),
        mean_motion_rev_day=keys.number("MEAN_MOTION", "rev/day", 0.0, 100.0),
        eccentricity=keys.number("ECCENTRICITY", "", 0.0, 1.0),
        inclination_deg=keys.number("INCLINATION", "deg", 0.0, 180.0),
        node_deg=keys.number("RA_OF_ASC_NODE", "deg", -360.0, 360.0),
        perigee_deg=keys.number("ARG_OF_PERICENTER", "deg", -360.0, 360.0),
        mean_anomaly_deg=keys.number("MEAN_ANOMALY", "deg", -360.0, 360.0),
        bstar=keys.optional_number("BSTAR", "", -1e9, 1e9) or 0.0,
    )
    srp, object_type = _per_mass(keys, "SOLAR_RAD"), _object_type(keys, found)
    found.element_sets.append(
        NamedElementSet(
            keys.where, object_id, elements, name, srp, object_type=object_type, designator=designator_of(keys)
        )
    )
    if "CX_X" in keys:
        found.notes.append("an OMM's covariance is not used: it leaves out the error of SGP4 itself")


def _content(message: Message) -> list[Entry]:
    if len(starts := [entry for entry in message.entries if entry.keyword == "META_START"]) > 1:
        raise InputError(f"{starts[1].where}: a second metadata block; an {message.kind} has one")
    return [entry for entry in message.entries if entry.keyword not in MARKERS]


def _catalog_id(text: str, what: str) -> str:
    return str(catalog_number_in(parse_object_id(text, what)) or catalog_number(text, what))


def _name(keys: Keywords) -> str | None:
    return keys.parsed("OBJECT_NAME", parse_name) if keys.parsed("OBJECT_NAME", parse_label, "") else None


def _object_type(keys: Keywords, found: Found) -> ObjectType | None:
    return parse_object_type(keys.text(_OBJECT_TYPE, ""), keys.place(_OBJECT_TYPE), found.notes)


def identity(keys: Keywords) -> tuple[str, str | None]:
    object_id = keys.parsed("OBJECT_ID", parse_label, "") or keys.parsed("OBJECT_NAME", parse_label, "")
    if object_id is None:
        raise InputError(f"{keys.place('OBJECT_ID')}: the object has no id; give it an OBJECT_ID")
    return object_id, _name(keys)


def designator_of(keys: Keywords) -> str | None:
    """The standard asks for the international designator as OBJECT_ID."""
    return designator_in(keys.text("OBJECT_ID", ""))


def check_centre(keys: Keywords) -> None:
    if (centre := keys.text("CENTER_NAME", "EARTH")).upper() != "EARTH":
        raise UnusableError(f"its CENTER_NAME is {shown(centre)}, and burntrack serves only orbits around EARTH")


def epoch_of(keys: Keywords, keyword: str, default_scale: str | None = None) -> float:
    scale = keys.parsed("TIME_SYSTEM", parse_scale, default_scale)
    return keys.parsed(keyword, lambda text, _: parse_time_tag(text, scale))


def transform_to_gcrf(keys: Keywords, frame: StateFrame, epoch: float) -> Floats:
    frozen = frame in ("MOD", "TOD", "TEME") and "REF_FRAME_EPOCH" in keys
    return state_transform(frame, epoch_of(keys, "REF_FRAME_EPOCH") if frozen else epoch)


def _per_mass(keys: Keywords, force: str) -> float | None:
    """A force's coefficient times area over mass. None if any is missing, or zero, which writers put for unknown."""
    mass, area, coefficient = (
        keys.optional_number(keyword, unit, 0.0, LARGEST_COMPONENT)
        for keyword, unit in (("MASS", "kg"), (f"{force}_AREA", "m**2"), (f"{force}_COEFF", ""))
    )
    if not (mass and area and coefficient):
        return None
    with at(keys.place(f"{force}_AREA")):
        return check_range(coefficient * area / mass, f"{force}_COEFF x AREA / MASS", 0.0, LARGEST_SRP_M2_KG)


def covariance_of(keys: Keywords, epoch: float, state: Floats) -> Floats | None:
    if not any(keyword in keys for keyword in ("COV_REF_FRAME", *COVARIANCE_TERMS)):
        return None
    covariance = np.zeros((6, 6))
    for keyword, (row, column, unit) in COVARIANCE_TERMS.items():
        covariance[row, column] = covariance[column, row] = keys.number(
            keyword, unit, -LARGEST_COMPONENT, LARGEST_COMPONENT
        )
    if not covariance.any():
        return None
    transform = _local_transform(keys.text("COV_REF_FRAME", "").upper(), state)
    if transform is None:
        transform = transform_to_gcrf(keys, keys.parsed("COV_REF_FRAME", parse_frame, keys.text("REF_FRAME")), epoch)
    with at(keys.place("CX_X")):
        return checked_covariance(covariance, transform)


def _local_transform(frame: str, state: Floats) -> Floats | None:
    """The (6, 6) transform to GCRF from a frame that follows the orbit, such as RTN; None for any other frame.

    The axes are frozen at the epoch, unless the frame's name says that they rotate.
    """
    axes = rtn_axes(state)
    if frame in ("TNW", "TNW_INERTIAL"):
        along = state[3:] / np.linalg.norm(state[3:])
        axes = np.array([along, np.cross(axes[2], along), axes[2]])
    elif frame not in (*RTN_FRAMES, "RSW_ROTATING"):
        return None
    transform = np.kron(np.eye(2), axes.T)
    if frame == "RSW_ROTATING":
        spin = np.cross(state[:3], state[3:]) / math.hypot(*state[:3]) ** 2
        transform[3:, :3] = np.cross(spin, axes).T
    return np.asarray(transform, dtype=np.float64)
