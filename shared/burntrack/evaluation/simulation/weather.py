"""The weather of the upper air: how many times denser than the force model's table it really is.

The filter takes this for a random walk with white noise. Here it is what solar physics suggests instead: a level for
the phase of the solar cycle, the Sun's rotation, the half-yearly swing, and storms that strike at once and then fade.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S

# Sizes are natural logarithms of the density at 400 km. They vanish at 120 km, and grow no more above 700 km.
_STEADY_KM, _STATED_KM, _MOST_VARIABLE_KM = 120.0, 400.0, 700.0
_SOLAR_CYCLE = (-1.5, 0.9)
_PERIODS_DAYS, _AMPLITUDES = np.array([27.0, 182.6]), np.array([0.25, 0.2])
_STORM_WAIT_DAYS, _STORM_FADING_DAYS = 12.0, 1.0
# Of an exponential distribution: one storm in five doubles the density.
_MEAN_STORM = 0.43


@dataclass(frozen=True, eq=False)
class Weather:
    level: float
    phases: Floats
    storm_epochs: Floats
    storm_sizes: Floats

    @staticmethod
    def drawn(start: float, end: float, generator: np.random.Generator) -> "Weather":
        level, phases = generator.uniform(*_SOLAR_CYCLE), generator.uniform(0.0, math.tau, len(_PERIODS_DAYS))
        storms = generator.poisson((end - start) / DAY_S / _STORM_WAIT_DAYS)
        return Weather(level, phases, generator.uniform(start, end, storms), generator.exponential(_MEAN_STORM, storms))

    def density_factor(self, epoch: float, height_km: float) -> float:
        cycles = _AMPLITUDES @ np.sin(math.tau * epoch / DAY_S / _PERIODS_DAYS + self.phases)
        begun = self.storm_epochs <= epoch
        storms = self.storm_sizes[begun] @ np.exp((self.storm_epochs[begun] - epoch) / DAY_S / _STORM_FADING_DAYS)
        variability = (min(max(height_km, _STEADY_KM), _MOST_VARIABLE_KM) - _STEADY_KM) / (_STATED_KM - _STEADY_KM)
        return math.exp(variability * (self.level + cycles + storms))
