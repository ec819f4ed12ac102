from dataclasses import replace

import pytest

from burntrack.maneuvers.priors.liveness import active_probability
from burntrack.settings.gaussian_sum import FullSettings
from tests.filters.flights import Flight, day_of, nights


def followed(flight, **said):
    flight.first_orbit = replace(flight.first_orbit, **said)
    return flight.follow()


def odds_of_a_burn(run):
    probability = sum(each.probability for each in run.belief.hypotheses if each.marks)
    return probability / (1.0 - probability)


def test_debris_needs_far_more_evidence_for_the_same_burn():
    flight = Flight(nights(1, 7), [(6.4, [0, 0.012, 0])])
    unknown, debris, active = (followed(flight, object_type=kind) for kind in (None, "debris", "active"))
    assert odds_of_a_burn(unknown) > 100.0 * odds_of_a_burn(debris)
    assert [run.outcomes[0].pattern.active_probability for run in (active, debris)] == [1.0, 0.0]


def test_a_sheet_stays_dead_though_it_is_kicked():
    belief = Flight(nights(1, 12), [(3.4, [0, 0, 2.0])]).follow().belief
    assert active_probability(belief, FullSettings()) == 1.0
    assert active_probability(belief, FullSettings(noise={"light_srp_m2_kg": 0.001})) == 0.0


@pytest.mark.parametrize(
    ("name", "expected"),
    [("TITAN 3C TRANSTAGE DEB", "debris"), ("SL-12 R/B(2)", "debris"), ("DEBUT", None), ("DEB-1", None), (None, None)],
)
def test_a_catalog_name_tells_debris(name, expected):
    orbit = replace(Flight([]).first_orbit, name=name)
    assert orbit.likely_type == expected
    assert replace(orbit, object_type="active").likely_type == "active"


@pytest.mark.parametrize("object_type", [None, "debris"])
def test_a_silent_object_is_taken_for_dead_and_is_still_found_when_it_wakes(object_type):
    days = [*nights(1, 160)[::6], *nights(161, 174)]
    run = followed(Flight(days, [(165.4, [0, 0.02, 0])]), object_type=object_type)
    (maneuver,) = run.maneuvers
    assert (maneuver.kind, maneuver.status) == ("EW", "confirmed")
    assert day_of(maneuver.earliest) < 165.4 < day_of(maneuver.latest)
    assert run.outcomes[run.index_of(maneuver.first_track) - 1].pattern.active_probability < 0.03
    assert run.outcomes[-1].pattern.active_probability == 1.0
