"""Close approaches from Python, and their CDM as an independent reader gets it."""

from dataclasses import replace
from datetime import timedelta

import ccsds_ndm
import numpy as np
import pytest

import burntrack
from burntrack.astro.frames import rtn_axes
from burntrack.inputs import FirstOrbit
from tests.outlook.approaches.pairs import SRP_M2_KG, START, STATIONARY, meeting


@pytest.fixture(scope="module")
def catalog():
    host = FirstOrbit("37258", START, STATIONARY, np.diag([0.01] * 3 + [1e-10] * 3), SRP_M2_KG, "KA-SAT")
    passing = meeting(STATIONARY, 3.0, [4.0, 0.0, 0.0], [0.0, -100.0, 800.0])
    orbits = [replace(host, designator="2010-069A"), replace(host, object_id="R/B = 1", name=None, state=passing)]
    return burntrack.track(burntrack.Inputs(orbits=orbits))


def test_an_approach_is_where_the_predictions_meet(catalog):
    (approach,) = catalog.approaches(days=7, within_km=10)
    one, other = (catalog.predict(name, [approach.time])[0].state for name in approach.object_ids)
    assert (approach.object_ids, approach.kind) == (("37258", "R/B = 1"), "pass")
    assert (
        approach.distance_km
        == pytest.approx(np.linalg.norm((other - one)[:3]), abs=0.005)
        == pytest.approx(4.0, abs=0.01)
    )
    assert approach.relative_speed_mps == pytest.approx(np.hypot(100.0, 800.0), rel=1e-3)
    assert 0.0 < approach.probability_within(4.0) < approach.probability == approach.to_dict()["probability"]
    assert catalog.approaches(days=2) == catalog.approaches(within_km=3.9) == []
    assert catalog.approaches(within_km=10, start=approach.time + timedelta(days=1)) == []
    assert burntrack.track(burntrack.Inputs()).approaches() == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"days": 0}, "days is 0; give more than 0, and at most 30"),
        ({"within_km": float("nan")}, "within_km is nan"),
        ({"start": "2020-01-01"}, "screening looks ahead"),
    ],
)
def test_mistakes_are_named(catalog, options, words):
    with pytest.raises(burntrack.InputError, match=words):
        catalog.approaches(**options)


def test_the_cdm_has_both_predictions_with_their_covariances_on_their_own_axes(catalog):
    (approach,) = catalog.approaches()
    message = ccsds_ndm.from_str(approach.cdm())
    message.validate()
    relative, segments = message.body.relative_metadata_data, message.body.segments
    assert relative.tca == f"{approach.time:%Y-%m-%dT%H:%M:%S.%f}"
    assert (relative.miss_distance, relative.relative_speed) == pytest.approx((4000.0, 806.2), rel=2e-3)
    assert [each.metadata.object_designator for each in segments] == list(approach.object_ids)
    assert segments[0].metadata.international_designator == "2010-069A"
    for name, segment in zip(approach.object_ids, segments, strict=True):
        (predicted,) = catalog.predict(name, [approach.time])
        turn = np.kron(np.eye(2), rtn_axes(predicted.state))
        expected = 1e6 * turn @ predicted.covariance @ turn.T
        sigmas = np.sqrt(expected.diagonal())
        np.testing.assert_allclose(segment.data.state_vector.to_numpy(), predicted.state, atol=0.005)
        assert (
            np.abs((segment.data.covariance_matrix.to_numpy()[:6, :6] - expected) / np.outer(sigmas, sigmas)).max()
            < 0.02
        )
