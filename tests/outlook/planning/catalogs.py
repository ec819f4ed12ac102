"""Made-up catalogs to plan from. No track is computed for them."""

import math
from dataclasses import replace

import numpy as np

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import from_iso
from burntrack.beliefs.first_orbit import first_belief
from burntrack.beliefs.outcomes import PatternOfLife
from burntrack.cataloging.planning import PlanTimes, plan_for
from burntrack.evaluation.simulation.placement import starting_state
from burntrack.evaluation.simulation.recipe import Satellite
from burntrack.inputs import FirstOrbit, Sensor
from burntrack.outlook.planning.targets import Target
from burntrack.settings.cataloging import Settings
from burntrack.settings.planning import ObservingLimits

SETTINGS = Settings()
TEIDE = Sensor("TEIDE", 28.3, -16.5, 2400.0, 1.0)
# In the season of eclipses, with a full Moon on the equator.
NOON = from_iso("2024-03-24T12:00:00")
_WELL_KNOWN = np.diag([0.05, 0.05, 0.05, 2e-6, 2e-6, 2e-6]) ** 2


class MadeUp:
    """Objects that were last seen `age_days` before `now`, after a year without a maneuver."""

    def __init__(self, now=NOON):
        self.now, self.targets, self.beliefs, self.revisits = now, [], {}, []

    def add(self, object_id, longitude_deg=-15.0, age_days=1.5, orbit=None, **known):
        epoch = self.now - age_days * DAY_S
        state = starting_state(Satellite("ANY", longitude_deg, **(orbit or {})), epoch)
        belief = first_belief(FirstOrbit(object_id, epoch, state, _WELL_KNOWN, 0.02), SETTINGS.tracking)
        quiet = Target(object_id, None, epoch, belief.gaussian, belief.drag, PatternOfLife(active_probability=0.0))
        self.targets.append(replace(quiet, **({"first_seen": epoch - 365.0 * DAY_S} | known)))
        self.beliefs[object_id] = belief
        return self

    def worked(self, *days_ago, wait_days=3.0):
        """At each of these times the telescope tracked some object that had waited so long."""
        self.revisits += [(self.now - days * DAY_S, self.now - (days + wait_days) * DAY_S) for days in days_ago]
        return self

    def revisits_since(self, since):
        return [each for each in self.revisits if each[0] >= since]

    def plan(self, sensor=TEIDE, report=None, clock=None, night=None, start=None, end=None, **limits):
        times = PlanTimes(self.now if clock is None else clock, night, start, end)
        known = self.targets, self.beliefs.get, self.revisits_since
        return plan_for(sensor, report, *known, times, ObservingLimits(**limits), SETTINGS)


def by_rank(plan):
    """Each track as its object and its weightiest reason."""
    return [(each.object_id, each.reasons[0].code) for each in sorted(plan.tracks, key=lambda each: each.rank)]


def least_gap_s(plan, object_id):
    return np.diff([each.start for each in plan.tracks if each.object_id == object_id]).min(initial=math.inf)
