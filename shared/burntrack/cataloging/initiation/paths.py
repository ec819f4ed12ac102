"""An orbit's path through space, with its uncertainty: what tests whether two orbits once met."""

import math
from typing import Protocol

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.elements import SRP
from burntrack.estimation.orbit_fit import propagate_orbit

# Paths are compared at epochs this far apart. In between, two nearby orbits move on nearly straight relative lines.
CELL_S = 900.0


class GaussianOrbit(Protocol):
    """A Gaussian in the seven elements."""

    @property
    def epoch(self) -> float: ...

    @property
    def mean(self) -> Floats: ...

    @property
    def covariance(self) -> Floats: ...

    @property
    def drag_m2_kg(self) -> float | None: ...


def path(orbit: GaussianOrbit, epochs: Floats) -> tuple[Floats, Floats]:
    """Position, velocity and B (epochs, 7), and their covariances (epochs, 7, 7); in GCRF, km, km/s and m^2/kg."""
    means, jacobians = propagate_orbit(orbit.mean, orbit.epoch, epochs, orbit.drag_m2_kg)
    jacobians[:, :SRP] = np.array([elements.state_jacobian(each) for each in means]) @ jacobians[:, :SRP]
    states = np.column_stack([elements.to_states(means), means[:, SRP]])
    return states, jacobians @ orbit.covariance @ np.swapaxes(jacobians, 1, 2)


def log_meeting_ratio(relative: Floats, misses: Floats, spreads: Floats, motion_rad_s: float) -> Floats:
    """How much likelier each relative state (n, 6) is if two objects met at that moment than if they are unrelated.

    If they met, `misses` (n, 3) are drawn from N(0, `spreads`). Unrelated neighbours that pass each other at the speed
    v swing about v / n apart, n being the mean motion, and may be as far apart as they are found:

        ratio = N(miss; 0, S) / N(0; 0, (v^2 / n^2 + distance^2 + tr S / 3) I)

    The prior on the relative velocity is the same on both sides, and cancels.
    """
    distances = np.sum(misses * np.linalg.solve(spreads, misses[..., None])[..., 0], axis=1)
    squares = relative**2
    scales = (
        squares[:, 3:].sum(axis=1) / motion_rad_s**2 + squares[:, :3].sum(axis=1) + np.einsum("nii->n", spreads) / 3
    )
    return np.asarray(-0.5 * (distances + np.linalg.slogdet(spreads)[1]) + 1.5 * np.log(scales))


def probability_of(log_odds: float) -> float:
    return math.exp(-float(np.logaddexp(0.0, -log_odds)))
