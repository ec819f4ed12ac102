"""The start of a belief from linked tracks, which knows more than a first orbit can say.

The fit knows how B and the state go together. And an object that was lost keeps all that was learned of its behaviour.
"""

from dataclasses import dataclass, replace

from msgspec import structs

from burntrack.arrays import Floats
from burntrack.beliefs.belief import Belief, Hypothesis, NoiseLevels
from burntrack.beliefs.outcomes import PatternOfLife
from burntrack.beliefs.past_maneuvers import PastManeuver
from burntrack.estimation.mixture import GaussianMixture


@dataclass(frozen=True, eq=False)
class Inheritance:
    """What a lost object keeps."""

    history: tuple[PastManeuver, ...]
    remembered_since: float
    longitudes: tuple[tuple[float, float], ...]
    noise_levels: NoiseLevels
    noise: Floats | None
    pattern: PatternOfLife
    """As last reported. It holds the slot, and stands until the next track."""

    @staticmethod
    def of(belief: Belief, pattern: PatternOfLife) -> "Inheritance":
        levels, idle = belief.hypotheses[0].noise, replace(pattern, thrusting=False)
        return Inheritance(belief.history, belief.remembered_since, belief.longitudes, levels, belief.noise, idle)

    def passed_to(self, first: Belief) -> Belief:
        return replace(
            first,
            hypotheses=tuple(structs.replace(each, noise=self.noise_levels) for each in first.hypotheses),
            history=self.history,
            forgotten_until=self.remembered_since,
            slot=self.pattern.slot,
            longitudes=self.longitudes,
            noise=self.noise,
        )


@dataclass(frozen=True, eq=False)
class LinkedStart:
    gaussian: GaussianMixture
    """In the seven elements, at the first orbit's epoch."""
    inheritance: Inheritance | None = None

    def applied_to(self, first: Belief) -> Belief:
        """`first` is the belief that the first orbit alone gives."""
        belief = replace(first, hypotheses=(Hypothesis("ballistic", self.gaussian, 0.0),), first_orbit=self.gaussian)
        return self.inheritance.passed_to(belief) if self.inheritance else belief
