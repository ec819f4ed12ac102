"""An inspector: it drifts up to another satellite, hops about it, and leaves.

Every few days it aims a pair of transverse burns at a place near its host, and matches the host's plane. It is told
the host's true path, burns to come included, which stands in for a camera on board.
"""

import math

import numpy as np

from burntrack.astro.constants import DAY_S, GEO_RADIUS_KM
from burntrack.astro.elements import INCLINATION
from burntrack.astro.slots import east_of
from burntrack.evaluation.simulation.control import LOOK_AHEAD_DAYS, StationKeeper
from burntrack.evaluation.simulation.flight import Flight
from burntrack.evaluation.simulation.placement import elements_of_date, longitude_and_drift
from burntrack.evaluation.simulation.recipe import Keeping
from burntrack.evaluation.simulation.truth import Trajectory

# A plane that is this near the host's is left alone: 7 km north and south.
_PLANE_TOLERANCE = math.tan(math.radians(0.01) / 2.0)
# On the way in, a drift that is this near the greatest is not trimmed.
_CRUISING_SHARE = 0.1


class Inspector(StationKeeper):
    def __init__(self, flight: Flight, keeping: Keeping, generator: np.random.Generator, host: Trajectory) -> None:
        super().__init__(flight, keeping, generator)
        assert keeping.inspection is not None
        self._inspection, self._host = keeping.inspection, host

    def fly_until(self, end: float) -> None:
        flight, inspection = self._flight, self._inspection
        leaving = end if inspection.leave_day is None else min(end, self._start + inspection.leave_day * DAY_S)
        while (now := flight.epoch) < leaving:
            self._hop(now + (inspection.hop_days + LOOK_AHEAD_DAYS) * DAY_S)
            flight.coast_to(min(now + inspection.hop_days * DAY_S, leaving))
        if flight.epoch < end:
            self._change_drift(inspection.drift_deg_day - self._longitude_and_drift()[1])

    def _hop(self, arrival: float) -> None:
        inspection, (host,) = self._inspection, self._host.states_at(np.array([arrival]))
        self._slot_deg = longitude_and_drift(arrival, host)[0]
        aim_deg = math.degrees(self._generator.uniform(-1.0, 1.0) * inspection.hop_km / GEO_RADIUS_KM)
        drift = self._longitude_and_drift()[1]
        wanted = drift + east_of(aim_deg, self._offset_at(arrival)) / inspection.hop_days
        allowed = float(np.clip(wanted, -inspection.drift_deg_day, inspection.drift_deg_day))
        if allowed != wanted and abs(allowed - drift) < _CRUISING_SHARE * inspection.drift_deg_day:
            return
        self._change_drift(allowed - drift)
        turn = elements_of_date(arrival, host)[INCLINATION] - self._plane_at(arrival)
        if math.hypot(*turn) > _PLANE_TOLERANCE:
            self._turn_plane(turn)
