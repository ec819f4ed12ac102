"""What is written is accepted by an independent reader, and by burntrack's own."""

import csv
import io
from dataclasses import dataclass, field, replace

import ccsds_ndm
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sgp4.earth_gravity import wgs72
from sgp4.io import twoline2rv, verify_checksum
from skyfield.api import EarthSatellite, load

from burntrack.astro.propagation import propagate
from burntrack.astro.time import from_iso
from burntrack.beliefs.outcomes import Burn, Estimate, Maneuver
from burntrack.cataloging.hindsight import ObjectHistory
from burntrack.errors import InputError
from burntrack.formats.export.objects import export
from burntrack.inputs import Track
from burntrack.object_names import Identity
from burntrack.settings.cataloging import Settings
from tests.formats.samples import STATE, read, tdm, tle

EPOCH = from_iso("2026-04-27T19:54:36.25")
LATEST = Estimate(EPOCH, np.array(STATE), read(tle()).orbits[0].covariance, 0.025, 0.001)
BURNS = tuple(Burn(EPOCH - hours * 3600, 60.0, np.array([0.0, -0.03, 0.04]), np.full(3, 0.001)) for hours in (24, 12))
MANEUVER = Maneuver("m1", "GEO-1", "confirmed", "EW", 0.99, "a", "b", EPOCH - 9e4, EPOCH, BURNS)


@dataclass(frozen=True)
class Known:
    identity: Identity = field(default_factory=lambda: Identity("GEO-1", "SIMSAT 1"))
    observed: tuple = tuple(read(tdm()).tracks)
    assuming = "none"

    def latest(self):
        return LATEST

    def predicted(self, epochs):
        states = propagate(LATEST.state[None], np.array([0.025]), EPOCH, epochs)[:, 0]
        return [replace(LATEST, epoch=epoch, state=state) for epoch, state in zip(epochs, states, strict=True)]

    def history(self):
        return ObjectHistory([], Settings())

    def tracks(self):
        return [(track, LATEST) for track in self.observed]

    def maneuvers(self):
        return [replace(MANEUVER, object_id=self.identity.object_id, burns=burns) for burns in (BURNS, ())]


def accepted(text):
    message = ccsds_ndm.from_str(text)
    message.validate()
    return message


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_oem():
    (segment,) = accepted(export(Known(), "oem", end=EPOCH + 3700, step_s=1200).text).segments
    expected = Known().predicted(EPOCH + np.array([0.0, 1200, 2400, 3700]))
    assert segment.metadata.stop_time == "2026-04-27T20:56:16.250000"
    np.testing.assert_allclose(segment.data.state_vector_numpy, [each.state for each in expected], atol=1e-7, rtol=0)
    np.testing.assert_allclose(segment.data.covariance_matrix_numpy, [LATEST.covariance] * 4, rtol=1e-14)


def test_opm():
    text = export(Known(), "opm").text
    burns = accepted(text).segment.data.maneuver_parameters
    assert [(burn.man_epoch_ignition[:13], burn.man_dv_2, burn.man_dv_3) for burn in burns] == [
        ("2026-04-26T19", -3e-5, 4e-5),
        ("2026-04-27T07", -3e-5, 4e-5),
    ]
    (orbit,) = read(text).orbits
    assert (orbit.object_id, orbit.name, orbit.epoch, orbit.srp_m2_kg) == (
        "GEO-1",
        "SIMSAT 1",
        EPOCH,
        pytest.approx(0.025),
    )
    np.testing.assert_allclose(orbit.state, STATE, rtol=1e-12)
    np.testing.assert_allclose(orbit.covariance, LATEST.covariance, rtol=1e-14)


@pytest.mark.parametrize(("object_id", "number"), [("634", 634), ("270449", 270449), ("GEO-1", None)])
def test_a_tle_is_as_good_as_it_says(object_id, number):
    known = Known(Identity(object_id, "SIMSAT 1"))
    exported = export(known, "tle")
    name, *lines = exported.text.splitlines()
    verify_checksum(*lines)
    satellite = EarthSatellite(*lines)
    assert name == "SIMSAT 1"
    assert twoline2rv(*lines, wgs72).satnum in ([number] if number else range(90_000, 100_000))
    offsets = np.linspace(0, 172_800, 97)
    positions = satellite.at(load.timescale().utc(2026, 4, 27, 19, 54, 36.25 + offsets)).position.km.T
    misses = np.linalg.norm(positions - [each.state[:3] for each in known.predicted(EPOCH + offsets)], axis=1)
    assert exported.fit_rms_km == pytest.approx(np.sqrt(np.mean(misses**2)), abs=0.005)
    assert exported.fit_max_km == pytest.approx(misses.max(), abs=0.005)
    assert exported.fit_rms_km < 3.0


def test_an_omm_is_the_tles_twin_and_states_its_fit():
    omm, lines = export(Known(), "omm"), export(Known(), "tle").text
    assert accepted(omm.text).segment.metadata.object_id == "GEO-1"
    assert f"USER_DEFINED_FIT_RMS_KM = {omm.fit_rms_km:.3f}\n" in omm.text
    np.testing.assert_allclose(read(omm.text).orbits[0].state, read(lines).orbits[0].state, atol=1e-5, rtol=0)


@settings(max_examples=50)
@given(
    st.text(st.characters(categories=["L", "N", "P", "S"], max_codepoint=0x17F), max_size=20).map("id {}".format),
    st.floats(0, 6.283185307),
    st.floats(-1.5707, 1.5707),
    st.integers(0, 10**12),
)
def test_a_tdm_reads_back(name, ra, dec, milliseconds):
    steps = np.arange(3.0)
    track = Track("HILL", milliseconds / 1e3 + 20 * steps, (ra + steps * 0.0015) % (2 * np.pi), np.full(3, dec), name)
    text = export(Known(observed=(track,)), "tdm").text
    assert len(accepted(text).segments[0].data.observations) == 6
    (back,) = read(text).tracks
    assert (back.key, back.track_id, back.label) == (track.key, name.strip(), "GEO-1")


def test_csv():
    (state,) = rows(export(Known(), "states-csv").text)
    assert (state["track_id"], state["epoch"]) == ("T1", "2026-04-27T19:54:36.250000Z")
    assert (float(state["x_km"]), float(state["cy_dot_z"])) == (STATE[0], LATEST.covariance[4, 2])
    burns = rows(export(Known(), "maneuvers-csv").text)
    assert [(row["burn"], row["dv_t_mps"], row["delta_v_mps"]) for row in burns] == [
        ("1", "-0.03000", "0.05000"),
        ("2", "-0.03000", "0.05000"),
        ("", "", ""),
    ]


@pytest.mark.parametrize(
    ("name", "cell"),
    [("=1+1", "'=1+1"), ("@a", "'@a"), ("-2+3", "'-2+3"), ("\t+1", "' +1"), ("a;=1", "a;'=1"), ('a,"b"', 'a,"b"')],
)
def test_a_name_is_never_a_formula(name, cell):
    for chosen in ("states-csv", "maneuvers-csv"):
        assert rows(export(Known(Identity(name)), chosen).text)[0]["object_id"] == cell


@pytest.mark.parametrize("chosen", ["oem", "opm", "omm", "tdm", "tle"])
def test_a_name_adds_no_line(chosen):
    name = "1 A\nX = 1\rY = 2\u2028Z = 3"
    plain, text = (export(known, chosen).text for known in (Known(), Known(Identity(name, name))))
    assert len(text.splitlines()) == len(plain.splitlines())
    if chosen == "tle":
        assert read(text).orbits[0].name == "1 A X = 1 Y = 2 Z = 3"
    else:
        accepted(text)


@pytest.mark.parametrize(
    ("chosen", "options", "reason"),
    [
        ("sp3", {}, "choose one of oem"),
        ("oem", {"start": EPOCH - 10}, "the orbit is known from 2026-04-27T19:54:36"),
        ("tle", {"end": EPOCH + 1e8}, "at most 366 days"),
        ("oem", {"end": EPOCH}, "after start"),
        ("oem", {"step_s": 1.0}, "35 or more"),
        ("oem", {"step_s": float("nan")}, "35 or more"),
        ("opm", {"start": EPOCH}, "leave them out"),
        ("tdm", {}, "no correlated tracks"),
    ],
)
def test_refusals(chosen, options, reason):
    with pytest.raises(InputError, match=reason):
        export(Known(observed=()), chosen, **options)


@pytest.mark.parametrize("chosen", ["tle", "omm", "opm", "oem"])
def test_an_export_carries_the_designator_and_reads_back(chosen):
    exported = export(Known(Identity("GEO-1", "SIMSAT 1", "2020-001A", ("634",))), chosen)
    assert {orbit.designator for orbit in read(exported.text).orbits} == {"2020-001A"}
    assert exported.stand_in_number is None


def test_a_number_too_long_for_a_tle_gets_an_announced_stand_in():
    known = Known(Identity("340000"))
    assert export(known, "omm").stand_in_number is None
    exported = export(known, "tle")
    assert f"1 {exported.stand_in_number}U" in exported.text
