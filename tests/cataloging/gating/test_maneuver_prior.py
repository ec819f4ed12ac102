"""Gating offers the filter whatever the filter could follow."""

import numpy as np
import pytest

from burntrack.cataloging.gating.maneuver_prior import gating_prior
from burntrack.settings.cataloging import Settings
from tests.cataloging.skies import Kept, inputs_of
from tests.filters.flights import Flight, nights

WIDER = {"full": {"burns": {"max_delta_v_mps": 200.0}}}


def last_owner(limit_mps=None, **settings):
    """Of an unlabelled track after a burn of 80 m/s."""
    return Kept(inputs_of(Flight(nights(1, 6), [(5.85, [0, 0, 80.0])], limit_mps=limit_mps)), **settings).owners[-1]


def test_a_higher_limit_widens_screening_whether_in_the_settings_or_on_the_object():
    assert last_owner() is None
    assert last_owner(tracking=WIDER) == "SIM-1"
    assert last_owner(limit_mps=200.0) == "SIM-1"


def test_a_size_set_for_screening_holds_whatever_the_filter_could_follow():
    assert last_owner(tracking=WIDER, screening={"large_mps": 5.0}) is None


@pytest.mark.parametrize(
    ("name", "in_the_filter", "kinds"),
    [
        ("east_west_mps", "east_west_mps", [1, 3]),
        ("north_south_mps", "north_south_mps", [2, 3]),
        ("relocation_mps", "relocation_mps", [4]),
        ("large_mps", "max_delta_v_mps", [5]),
        ("routine_days", "east_west_days", [0, 1, 2, 3]),
        ("unusual_days", "unusual_days", [3, 4, 5]),
    ],
)
def test_each_value_follows_the_filters_and_can_be_set_apart(name, in_the_filter, kinds):
    def changed_kinds(settings):
        usual, changed = (
            np.column_stack([prior.sigmas_mps(np.zeros(1))[0], prior.log_priors(np.ones(1))[0]])
            for prior in (gating_prior(Settings()), gating_prior(settings))
        )
        return np.flatnonzero((usual != changed).any(axis=1)).tolist()

    assert changed_kinds(Settings(screening={name: 7.0})) == kinds
    assert changed_kinds(Settings(tracking={"full": {"burns": {in_the_filter: 7.0}}})) == kinds
