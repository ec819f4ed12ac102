"""Tables and JSON of one observation to a record, under whatever names an observer gave the columns."""

from collections.abc import Iterable
from functools import lru_cache

from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, Point, Precision
from burntrack.formats.parsing.records import Columns, Fields, Record
from burntrack.formats.parsing.values import parse_label, parse_name
from burntrack.formats.parsing.vocabulary import TRACK
from burntrack.formats.sensors.places import Place
from burntrack.formats.sensors.rows import place_in
from burntrack.formats.tracks import row_angles
from burntrack.formats.tracks.grouping import Observations, Source
from burntrack.formats.tracks.precision import LARGEST_SIGMA_ARCSEC, sigma_per_axis
from burntrack.formats.tracks.row_times import RowClock
from burntrack.inputs import AngleConvention
from burntrack.object_names import catalog_number_in

_SIGMAS = ("sigma_arcsec", "ra_sigma", "dec_sigma")
_SITE = ("latitude_deg", "longitude_deg", "altitude_m")


def read_observations(records: Iterable[Record], found: Found) -> None:
    columns, clock, observations = Columns(TRACK), RowClock(), Observations()
    for record in records:
        try:
            fields = columns.read(record)
            for name, harmless in _meaningful_columns(fields.unknown_names):
                row_angles.check_harmless(name, record.cells[name], harmless)
            ra, dec, units_stated = row_angles.row_angles(fields)
            epoch, time_step_s = clock.mid_exposure(fields)
            precision = Precision(ra.step_deg, dec.step_deg, time_step_s, _sigma_arcsec(fields))
            source = _source(
                fields.text("sensor"),
                fields.optional_text("track_id"),
                fields.optional_text("object"),
                fields.value("object") is not None and fields.unit("object") == "number",
                row_angles.frame_statements(fields),
                row_angles.row_convention(fields),
            )
            point = Point(epoch, ra.degrees, dec.degrees, record.where, precision)
            observations.add(source, point, _place(fields), units_stated)
        except InputError as error:
            raise InputError(f"{record.where}: {error}") from None
    observations.put_into(found)
    found.notes += columns.notes() + clock.notes()


# The rows of a track repeat these texts, and a file may have a million rows.
_meaningful_columns = lru_cache(maxsize=16)(row_angles.meaningful_columns)


@lru_cache(maxsize=256)
def _source(
    sensor: str,
    track_id: str | None,
    target: str | None,
    is_catalog_number: bool,
    frame_statements: tuple[str | None, ...],
    angles: AngleConvention | None,
) -> Source:
    label = parse_label(target, "object")
    if label and is_catalog_number and (number := catalog_number_in(label)):
        label = str(number)
    return Source(
        parse_name(sensor, "sensor"),
        label,
        parse_name(track_id, "track_id") if track_id else None,
        row_angles.row_frame(*frame_statements),
        angles,
    )


def _sigma_arcsec(fields: Fields) -> float:
    if not fields.has_any(_SIGMAS):
        return 0.0
    both, ra, dec = (fields.optional_number(field, 0.0, LARGEST_SIGMA_ARCSEC) for field in _SIGMAS)
    return both or sigma_per_axis(ra, dec)


def _place(fields: Fields) -> Place | None:
    return place_in(fields) if all(map(fields.optional_text, _SITE)) else None
