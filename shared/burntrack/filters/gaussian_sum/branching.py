"""What all branches of one step start from: the predicted histories, and the prior over burns in the gap.

Burns arrive as a Poisson process. With m expected in the gap, P(none) = exp(-m). For an object that may be dead, m is
scaled down in the histories that hold no maneuver.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.beliefs.belief import Belief, Hypothesis
from burntrack.estimation.process_noise import noise_covariance, unit_noises
from burntrack.estimation.seeding import seed_for
from burntrack.filters.gaussian_sum.noise_levels import noise_densities
from burntrack.filters.gaussian_sum.reduction import parents
from burntrack.filters.predicted_step import Prior
from burntrack.maneuvers.low_thrust.regimes import regime_noises
from burntrack.maneuvers.priors.burn_grid import BurnKernels
from burntrack.maneuvers.priors.gap_prior import gap_kernels
from burntrack.maneuvers.priors.liveness import active_probability, activity
from burntrack.settings.tracking import TrackingSettings


@dataclass(frozen=True, eq=False)
class Branching:
    belief: Belief
    """Before the track."""
    prior: Prior
    settings: TrackingSettings

    @property
    def number(self) -> int:
        """Of the track among its object's, from one."""
        return self.belief.tracks + 1

    @property
    def gap_days(self) -> float:
        return abs(self.prior.gap_s) / DAY_S

    @cached_property
    def seed(self) -> str:
        return seed_for(self.settings.seed, self.belief.object_id, self.prior.attributable.epoch, "full")

    @cached_property
    def unit_noises(self) -> Floats:
        """(7, 7, 7): see `estimation.process_noise`."""
        return unit_noises(self.prior.time_update)

    @cached_property
    def regime_noises(self) -> Floats:
        """(regimes, 7, 7): what each regime adds to the elements' covariance over the gap."""
        return regime_noises(self.unit_noises, self.gap_days, self.belief.thrust_tally, self.settings.full.regimes)

    def noises_of(self, hypotheses: Sequence[Hypothesis]) -> Floats:
        """(hypotheses, 7, 7): what each one's regime and own noise add."""
        srp_m2_kg = np.array([each.srp_m2_kg for each in hypotheses])
        densities = noise_densities([each.noise for each in hypotheses], srp_m2_kg, self.settings.full.noise)
        of_regimes = self.regime_noises[[each.regime for each in hypotheses]]
        return np.asarray(noise_covariance(densities, self.unit_noises) + of_regimes)

    @cached_property
    def propagated(self) -> list[Hypothesis]:
        """The histories without sustained thrust, at the track's epoch, with only the noise that all objects have."""
        return [each for each in self.prior.hypotheses if each.thrust is None]

    @cached_property
    def predicted(self) -> list[Hypothesis]:
        """The same with all their noise."""
        noises = self.noises_of(self.propagated)
        return [each.revised(each.mixture.widened(noise)) for each, noise in zip(self.propagated, noises, strict=True)]

    @cached_property
    def parents(self) -> tuple[Hypothesis, ...]:
        """The likeliest of those, each as one Gaussian. Only these gain a maneuver."""
        return parents(self.predicted, self.settings.full.mixture)

    @cached_property
    def expected_burns(self) -> dict[BurnKernels, float]:
        """How many maneuvers of each family to expect in the gap, of an object that is alive."""
        belief, prior = self.belief, self.prior
        families = gap_kernels(
            belief, belief.history, self.number, prior.time_update, prior.predicted, self.settings.full
        )
        return {family: float(family.expected.sum()) for family in families}

    @cached_property
    def expected_maneuvers(self) -> float:
        return sum(self.expected_burns.values())

    @cached_property
    def active_probability(self) -> float:
        return active_probability(self.belief, self.settings.full)

    @property
    def activity(self) -> float:
        return activity(self.active_probability, self.settings.full.liveness)

    def is_alive(self, hypothesis: Hypothesis) -> bool:
        """Whether the object is known to be, or this history has it burn or thrust."""
        return self.active_probability == 1.0 or bool(hypothesis.marks) or hypothesis.regime_since is not None

    def activity_of(self, hypothesis: Hypothesis) -> float:
        """The factor on its rates of burning and thrusting."""
        return 1.0 if self.is_alive(hypothesis) else self.activity

    def log_maneuver(self, hypothesis: Hypothesis) -> float:
        """The log prior of at least one maneuver in the gap."""
        return math.log(-math.expm1(-self.activity_of(hypothesis) * self.expected_maneuvers))
