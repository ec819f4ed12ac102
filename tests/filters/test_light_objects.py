from dataclasses import replace

from burntrack.astro.elements import SRP
from tests.filters.flights import Flight


def test_a_large_b_stays_in_play_until_tracks_can_rule_it_out():
    flight = Flight([1.0, 1.01, 2.0, 3.1, 3.9, 5.0])
    flight.first_orbit = replace(flight.first_orbit, covariance=None, srp_m2_kg=None)
    light = [
        sum(each.probability for each in outcome.hypotheses if each.mean[SRP] > 0.2)
        for outcome in flight.follow().outcomes
    ]
    assert light[0] > 1e-3
    assert light[1] > 1e-3
    assert light[-1] < 1e-4
