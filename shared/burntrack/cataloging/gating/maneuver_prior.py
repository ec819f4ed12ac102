"""The filter's prior over maneuvers, reduced to the few kinds that gating can afford for every pair.

Sizes and rates come from the filter's own settings, so whatever it could follow, gating offers it. Habits are left out.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from burntrack.arrays import Floats
from burntrack.maneuvers.priors.burn_families import LIMIT_SIGMAS
from burntrack.settings.cataloging import Settings

# What a burn leaks into its other axes: more than the filter allows, since gating knows no canted thruster.
_LEAK = 0.02


@dataclass(frozen=True)
class GatingPrior:
    """Six kinds, in this order: none, east-west, north-south, both, a relocation, a large burn in any direction."""

    east_west_days: float
    north_south_days: float
    unusual_days: float
    east_west_mps: float
    north_south_mps: float
    relocation_mps: float
    large_mps: float

    @property
    def routine_days(self) -> float:
        return (self.east_west_days + self.north_south_days) / 2.0

    def large_sigmas_mps(self, limits_mps: Floats) -> Floats:
        """Per axis, for objects with these limits of their own. Zero stands for none."""
        return np.where(limits_mps > 0.0, limits_mps / LIMIT_SIGMAS, self.large_mps)

    def sigmas_mps(self, limits_mps: Floats) -> Floats:
        """(objects, 6, 3): of each kind's radial, transverse and normal delta-v."""
        along, across = self.east_west_mps, self.north_south_mps
        routine = np.array(
            [[0, 0, 0], [0, along, 0], [0, 0, across], [along, along, across], [0, self.relocation_mps, 0]]
        )
        sigmas = np.empty((len(limits_mps), 6, 3))
        sigmas[:, :-1] = np.maximum(routine, _LEAK * routine.max(axis=1, keepdims=True))
        sigmas[:, -1] = self.large_sigmas_mps(limits_mps)[:, None]
        return sigmas

    def log_priors(self, gaps_days: Floats) -> Floats:
        """(gaps, 6). Half of all objects never maneuver, however long the gap."""
        waits_days = np.array([[self.east_west_days], [self.north_south_days], [self.unusual_days]])
        along, across, unusual = -0.5 * np.expm1(-2.0 * gaps_days / waits_days)
        routine = (1 - along) * (1 - across), along * (1 - across), (1 - along) * across, along * across + unusual
        return np.asarray(np.log([*routine, unusual, unusual]).T)


@cache
def gating_prior(settings: Settings) -> GatingPrior:
    """What `screening` sets takes the place of the filter's value."""
    burns, given = settings.tracking.full.burns, settings.screening
    # East-west burns come in pairs, whose delta-v adds in the square.
    pair = math.sqrt(2.0)
    return GatingPrior(
        east_west_days=given.routine_days or burns.east_west_days,
        north_south_days=given.routine_days or burns.north_south_days,
        unusual_days=given.unusual_days or burns.unusual_days,
        east_west_mps=given.east_west_mps or pair * burns.east_west_mps,
        north_south_mps=given.north_south_mps or burns.north_south_mps,
        relocation_mps=given.relocation_mps or pair * burns.relocation_mps,
        large_mps=given.large_mps or burns.max_delta_v_mps / LIMIT_SIGMAS,
    )
