"""What the smoother needs of one filter step: about two kilobytes, kept with the verdict on each track."""

from dataclasses import dataclass, replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.elements import SIZE, SRP
from burntrack.beliefs.outcomes import Estimate, Outcome
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.smoother import LinearStep


@dataclass(frozen=True, eq=False)
class FilterRecord:
    posterior: GaussianMixture
    """The likeliest hypothesis, and all others as one, so that later tracks can still choose between the two."""
    step: LinearStep | None
    """None for a first orbit."""
    sensor_doubt: Floats
    """(7, 7): the covariance that sensors' unseen biases add to the filter's own."""

    @staticmethod
    def of(outcome: Outcome, step: LinearStep | None, reported: Estimate) -> "FilterRecord":
        """`outcome` is as the step cache keeps it. `reported` is its estimate plus the doubt about the sensors."""
        hypotheses = outcome.hypotheses
        means = np.array([each.mean for each in hypotheses])
        covariances = np.array([each.covariance for each in hypotheses])
        weights = np.maximum([each.probability for each in hypotheses], 1e-300)
        added = replace(reported, covariance=reported.covariance - outcome.estimate.covariance, srp_sigma_m2_kg=0.0)
        return FilterRecord(GaussianMixture(means, weights, covariances), step, gaussian_of(added).covariance)

    @staticmethod
    def of_first_orbit(estimate: Estimate) -> "FilterRecord":
        return FilterRecord(gaussian_of(estimate), None, np.zeros((SIZE, SIZE)))


def gaussian_of(estimate: Estimate) -> GaussianMixture:
    """An estimate in the seven elements, with B independent of the rest."""
    mean = elements.from_state(estimate.state, estimate.srp_m2_kg)
    to_elements = np.linalg.inv(elements.state_jacobian(mean))
    covariance = np.zeros((SIZE, SIZE))
    covariance[:SRP, :SRP] = to_elements @ estimate.covariance @ to_elements.T
    covariance[SRP, SRP] = estimate.srp_sigma_m2_kg**2
    return GaussianMixture.gaussian(mean, (covariance + covariance.T) / 2.0)
