"""One object's truth in the order in which a tracker meets it: its tracks, and the burns in each gap."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.evaluation.simulation.truth import Scenario, Trajectory, TrueBurn
from burntrack.inputs import Track


@dataclass(frozen=True, eq=False)
class TrueManeuver:
    """Burns that were planned together, or that no track separates."""

    burns: list[TrueBurn]
    gaps: list[int]
    """For each burn, the index of the first track after it."""

    @property
    def main(self) -> int:
        """Which burn is the largest."""
        return int(np.argmax([np.linalg.norm(burn.dv_rtn_mps) for burn in self.burns]))

    @property
    def kind(self) -> ManeuverKind:
        return self.burns[self.main].kind


@dataclass(frozen=True, eq=False)
class Timeline:
    object_id: str
    tracks: list[Track]
    burns: list[TrueBurn]
    trajectory: Trajectory

    @cached_property
    def epochs(self) -> Floats:
        return np.array([track.epoch for track in self.tracks])

    @cached_property
    def gaps(self) -> list[int]:
        """For each burn, the index of the first track after it."""
        return [int(gap) for gap in np.searchsorted(self.epochs, [burn.epoch for burn in self.burns])]

    @cached_property
    def maneuvers(self) -> list[TrueManeuver]:
        found: list[TrueManeuver] = []
        for burn, gap in zip(self.burns, self.gaps, strict=True):
            if not found or (found[-1].burns[-1].maneuver != burn.maneuver and found[-1].gaps[-1] != gap):
                found.append(TrueManeuver([], []))
            found[-1].burns.append(burn)
            found[-1].gaps.append(gap)
        return found

    @property
    def low_thrust(self) -> bool:
        """Whether long burns fill so many gaps that they are no separate maneuvers."""
        return 4 * len({gap for burn, gap in zip(self.burns, self.gaps, strict=True) if burn.duration_s}) > len(
            self.tracks
        )

    def detectable(self, maneuver: TrueManeuver) -> bool:
        """It takes a track before a maneuver, and two after it to confirm it."""
        return maneuver.gaps[0] > 0 and maneuver.gaps[-1] < len(self.tracks) - 1

    def tracks_since_burn(self, index: int) -> int:
        """One at the first track after a burn, and zero before any burn."""
        return index + 1 - max((gap for gap in self.gaps if gap <= index), default=index + 1)

    def without(self, maneuver: TrueManeuver, epoch: float) -> Floats:
        """The elements at `epoch`, had the maneuver not been flown."""
        ignition = maneuver.burns[0].epoch - maneuver.burns[0].duration_s / 2.0
        arc = int(np.searchsorted(self.trajectory.starts, ignition)) - 1
        (state,) = self.trajectory.follow_arc(arc, np.array([epoch]))
        return elements.from_state(state, self.trajectory.srp_m2_kg[arc])


def timelines(scenario: Scenario) -> list[Timeline]:
    """For each object that was seen."""
    tracks, burns = defaultdict(list), defaultdict(list)
    for track, true in zip(scenario.inputs.tracks, scenario.truth.tracks, strict=True):
        if true.object_id is not None:
            tracks[true.object_id].append(track)
    for burn in scenario.truth.burns:
        burns[burn.object_id].append(burn)
    return [Timeline(name, tracks[name], burns[name], scenario.truth.trajectories[name]) for name in sorted(tracks)]
