"""What really happened in a simulation."""

from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.forces import ForceModel
from burntrack.astro.propagation import propagate
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.evaluation.simulation.recipe import Recipe
from burntrack.inputs import Inputs

TRUE_FORCES = ForceModel(degree=20, small_forces=True)


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Ballistic arcs of a day at most, each from its first state. Impulses and steps of B fall between arcs."""

    starts: list[float]
    states: list[Floats]
    srp_m2_kg: list[float]
    drag_m2_kg: dict[int, float] = field(default_factory=dict)
    """By arc, for those with a perigee in the air: the ballistic coefficient times the weather's factor."""

    def states_at(self, epochs: Floats) -> Floats:
        """For epochs in rising order."""
        arcs = self._arcs(epochs)
        return np.vstack([self.follow_arc(arc, epochs[arcs == arc]) for arc in np.unique(arcs)])

    def elements_at(self, epoch: float) -> Floats:
        srp_m2_kg = self.srp_m2_kg[max(bisect_right(self.starts, epoch) - 1, 0)]
        return elements.from_state(self.states_at(np.array([epoch]))[0], srp_m2_kg)

    def follow_arc(self, arc: int, epochs: Floats) -> Floats:
        """Ballistic motion from one arc's first state, even past its end."""
        srp_m2_kg = np.array([self.srp_m2_kg[arc]])
        drag_m2_kg = self.drag_m2_kg.get(arc % len(self.starts))
        return propagate(self.states[arc][None], srp_m2_kg, self.starts[arc], epochs, TRUE_FORCES, drag_m2_kg)[:, 0]

    def rough_positions(self, epochs: Floats) -> Floats:
        """Keplerian within each arc: good to tens of kilometres, which is enough to plan a survey."""
        arcs = self._arcs(epochs)
        orbits = elements.from_states(np.array(self.states))[arcs]
        orbits[:, elements.LONGITUDE] += orbits[:, elements.MOTION] * (epochs - np.take(self.starts, arcs)) / DAY_S
        return elements.to_states(orbits)[:, :3]

    def _arcs(self, epochs: Floats) -> np.typing.NDArray[np.intp]:
        return np.maximum(np.searchsorted(self.starts, epochs, side="right") - 1, 0)


@dataclass(frozen=True, eq=False)
class TrueTrack:
    track_id: str
    object_id: str | None
    """None for a stray: a track of nothing that is seen twice."""
    epoch: float
    state: Floats


@dataclass(frozen=True, eq=False)
class TrueBurn:
    object_id: str
    maneuver: int
    """Counts each object's maneuvers from 1. The burns of a pair share it."""
    kind: ManeuverKind
    epoch: float
    """The middle of the burn."""
    duration_s: float
    dv_rtn_mps: Floats


@dataclass(frozen=True, eq=False)
class Truth:
    tracks: list[TrueTrack]
    """In the order of the input's tracks, which is by time."""
    burns: list[TrueBurn]
    uncatalogued: list[str]
    trajectories: dict[str, Trajectory] = field(repr=False)


@dataclass(frozen=True, eq=False)
class Scenario:
    recipe: Recipe
    inputs: Inputs
    truth: Truth
