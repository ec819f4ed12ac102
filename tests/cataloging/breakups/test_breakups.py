"""Breakups on simulated skies: one event, with every track on its own body."""

from dataclasses import replace

import numpy as np
import pytest
from msgspec import structs

from burntrack.astro.constants import DAY_S
from burntrack.astro.frames import rtn_axes
from burntrack.cataloging import offline
from burntrack.cataloging.pipeline import advance_day
from burntrack.evaluation.simulation import simulate_preset
from burntrack.evaluation.simulation.belt import colocated
from burntrack.evaluation.simulation.recipe import Breakup, Satellite
from tests.cataloging.breakups.shedding import PIECES, shedding
from tests.cataloging.skies import Kept, sky, true_owners, true_states


@pytest.fixture(scope="module")
def kept():
    return Kept(shedding().inputs)


def true_names(kept, scenario):
    """Of each object in the catalog. It fails unless each has the tracks of one true object, and the reverse."""
    pairs = {pair for pair in zip(kept.owners, true_owners(scenario), strict=True) if pair[0]}
    assert len(pairs) == len(dict(pairs)) == len(set(dict(pairs).values())) == len(kept.objects)
    return dict(pairs)


def test_one_event_names_the_parent_the_epoch_and_how_each_piece_left(kept):
    scenario = shedding()
    (breakup,), (recoil,), names = kept.report.breakups.values(), scenario.truth.burns, true_names(kept, scenario)
    assert (breakup.parent_id, breakup.status, breakup.rival_id) == ("PARENT", "confirmed", None)
    assert abs(breakup.epoch - recoil.epoch) < 3.0 * breakup.epoch_sigma_s < 300.0
    assert len(breakup.pieces) == PIECES
    assert [report.warnings for report in kept.report.sensors.values()] == [(), ()]
    (before,) = scenario.truth.trajectories["PARENT"].follow_arc(1, np.array([recoil.epoch]))
    for piece in breakup.pieces:
        true_mps = 1e3 * rtn_axes(before) @ (scenario.truth.trajectories[names[piece.object_id]].states[0] - before)[3:]
        assert np.all(np.abs(piece.dv_rtn_mps - true_mps) < 4.0 * piece.dv_sigma_rtn_mps)
        assert piece.dv_sigma_rtn_mps.max() < 0.3


def test_every_track_is_its_own_bodys_and_the_only_maneuver_is_the_parents_recoil(kept):
    scenario = shedding()
    assert true_names(kept, scenario)["PARENT"] == "PARENT"
    assert None not in kept.owners
    (maneuver,), (recoil,) = kept.maneuvers, scenario.truth.burns
    assert (maneuver.object_id, maneuver.status) == ("PARENT", "confirmed")
    assert maneuver.burns[0].dv_rtn_mps == pytest.approx(recoil.dv_rtn_mps, abs=0.15)
    assert np.mean(kept.errors(true_states(scenario))[1] < 16.8) > 0.9


def test_an_operator_decides_which_body_is_the_parent(monkeypatch):
    scenario = shedding()
    first = scenario.inputs.tracks[true_owners(scenario).index("PARENT-PIECE-1")]

    def with_pin(state, inputs, executor):
        return advance_day(state, replace(inputs, pins={first.key: "PARENT"}), executor)

    monkeypatch.setattr(offline, "advance_day", with_pin)
    kept = Kept(scenario.inputs)
    (breakup,) = kept.report.breakups.values()
    since = list(zip(kept.owners, true_owners(scenario), strict=True))[scenario.inputs.tracks.index(first) :]
    assert {true for owner, true in since if owner == "PARENT"} == {"PARENT-PIECE-1"}
    assert (len(breakup.pieces), breakup.remnant_probability) == (PIECES, 1.0)


def test_a_slot_mate_that_a_piece_drags_away_gets_its_own_tracks_back():
    scenario = simulate_preset("breakup", 4)
    (recoil,) = [burn for burn in scenario.truth.burns if burn.kind == "other"]
    # The second piece is the one that passes for a maneuver of the neighbour.
    seen = {"PARENT", "NEIGHBOUR", *(f"PARENT-PIECE-{number}" for number in (2, 3, 4, 7, 9))}
    pairs = zip(scenario.inputs.tracks, scenario.truth.tracks, strict=True)
    near = [pair for pair in pairs if pair[1].object_id in seen and pair[1].epoch < recoil.epoch + 4.5 * DAY_S]
    tracks, true_tracks = map(list, zip(*near, strict=True))
    scenario = replace(scenario, truth=replace(scenario.truth, tracks=true_tracks))
    kept = Kept(replace(scenario.inputs, tracks=tracks))
    names = true_names(kept, scenario)
    assert (names["PARENT"], names["NEIGHBOUR"]) == ("PARENT", "NEIGHBOUR")
    assert [each.parent_id for each in kept.report.breakups.values()] == ["PARENT"]
    assert {each.object_id for each in kept.maneuvers} == {"PARENT", "NEIGHBOUR"}


def test_a_slot_full_of_unlisted_satellites_is_no_breakup():
    listed, *others = colocated([f"SAT-{number}" for number in range(5)], 3.0, np.random.default_rng(1))
    unlisted = [structs.replace(each, first_orbit="none", first_seen_day=2.0) for each in others]
    kept = Kept(sky([structs.replace(each, keeping=None) for each in (listed, *unlisted)], 7).inputs)
    assert (len(kept.objects), kept.report.breakups) == (5, {})


def test_a_lone_piece_is_a_new_object_and_no_breakup():
    breakup = Breakup(1.9, 1, speed_mps=(10.0, 10.0), srp_m2_kg=(0.03, 0.03), mass_share=0.0)
    kept = Kept(sky([Satellite("PARENT", 3.0, labelled=False, breakup=breakup)], 6).inputs)
    assert (len(kept.objects), kept.report.breakups, kept.maneuvers) == (2, {}, [])
