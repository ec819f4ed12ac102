"""A satellite in flight: its B steps at Poisson times, its drag follows the weather, and it burns with errors."""

import heapq
import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.atmosphere import usual_drag_m2_kg
from burntrack.astro.constants import DAY_S
from burntrack.astro.impulses import apply_impulse
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.estimation.drag import meets_air
from burntrack.evaluation.simulation.disturbances import disturbances
from burntrack.evaluation.simulation.recipe import Satellite
from burntrack.evaluation.simulation.truth import Trajectory, TrueBurn
from burntrack.evaluation.simulation.weather import Weather

# Continuous thrust is flown as impulses this far apart: a degree of the orbit.
_THRUST_SLICE_S = 240.0
# Drag is held for this long, and then the weather has moved on and the body shows the air another side.
_ARC_IN_AIR_S = DAY_S / 4.0
_TUMBLING_SHARE = 0.1


class Flight:
    def __init__(
        self, satellite: Satellite, epoch: float, state: Floats, generator: np.random.Generator, weather: Weather
    ) -> None:
        self.trajectory = Trajectory([epoch], [state], [satellite.srp_m2_kg])
        self.burns: list[TrueBurn] = []
        self._satellite, self._generator, self._weather = satellite, generator, weather
        self._next_srp_step = epoch + self._wait_for_srp_step()
        self._pushes = heapq.merge(*disturbances(satellite, epoch, generator), key=lambda push: push[0])
        self._next_push = next(self._pushes, None)

    @property
    def epoch(self) -> float:
        return self.trajectory.starts[-1]

    @property
    def state(self) -> Floats:
        return self.trajectory.states[-1]

    def predict(self, epoch: float) -> Floats:
        """What the operator expects without a burn. The coming steps of B are not known."""
        return np.asarray(self.trajectory.follow_arc(-1, np.array([epoch]))[0])

    def coast_to(self, epoch: float) -> None:
        """Without a burn, but with whatever else pushes it."""
        while self._next_push and self._next_push[0] <= epoch:
            due, push = self._next_push
            self._fly_ballistic_to(due)
            self.trajectory.states[-1] = apply_impulse(self.state, push(self.state))
            self._next_push = next(self._pushes, None)
        self._fly_ballistic_to(epoch)

    def _fly_ballistic_to(self, epoch: float) -> None:
        while self.epoch < epoch:
            arc_s = DAY_S
            if meets_air(orbit := elements.from_state(self.state)):
                arc_s = _ARC_IN_AIR_S
                self.trajectory.drag_m2_kg[len(self.trajectory.starts) - 1] = self._drag_m2_kg(orbit)
            stop, srp_m2_kg = min(epoch, self.epoch + arc_s, self._next_srp_step), self.trajectory.srp_m2_kg[-1]
            if stop == self._next_srp_step:
                srp_m2_kg *= math.exp(self._generator.normal(0.0, self._satellite.srp_step_share))
                self._next_srp_step += self._wait_for_srp_step()
            self.trajectory.states.append(self.predict(stop))
            self.trajectory.starts.append(stop)
            self.trajectory.srp_m2_kg.append(srp_m2_kg)

    def burn(
        self, kind: ManeuverKind, epoch: float, planned_mps: Floats, duration_s: float = 0.0, continues: bool = False
    ) -> None:
        """Fly a burn centred on `epoch`. `continues` makes it part of the previous burn's maneuver."""
        keeping = self._satellite.keeping
        assert keeping is not None
        turn = self._generator.normal(0.0, math.radians(keeping.pointing_error_deg), 3)
        flown = (planned_mps + np.cross(turn, planned_mps)) * self._generator.normal(1.0, keeping.size_error)
        slices = max(1, math.ceil(duration_s / _THRUST_SLICE_S))
        for middle in (np.arange(slices) + 0.5) / slices - 0.5:
            self.coast_to(epoch + float(middle) * duration_s)
            self.trajectory.states[-1] = apply_impulse(self.state, flown / slices)
        number = self.burns[-1].maneuver + (not continues) if self.burns else 1
        self.burns.append(TrueBurn(self._satellite.id, number, kind, epoch, duration_s, flown))

    def _drag_m2_kg(self, orbit: Floats) -> float:
        own = self._satellite.drag_m2_kg or float(usual_drag_m2_kg(np.array(self._satellite.srp_m2_kg)))
        tumbling = math.exp(self._generator.normal(0.0, _TUMBLING_SHARE))
        return own * tumbling * self._weather.density_factor(self.epoch, float(elements.perigee_height_km(orbit)))

    def _wait_for_srp_step(self) -> float:
        return self._generator.exponential(self._satellite.srp_step_days * DAY_S)
