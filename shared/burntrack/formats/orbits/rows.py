"""JSON records to first orbits: a state, or the lines of an element set."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.errors import InputError
from burntrack.formats.file_contents import Found, UnusableError
from burntrack.formats.orbits.first_orbits import (
    DELTA_V_RANGE_MPS,
    LARGEST_COMPONENT,
    LARGEST_SRP_M2_KG,
    check_served,
    checked_covariance,
    refusal,
)
from burntrack.formats.orbits.object_types import parse_object_type
from burntrack.formats.orbits.tle import read_tle
from burntrack.formats.parsing.frames import parse_frame, state_transform
from burntrack.formats.parsing.limits import MOST_ORBITS, check_count
from burntrack.formats.parsing.records import Columns, Fields, Record
from burntrack.formats.parsing.times import parse_scale, parse_time_tag
from burntrack.formats.parsing.values import at, parse_name, parse_number, parse_object_id, shown
from burntrack.formats.parsing.vocabulary import OBJECT
from burntrack.inputs import FirstOrbit
from burntrack.object_names import designator_in


def read_objects(records: Iterable[Record], found: Found) -> None:
    columns = Columns(OBJECT)
    for count, record in enumerate(records, 1):
        check_count(count, MOST_ORBITS, "objects")
        with found.catalog_entry(), at(record.where):
            _read_object(record.where, columns.read(record), found)
    found.notes += columns.notes()


def _read_object(where: str, fields: Fields, found: Found) -> None:
    name = parse_name(text, "name") if (text := fields.optional_text("name")) else None
    srp = fields.optional_number("srp_m2_kg", 0.0, LARGEST_SRP_M2_KG)
    max_delta_v = fields.optional_number("max_delta_v_mps", *DELTA_V_RANGE_MPS)
    object_type = parse_object_type(fields.optional_text("object_type") or "", where, found.notes)
    designator = _designator(fields)
    if lines := _element_lines(fields):
        if fields.value("state") is not None or fields.value("covariance") is not None:
            raise InputError("it has an element set and a state or covariance; give one or the other")
        within = Found()
        with at("tle"):
            read_tle(lines, within)
            if within.bad_entries:
                raise InputError(within.bad_entries[0])
        if len(within.element_sets) > 1 or not (within.element_sets or within.notes):
            raise InputError("tle must hold one element set")
        found.notes += [f"{where}: tle: {note}" for note in within.notes]
        found.element_sets += [
            replace(
                each,
                where=where,
                object_id=parse_object_id(fields.optional_text("id") or each.object_id, "id"),
                name=name or each.name,
                srp_m2_kg=srp,
                max_delta_v_mps=max_delta_v,
                object_type=object_type,
                designator=designator or each.designator,
            )
            for each in within.element_sets
        ]
        return
    object_id = parse_object_id(fields.text("id"), "id")
    epoch = parse_time_tag(
        fields.text("epoch"), parse_scale(fields.optional_text("time_system") or "UTC", "time_system")
    )
    transform = state_transform(parse_frame(fields.optional_text("frame") or "GCRF", "frame"), epoch)
    state = transform @ _six_numbers(fields.value("state"), "state")
    try:
        check_served(state)
    except UnusableError as reason:
        found.notes.append(f"{where}: {refusal(object_id, name, reason)}")
        return
    covariance = None if (rows := fields.value("covariance")) is None else checked_covariance(_matrix(rows), transform)
    found.orbits.append(
        FirstOrbit(object_id, epoch, state, covariance, srp, name, max_delta_v, object_type, designator=designator)
    )


def _designator(fields: Fields) -> str | None:
    if (text := fields.optional_text("designator")) and not designator_in(text):
        raise InputError(f"designator is {shown(text)}; write it like 2010-069A")
    return designator_in(text or "")


def _element_lines(fields: Fields) -> list[str]:
    if fields.optional_text("line1") or fields.optional_text("line2"):
        return [fields.text("line1"), fields.text("line2")]
    lines = fields.value("tle")
    if isinstance(lines, list) and all(isinstance(line, str) for line in lines):
        return lines
    return (fields.optional_text("tle") or "").splitlines()


def _six_numbers(values: object, what: str) -> Floats:
    if not isinstance(values, list) or len(values) != 6:
        raise InputError(f"{what} must be a list of six numbers, for x, y, z in km and vx, vy, vz in km/s")
    texts = (value if isinstance(value, str) else shown(value) for value in values)
    return np.array([parse_number(text, what, -LARGEST_COMPONENT, LARGEST_COMPONENT) for text in texts])


def _matrix(rows: object) -> Floats:
    if not isinstance(rows, list) or len(rows) != 6:
        raise InputError("covariance must be six rows of six numbers")
    return np.array([_six_numbers(row, f"covariance[{index}]") for index, row in enumerate(rows)])
