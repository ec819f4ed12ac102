"""What all branches of one step start from: the predicted histories, and the prior over burns in the gap.

Burns arrive as a Poisson process. With m expected in the gap, P(none) = exp(-m).
"""

import math
from dataclasses import dataclass

from burntrack.arrays import Floats
from burntrack.beliefs.belief import Belief, Hypothesis
from burntrack.estimation.seeding import seed_for
from burntrack.filters.gaussian_sum.reduction import parents
from burntrack.filters.prior import Prior
from burntrack.maneuvers.low_thrust.regimes import regime_noises
from burntrack.maneuvers.priors.burn_grid import BurnKernels
from burntrack.maneuvers.priors.gap_prior import gap_kernels
from burntrack.settings.tracking import TrackingSettings


@dataclass(frozen=True, eq=False)
class Branching:
    belief: Belief
    """Before the track."""
    prior: Prior
    settings: TrackingSettings
    number: int
    """Of the track among its object's, from one."""
    seed: str
    regime_noises: Floats
    """(regimes, 7, 7): what each regime adds to the elements' covariance over the gap."""
    predicted: list[Hypothesis]
    """Every history at the track's epoch, with its own regime's noise."""
    parents: tuple[Hypothesis, ...]
    """The likeliest of them, each as one Gaussian. Only these gain a maneuver."""
    expected_burns: dict[BurnKernels, float]
    """How many maneuvers of each family to expect in the gap."""

    @staticmethod
    def at(belief: Belief, prior: Prior, settings: TrackingSettings) -> "Branching":
        full, number = settings.full, belief.tracks + 1
        noises = regime_noises(prior.time_update, belief.thrust_tally, full.regimes)
        predicted = [each.revised(each.mixture.widened(noises[each.regime])) for each in prior.hypotheses]
        families = gap_kernels(belief, belief.history, number, prior.time_update, prior.predicted, full)
        return Branching(
            belief=belief,
            prior=prior,
            settings=settings,
            number=number,
            seed=seed_for(settings.seed, belief.object_id, prior.attributable.epoch, "full"),
            regime_noises=noises,
            predicted=predicted,
            parents=parents(predicted, full.mixture),
            expected_burns={family: float(family.expected.sum()) for family in families},
        )

    @property
    def expected_maneuvers(self) -> float:
        return sum(self.expected_burns.values())

    @property
    def log_no_maneuver(self) -> float:
        return -self.expected_maneuvers

    @property
    def log_maneuver(self) -> float:
        """The log prior of at least one maneuver in the gap."""
        return math.log(-math.expm1(-self.expected_maneuvers))
