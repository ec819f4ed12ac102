"""Records to sensors."""

import re
from collections.abc import Iterable

from burntrack.errors import InputError
from burntrack.formats.file_contents import Found
from burntrack.formats.parsing.angles import parse_degrees
from burntrack.formats.parsing.limits import MOST_SENSORS, check_count
from burntrack.formats.parsing.records import Columns, Fields, Record
from burntrack.formats.parsing.values import at, check_range, parse_name, parse_number, shown
from burntrack.formats.parsing.vocabulary import SENSOR
from burntrack.inputs import AngleConvention, Sensor

ALTITUDE_RANGE_M = (-500.0, 9000.0)
SIGMA_RANGE_ARCSEC = (0.001, 3600.0)
LARGEST_ANGLE_BIAS_ARCSEC = 3600.0
LARGEST_TIME_BIAS_S = 100.0

_CONVENTIONS: dict[str, AngleConvention] = {"corrected": "corrected", "astrometric": "astrometric"}
_TO_BASE_UNIT = {"km": 1e3, "ms": 1e-3}
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]([.,])\d{3}")


def read_sensors(records: Iterable[Record], found: Found) -> None:
    columns, by_id = Columns(SENSOR), {sensor.id: sensor for sensor in found.sensors}
    for record in records:
        with at(record.where):
            add_sensor(by_id, _sensor(columns.read(record)))
        check_count(len(by_id), MOST_SENSORS, "sensors")
    found.sensors = list(by_id.values())
    found.notes += columns.notes()


def add_sensor(by_id: dict[str, Sensor], sensor: Sensor) -> None:
    if by_id.setdefault(sensor.id, sensor) != sensor:
        raise InputError(f"sensor {shown(sensor.id)} is given twice, with different values; keep one")


def _sensor(fields: Fields) -> Sensor:
    latitude, longitude = (
        parse_degrees(fields.text(field), field, fields.unit(field), hemispheres)
        for field, hemispheres in (("latitude_deg", "NS"), ("longitude_deg", "EW"))
    )
    check_range(longitude, "longitude_deg", -180.0, 360.0)
    angles = (fields.optional_text("angles") or "corrected").lower()
    if angles not in _CONVENTIONS:
        raise InputError(
            f"angles is {shown(angles)}; write corrected, or astrometric if measured against catalog stars"
        )
    angle_bias, time_bias = LARGEST_ANGLE_BIAS_ARCSEC, LARGEST_TIME_BIAS_S
    return Sensor(
        id=parse_name(fields.text("id"), "id"),
        latitude_deg=check_range(latitude, "latitude_deg", -90.0, 90.0),
        longitude_deg=round(longitude - 360.0, 12) if longitude > 180.0 else longitude,
        altitude_m=_altitude_m(fields),
        sigma_arcsec=_quantity(fields, "sigma_arcsec", *SIGMA_RANGE_ARCSEC),
        angles=_CONVENTIONS[angles],
        time_bias_s=_optional(fields, "time_bias_s", -time_bias, time_bias) or 0.0,
        ra_bias_arcsec=_optional(fields, "ra_bias_arcsec", -angle_bias, angle_bias) or 0.0,
        dec_bias_arcsec=_optional(fields, "dec_bias_arcsec", -angle_bias, angle_bias) or 0.0,
        track_sigma_arcsec=_optional(fields, "track_sigma_arcsec", 0.0, angle_bias),
        time_sigma_s=_optional(fields, "time_sigma_s", 0.0, time_bias) or 0.0,
    )


def _altitude_m(fields: Fields) -> float:
    text = fields.text("altitude_m")
    doubtful = _THOUSANDS_OR_DECIMALS.fullmatch(text)
    if doubtful and fields.unit("altitude_m") == "m" and doubtful[1] not in fields.text("latitude_deg"):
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
