"""From hypotheses, each with its own list of maneuvers, to maneuvers, each with its probability.

Hypotheses that agree on a maneuver often put it a track apart, or give it another kind. So the best supported mark is
taken first, each hypothesis adds its probability through its own nearest mark, and the rest are gathered likewise.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from burntrack.beliefs.belief import Hypothesis, Mark
from burntrack.settings.reports import ReportSettings


@dataclass(frozen=True, eq=False)
class Claim:
    """One maneuver, on which hypotheses agree except as to exactly when and of what kind."""

    likeliest: Mark
    probability: float
    by_number: dict[int, float]
    """The probability that each track is the first after it."""
    marks: frozenset[Mark]
    """All that stand for this maneuver in the hypotheses."""

    def joined_with(self, other: "Claim") -> "Claim":
        """One maneuver for both, which is as likely as the likelier and is as old as this one."""
        probability = max(self.probability, other.probability)
        return Claim(self.likeliest, probability, other.by_number | self.by_number, self.marks | other.marks)


def gather_claims(hypotheses: Sequence[Hypothesis], settings: ReportSettings) -> list[Claim]:
    """The claims, in time order. A hypothesis backs each with one mark at most, so two close maneuvers stay two."""
    unclaimed = [(each.probability, list(each.marks)) for each in hypotheses if each.marks]
    claims = []
    while any(marks for _, marks in unclaimed):
        support: dict[Mark, float] = defaultdict(float)
        for probability, marks in unclaimed:
            for mark in marks:
                support[mark] += probability
        likeliest = max(support, key=support.__getitem__)
        by_number: dict[int, float] = defaultdict(float)
        for probability, marks in unclaimed:
            near = [mark for mark in marks if abs(mark.number - likeliest.number) <= settings.same_maneuver_tracks]
            if near:
                mark = min(near, key=lambda mark: (mark.kind != likeliest.kind, abs(mark.number - likeliest.number)))
                marks.remove(mark)
                by_number[mark.number] += probability
        if (probability := min(1.0, sum(by_number.values()))) >= settings.retract_probability:
            own = frozenset(Mark(number, likeliest.kind) for number in by_number)
            claims.append(Claim(likeliest, probability, dict(by_number), own))
    return sorted(claims, key=lambda claim: claim.likeliest.number)
