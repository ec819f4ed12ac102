"""Drag's two places in a filter step: storms before the track is weighed, and the ballistic coefficient after it.

Neither is reached by an object whose perigee stays above the air.
"""

from dataclasses import replace

import numpy as np

from burntrack.astro import elements
from burntrack.beliefs.belief import Belief
from burntrack.beliefs.outcomes import Outcome
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.measurement_update import update
from burntrack.estimation.mixture import GaussianMixture, log_sum
from burntrack.estimation.time_update import TimeUpdate
from burntrack.settings.estimation import DynamicsSettings

# Calm air, a storm, and a great storm or a coefficient that was far off.
_STORM_LEVELS = np.arange(3)


def allowing_for_storms(
    time_update: TimeUpdate, belief: Belief, attributable: Attributable, settings: DynamicsSettings
) -> TimeUpdate:
    """With the weather's noise raised by as much as the track speaks for a storm in the gap.

    A geomagnetic storm doubles the density within hours, which a Gaussian noise would leave to be called a burn. So a
    few levels of weather are weighed by their prior and their evidence, and the gap gets their mean variance. No
    weather makes drag push forward, so a level that would need that is ruled out.
    """
    if time_update.drag is None:
        return time_update
    factors = settings.storm_factor ** (2.0 * _STORM_LEVELS)
    log_weights = _STORM_LEVELS * np.log(settings.storm_probability)
    for level, factor in enumerate(factors):
        covariance = time_update.with_weather(factor).carry(belief.gaussian.covariance)
        predicted = GaussianMixture.gaussian(time_update.prior_mean, covariance)
        updated = update(predicted, attributable)
        pull = np.linalg.solve(covariance, updated.mixture.mean - predicted.mean)
        is_possible = level == 0 or not time_update.drag.pushes_forward(factor * pull)
        log_weights[level] += updated.log_evidence if is_possible else -np.inf
    return time_update.with_weather(float(np.average(factors, weights=np.exp(log_weights - log_sum(log_weights)))))


def with_drag_learned(
    before: Belief, predicted: GaussianMixture, after: Belief, outcome: Outcome
) -> tuple[Belief, Outcome]:
    """The results of a step that accepted its track, with the ballistic coefficient brought up to that track."""
    # The leg's time update has all the noise that the method found in the gap, none of which should pass for drag.
    drag = after.legs[-1].time_update.carry_drag(before.gaussian.covariance)
    if drag is not None:
        shift = elements.difference(after.gaussian.mean, predicted.mean)
        drag = drag.updated(shift, after.gaussian.covariance, outcome.maneuver_probability)
    return replace(after, drag=drag), replace(outcome, estimate=replace(outcome.estimate, drag=drag))
