"""A closed-loop station keeper: each day it looks at the orbit as flown and plans what is due.

East-west: two transverse burns half an orbit apart, whose sum sets the drift and whose difference turns the perigee
back towards the Sun; or, for an irregular operator, the least-squares burns that do the same at two to four random
epochs. North-south: one northward burn, or two electric arcs on opposite sides of the orbit.
"""

import math

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S, EARTH_RATE_RAD_S, GEO_RADIUS_KM, SIDEREAL_DAY_S
from burntrack.astro.elements import ECCENTRICITY, INCLINATION, LONGITUDE
from burntrack.astro.slots import east_of
from burntrack.evaluation.simulation.flight import Flight
from burntrack.evaluation.simulation.placement import (
    bearing,
    elements_of_date,
    longitude_and_drift,
    sun_bearing,
    unit,
)
from burntrack.evaluation.simulation.recipe import Keeping, Relocation

_SPEED_MPS = 1e3 * GEO_RADIUS_KM * EARTH_RATE_RAD_S
_MPS_PER_DEG_DAY = -1e3 * GEO_RADIUS_KM * math.radians(1.0) / DAY_S / 3.0
_SUN_POINTING_ECCENTRICITY = 1.2e-4
_SMALLEST_BURN_MPS = 0.005
# A pair is done a day after it is planned, on average.
LOOK_AHEAD_DAYS = 1.0
# A deadband that has not been reached by then is trimmed all the same, since the eccentricity keeps growing.
_OVERDUE_CYCLES = 1.08
# Electric thrusters point through the centre of mass, so they push towards the Earth as well.
_ELECTRIC_RADIAL_SHARE = -0.6
_LONGEST_ARC_S = 2500.0
_ELECTRIC_DAYS_A_WEEK = 5
# An irregular operator's lags are log-uniform between these, and the cheapest of a few random plans is flown.
_SHORTEST_LAG_S, _LONGEST_LAG_S = 2.0 * 3600.0, 30.0 * 3600.0
_IRREGULAR_BURNS, _IRREGULAR_PLANS = (2, 3, 4), 3
# The Moon rocks the plane with this period.
_LUNAR_SWING_S = 13.66 * DAY_S


class StationKeeper:
    """Holds the longitude, plane and eccentricity that the flight starts with, unless `keeping` names others."""

    def __init__(self, flight: Flight, keeping: Keeping, generator: np.random.Generator) -> None:
        self._generator = generator
        self._flight, self._keeping, self._start = flight, keeping, flight.epoch
        orbit = self._orbit()
        self._slot_deg = self._longitude_and_drift()[0] if keeping.longitude_deg is None else keeping.longitude_deg
        self._plane = orbit[INCLINATION]
        self._eccentricity_offset = orbit[ECCENTRICITY] - self._sun_pointing()
        self._north_south_due = self._start + keeping.first_north_south_day * DAY_S
        first_day = keeping.first_east_west_day if keeping.east_west == "cycle" else keeping.cycle_days
        self._east_west_due = self._start + first_day * DAY_S

    def fly_until(self, end: float) -> None:
        flight, relocation = self._flight, self._keeping.relocation
        while flight.epoch < end:
            if relocation and flight.epoch >= self._start + relocation.day * DAY_S:
                self._relocate(relocation)
                relocation = None
            self._keep_plane()
            self._keep_longitude()
            flight.coast_to(min(flight.epoch + DAY_S, *self._calendar(), end))

    def _calendar(self) -> list[float]:
        """When the duties that go by the calendar fall due."""
        north_south = [self._north_south_due] if self._keeping.north_south in ("cycle", "electric") else []
        return north_south + ([self._east_west_due] if self._keeping.east_west == "cycle" else [])

    def _keep_longitude(self) -> None:
        keeping, now = self._keeping, self._flight.epoch
        cycle_s = keeping.cycle_days * DAY_S
        if keeping.east_west == "deadband":
            longitude, drift = self._longitude_and_drift()
            soon = east_of(longitude, self._slot_deg) + drift * LOOK_AHEAD_DAYS
            leaving = abs(soon) >= keeping.longitude_band_deg and soon * drift > 0.0
            if not leaving and now < self._east_west_due:
                return
            self._east_west_due = now + _OVERDUE_CYCLES * cycle_s
            aim_deg = -math.copysign(keeping.longitude_band_deg, soon)
        elif now >= self._east_west_due:
            self._east_west_due = self._next_due(self._east_west_due, cycle_s)
            # End the cycle on the side that centres its parabola in the slot.
            aim_deg = (
                self._offset_at(now) - 2.0 * self._offset_at(now + cycle_s / 2) + self._offset_at(now + cycle_s)
            ) / 4
        else:
            return
        miss_deg = aim_deg - self._offset_at(now + cycle_s + LOOK_AHEAD_DAYS * DAY_S)
        self._change_drift(miss_deg / keeping.cycle_days)

    def _keep_plane(self) -> None:
        keeping, now = self._keeping, self._flight.epoch
        if keeping.north_south == "deadband":
            plane, band = self._orbit()[INCLINATION], keeping.inclination_band_deg
            middle = _inclination_deg(self._plane) if keeping.inclination_deg is None else keeping.inclination_deg
            excess = _inclination_deg(plane) - middle
            if abs(excess) > band:
                # The plane drifts one way for years, so go to the edge that it drifts away from.
                trend = _inclination_deg(self._plane_at(now + _LUNAR_SWING_S)) - _inclination_deg(plane)
                if trend * excess < 0.0:
                    return
                aim = math.radians(max(middle - math.copysign(band, excess), 0.0))
                self._turn_plane(math.tan(aim / 2.0) * unit(bearing(plane)) - plane)
        elif keeping.north_south != "none" and now >= self._north_south_due:
            day = round((self._north_south_due - self._start) / DAY_S - keeping.first_north_south_day)
            electric = keeping.north_south == "electric"
            cycle_s = DAY_S if electric else keeping.cycle_days * DAY_S
            self._north_south_due = self._next_due(self._north_south_due, cycle_s)
            # Centre the coming cycle's drift on the plane to be held.
            change = self._plane - (self._orbit()[INCLINATION] + self._plane_at(now + cycle_s)) / 2.0
            if not electric:
                self._turn_plane(change)
            elif day % 7 < _ELECTRIC_DAYS_A_WEEK:
                self._thrust_arcs(change)

    def _relocate(self, move: Relocation) -> None:
        flight, drift = self._flight, math.copysign(move.drift_deg_day, move.move_deg)
        self._change_drift(drift - self._longitude_and_drift()[1])
        arrival = flight.epoch + (move.move_deg / drift - LOOK_AHEAD_DAYS) * DAY_S
        if move.plane_change_mps:
            flight.coast_to((flight.epoch + arrival) / 2.0)
            flight.burn("NS", flight.epoch, np.array([0.0, 0.0, move.plane_change_mps]))
        flight.coast_to(arrival)
        self._change_drift(-self._longitude_and_drift()[1])
        self._slot_deg, self._plane = self._longitude_and_drift()[0], self._orbit()[INCLINATION]
        cycle_s = self._keeping.cycle_days * DAY_S
        self._north_south_due = self._next_due(self._north_south_due, cycle_s)
        self._east_west_due = self._next_due(self._east_west_due, cycle_s)

    def _change_drift(self, change_deg_day: float) -> None:
        change = self._sun_pointing() + self._eccentricity_offset - self._orbit()[ECCENTRICITY]
        total, difference = change_deg_day * _MPS_PER_DEG_DAY, _SPEED_MPS * float(np.linalg.norm(change)) / 2.0
        first, flown = self._next_pass(bearing(change)), False
        plan = [(first, (total + difference) / 2), (first + SIDEREAL_DAY_S / 2, (total - difference) / 2)]
        if self._keeping.irregular:
            count = self._generator.choice(_IRREGULAR_BURNS)
            plans = [self._irregular_plan(count, first, total, difference) for _ in range(_IRREGULAR_PLANS)]
            plan = min(plans, key=lambda burns: sum(abs(size) for _, size in burns))
        for epoch, size in plan:
            if abs(size) >= _SMALLEST_BURN_MPS:
                self._flight.burn("EW", epoch, self._canted(np.array([0.0, size, 0.0])), continues=flown)
                flown = True

    def _irregular_plan(self, count: int, apse: float, total: float, difference: float) -> list[tuple[float, float]]:
        """Epochs and sizes that do what a pair with this total and difference would, were it to start at `apse`."""
        lags_s = np.exp(self._generator.uniform(math.log(_SHORTEST_LAG_S), math.log(_LONGEST_LAG_S), count - 1))
        epochs = self._flight.epoch + self._generator.uniform(0.0, DAY_S / 2.0) + np.cumsum([0.0, *lags_s])
        angles = EARTH_RATE_RAD_S * (epochs - apse)
        # Two burns cannot meet all three aims, and the drift matters most.
        effects = np.array([np.full(count, 100.0), np.cos(angles), np.sin(angles)])
        sizes = np.linalg.lstsq(effects, [100.0 * total, difference, 0.0], rcond=1e-3)[0]
        return list(zip(epochs.tolist(), sizes.tolist(), strict=True))

    def _turn_plane(self, change: Floats) -> None:
        size, acceleration = _normal_mps(change), self._keeping.north_south_mps2
        duration_s = min(size / acceleration, SIDEREAL_DAY_S / 4.0) if acceleration else 0.0
        epoch = self._next_pass(bearing(change), duration_s / 2.0)
        self._flight.burn("NS", epoch, self._canted(np.array([0.0, 0.0, size])), duration_s)

    def _canted(self, planned_mps: Floats) -> Floats:
        radial = math.tan(math.radians(self._keeping.cant_deg)) * float(np.linalg.norm(planned_mps))
        return np.asarray(planned_mps + np.array([radial, 0.0, 0.0]))

    def _thrust_arcs(self, change: Floats) -> None:
        size = min(_normal_mps(change) / 2.0, self._keeping.electric_mps2 * _LONGEST_ARC_S)
        duration_s = size / self._keeping.electric_mps2
        # Whichever side comes first starts the day, so that both arcs fit into it.
        first, sign = min((self._next_pass(bearing(side * change), duration_s / 2.0), side) for side in (1.0, -1.0))
        for epoch, normal in ((first, sign), (first + SIDEREAL_DAY_S / 2.0, -sign)):
            self._flight.burn("NS", epoch, size * np.array([_ELECTRIC_RADIAL_SHARE, 0.0, normal]), duration_s)

    def _next_pass(self, longitude_rad: float, notice_s: float = 0.0) -> float:
        wait_s = (longitude_rad - float(self._orbit()[LONGITUDE])) / EARTH_RATE_RAD_S
        return self._flight.epoch + notice_s + (wait_s - notice_s) % SIDEREAL_DAY_S

    def _next_due(self, due: float, cycle_s: float) -> float:
        return due + cycle_s * max(0, math.floor((self._flight.epoch - due) / cycle_s) + 1)

    def _orbit(self) -> Floats:
        return elements_of_date(self._flight.epoch, self._flight.state)

    def _longitude_and_drift(self) -> tuple[float, float]:
        return longitude_and_drift(self._flight.epoch, self._flight.state)

    def _sun_pointing(self) -> Floats:
        return _SUN_POINTING_ECCENTRICITY * unit(sun_bearing(self._flight.epoch))

    def _offset_at(self, epoch: float) -> float:
        return east_of(longitude_and_drift(epoch, self._flight.predict(epoch))[0], self._slot_deg)

    def _plane_at(self, epoch: float) -> Floats:
        return elements_of_date(epoch, self._flight.predict(epoch))[INCLINATION]


def _inclination_deg(plane: Floats) -> float:
    return math.degrees(2.0 * math.atan(math.hypot(*plane)))


def _normal_mps(plane_change: Floats) -> float:
    return 2.0 * _SPEED_MPS * math.hypot(*plane_change)
