"""Where an object will be, through the maneuvers that it is expected to make: a mixture of a few Gaussians.

Each component is one branch's departure added to the coasting prediction of its hypotheses. Where no maneuver is
expected there is one component, and it is the coasting prediction to the bit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from burntrack.arrays import Floats
from burntrack.beliefs.belief import Belief, estimate_of
from burntrack.beliefs.outcomes import Estimate, HypothesisSummary
from burntrack.errors import InputError
from burntrack.estimation.mixture import GaussianMixture
from burntrack.inputs import PlannedManeuver, Sensor
from burntrack.outlook.expected.branches import ExpectedManeuver, expected_branches, starting_orbit
from burntrack.outlook.prediction import Pointing, Prediction, aim_at, coasting_gaussians, predict
from burntrack.settings.tracking import TrackingSettings

Maneuvers = Literal["none", "expected"]
"""What a prediction assumes after the latest track."""


@dataclass(frozen=True, eq=False)
class Component:
    probability: float
    maneuvers: tuple[ExpectedManeuver, ...]
    """Those that it assumes before the last epoch, in time order."""
    description: str
    epochs: Floats
    orbits: tuple[GaussianMixture, ...]
    """One Gaussian in the elements for each epoch."""
    start: GaussianMixture
    """The orbit that it starts from, at the belief's epoch."""

    @property
    def summary(self) -> HypothesisSummary:
        start = self.start
        return HypothesisSummary("expected", self.description, self.probability, 1, start.mean, start.covariance)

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
        return [
            Component(
                1.0, (), "no further maneuver", epochs, tuple(overall for overall, _ in coasting), belief.gaussian
            )
        ]
    components, of_groups = [], dict[bytes, list[GaussianMixture]]()
    for branch in branches:
        if (group := branch.shares.tobytes()) not in of_groups:
            of_groups[group] = [GaussianMixture.combined(each, branch.shares).collapsed for _, each in coasting]
        orbits = tuple(
            GaussianMixture.gaussian(coasted.mean + shift, coasted.covariance + spread)
            for coasted, shift, spread in zip(of_groups[group], branch.shifts, branch.spreads, strict=True)
        )
        start = starting_orbit(belief, branch.shares)
        components.append(Component(branch.probability, branch.maneuvers, branch.description, epochs, orbits, start))
    return components


def pooled_component(components: Sequence[Component], description: str = "") -> Component:
    """Several as one, with the same mean and covariance."""
    if len(components) == 1:
        return components[0]
    shares = np.array([each.probability for each in components])
    of_epochs = zip(*(each.orbits for each in components), strict=True)
    orbits = tuple(GaussianMixture.combined(each, shares).collapsed for each in of_epochs)
    start = GaussianMixture.combined([each.start for each in components], shares).collapsed
    return Component(float(shares.sum()), (), description, components[0].epochs, orbits, start)


def predictions_of(components: Sequence[Component], likeliest: int) -> list[Prediction]:
    """At each epoch the estimate of the whole mixture, and those of so many of its `likeliest` components."""
    each_one = (each.estimates for each in components[:likeliest])
    return [
        Prediction(overall, tuple(own))
        for overall, *own in zip(pooled_component(components).estimates, *each_one, strict=True)
    ]


def pointing_of(components: Sequence[Component], sensor: Sensor) -> Pointing:
    """The places to search at the mixture's last epoch, and one ellipse for them all."""
    epoch = float(components[0].epochs[-1])
    places = (aim_at(each.orbits[-1], each.probability, sensor, epoch) for each in components)
    return Pointing(epoch, aim_at(pooled_component(components).orbits[-1], 1.0, sensor, epoch), tuple(places))


def predicted_estimates(
    belief: Belief, epochs: Floats, settings: TrackingSettings, maneuvers: Maneuvers, plans: Sequence[PlannedManeuver]
) -> list[Estimate]:
    if maneuvers == "expected":
        return pooled_component(expected_mixture(belief, epochs, settings, plans)).estimates
    return [each.estimate for each in predict(belief, epochs, settings)]


def check_maneuvers(chosen: str) -> None:
    if chosen not in get_args(Maneuvers):
        raise InputError(f"maneuvers is {chosen!r}: choose {' or '.join(get_args(Maneuvers))}")
