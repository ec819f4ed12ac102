from dataclasses import replace

import numpy as np
import pytest

from burntrack.astro.elements import MOTION, SIZE
from burntrack.beliefs.outcomes import PatternOfLife
from burntrack.estimation.mixture import GaussianMixture
from tests.outlook.planning.catalogs import MadeUp, by_rank

ALIVE = PatternOfLife(active_probability=1.0)


def missed(nights, longitude_deg=-15.0, **known):
    """It fell overdue `nights` ago, and the telescope has worked in each since."""
    catalog = MadeUp().add("A", longitude_deg, age_days=8.0 + nights, **({"pattern": ALIVE} | known))
    return catalog.worked(*np.arange(0.5, 20.0))


def searches(plan):
    return [each for each in plan.tracks if each.reasons[0].code == "search"]


@pytest.mark.parametrize(("nights", "steps"), [(1, 1), (2, 2), (3, 1), (4, 3)])
def test_the_search_widens_along_the_orbit_by_overlapping_fields(nights, steps):
    offsets_deg = []
    for track in searches(missed(nights).plan(field_deg=2.0)):
        (predicted,) = missed(nights).plan(start=track.start, end=track.end).tracks
        assert (predicted.reasons[0].code, track.object_id) == ("custody", "A")
        assert track.aim.dec_deg == pytest.approx(predicted.aim.dec_deg, abs=0.02)
        offsets_deg.append(track.aim.ra_deg - predicted.aim.ra_deg)
    assert sorted(offsets_deg) == pytest.approx([-1.8 * steps, 1.8 * steps], rel=0.04)


def test_clouds_a_backlog_or_tonight_are_no_misses():
    def unseen():
        return MadeUp().add("A", age_days=11.0, pattern=ALIVE)

    assert len(searches(unseen().worked(0.5).plan())) == 2
    assert not searches(unseen().worked(3.5).plan())
    assert not searches(unseen().worked(0.5).worked(0.6, wait_days=10.3).plan())
    assert not searches(unseen().worked(-0.4).plan())


def test_an_object_that_has_only_now_drifted_into_view_was_not_missed():
    catalog = MadeUp().add("A", 125.0, age_days=25.0, orbit={"drift_deg_day": -4.0}, pattern=ALIVE)
    plan = catalog.worked(15.5, 10.5).plan()
    assert (plan.observable_objects, searches(plan)) == (1, [])
    assert searches(catalog.worked(0.5).plan())


def test_a_missing_object_goes_first_and_then_gives_way():
    def first(nights):
        return by_rank(missed(nights).add("waiting", 0.0, age_days=7.0).plan(tracks=3))

    assert first(1) == [("A", "custody"), ("A", "search"), ("A", "search")]
    assert first(10)[0] == ("waiting", "custody")


def test_a_dead_object_is_searched_for_only_if_its_orbit_is_too_poor_for_the_field():
    catalog = missed(1, pattern=PatternOfLife(active_probability=0.0)).add("waiting", 0.0, age_days=5.0)
    assert by_rank(catalog.plan(tracks=2))[1] == ("waiting", "custody")
    orbit, drift = catalog.targets[0].orbit, np.radians(0.03) * np.eye(SIZE)[MOTION]
    blurred = GaussianMixture.gaussian(orbit.mean, orbit.covariance + np.outer(drift, drift))
    catalog.targets[0] = replace(catalog.targets[0], orbit=blurred)
    assert by_rank(catalog.plan(tracks=2))[1] == ("A", "search")


def test_where_the_plan_is_not_followed_the_predicted_places_go_first():
    catalog = MadeUp().add("waiting", age_days=7.0).worked(*np.arange(0.5, 20.0))
    for number in range(5):
        catalog.add(str(number), 5.0 * number, age_days=18.0, pattern=ALIVE)
    assert by_rank(catalog.plan(tracks=6)) == [(name, "custody") for name in (*"01234", "waiting")]


def test_a_search_field_keeps_to_the_limits():
    plan = missed(1, 38.0).plan(field_deg=10.0)
    assert (len(searches(plan)), plan.observable_objects) == (1, 1)
    assert min(each.aim.elevation_deg for each in plan.tracks) >= 20.0
