"""The coasting orbit in an operator's terms, tabulated: what each sampled future departs from."""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.almanac import sun_position
from burntrack.astro.constants import DAY_S, SIDEREAL_DAY_S
from burntrack.astro.element_propagation import propagate_elements
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION, SIZE
from burntrack.astro.slots import slot_figures

# Four samples a revolution average away the eccentricity's ripple from J2 and the Moon.
_SAMPLES = 4


@dataclass(frozen=True, eq=False)
class CoastingPath:
    """One row for each sidereal day. Between rows all of it is nearly linear."""

    epochs: Floats
    orbits: Floats
    """(days, 7)."""
    longitudes_deg: Floats
    """East of Greenwich, never wrapped."""
    drifts_deg_day: Floats
    inclinations_deg: Floats
    eccentricities: Floats
    """(days, 2): the mean vector over the revolution that begins at each epoch."""
    sun_bearings: Floats
    """The Sun's right ascension in rad, never wrapped."""

    @staticmethod
    def of(orbit: Floats, start: float, end: float) -> "CoastingPath":
        days = math.ceil((end - start) / SIDEREAL_DAY_S) + 1
        samples = start + SIDEREAL_DAY_S / _SAMPLES * np.arange(days * _SAMPLES, dtype=np.float64)
        orbits = propagate_elements(orbit[None], start, samples).reshape(days, _SAMPLES, SIZE)
        epochs, states = samples[::_SAMPLES].copy(), elements.to_states(orbits[:, 0])
        figures = np.concatenate(
            [slot_figures(epoch, state[None]) for epoch, state in zip(epochs, states, strict=True)]
        )
        sun = sun_position(epochs)
        return CoastingPath(
            epochs,
            orbits[:, 0],
            np.unwrap(figures[:, 0], period=360.0),
            figures[:, 1],
            figures[:, 2],
            orbits[:, :, ECCENTRICITY].mean(axis=1),
            np.unwrap(np.arctan2(sun[:, 1], sun[:, 0])),
        )

    def at(self, column: Floats, epochs: Floats) -> Floats:
        return np.asarray(np.interp(epochs, self.epochs, column))

    def eccentricity_at(self, epochs: Floats) -> Floats:
        """(n, 2)."""
        middles = epochs - SIDEREAL_DAY_S * (_SAMPLES - 1) / (2 * _SAMPLES)
        return np.column_stack([self.at(each, middles) for each in self.eccentricities.T])

    def orbit_at(self, epoch: float) -> Floats:
        """(7,), integrated from the row before."""
        row = max(0, int(np.searchsorted(self.epochs, epoch, side="right")) - 1)
        return np.asarray(propagate_elements(self.orbits[row, None], self.epochs[row], np.array([epoch]))[0, 0])

    def mean_longitudes(self, epochs: Floats) -> Floats:
        """In rad. Before the first row and after the last the orbit goes on at its mean motion."""
        within = np.clip(epochs, self.epochs[0], self.epochs[-1])
        beyond = self.orbits[0, MOTION] * (epochs - within) / DAY_S
        return np.asarray(self.at(self.orbits[:, LONGITUDE], within) + beyond)
