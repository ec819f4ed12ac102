"""A whole catalog is accepted by independent readers, and by burntrack's own."""

import io
import zipfile
from contextlib import nullcontext
from dataclasses import replace

import ccsds_ndm
import numpy as np
import pytest
from sgp4 import omm
from sgp4.api import Satrec
from skyfield.iokit import parse_tle_file

from burntrack.astro.constants import DAY_S
from burntrack.errors import InputError
from burntrack.formats.export.catalog import CatalogExport
from burntrack.formats.export.catalog_files import remarks_of
from burntrack.formats.export.tle import catalog_number_for
from burntrack.formats.reading import read_bytes
from burntrack.object_names import Identity
from tests.formats.export.test_objects import EPOCH, LATEST, Known, accepted

MARKUP = "<A&B> [x] = -->"
FAULTY = Identity("BAD --> ONE")
IDENTITIES = [
    Identity("37258", "KA-SAT", "2010-069A"),
    FAULTY,
    Identity("../readme", MARKUP),
    Identity("README", "left out: not"),
    # It has the number that would stand in for the one above.
    Identity(str(catalog_number_for(Identity("README"), True))),
]
LEFT_OUT = ["BAD --> ONE: no orbit"]


def opened(identity):
    if identity is FAULTY:
        raise InputError("no orbit")
    return nullcontext(Known(identity))


def exported(chosen, newest_track=EPOCH - 100.0, **span):
    whole = CatalogExport(IDENTITIES, opened, chosen, newest_track, **span)
    data = b"".join(whole.pieces())
    assert whole.left_out == LEFT_OUT
    assert [each.replace("- -", "--") for each in remarks_of(io.BytesIO(data), chosen)] == [
        f"left out: {each}" for each in LEFT_OUT
    ]
    return data


def assert_read_back(data, within_km):
    orbits = [orbit for orbit in read_bytes(data, "catalog").orbits if abs(orbit.epoch - EPOCH) < 1.0]
    assert len({orbit.object_id for orbit in orbits}) == 4
    assert all(np.linalg.norm(orbit.state[:3] - LATEST.state[:3]) < within_km for orbit in orbits)
    assert {"KA-SAT", MARKUP} < {orbit.name for orbit in orbits}


def test_element_sets_have_distinct_numbers_and_are_the_same_in_both_formats():
    three_line, xml = exported("tle"), exported("omm")
    from_lines = [each.model for each in parse_tle_file(io.BytesIO(three_line))]
    assert (len({each.satnum for each in from_lines}), from_lines[0].satnum) == (4, 37258)
    for expected, fields in zip(from_lines, omm.parse_xml(io.BytesIO(xml)), strict=True):
        omm.initialize(found := Satrec(), fields)
        assert found.satnum == expected.satnum
        assert found.sgp4_tsince(600.0)[1] == pytest.approx(expected.sgp4_tsince(600.0)[1], abs=0.005)
    messages = ccsds_ndm.from_str(xml.decode()).messages
    for message in messages:
        message.validate()
    assert [each.segment.metadata.object_name for each in messages[:2]] == ["KA-SAT", MARKUP]
    assert xml.count(b"is a stand-in") == 2
    for data in (three_line, xml):
        assert_read_back(data, within_km=3.0)


def test_ephemerides_have_safe_and_distinct_file_names():
    data = exported("oem", step_s=21_600.0)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        *names, last = archive.namelist()
        assert (names[:3], last) == (["37258.oem", "readme-2.oem", "README-3.oem"], "left-out.log")
        assert [len(accepted(archive.read(name).decode()).segments[0].data.state_vector) for name in names] == [9] * 4
    assert_read_back(data, within_km=0.001)


def test_an_object_not_seen_lately_starts_at_the_newest_track():
    with zipfile.ZipFile(io.BytesIO(exported("oem", EPOCH + 86_400.0, step_s=86_400.0))) as archive:
        assert b"START_TIME = 2026-04-28T19:54:36.25" in archive.read("37258.oem")


def test_objects_are_taken_one_at_a_time_and_a_span_that_suits_none_is_an_error():
    asked = []
    whole = CatalogExport(IDENTITIES, lambda each: asked.append(each) or opened(each), "oem", None, step_s=86_400.0)
    assert next(whole.pieces()).startswith(b"PK")
    assert asked == IDENTITIES[:1]
    with pytest.raises(InputError, match="no object can be exported: 37258: step_s must be"):
        exported("oem", step_s=0.0)


class Burning(Known):
    def predicted(self, epochs):
        """From the second day on it is 60 km further north."""
        north = np.array([0.0, 0.0, 60.0, 0.0, 0.0, 0.0])
        return [
            replace(each, state=each.state + north * (each.epoch > EPOCH + DAY_S)) for each in super().predicted(epochs)
        ]


def test_an_element_set_that_cannot_follow_the_prediction_is_named():
    whole = CatalogExport(IDENTITIES[:1], lambda identity: nullcontext(Burning(identity)), "tle", EPOCH)
    (remark,) = remarks_of(io.BytesIO(b"".join(whole.pieces())), "tle")
    assert remark.startswith("poor fit: 37258: up to ")
    assert whole.left_out == []
