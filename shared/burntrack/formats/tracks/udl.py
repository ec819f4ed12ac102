"""EOObservation records of the Unified Data Library (UDL), as JSON or CSV.

A record is one observation, flat, with angles and their errors in degrees and the sensor's height in km. The schema
says that the angles already hold the provider's corrections. It leaves the moment of the exposure and the aberration to
the provider, so the time is taken as the middle, and the sensor's registration decides the aberration.
"""

import math
from collections.abc import Iterable

from burntrack.formats.file_contents import Found, Point, Precision
from burntrack.formats.parsing.angles import parse_declination, parse_right_ascension
from burntrack.formats.parsing.frames import parse_sky_frame
from burntrack.formats.parsing.records import Columns, Fields, Record, spellings
from burntrack.formats.parsing.times import parse_time_tag
from burntrack.formats.parsing.values import at, parse_label, parse_name
from burntrack.formats.sensors.places import (
    ALTITUDE_RANGE_M,
    Place,
    earth_fixed_place,
    geodetic_place,
    is_on_the_ground,
)
from burntrack.formats.tracks.grouping import IN_ORBIT, NO_RA_DEC, Observations, Source
from burntrack.formats.tracks.precision import LARGEST_SIGMA_ARCSEC, sigma_per_axis

_BIASES = ("timingBias", "shutterDelay", "raBias", "declinationBias")
_NAMES = (
    "obTime idSensor origSensorId satNo origObjectId uct trackId ra declination raUnc declinationUnc losUnc azimuth "
    "referenceFrame expDuration senlat senlon senalt senx seny senz senReferenceFrame dataMode"
)
_FIELDS = {key: meaning for name in (*_NAMES.split(), *_BIASES) for key, meaning in spellings(name, name).items()}
_EARTH_FIXED = ("ITRF", "ECR/ECEF", "ECEF", "EFG/TDR")
_ARCSEC_PER_MICRORADIAN = math.degrees(1e-6) * 3600.0


def read_udl(records: Iterable[Record], found: Found) -> None:
    observations, columns = Observations(), Columns(_FIELDS)
    remarks: dict[str, None] = {}
    for record in records:
        with at(record.where):
            fields = columns.read(record)
            if _is_off_the_ground(fields):
                observations.leave_out(record.where, IN_ORBIT)
            elif fields.optional_text("azimuth") and not fields.optional_text("ra"):
                observations.leave_out(record.where, NO_RA_DEC)
            else:
                observations.add(_source(fields), _point(record.where, fields), _place(fields))
                remarks |= dict.fromkeys(_remarks(fields))
    observations.put_into(found)
    found.notes += remarks


def _source(fields: Fields) -> Source:
    sensor = fields.optional_text("origSensorId") if not fields.optional_text("idSensor") else None
    track_id = fields.optional_text("trackId")
    source = Source(
        parse_name(sensor or fields.text("idSensor"), "idSensor"),
        track_id=parse_name(track_id, "trackId") if track_id else None,
        frame=parse_sky_frame(fields.optional_text("referenceFrame") or "J2000", "referenceFrame"),
    )
    target = parse_label(fields.optional_text("satNo") or fields.optional_text("origObjectId"), "satNo")
    if str(fields.value("uct")).strip().lower() in ("true", "1"):
        return source._replace(temporary_number=None if track_id else target)
    return source.with_number(target)


def _point(where: str, fields: Fields) -> Point:
    ra, dec = parse_right_ascension(fields.text("ra"), "deg"), parse_declination(fields.text("declination"), "deg")
    sigmas_deg = (
        fields.optional_number(name, 0.0, LARGEST_SIGMA_ARCSEC / 3600) for name in ("raUnc", "declinationUnc")
    )
    line_of_sight = fields.optional_number("losUnc", 0.0, LARGEST_SIGMA_ARCSEC / _ARCSEC_PER_MICRORADIAN) or 0.0
    sigma_arcsec = 3600.0 * sigma_per_axis(*sigmas_deg) or _ARCSEC_PER_MICRORADIAN * line_of_sight
    precision = Precision(ra.step_deg, dec.step_deg, sigma_arcsec=sigma_arcsec)
    return Point(parse_time_tag(fields.text("obTime")), ra.degrees, dec.degrees, where, precision)


def _position_m(fields: Fields) -> list[float] | None:
    km = [fields.optional_number(name) for name in ("senx", "seny", "senz")]
    return [1e3 * (each or 0.0) for each in km] if any(km) else None


def _is_off_the_ground(fields: Fields) -> bool:
    position_m = _position_m(fields)
    too_high = 1e3 * (fields.optional_number("senalt") or 0.0) > ALTITUDE_RANGE_M[1]
    return too_high or (position_m is not None and not is_on_the_ground(*position_m))


def _place(fields: Fields) -> Place | None:
    latitude_deg, longitude_deg, km = (fields.optional_number(name) for name in ("senlat", "senlon", "senalt"))
    if latitude_deg is not None and longitude_deg is not None and km is not None:
        return geodetic_place(latitude_deg, longitude_deg, round(1e3 * km, 6))
    if (position_m := _position_m(fields)) and fields.optional_text("senReferenceFrame") in _EARTH_FIXED:
        return earth_fixed_place(*position_m)
    return None


def _remarks(fields: Fields) -> list[str]:
    remarks = [
        f"{name} is taken as applied already, as the UDL's schema asks; if it is not, put it in the sensor's biases"
        for name in _BIASES
        if fields.optional_number(name)
    ]
    if fields.optional_number("expDuration"):
        remarks.append("obTime is taken as the middle of the exposure; if it is not, set the sensor's time_bias_s")
    if (fields.optional_text("dataMode") or "REAL").upper() != "REAL":
        remarks.append("it holds records whose dataMode is not REAL, and they are used like the others")
    return remarks
