"""Tables and JSON of sensors: where each stands, and what its owner knows of its errors."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

from burntrack.errors import InputError
from burntrack.formats.file_contents import Found
from burntrack.formats.parsing.angles import parse_degrees
from burntrack.formats.parsing.limits import MOST_SENSORS, check_count
from burntrack.formats.parsing.records import Columns, Fields, Record
from burntrack.formats.parsing.times import parse_time
from burntrack.formats.parsing.values import at, check_range, parse_name, parse_number, shown
from burntrack.formats.parsing.vocabulary import SENSOR
from burntrack.formats.sensors.places import (
    ALTITUDE_RANGE_M,
    STARTING_SIGMA_ARCSEC,
    Place,
    earth_fixed_place,
    geodetic_place,
    is_on_the_ground,
)
from burntrack.inputs import AngleConvention, Sensor

SIGMA_RANGE_ARCSEC = (0.001, 3600.0)
LARGEST_ANGLE_BIAS_ARCSEC = 3600.0
LARGEST_TIME_BIAS_S = 100.0
# The highest observatory stands at 5.6 km.
_HIGHEST_SITE_KM = 6.0

_CONVENTIONS: dict[str, AngleConvention] = {"corrected": "corrected", "astrometric": "astrometric"}
_TO_BASE_UNIT = {"km": 1e3, "ft": 0.3048, "ms": 1e-3}
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]([.,])\d{3}")


def read_sensors(records: Iterable[Record], found: Found) -> None:
    columns, by_id, rows = Columns(SENSOR), {sensor.id: sensor for sensor in found.sensors}, []
    unit_stated = False
    for record in records:
        with at(record.where):
            fields = columns.read(record)
            rows.append((record.where, _sensor(fields)))
        unit_stated |= fields.value("altitude_m") is None or bool(fields.unit("altitude_m"))
        check_count(len(rows), MOST_SENSORS, "sensors")
    in_metres = _with_heights_in_metres([sensor for _, sensor in rows], unit_stated, found.notes)
    for (where, _), sensor in zip(rows, in_metres, strict=True):
        with at(where):
            add_sensor(by_id, sensor)
    found.sensors = list(by_id.values())
    found.notes += columns.notes() + [_noise_note(sensor) for sensor in found.sensors if not sensor.sigma_stated]


def _noise_note(sensor: Sensor) -> str:
    return f"sensor {shown(sensor.id)} has no sigma_arcsec, so its noise is taken from its tracks"


def _with_heights_in_metres(sensors: list[Sensor], unit_stated: bool, notes: list[str]) -> list[Sensor]:
    """Heights that are all below 6 and carry decimals are likelier to be km than to be telescopes on a beach.

    They are converted where the column names no unit and several sites, or three decimals, bear it out.
    """
    fractional = {sensor.altitude_m for sensor in sensors if not sensor.altitude_m.is_integer()}
    if not fractional or not all(-0.5 < sensor.altitude_m < _HIGHEST_SITE_KM for sensor in sensors):
        return sensors
    if unit_stated or (len(fractional) == 1 and all(height == round(height, 2) for height in fractional)):
        notes.append("every height is below 6 m, and is used so; if they are km, name the column altitude_km")
        return sensors
    notes.append("the heights look like km, and are read so; if they are metres, name the column altitude_m")
    return [replace(sensor, altitude_m=round(sensor.altitude_m * 1e3, 9)) for sensor in sensors]


def add_sensor(by_id: dict[str, Sensor], sensor: Sensor) -> None:
    """Values from another date are a change of the same sensor."""
    known = by_id.setdefault(sensor.id, sensor)
    by_date = {each.since: each for each in known.dated_values}
    if any(by_date.get(each.since, each) != each for each in sensor.dated_values):
        raise InputError(
            f"sensor {shown(sensor.id)} is given twice, with different values; keep one, or date the later with `since`"
        )
    by_id[sensor.id] = known.with_values(sensor)


def _sensor(fields: Fields) -> Sensor:
    sigma_arcsec, stated_angles = _optional(fields, "sigma_arcsec", *SIGMA_RANGE_ARCSEC), fields.optional_text("angles")
    angle_bias, time_bias = LARGEST_ANGLE_BIAS_ARCSEC, LARGEST_TIME_BIAS_S
    return Sensor(
        parse_name(fields.text("id"), "id"),
        *place_in(fields),
        sigma_arcsec=sigma_arcsec or STARTING_SIGMA_ARCSEC,
        angles=parse_convention(stated_angles or "corrected"),
        time_bias_s=_optional(fields, "time_bias_s", -time_bias, time_bias) or 0.0,
        ra_bias_arcsec=_optional(fields, "ra_bias_arcsec", -angle_bias, angle_bias) or 0.0,
        dec_bias_arcsec=_optional(fields, "dec_bias_arcsec", -angle_bias, angle_bias) or 0.0,
        track_sigma_arcsec=_optional(fields, "track_sigma_arcsec", 0.0, angle_bias),
        time_sigma_s=_optional(fields, "time_sigma_s", 0.0, time_bias) or 0.0,
        # A sensor as the API shows it has both values filled in, and says which of them were stated.
        angles_stated=stated_angles is not None and fields.flag_text("angles_stated") != "false",
        sigma_stated=sigma_arcsec is not None and fields.flag_text("sigma_stated") != "false",
        since=_since(fields),
    )


def parse_convention(text: str) -> AngleConvention:
    if text.lower() not in _CONVENTIONS:
        raise InputError(f"angles is {shown(text)}; write corrected, or astrometric if measured against catalog stars")
    return _CONVENTIONS[text.lower()]


def _since(fields: Fields) -> float | None:
    with at("since"):
        return parse_time(text) if (text := fields.optional_text("since")) else None


def place_in(fields: Fields) -> Place:
    """From latitude, longitude and altitude or, without a latitude, from Earth-fixed x, y and z."""
    has_x = fields.optional_text("x") or (fields.value("x") is not None and fields.value("latitude_deg") is None)
    if has_x and not fields.optional_text("latitude_deg"):
        position = [_quantity(fields, axis, -math.inf, math.inf) for axis in "xyz"]
        in_km = not fields.unit("x") and is_on_the_ground(*(1e3 * each for each in position))
        return earth_fixed_place(*(1e3 * each if in_km else each for each in position))
    latitude, longitude = (
        parse_degrees(fields.sexagesimal(field), field, fields.unit(field), hemispheres).degrees
        for field, hemispheres in (("latitude_deg", "NS"), ("longitude_deg", "EW"))
    )
    return geodetic_place(latitude, longitude, _altitude_m(fields))


def _altitude_m(fields: Fields) -> float:
    text = fields.text("altitude_m")
    doubtful = _THOUSANDS_OR_DECIMALS.fullmatch(text)
    if doubtful and fields.unit("altitude_m") != "km" and doubtful[1] not in fields.text("latitude_deg"):
        raise InputError(
            f"altitude_m {shown(text)} could be thousands or decimals; write {text.replace(doubtful[1], '')}, or use "
            "the latitude's decimal mark"
        )
    return _quantity(fields, "altitude_m", *ALTITUDE_RANGE_M)


def _quantity(fields: Fields, field: str, lowest: float, highest: float) -> float:
    value = parse_number(fields.text(field), field) * _TO_BASE_UNIT.get(fields.unit(field), 1.0)
    return check_range(value, field, lowest, highest)


def _optional(fields: Fields, field: str, lowest: float, highest: float) -> float | None:
    return _quantity(fields, field, lowest, highest) if fields.optional_text(field) else None
