"""JSON Schemas of the kinds of input, for the OpenAPI page. They show the usual names; the readers take more."""

from typing import Any

from burntrack.formats.orbits.first_orbits import DELTA_V_RANGE_MPS, LARGEST_SRP_M2_KG
from burntrack.formats.orbits.planned_maneuvers import LONGEST_BURN_S, MOST_PLANNED_BURNS
from burntrack.formats.parsing.limits import MOST_NAME_CHARACTERS, MOST_TRACK_POINTS
from burntrack.formats.sensors.places import ALTITUDE_RANGE_M
from burntrack.formats.sensors.rows import (
    LARGEST_ANGLE_BIAS_ARCSEC,
    LARGEST_TIME_BIAS_S,
    SIGMA_RANGE_ARCSEC,
)

Schema = dict[str, Any]


def _name(description: str) -> Schema:
    return {"type": "string", "minLength": 1, "maxLength": MOST_NAME_CHARACTERS, "description": description}


def _number(description: str, lowest: float, highest: float) -> Schema:
    return {"type": "number", "minimum": lowest, "maximum": highest, "description": description}


def _list(items: Schema, fewest: int, most: int) -> Schema:
    return {"type": "array", "items": items, "minItems": fewest, "maxItems": most}


def _item(title: str, required: Schema, optional: Schema) -> Schema:
    return {"title": title, "type": "object", "required": list(required), "properties": required | optional}


def _body(name: str, item: Schema, example: Schema) -> Schema:
    items = {"type": "array", "items": item}
    return {"anyOf": [_item(f"Named list of {name}", {name: items}, {}), items, item], "examples": [{name: [example]}]}


_ANGLE_BIAS = -LARGEST_ANGLE_BIAS_ARCSEC, LARGEST_ANGLE_BIAS_ARCSEC
_TIME = {"type": "string", "description": "ISO 8601; UTC unless it names a zone."}

SENSORS_SCHEMA = _body(
    "sensors",
    _item(
        "Sensor",
        {
            "id": _name("As tracks name it."),
            "latitude_deg": _number("WGS84.", -90, 90),
            "longitude_deg": _number("East.", -180, 360),
            "altitude_m": _number("Above the WGS84 ellipsoid.", *ALTITUDE_RANGE_M),
        },
        {
            "sigma_arcsec": _number("Noise per point and axis, on the sky. Learned if left out.", *SIGMA_RANGE_ARCSEC),
            "angles": {
                "enum": ["corrected", "astrometric"],
                "default": "corrected",
                "description": "Astrometric angles were measured against catalog stars and hold the annual aberration.",
            },
            "time_bias_s": _number("Added to time tags.", -LARGEST_TIME_BIAS_S, LARGEST_TIME_BIAS_S),
            "ra_bias_arcsec": _number("Taken off right ascensions, on the sky.", *_ANGLE_BIAS),
            "dec_bias_arcsec": _number("Taken off declinations.", *_ANGLE_BIAS),
            "track_sigma_arcsec": _number("Error per axis that a track's points share.", 0, _ANGLE_BIAS[1]),
            "time_sigma_s": _number("What is not known of the clock offset.", 0, LARGEST_TIME_BIAS_S),
            "since": {
                "type": ["string", "null"],
                "description": "The time from which these values hold. Earlier tracks keep the earlier values.",
                "examples": ["2026-03-11T12:00:00Z"],
            },
        },
    ),
    {"id": "ZIMMERWALD", "latitude_deg": 46.8772, "longitude_deg": 7.4652, "altitude_m": 951.2, "sigma_arcsec": 1.0},
)

_SIX = _list({"type": "number"}, 6, 6)
_OF_ANY_OBJECT = {
    "name": _name("For display, and a label that tracks may use."),
    "designator": _name("The international designator, as 2010-069A."),
    "srp_m2_kg": _number("Reflectivity times area over mass.", 0, LARGEST_SRP_M2_KG),
    "max_delta_v_mps": _number("The largest maneuver to consider between two tracks.", *DELTA_V_RANGE_MPS),
    "object_type": {
        "enum": ["active", "payload", "debris"],
        "description": "Debris needs far more evidence for a first maneuver. A payload may be alive or dead.",
    },
}
OBJECTS_SCHEMA = _body(
    "objects",
    {
        "anyOf": [
            _item(
                "Object from a state",
                {"id": _name("As tracks name it."), "epoch": _TIME, "state": _SIX | {"description": "km and km/s."}},
                {
                    "covariance": _list(_SIX, 6, 6),
                    "frame": {"enum": ["GCRF", "ICRF", "EME2000", "J2000", "TOD", "TEME", "ITRF"], "default": "GCRF"},
                    **_OF_ANY_OBJECT,
                },
            ),
            _item(
                "Object from an element set",
                {"tle": _list({"type": "string"}, 2, 3)},
                {"id": _name("The catalog number, if left out."), **_OF_ANY_OBJECT},
            ),
        ]
    },
    {"id": "GEO-1", "epoch": "2026-04-27T12:00:00Z", "state": [42164.2, 0.0, 0.0, 0.0, 3.07466, 0.0]},
)

_POINT = {"time": _TIME, "ra_deg": _number("ICRF.", -180, 360), "dec_deg": _number("ICRF.", -90, 90)}
_SENSOR = {"sensor": _name("A registered sensor's id.")}
_OF_ANY_TRACK = {"track_id": _name("Your name for the track."), "object": _name("What you believe it to be.")}
TRACKS_SCHEMA = _body(
    "tracks",
    {
        "anyOf": [
            _item(
                "Track", _SENSOR | {"points": _list(_item("Point", _POINT, {}), 1, MOST_TRACK_POINTS)}, _OF_ANY_TRACK
            ),
            _item("One observation", _SENSOR | _POINT, _OF_ANY_TRACK),
        ]
    },
    {
        "sensor": "ZIMMERWALD",
        "track_id": "T1",
        "points": [
            {"time": "2026-04-27T19:54:16Z", "ra_deg": 156.692868, "dec_deg": -6.831493},
            {"time": "2026-04-27T19:54:36Z", "ra_deg": 156.775787, "dec_deg": -6.832042},
        ],
    },
)

_PLANNED_FOR = {"object_id": _name("Its id, designator, name or alias.")}
_PLAN_ID = {"id": _name("Yours, unique within the object. If left out, it is made from the kind and the time.")}
_BURN = {
    "epoch": _TIME | {"description": "Of its middle. ISO 8601; UTC unless it names a zone."},
    "dv_rtn_mps": _list({"type": "number"}, 3, 3) | {"description": "Radial, transverse, normal."},
}
_DURATION = {"duration_s": _number("Zero if left out.", 0, LONGEST_BURN_S)}
_BURNS = {"burns": _list(_item("Burn", _BURN, _DURATION), 1, MOST_PLANNED_BURNS)}
PLANS_SCHEMA = _body(
    "planned_maneuvers",
    {
        "anyOf": [
            _item("Planned maneuver", _PLANNED_FOR | _BURNS, _PLAN_ID),
            _item("One planned burn", _PLANNED_FOR | _BURN, _PLAN_ID | _DURATION),
            _item("Cancellation", _PLANNED_FOR | _PLAN_ID | {"cancelled": {"const": True}}, {}),
        ]
    },
    {"object_id": "GEO-1", "id": "NSSK-17", "burns": [{"epoch": "2026-04-29T03:10:00Z", "dv_rtn_mps": [0, 0, 1.7]}]},
)
