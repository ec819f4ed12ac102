"""Where an object will be, through the maneuvers that it is expected to make: a mixture of a few Gaussians.

Each component is one branch's departure added to the coasting prediction of its hypotheses. Where no maneuver is
expected there is one component, and it is the coasting prediction to the bit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats
from burntrack.beliefs.belief import Belief, estimate_of
from burntrack.beliefs.outcomes import Estimate
from burntrack.estimation.mixture import GaussianMixture
from burntrack.inputs import PlannedManeuver
from burntrack.outlook.expected.branches import ExpectedManeuver, expected_branches
from burntrack.outlook.prediction import coasting_gaussians
from burntrack.settings.tracking import TrackingSettings


@dataclass(frozen=True, eq=False)
class Component:
    probability: float
    maneuvers: tuple[ExpectedManeuver, ...]
    """Those that it assumes before the last epoch, in time order."""
    description: str
    epochs: Floats
    orbits: tuple[GaussianMixture, ...]
    """One Gaussian in the elements for each epoch."""

    @cached_property
    def estimates(self) -> list[Estimate]:
        """GCRF states and covariances."""
        return [estimate_of(orbit, epoch) for orbit, epoch in zip(self.orbits, self.epochs.tolist(), strict=True)]


def expected_mixture(
    belief: Belief, epochs: Floats, settings: TrackingSettings, plans: Sequence[PlannedManeuver] = ()
) -> list[Component]:
    """The likeliest first. `epochs` (n,) rise from the belief's own, and `plans` are the object's."""
    coasting, branches = (
        coasting_gaussians(belief, epochs, settings),
        expected_branches(belief, epochs, settings, plans),
    )
    if not branches:
        return [Component(1.0, (), "no further maneuver", epochs, tuple(overall for overall, _ in coasting))]
    components, of_groups = [], dict[bytes, list[GaussianMixture]]()
    for branch in branches:
        if (group := branch.shares.tobytes()) not in of_groups:
            of_groups[group] = [GaussianMixture.combined(each, branch.shares).collapsed for _, each in coasting]
        orbits = tuple(
            GaussianMixture.gaussian(coasted.mean + shift, coasted.covariance + spread)
            for coasted, shift, spread in zip(of_groups[group], branch.shifts, branch.spreads, strict=True)
        )
        components.append(Component(branch.probability, branch.maneuvers, branch.description, epochs, orbits))
    return components


def pooled_component(components: Sequence[Component], description: str = "") -> Component:
    """Several as one, with the same mean and covariance."""
    if len(components) == 1:
        return components[0]
    shares = np.array([each.probability for each in components])
    of_epochs = zip(*(each.orbits for each in components), strict=True)
    orbits = tuple(GaussianMixture.combined(each, shares).collapsed for each in of_epochs)
    return Component(float(shares.sum()), (), description, components[0].epochs, orbits)
