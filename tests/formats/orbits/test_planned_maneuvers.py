import json

import numpy as np
import pytest

from burntrack.astro.frames import rtn_axes
from burntrack.astro.propagation import propagate
from burntrack.astro.time import from_iso
from burntrack.errors import InputError
from burntrack.formats.orbits.odm import STATE_UNITS
from burntrack.formats.reading import read_bytes

EPOCH, STATE = "2024-01-10T00:00:00", np.array([42164.0, 0.0, 0.0, 0.0, 3.0747, 0.05])
BURN = {"epoch": "2024-01-12T03:00:00Z", "dv_rtn_mps": [0, 0.1, 0]}


def opm(*blocks):
    head = f"CCSDS_OPM_VERS = 2.0\nOBJECT_ID = GEO-1\nREF_FRAME = GCRF\nTIME_SYSTEM = UTC\nEPOCH = {EPOCH}\n"
    axes = "".join(f"{name} = {value}\n" for name, value in zip(STATE_UNITS, STATE, strict=True))
    return read_bytes((head + axes + "".join(blocks)).encode(), "plan.opm")


def block(ignition, dv_mps, frame="RTN", duration_s=0):
    head = f"MAN_EPOCH_IGNITION = {ignition}\nMAN_DURATION = {duration_s} [s]\nMAN_DELTA_MASS = -0.1\n"
    parts = "".join(f"MAN_DV_{axis + 1} = {each / 1e3:.12f} [km/s]\n" for axis, each in enumerate(dv_mps))
    return f"{head}MAN_REF_FRAME = {frame}\n{parts}"


def from_json(document):
    return read_bytes(json.dumps(document).encode(), "plans.json")


def test_an_opm_s_coming_burns_are_grouped_into_maneuvers():
    found = opm(
        block("2024-01-09T01:00:00", [0, 0, 2]),
        block("2024-01-12T03:00:00", [0, 0.1, 0]),
        block("2024-01-12T09:00:00", [0, 0, 1.5], duration_s=600),
        block("2024-01-12T15:00:00", [0, -0.04, 0]),
        block("2024-01-26T03:00:00", [0, 0.1, 0]),
    )
    assert [(each.id, len(each.burns)) for each in found.plans] == [
        ("EW-20240112T030000Z", 2),
        ("NS-20240112T090500Z", 1),
        ("EW-20240126T030000Z", 1),
    ]
    assert found.plans[1].burns[0].dv_rtn_mps == pytest.approx((0, 0, 1.5))
    assert [each.replaces_from for each in found.plans] == [from_iso(EPOCH), None, None]
    assert found.notes == [
        "plan.opm: line 12: maneuvers before its epoch are not used; burntrack finds them from tracks"
    ]


def test_a_delta_v_on_other_axes_is_turned_where_the_burn_is():
    ignition = "2024-01-11T07:00:00"
    state = propagate(STATE[None], np.zeros(1), from_iso(EPOCH), np.array([from_iso(ignition)]))[0, 0]
    for frame, dv_mps in (("EME2000", np.array([0.2, 1.0, -0.5]) @ rtn_axes(state)), ("TNW", [1.0, -0.2, -0.5])):
        (plan,) = opm(block(ignition, dv_mps, frame)).plans
        assert plan.burns[0].dv_rtn_mps == pytest.approx((0.2, 1.0, -0.5), abs=1e-3)


@pytest.mark.parametrize(
    ("damaged", "reason"),
    [
        (block("2024-01-12T03:00:00", [0, 0.1, 0], "BODY"), "MAN_REF_FRAME"),
        (block("2024-01-12T03:00:00", [0, 0.1]), "MAN_DV_3 is missing"),
        (block("2024-01-12T03:00:00", [0, 9000, 0]), "MAN_DV_2 is 9"),
        (block("2030-01-12T03:00:00", [0, 0.1, 0], "GCRF"), "give every delta-v in RTN"),
    ],
)
def test_a_bad_block_costs_the_plans_and_not_the_orbit(damaged, reason):
    found = opm(block("2024-01-11T03:00:00", [0, 0, 1]), damaged)
    assert (len(found.orbits), found.plans) == (1, [])
    assert reason in found.notes[0]


def test_the_forms_of_json_give_the_same_plan():
    flat = {"object_id": "GEO-1"} | BURN
    ignited = {
        "object": "GEO-1",
        "burns": [{"ignition": "2024-01-12 02:55:00", "duration_s": 600, "dv_rtn_mps": [0, 0.1, 0]}],
    }
    forms = flat, [flat], {"planned_maneuvers": [{"object_id": "GEO-1", "burns": [BURN]}]}, {"maneuvers": [ignited]}
    for form in forms:
        (plan,) = from_json(form).plans
        assert (plan.object_id, plan.id, plan.burns[0].dv_rtn_mps) == ("GEO-1", "EW-20240112T030000Z", (0, 0.1, 0))
    (cancelled,) = from_json({"object_id": "GEO-1", "id": "7", "cancelled": True}).plans
    assert (cancelled.id, cancelled.burns) == ("7", ())


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"burns": []}, "burns: write a list"),
        ({"burns": [BURN, {"epoch": "soon"}]}, r"burns\[1\]: 'soon' is not a time"),
        (BURN | {"dv_rtn_mps": [0, 1]}, "write three numbers"),
        (BURN | {"dv_rtn_mps": [0, 0, 0]}, "the size of dv_rtn_mps is 0"),
        (BURN | {"dv_rtn_mps": [0, "NaN", 0]}, "not a finite number"),
        (BURN | {"duration_s": -1}, "duration_s is -1"),
        ({"cancelled": True}, "id is missing"),
        (BURN | {"cancelled": "perhaps"}, "write true or false"),
        (BURN | {"raised_at": "T1"}, "nor a planned maneuver"),
    ],
)
def test_bad_json_is_refused_with_the_cause(fields, reason):
    with pytest.raises(InputError, match=reason):
        from_json([{"object_id": "GEO-1"} | fields])


def test_an_object_with_a_list_of_its_own_is_still_an_object():
    found = from_json({"id": "GEO-1", "epoch": EPOCH, "state": STATE.tolist(), "maneuvers": []})
    assert ([each.object_id for each in found.orbits], found.notes) == (
        ["GEO-1"],
        ["plans.json: not used: 'maneuvers'"],
    )
