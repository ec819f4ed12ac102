"""The paper's filter."""

import numpy as np
import pytest

from burntrack import codec
from burntrack.astro import elements
from burntrack.astro.elements import INCLINATION
from burntrack.beliefs.belief import Hypothesis, Mark
from burntrack.estimation.measurement_update import gate_limit
from burntrack.estimation.mixture import GaussianMixture
from burntrack.filters.hybrid import step as hybrid
from burntrack.filters.predicted_step import prior_at_track
from burntrack.filters.step import filter_step
from burntrack.maneuvers.hypotheses.admissible_region import admissible_region
from burntrack.settings.tracking import TrackingSettings
from tests.filters.flights import HALF_TURN_DAYS, NEES_99_9, SENSOR, Flight, nights

SHF = TrackingSettings(method="shf")


def test_the_gate_is_the_chi_squared_quantile():
    assert gate_limit(4, 0.9973) == pytest.approx(16.25, abs=0.01)
    assert gate_limit(2, 0.99) == pytest.approx(9.21, abs=0.01)


@pytest.mark.parametrize(("dv", "kind"), [([0, 0.1, 0], "EW"), ([0, 0, 5.0], "NS")])
def test_a_hypothesis_is_born_promoted_and_left_alone(dv, kind):
    run = Flight(nights(1, 14), [(6.4, dv)]).follow(method="shf")
    (maneuver,) = run.maneuvers
    assert (maneuver.kind, maneuver.status, run.index_of(maneuver.first_track)) == (kind, "confirmed", 6)
    assert [(each.source, each.particles) for each in run.outcomes[6].hypotheses] == [("control", 1000)]
    assert run.km[-1] < 0.3
    assert np.sum(run.nees > NEES_99_9) <= 1


def test_smoothing_moves_a_late_detection_back_to_its_first_track():
    days = nights(1, 14)
    run = Flight(days, [(days[6] - 0.03, [0, 0.07, 0])]).follow(method="shf")
    (maneuver,) = run.maneuvers
    assert (run.index_of(maneuver.raised_at), run.index_of(maneuver.first_track)) == (7, 6)


def test_a_maneuver_beyond_p_max_is_left_uncorrelated_unless_the_object_allows_it():
    days, burns = nights(1, 6), [(5.6, [0, 0, 22.0])]
    assert not Flight(days, burns).follow(method="shf").outcomes[-1].accepted
    assert Flight(days, burns, limit_mps=40.0).follow(method="shf").outcomes[-1].accepted


def test_shf2_recovers_a_repeated_maneuver_from_its_history():
    flight = Flight(nights(1, 30), [(4.4 + 20 * cycle * HALF_TURN_DAYS, [0, 0, 5.0]) for cycle in range(3)])
    plain, informed = flight.follow(method="shf"), flight.follow(method="shf2")
    first = informed.index_of(informed.maneuvers[2].first_track)
    assert informed.outcomes[first].hypotheses[0].source == "history"
    sigmas = [np.sqrt(np.trace(run.outcomes[first].estimate.covariance[:3, :3])) for run in (informed, plain)]
    assert sigmas[0] < sigmas[1] / 2
    turned = np.linalg.norm(informed.belief.history[0].change[INCLINATION])
    assert turned == pytest.approx(5.0 / 3075 / 2, rel=0.05)


def test_the_region_holds_the_truth_and_its_centroid_is_near_it_at_zero_inclination():
    flight = Flight(nights(1, 6), [(5.6, [0, 0, 3.0])])
    track, truth = flight.tracks.pop(), elements.from_states(flight.states.pop()[None])
    prior = prior_at_track(flight.follow(method="shf").belief, track, SENSOR, SHF)
    region = admissible_region(prior.predicted, prior.attributable, prior.gap_s, 10.0, SHF.control)
    (seen,) = region.sightings(truth)
    assert ((region.low < seen) & (seen < region.high)).all()
    assert region.centroid_cost_mps == pytest.approx(3.0, abs=0.7)
    assert np.linalg.norm((elements.to_state(region.centroid) - elements.to_states(truth)[0])[:3]) < 1.0


def test_the_order_in_which_runs_finish_changes_nothing():
    def stored_and_backwards(jobs):
        return [codec.decode(codec.encode(job), type(job)).run() for job in reversed(jobs)][::-1]

    flight = Flight(nights(1, 10), [(2.4, [0, 0, 2.0]), (9.4, [0, 0, 2.0])])
    last, settings = flight.tracks.pop(), TrackingSettings(method="shf2")
    belief = flight.follow(method="shf2").belief
    expected = codec.encode(filter_step(belief, last, SENSOR, settings))
    assert codec.encode(filter_step(belief, last, SENSOR, settings, stored_and_backwards)) == expected
    assert codec.encode(filter_step(belief, last, SENSOR, TrackingSettings(method="shf2", seed=1))) != expected


def test_hypotheses_with_one_history_and_nearly_one_orbit_become_one():
    def near(offset, log_weight, marks=()):
        return Hypothesis("control", GaussianMixture.gaussian(np.full(7, offset), np.eye(7)), log_weight, marks)

    ranked = [near(0.0, np.log(0.6)), near(0.01, np.log(0.2)), near(0.0, np.log(0.15), (Mark(1, "NS"),))]
    merged = hybrid._merged([*ranked, near(9.0, np.log(0.05))], SHF.hybrid)
    assert [each.probability for each in merged] == pytest.approx([0.8, 0.15, 0.05])
    assert merged[0].mixture.mean == pytest.approx(np.full(7, 0.0025))
