"""Sensors, and what the residuals say of them."""

from typing import Literal

from burntrack.formats.documents.base import Document, Time
from burntrack.inputs import AngleConvention


class SensorDocument(Document):
    id: str
    latitude_deg: float
    longitude_deg: float
    """East."""
    altitude_m: float
    """Above the WGS84 ellipsoid."""
    sigma_arcsec: float
    """Noise per point and axis, on the sky."""
    angles: AngleConvention
    time_bias_s: float
    """Added to time tags."""
    ra_bias_arcsec: float
    """Taken off right ascensions, on the sky."""
    dec_bias_arcsec: float
    track_sigma_arcsec: float | None
    """Error per axis that all points of one track share; null leaves it to the settings."""
    time_sigma_s: float


class MeasuredDocument(Document):
    value: float
    sigma: float


class PeriodDocument(Document):
    """A span of time in which a sensor is used in one way."""

    start: Time | None
    end: Time | None
    """Null is an open end."""
    status: Literal["registered", "corrected", "suspected"]
    """Used as registered; corrected for a fault; or used with a doubt."""
    applied: SensorDocument
    text: str


class SensorReportDocument(Document):
    """What the residuals say of a sensor, beyond what it was registered with. Null: the data does not show it."""

    sensor_id: str
    applied: SensorDocument
    """As the filter uses it from the next day on."""
    tracks: int
    noise_arcsec: MeasuredDocument | None
    ra_bias_arcsec: MeasuredDocument | None
    dec_bias_arcsec: MeasuredDocument | None
    clock_offset_s: MeasuredDocument | None
    warnings: list[str]
    periods: list[PeriodDocument]
    """In time order."""
    not_ruled_out: list[str]
    """Faults that nothing points to, but that these tracks could not have shown."""
