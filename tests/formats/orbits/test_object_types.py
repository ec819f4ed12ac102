import json

import pytest

from tests.formats.samples import MEAN_ELEMENTS, object_json, omm, omm_xml, opm, read, tle

IN_XML = '<userDefinedParameters><USER_DEFINED parameter="OBJECT_TYPE">DEBRIS</USER_DEFINED></userDefinedParameters>'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        pytest.param(opm(USER_DEFINED_OBJECT_TYPE="active"), "active", id="OPM"),
        pytest.param(omm(USER_DEFINED_OBJECT_TYPE="ROCKET BODY"), "debris", id="OMM"),
        pytest.param(omm_xml().replace("</meanElements>", f"</meanElements>{IN_XML}"), "debris", id="OMM in XML"),
        pytest.param(json.dumps([MEAN_ELEMENTS | {"OBJECT_TYPE": "PAYLOAD"}]), "payload", id="OMM in JSON"),
        pytest.param(json.dumps(object_json() | {"object_type": "R/B"}), "debris", id="state"),
        pytest.param(json.dumps({"tle": tle(), "object_type": "active"}), "active", id="TLE in JSON"),
        pytest.param(omm(USER_DEFINED_OBJECT_TYPE="TBA"), None, id="not yet assigned"),
    ],
)
def test_an_object_type_is_read(text, expected):
    inputs = read(text)
    assert [orbit.object_type for orbit in inputs.orbits] == [expected]
    assert inputs.notes == []


def test_a_misspelt_type_is_named_and_the_orbit_kept():
    inputs = read(opm(USER_DEFINED_OBJECT_TYPE="derbis"))
    assert inputs.orbits[0].object_type is None
    assert "'derbis' is not used" in inputs.notes[0]
