"""Whether an object can maneuver at all.

Most of the catalog is dead, and a dead object's odd residual is far more often noise than a burn. A live satellite
seldom goes long without a maneuver, so each silent day lowers the odds that it is alive:

    odds(t) = odds(0) exp(-t / silent_days)

One maneuver settles the matter. No object's rate of maneuvers falls to zero, so one that wakes is still found.
"""

import math

from burntrack.astro.elements import SRP
from burntrack.beliefs.belief import Belief
from burntrack.settings.gaussian_sum import FullSettings
from burntrack.settings.noise import LivenessSettings


def active_probability(belief: Belief, settings: FullSettings) -> float:
    """That the object can maneuver, from its type, plans and settled past. Open maneuvers are each hypothesis's own."""
    # A sheet has no thrusters, whatever has been made of its past.
    is_sheet = belief.hypotheses[0].mixture.mean[SRP] > settings.noise.light_srp_m2_kg
    has_acted = belief.thrust_period is not None or len(belief.history) > len(belief.announced)
    if belief.object_type == "active" or belief.plans or (has_acted and not is_sheet):
        return 1.0
    if belief.object_type == "debris" or is_sheet:
        return 0.0
    liveness = settings.liveness
    rarer = 1.0 if belief.station_after(belief.tracks).synchronous else settings.burns.other_orbit_factor
    alive = liveness.active_probability * math.exp(-belief.watched_days / (rarer * liveness.silent_days))
    return alive / (alive + 1.0 - liveness.active_probability)


def activity(probability: float, settings: LivenessSettings) -> float:
    """The factor, at most one, on the rates at which an object this likely to be alive burns or starts to thrust."""
    return min(1.0, max(probability / settings.active_probability, settings.waking_share))
