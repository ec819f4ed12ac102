"""The Python API, on the simulated example, whose true burns and last state are quoted here."""

import runpy
import subprocess
import sys
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pytest

import burntrack

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture(scope="module")
def catalog():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", ["python_api.py"])
        return runpy.run_path(str(EXAMPLES / "python_api.py"))["catalog"]


def test_the_example_finds_the_true_maneuvers(catalog):
    north_south, east_west = catalog.maneuvers()
    assert (north_south.object_id, north_south.kind, east_west.kind) == ("COMSAT-1", "NS", "EW")
    assert abs(north_south.time - datetime(2022, 2, 13, 2, 57, tzinfo=UTC)) < timedelta(minutes=20)
    assert north_south.earliest < north_south.burns[0].time < north_south.latest
    assert (north_south.delta_v_mps, east_west.delta_v_mps) == pytest.approx((1.002, 0.0416), rel=0.1)
    assert [each["kind"] for each in catalog.to_dict()["maneuvers"]] == ["NS", "EW"]


def test_a_burn_says_that_its_opposite_is_as_likely(catalog):
    north_south = catalog.maneuvers()[0]
    ((probability, (opposite,)),) = north_south.alternatives
    assert north_south.resolved
    assert (north_south.time_probability, probability) == pytest.approx((0.5, 0.5), abs=0.1)
    assert north_south.window[0] < north_south.time < opposite.time < north_south.window[1]
    assert north_south.change.least_delta_v_mps == pytest.approx(north_south.delta_v_mps, rel=0.02)


def test_estimates(catalog):
    estimates = catalog.estimates("COMSAT-1")
    assert [each.track_id for each in estimates] == [f"T{number:04d}" for number in range(1, 11)]
    assert estimates[-1].time == datetime(2022, 2, 20, 21, 57, 44, tzinfo=UTC)
    assert np.linalg.norm(estimates[-1].state[:3] - [-31903.097, 27574.590, 59.303]) < 1.0


def test_predictions_come_in_the_order_asked_for_in_any_zone(catalog):
    last = catalog.estimates("COMSAT-1")[-1]
    noon = datetime(2022, 2, 22, 14, tzinfo=timezone(timedelta(hours=2)))
    later, now, again = catalog.predict("COMSAT-1", [noon, last.time, "2022-02-22 12:00"])
    assert later.time == again.time == noon
    np.testing.assert_allclose(now.state, last.state, atol=1e-3)
    assert np.trace(later.covariance) > np.trace(now.covariance)
    assert catalog.predict("COMSAT-1", []) == []


def test_past_times_pass_through_the_smoothed_estimates(catalog):
    online, smoothed = catalog.estimates("COMSAT-1"), catalog.estimates("COMSAT-1", smoothed=True)
    assert [each.time for each in smoothed] == [each.time for each in online]
    assert np.trace(smoothed[0].covariance) < 0.5 * np.trace(online[0].covariance)
    past = catalog.predict("COMSAT-1", [each.time for each in reversed(smoothed)])
    np.testing.assert_allclose([each.state for each in past], [each.state for each in smoothed[::-1]], atol=1e-5)


def test_mistakes_are_named(catalog):
    with pytest.raises(burntrack.InputError, match="no object 'COMSAT'"):
        catalog.estimates("COMSAT")
    with pytest.raises(burntrack.InputError, match="the orbit is known from 2022-02-1"):
        catalog.predict("COMSAT-1", ["2022-02-01"])
    with pytest.raises(burntrack.InputError, match="for at most 366 days"):
        catalog.predict("COMSAT-1", ["2022-02-15", "2024-01-01"])
    with pytest.raises(burntrack.InputError, match="method is 'best'"):
        burntrack.track(burntrack.Inputs(), method="best")


def test_importing_loads_no_numerics():
    check = "import sys, burntrack; assert 'numpy' not in sys.modules; assert 'track' in dir(burntrack)"
    subprocess.run([sys.executable, "-c", check], check=True)
