from dataclasses import replace

import pytest

from tests.filters.flights import Flight, day_of, nights


def followed(flight, **said):
    flight.first_orbit = replace(flight.first_orbit, **said)
    return flight.follow()


def test_the_same_residual_is_a_burn_of_a_satellite_and_not_yet_one_of_debris():
    flight = Flight(nights(1, 7), [(6.4, [0, 0.016, 0])])
    active, debris = (followed(flight, object_type=kind).outcomes[-1] for kind in ("active", "debris"))
    assert active.maneuver_probability > 0.9
    assert debris.maneuver_probability < 0.5
    assert (active.pattern.active_probability, debris.pattern.active_probability) == (1.0, 0.0)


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
