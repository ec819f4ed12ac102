from collections import Counter

import numpy as np
import pytest

from burntrack.astro import angles
from burntrack.astro.almanac import sun_position
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.astro.impulses import apply_impulse
from burntrack.astro.propagation import propagate
from burntrack.astro.shadow import sunlit_fractions
from burntrack.astro.slots import slot_figures
from burntrack.evaluation.simulation import load_recipe, simulate_preset


@pytest.fixture(scope="module")
def paper():
    return simulate_preset("paper", 7)


def slots_of(scenario):
    """Columns: longitude, drift, inclination, eccentricity."""
    return np.array([slot_figures(each.epoch, each.state[None])[0] for each in scenario.truth.tracks]).T


def residuals_arcsec(scenario, index):
    track, true = scenario.inputs.tracks[index], scenario.truth.tracks[index]
    sensor = next(sensor for sensor in scenario.inputs.sensors if sensor.id == track.sensor_id)
    states = propagate(true.state[None], np.zeros(1), true.epoch, track.epochs)[:, 0]
    ra, dec = angles.sightings(states, angles.observers(sensor, track.epochs)).T[:2]
    return np.column_stack([np.sin(track.ra_rad - ra) * np.cos(dec), track.dec_rad - dec]) / ARCSEC_RAD


def test_the_paper_preset_has_the_papers_counts(paper):
    kinds = Counter(kind for kind, _ in {(burn.kind, burn.maneuver) for burn in paper.truth.burns})
    assert 320 <= len(paper.inputs.tracks) <= 400
    assert 5 <= kinds["NS"] <= 7
    assert 16 <= kinds["EW"] <= 19


def test_the_controller_holds_the_papers_box(paper):
    longitude, _, inclination, eccentricity, _ = slots_of(paper)
    assert np.abs(longitude + 4.8).max() == pytest.approx(0.2, abs=0.04)
    assert np.abs(inclination - 2.0).max() == pytest.approx(0.05, abs=0.01)
    assert eccentricity.max() < 3e-4


def test_every_point_obeys_the_survey(paper):
    sensors = {sensor.id: sensor for sensor in paper.inputs.sensors}
    for track, true in zip(paper.inputs.tracks, paper.truth.tracks, strict=True):
        sensor, sun = sensors[track.sensor_id], sun_position(track.epochs)
        sun, line = sun / np.linalg.norm(sun, axis=1, keepdims=True), angles.directions(track.ra_rad, track.dec_rad)
        assert angles.elevations_deg(sensor, track.epochs, line).min() >= 20.0
        assert angles.elevations_deg(sensor, track.epochs, sun).max() <= -12.0
        assert np.sum(line * sun, axis=1).max() <= 0.0
        ends = propagate(true.state[None], np.zeros(1), true.epoch, track.epochs[[0, -1]])[:, 0, :3]
        assert sunlit_fractions(ends, track.epochs[[0, -1]]).min() == 1.0
        assert 120.0 <= round(np.ptp(track.epochs)) <= 600.0


def test_the_angles_are_the_true_states_plus_the_stated_noise(paper):
    residuals = np.vstack([residuals_arcsec(paper, index) for index in range(150)])
    assert residuals.std(axis=0) == pytest.approx([1.0, 1.0], abs=0.05)
    assert np.abs(residuals.mean(axis=0)).max() < 0.06


def test_the_listed_burns_carry_one_true_state_to_the_next_with_richer_forces_than_the_filters(paper):
    trajectory, burns, misses = paper.truth.trajectories["GEO-1"], paper.truth.burns, []
    for before, after in zip(paper.truth.tracks[:60], paper.truth.tracks[1:], strict=False):
        state, now, srp = before.state, before.epoch, trajectory.elements_at(before.epoch)[6:]
        for burn in (burn for burn in burns if before.epoch < burn.epoch < after.epoch):
            coasted = propagate(state[None], srp, now, np.array([burn.epoch]))[0, 0]
            state, now = apply_impulse(coasted, burn.dv_rtn_mps), burn.epoch
        misses.append(np.linalg.norm(propagate(state[None], srp, now, np.array([after.epoch]))[0, 0] - after.state))
    assert max(misses) < 0.2
    assert np.median(misses) > 1e-5


def test_b_steps_by_a_percent_about_weekly(paper):
    steps = np.diff(np.log(paper.truth.trajectories["GEO-1"].srp_m2_kg))
    assert 35 <= np.count_nonzero(steps) <= 80
    assert steps[steps != 0].std() == pytest.approx(0.01, rel=0.3)


def test_a_seed_repeats_and_another_moves_the_slot_and_the_date():
    first, again = (simulate_preset("commercial", 3, days=10) for _ in range(2))
    assert [track.key for track in first.inputs.tracks] == [track.key for track in again.inputs.tracks]
    other = load_recipe("commercial", 4)
    assert other.start != first.recipe.start
    assert other.satellites[0].longitude_deg != first.recipe.satellites[0].longitude_deg


@pytest.mark.parametrize("preset", ["commercial", "electric"])
def test_a_commercial_box_is_held(preset):
    scenario = simulate_preset(preset, 2, days=60)
    longitude, _, inclination, _, _ = slots_of(scenario)
    assert np.abs(longitude - scenario.recipe.satellites[0].longitude_deg).max() < 0.07
    assert inclination.max() < 0.05
    arcs = [burn for burn in scenario.truth.burns if burn.duration_s]
    assert len(arcs) == (pytest.approx(2 * 5 / 7 * 56, abs=6) if preset == "electric" else 0)


def test_an_unfamiliar_operator_keeps_its_slot_with_uneven_canted_and_long_burns():
    scenario = simulate_preset("unfamiliar", 3, days=60)
    longitude, _, inclination, _, _ = slots_of(scenario)
    assert np.abs(longitude - scenario.recipe.satellites[0].longitude_deg).max() < 0.3
    assert inclination.max() < 0.05
    assert max(Counter(burn.maneuver for burn in scenario.truth.burns).values()) > 2
    north_south = [burn for burn in scenario.truth.burns if burn.kind == "NS"]
    assert all(burn.duration_s > 600 and abs(burn.dv_rtn_mps[0] / burn.dv_rtn_mps[2]) > 0.1 for burn in north_south)


def test_a_mover_arrives_and_stays():
    scenario = simulate_preset("relocate", 2)
    (mover,), (longitude, drift, *_) = scenario.recipe.satellites, slots_of(scenario)
    assert longitude[-1] == pytest.approx(mover.longitude_deg + mover.keeping.relocation.move_deg, abs=1.5)
    assert np.abs(drift[-20:]).max() < 0.03
    assert max(burn.dv_rtn_mps[2] for burn in scenario.truth.burns) > 11.0


def test_dirty_angles_hold_faults_that_the_sensor_table_hides():
    scenario = simulate_preset("dirty", 1, days=40, tracks=200)
    for telescope, sensor in zip(scenario.recipe.sensors, scenario.inputs.sensors, strict=True):
        own = [index for index, track in enumerate(scenario.inputs.tracks) if track.sensor_id == sensor.id]
        residuals = np.vstack([residuals_arcsec(scenario, index) for index in own])
        expected = [telescope.ra_bias_arcsec + 15.04 * telescope.clock_error_s, telescope.dec_bias_arcsec]
        assert np.median(residuals, axis=0) == pytest.approx(expected, abs=0.15)
        assert 0.01 < np.mean(np.linalg.norm(residuals, axis=1) > 7.0) < 0.03
        assert sensor.time_bias_s == sensor.ra_bias_arcsec == 0.0
    strays = [each.object_id for each in scenario.truth.tracks].count(None)
    assert 1 <= strays <= 15
    assert {track.label for track in scenario.inputs.tracks} == {"COMSAT-1"}


def test_a_cluster_shares_frames_and_hides_its_last_member():
    scenario = simulate_preset("cluster", 1, days=8, objects=3)
    assert [orbit.object_id for orbit in scenario.inputs.orbits] == ["CLUSTER-1", "CLUSTER-2"]
    assert scenario.truth.uncatalogued == ["CLUSTER-3"]
    assert {track.label for track in scenario.inputs.tracks} == {None}
    assert max(Counter(track.epoch for track in scenario.inputs.tracks).values()) == 3


def test_a_belt_has_the_tracks_asked_for_and_first_orbits_as_wrong_as_they_say():
    scenario = simulate_preset("belt", 1, days=1, objects=100, tracks=250)
    assert len(scenario.inputs.tracks) == 250
    assert len({track.sensor_id for track in scenario.inputs.tracks}) == 10
    squares, misses_km = [], []
    for orbit in scenario.inputs.orbits:
        miss = orbit.state - scenario.truth.trajectories[orbit.object_id].states[0]
        squares.append(miss @ np.linalg.solve(orbit.covariance, miss))
        misses_km.append(np.linalg.norm(miss[:3]))
    assert np.mean(squares) == pytest.approx(6.0, abs=1.0)
    assert 2.0 < np.median(misses_km) < 8.0
    assert max(burn.epoch for burn in scenario.truth.burns) < scenario.inputs.orbits[0].epoch + DAY_S
