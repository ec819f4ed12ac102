"""An object's place along the belt, and when its drift will take it to a given longitude.

The equator's ellipticity pulls a geosynchronous object along the belt. Within a slot that acceleration a is nearly
constant, so the longitude follows a parabola: l(t) = l0 + d t + a t^2 / 2, for a drift d.
"""

import math
from dataclasses import dataclass

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.slots import drift_acceleration_deg_day2, east_of, slot_figures
from burntrack.estimation.mixture import GaussianMixture

# Beyond this drift an orbit is not geosynchronous, and has no station to keep.
_SYNCHRONOUS_DRIFT_DEG_DAY = 10.0


@dataclass(frozen=True)
class LongitudeDrift:
    """Longitude and drift, both positive to the east."""

    epoch: float
    longitude_deg: float
    drift_deg_day: float
    drift_sigma_deg_day: float = 0.0

    @staticmethod
    def of(epoch: float, orbit: GaussianMixture) -> "LongitudeDrift":
        longitude, drift = slot_figures(epoch, elements.to_states(orbit.mean[None]))[0, :2].tolist()
        return LongitudeDrift(
            epoch, longitude, drift, math.degrees(math.sqrt(orbit.covariance[elements.MOTION, elements.MOTION]))
        )

    @property
    def synchronous(self) -> bool:
        return abs(self.drift_deg_day) < _SYNCHRONOUS_DRIFT_DEG_DAY

    def at(self, epoch: float) -> "LongitudeDrift":
        """Moved along the parabola, which holds for some weeks within a slot."""
        days, pull = (epoch - self.epoch) / DAY_S, drift_acceleration_deg_day2(self.longitude_deg)
        longitude = self.longitude_deg + (self.drift_deg_day + pull * days / 2.0) * days
        return LongitudeDrift(
            epoch, east_of(longitude, 0.0), self.drift_deg_day + pull * days, self.drift_sigma_deg_day
        )

    def crossing(self, longitude_deg: float, eastwards: bool) -> "LongitudeDrift | None":
        """Where the parabola passes that longitude in that direction, be it in the past; None if it never does."""
        pull, ahead = drift_acceleration_deg_day2(self.longitude_deg), east_of(longitude_deg, self.longitude_deg)
        drift_squared = self.drift_deg_day**2 + 2.0 * pull * ahead
        if drift_squared <= 0.0:
            return None
        drift = math.copysign(math.sqrt(drift_squared), 1.0 if eastwards else -1.0)
        if drift * self.drift_deg_day > 0.0:
            return self.at(self.epoch + 2.0 * ahead / (drift + self.drift_deg_day) * DAY_S)
        return self.at(self.epoch + (drift - self.drift_deg_day) / pull * DAY_S) if pull else None
