"""One object over the screening window: its paths, with and without the maneuvers expected of it, and their errors.

A prediction gives a mixture of Gaussians at each epoch. To follow a pair through time takes whole paths, so each
Gaussian is pulled back along the ballistic path's transition matrices F(t), where it changes only slowly:

    x(t) = ballistic(t) + F(t) (offset(t) + root(t) z)          z standard normal, the same at all times

This has the prediction's own mean and covariance at the knots. An error of the orbit is carried exactly; process noise
has its right size at each time, but wanders more smoothly than it would.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.element_propagation import propagate_linearised
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION
from burntrack.beliefs.belief import Belief, estimate_of, probabilities
from burntrack.beliefs.outcomes import Estimate
from burntrack.estimation.mixture import GaussianMixture, matrix_root
from burntrack.inputs import PlannedManeuver
from burntrack.outlook.approaches.paths import OrbitPath, Window
from burntrack.outlook.expected.branches import Branch, expected_branches
from burntrack.outlook.prediction import coasting_gaussians
from burntrack.settings.tracking import TrackingSettings

# Noise builds up over days, but thrust turns with the orbit, and burns are sudden.
_COASTING_KNOTS_S, _POWERED_KNOTS_S = DAY_S, DAY_S / 8.0
# No sample of a thousand has a lighter component, or lies further out.
_LEAST_WEIGHT, _REACH_SIGMAS = 1e-3, 4.0


@dataclass(frozen=True, eq=False)
class MeanPaths:
    """All that the search needs of an object."""

    coasting: OrbitPath
    """With no further maneuver. Thrust goes on."""
    expected: OrbitPath | None = None
    """The mean over its expected and planned maneuvers, if there are any."""


@dataclass(frozen=True, eq=False)
class UncertainPath:
    mean: OrbitPath
    ballistic: OrbitPath
    transitions: Floats
    """(nodes, 7, 7), along `ballistic`."""
    knots: Floats
    weights: Floats
    """(components,)."""
    offsets: Floats
    """(knots, components, 7), pulled back."""
    roots: Floats
    """(knots, components, 7, 7), of the covariances, pulled back."""

    def components_at(self, epochs: Floats) -> tuple[Floats, Floats]:
        """Their means (components, epochs, 7), and the roots of their covariances (components, epochs, 7, 7)."""
        offsets, roots = (np.swapaxes(_linear(self.knots, each, epochs), 0, 1) for each in (self.offsets, self.roots))
        orbits, transitions = (
            self.ballistic.interpolated(each, epochs) for each in (self.ballistic.orbits, self.transitions)
        )
        means = orbits + (transitions @ offsets[..., None])[..., 0]
        return np.ascontiguousarray(means), np.ascontiguousarray(transitions @ roots)

    def estimate_at(self, epoch: float) -> Estimate:
        means, roots = (each[:, 0] for each in self.components_at(np.array([epoch])))
        pooled = estimate_of(GaussianMixture(means.copy(), self.weights, roots @ np.swapaxes(roots, 1, 2)), epoch)
        return replace(pooled, state=self.mean.states_at(np.array([epoch]))[0])

    def reach_km(self, epochs: Floats) -> Floats:
        """How far from the mean path a drawn one may be."""
        return np.interp(epochs, self.knots, self._reach_at_knots_km)

    @cached_property
    def _reach_at_knots_km(self) -> Floats:
        means, roots = self.components_at(self.knots)
        mean = np.tensordot(self.weights, means, 1)
        errors = (np.abs(means - mean) + _REACH_SIGMAS * np.linalg.norm(roots, axis=-1))[self.weights > _LEAST_WEIGHT]
        eccentricity = np.linalg.norm(mean[:, ECCENTRICITY], axis=1)
        # An error in longitude counts most at perigee, and one in the eccentricity or inclination vector counts twice.
        along = errors[..., LONGITUDE] * np.sqrt((1.0 + eccentricity) / (1.0 - eccentricity))
        across = errors[..., MOTION] / mean[:, MOTION] + 2.0 * np.linalg.norm(errors[..., 1:LONGITUDE], axis=-1)
        return np.asarray(elements.semi_major_axis_km(mean) * (along + across).max(axis=0))


@dataclass(frozen=True, eq=False)
class Forecast:
    """Each part is computed when it is first asked for: most objects meet nobody, and need no covariance."""

    belief: Belief
    window: Window
    settings: TrackingSettings
    plans: Sequence[PlannedManeuver] = ()

    @cached_property
    def paths(self) -> MeanPaths | None:
        """None for an orbit that does not last through the window."""
        if not self._ballistic.is_finite:
            return None
        coasting = self.coasting.mean if self.belief.thrust else self._ballistic
        if not (branches := self._branches(coasting.epochs)):
            return MeanPaths(coasting)
        shifts = np.sum([each.probability * each.shifts for each in branches], axis=0)
        return MeanPaths(coasting, OrbitPath(coasting.epochs, coasting.orbits + shifts))

    @cached_property
    def coasting(self) -> UncertainPath:
        """Its components are the belief's hypotheses."""
        nodes = self._nodes_every(_POWERED_KNOTS_S if self.belief.thrust else _COASTING_KNOTS_S)
        predicted = coasting_gaussians(self.belief, self._ballistic.epochs[nodes], self.settings)
        gaussians = [each for _, each in predicted]
        path = self._pulled_back(self._ballistic, nodes, probabilities(self.belief.hypotheses), gaussians)
        if not self.belief.thrust:
            return path
        means, _ = path.components_at(path.mean.epochs)
        return replace(path, mean=OrbitPath(path.mean.epochs, np.tensordot(path.weights, means, 1)))

    @cached_property
    def expected(self) -> UncertainPath | None:
        """Its components are the branches of what may be flown. None if no maneuver is expected or planned."""
        if self.paths is None or self.paths.expected is None:
            return None
        nodes = self._nodes_every(_POWERED_KNOTS_S)
        branches = self._branches(epochs := self._ballistic.epochs[nodes])
        means, roots = (np.swapaxes(each, 0, 1).copy() for each in self.coasting.components_at(epochs))

        def of_branches(knot: int) -> Iterator[GaussianMixture]:
            covariances = roots[knot] @ np.swapaxes(roots[knot], 1, 2)
            for branch in branches:
                coasted = GaussianMixture(means[knot], branch.shares, covariances).collapsed
                shift, spread = branch.shifts[knot], branch.spreads[knot]
                yield GaussianMixture.gaussian(coasted.mean + shift, coasted.covariance + spread)

        gaussians = [list(of_branches(knot)) for knot in range(len(nodes))]
        return self._pulled_back(self.paths.expected, nodes, np.array([b.probability for b in branches]), gaussians)

    @cached_property
    def _ballistic(self) -> OrbitPath:
        return OrbitPath.flown(self.belief.gaussian.mean, self.belief.epoch, self.window, self._drag_m2_kg)

    @cached_property
    def _transitions(self) -> Floats:
        belief = self.belief
        return propagate_linearised(belief.gaussian.mean, belief.epoch, self._ballistic.epochs, self._drag_m2_kg)[1]

    @property
    def _drag_m2_kg(self) -> float | None:
        return self.belief.drag.m2_kg if self.belief.drag else None

    def _branches(self, epochs: Floats) -> list[Branch]:
        return expected_branches(self.belief, np.maximum(epochs, self.belief.epoch), self.settings, self.plans)

    def _nodes_every(self, step_s: float) -> Integers:
        return np.unique(np.searchsorted(self._ballistic.epochs, self.window.epochs(step_s)))

    def _pulled_back(
        self, mean: OrbitPath, nodes: Integers, weights: Floats, gaussians: Sequence[Sequence[GaussianMixture]]
    ) -> UncertainPath:
        """`gaussians` has each component's at each of these nodes."""
        ballistic, back = self._ballistic, np.linalg.inv(self._transitions[nodes])[:, None]
        means = np.array([[each.mean for each in at_node] for at_node in gaussians])
        covariances = np.array([[each.covariance for each in at_node] for at_node in gaussians])
        offsets = (back @ elements.difference(means, ballistic.orbits[nodes, None])[..., None])[..., 0]
        roots = matrix_root(back @ covariances @ np.swapaxes(back, 2, 3))
        return UncertainPath(mean, ballistic, self._transitions, ballistic.epochs[nodes], weights, offsets, roots)


def _linear(knots: Floats, values: Floats, epochs: Floats) -> Floats:
    """`values` (knots, ...) at the epochs."""
    places = np.interp(epochs, knots, np.arange(len(knots)))
    before = np.minimum(places.astype(np.int64), len(knots) - 2)
    shares = (places - before).reshape(-1, *[1] * (values.ndim - 1))
    return np.asarray(values[before] + shares * (values[before + 1] - values[before]))
