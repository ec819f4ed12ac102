from burntrack.beliefs.outcomes import ThrustPeriod
from burntrack.cataloging.assignment.rewinding import Rewound
from burntrack.cataloging.breakups.holders import Holder
from burntrack.cataloging.reports import Report


def holder(**undone):
    return Holder(Rewound(track_hypothesis=None, track_keys=["a", "b"], report=Report(**undone)), [])


def test_an_object_that_seems_to_have_thrust_since_a_breakup_is_in_doubt():
    period = ThrustPeriod("1", "PIECE", "retracted", 0.0, 2e5, 1.2)
    assert holder(thrust_periods={period.id: period}).maneuvered
    assert not holder().maneuvered
