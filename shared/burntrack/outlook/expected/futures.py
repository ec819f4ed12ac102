"""Sampled futures: for each, the burns that the object flies from its latest track on.

A burn is kept as its change of the six elements. Of those only the longitude moves afterwards, with the change of mean
motion, so it is kept as extrapolated back to the start. A future's departure from coasting at time t is then the sum c
of its changes so far, with c[LONGITUDE] + c[MOTION] (t - start) for the longitude.

Every routine and plan draws from a generator of its own, one maneuver after the other. So what is predicted for one
time does not depend on which other times are asked for.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import expit, logit, ndtri

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S, SIDEREAL_DAY_S
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION, SRP
from burntrack.astro.impulses import apply_impulse, gauss_matrices, impulse_effects, speed_mps
from burntrack.astro.propagation import unservable_reason
from burntrack.beliefs.longitude_drift import LongitudeDrift
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.estimation.mixture import matrix_root
from burntrack.estimation.seeding import generator
from burntrack.inputs import PlannedBurn, PlannedManeuver
from burntrack.maneuvers.habits.learning import LOGISTIC_SCALE_PER_SIGMA
from burntrack.maneuvers.plans.execution import execution_covariance, impulses_of, planned_kind
from burntrack.outlook.expected.coasting_path import CoastingPath
from burntrack.outlook.expected.routines import KINDS, DriftControl, InclinationLimit, Routine, weigh_latest
from burntrack.settings.tracking import TrackingSettings

MARGIN_S = 2.0 * DAY_S
"""A maneuver that falls due this long after the last time asked for may still be flown before it."""

_TRANSVERSE, _NORMAL = 1, 2
# A limit that the object should have met with all but this probability is no longer the operator's.
_LEAST_NOT_YET = 0.01
_MIRROR = np.array([-1.0, 1.0, -1.0])


@dataclass(frozen=True, eq=False)
class Flown:
    """The first maneuver of a routine, or a plan, in each future."""

    kind: ManeuverKind
    epochs: Floats
    """(futures,): of its first burn; infinite where it is not flown."""
    delta_v_mps: Floats
    plan_id: str | None = None


@dataclass(eq=False)
class Futures:
    """Filled by `fly_plans`, and then by `fly_routine` for north-south before east-west, which corrects the others."""

    count: int
    path: CoastingPath
    thrust_per_day: Floats
    """(6,): what low thrust adds to the elements in all of them."""
    drift_error: Floats
    """(7,): one sigma of the starting orbit's error in mean motion, with what goes with it in the other elements."""
    seed: str
    settings: TrackingSettings
    burns: list[tuple[Floats, Floats]] = field(default_factory=list)
    """Epochs (futures,), infinite where there is none, and changes (futures, 6)."""
    flown: list[Flown] = field(default_factory=list)

    @property
    def start(self) -> float:
        return float(self.path.epochs[0])

    def fly_plans(self, plans: Sequence[PlannedManeuver]) -> None:
        """What is still to come of each. They are in time order."""
        planned = np.zeros(elements.SIZE)
        for number, plan in enumerate(plans):
            rng = generator(self.seed, len(KINDS) + number)
            is_flown = self._quantiles(rng) < self.settings.full.plans.flown_probability
            for burn in plan.burns:
                planned = self._fly_planned(burn, planned, is_flown, rng.standard_normal((self.count, 4)))
            epochs, size_mps = np.where(is_flown, plan.burns[0].epoch, np.inf), np.full(self.count, plan.size_mps)
            self.flown.append(Flown(planned_kind(plan.burns), epochs, size_mps, plan.id))

    def _fly_planned(self, burn: PlannedBurn, planned: Floats, is_flown: Booleans, errors: Floats) -> Floats:
        """The burn exactly, since it may be large, and its `errors` (futures, 4) of delta-v and time to first order.

        `planned` (7,) is the sum of the changes that were planned before it. Returns that sum with this burn's. As with
        sustained thrust, the burn ends where it would leave the orbits that are served.
        """
        settings, (epochs, dv_mps) = self.settings.full.plans, impulses_of(burn)
        errors_mps = errors[:, :3] @ matrix_root(execution_covariance(dv_mps, settings)).T
        for epoch in epochs[(epochs > self.start) & (epochs < self.path.epochs[-1])].tolist():
            orbit, days = self.path.orbit_at(epoch) + planned, (epoch - self.start) / DAY_S
            orbit[LONGITUDE] += planned[MOTION] * days
            if unservable_reason(after := apply_impulse(elements.to_state(orbit), dv_mps)):
                break
            change = elements.difference(elements.from_state(after, orbit[SRP]), orbit)
            now, earlier = impulse_effects(orbit, np.array([0.0, settings.timing_s]))
            changes = change + errors_mps @ now.T + np.outer(errors[:, 3], (earlier - now) @ dv_mps)
            self._add(np.where(is_flown, epoch, np.inf), changes[:, :SRP])
            planned = planned + change
            planned[LONGITUDE] -= change[MOTION] * days
        return planned

    def fly_routine(self, routine: Routine) -> None:
        rng, end = generator(self.seed, KINDS.index(routine.kind)), self.path.epochs[-1]
        plans = [each.epochs for each in self.flown if each.plan_id is not None and each.kind == routine.kind]
        last, wait, limit = np.full(self.count, routine.last), routine.first_wait, routine.limit
        first = Flown(routine.kind, np.full(self.count, np.inf), np.zeros(self.count))
        self.flown.append(first)
        if routine.control:
            self._complete_latest(routine, routine.control, rng)
        while (last < end).any():
            examples = self._examples(routine, rng)
            mirrored = self._quantiles(rng) < self.settings.prediction.other_node_share * (routine.kind == "NS")
            hours = self._hours(routine, examples, rng) + mirrored * SIDEREAL_DAY_S / 2.0
            known = np.where(np.isfinite(last), last, end)
            earliest = self._next_at(routine, hours, np.maximum(self.start, known + DAY_S * bool(routine.examples)))
            # A maneuver that falls due is flown at the nearest of its hours.
            half_day_s = DAY_S / 2.0 * bool(routine.examples)
            due = last + wait.drawn_s(earliest - half_day_s - known, self._quantiles(rng))
            if limit:
                reached, on_habit = self._reaching(limit, rng), self._quantiles(rng) >= wait.random_share
                due = np.where(np.isfinite(due) & on_habit & (reached > self.start), reached, due)
            if routine.control and routine.control.slot_deg:
                due = np.where(np.isfinite(due), np.minimum(due, self._leaving(*routine.control.slot_deg, known)), due)
            epochs = np.maximum(self._next_at(routine, hours, np.minimum(due, end) - half_day_s), earliest)
            # A plan of the same kind takes the place of the habit's maneuver, and the next is counted from it.
            planned = np.min([np.where(each > last, each, np.inf) for each in (*plans, last + np.inf)], axis=0)
            replaced = planned < due + wait.usual_s / 2.0
            flying = (due < end) & ~replaced & self._keeps_station(routine, epochs)
            begun, spent_mps = self._fly(routine, epochs, *self._burns(routine, examples, mirrored, rng), flying, rng)
            is_first = flying & np.isinf(first.epochs)
            first.epochs[is_first], first.delta_v_mps[is_first] = begun[is_first], spent_mps[is_first]
            last = np.where(replaced, planned, np.where(flying, epochs, np.inf))
            wait, limit = routine.later_wait, None
            if routine.ends_move:
                break

    def _fly(
        self,
        routine: Routine,
        epochs: Floats,
        lags_s: Floats,
        dv_mps: Floats,
        flying: Booleans,
        rng: np.random.Generator,
    ) -> tuple[Floats, Floats]:
        """One maneuver in the futures that are `flying`. Returns its first burn's epoch, and its delta-v."""
        if routine.target:
            epochs = self._steer(routine, epochs, lags_s, dv_mps, rng)
        if routine.control:
            used = np.isfinite(lags_s)
            missing_mps = self._correction_mps(routine.control, epochs, rng) - dv_mps[:, :, _TRANSVERSE].sum(axis=1)
            dv_mps[:, :, _TRANSVERSE] += used * (missing_mps / used.sum(axis=1))[:, None]
        sizes_mps = np.linalg.norm(dv_mps, axis=2, keepdims=True)
        # The examples have their own leaks, which say more the more there are.
        leak = self.settings.full.burns.cross_axis_fraction / math.sqrt(max(len(routine.examples), 1))
        dv_mps += leak * sizes_mps * rng.standard_normal(dv_mps.shape)
        for lag_s, burn_mps in zip(lags_s.T, np.swapaxes(dv_mps, 0, 1), strict=True):
            self._burn(np.where(flying, epochs + lag_s, np.inf), burn_mps)
        return epochs, sizes_mps.sum(axis=(1, 2))

    def _burns(
        self, routine: Routine, examples: Integers, mirrored: Booleans, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Each future's example, a little larger or smaller: lags (futures, burns), and delta-v (futures, burns, 3).

        The lag is infinite, and the delta-v zero, where an example has fewer burns than another. A burn that is
        `mirrored` leaves the same plane and drift from the other side of the orbit.
        """
        most = max([1 + bool(routine.target), *(len(past.burns) for past in routine.examples)])
        lags_s = np.full((max(len(routine.examples), 1), most), np.inf)
        lags_s[:, 0], dv_mps, scales = 0.0, np.zeros((*lags_s.shape, 3)), rng.standard_normal((self.count, 1, 1))
        if not routine.examples:
            dv_mps[0, 0, _NORMAL if routine.kind == "NS" else _TRANSVERSE] = routine.broad_mps
            return lags_s[examples], scales * dv_mps[examples]
        for row, past in enumerate(routine.examples):
            lags_s[row, : len(past.burns)] = [burn.epoch - past.epoch for burn in past.burns]
            dv_mps[row, : len(past.burns)] = [burn.dv_rtn_mps for burn in past.burns]
        spread = self.settings.full.habits.size_spread_fraction / math.sqrt(len(routine.examples))
        return lags_s[examples], (1.0 + spread * scales) * dv_mps[examples] * np.where(
            mirrored[:, None, None], _MIRROR, 1.0
        )

    def _steer(
        self, routine: Routine, epochs: Floats, lags_s: Floats, dv_mps: Floats, rng: np.random.Generator
    ) -> Floats:
        """Turns some futures' burns, in place, into the pair that takes the eccentricity to its target.

        Returns the epochs, moved to the nearest time at which the orbit lines up with that need.
        """
        assert routine.target is not None
        target, orbit = routine.target, self.path.orbits[0]
        steers = self._quantiles(rng) < target.share
        aims = (target.mean_mps + target.sigma_mps * rng.standard_normal((self.count, 2))) @ [1.0, 1.0j]
        held = self.path.eccentricity_at(epochs) + self._departures(epochs)[:, ECCENTRICITY]
        needed = aims * np.exp(1.0j * self.path.at(self.path.sun_bearings, epochs))
        needed -= speed_mps(orbit) / 2.0 * held @ [1.0, 1.0j]
        half_turns, half_turn_s = (np.angle(needed) - self._longitudes(epochs)) / math.pi, SIDEREAL_DAY_S / 2.0
        moved = epochs + (half_turns - np.rint(half_turns)) * half_turn_s
        moved += half_turn_s * (moved <= self.start)
        difference_mps = (needed * np.exp(-1.0j * self._longitudes(moved))).real[steers]
        lags_s[steers, 1:], dv_mps[steers] = np.inf, 0.0
        lags_s[steers, 1] = half_turn_s
        dv_mps[steers, :2, _TRANSVERSE] = np.outer(difference_mps, [0.5, -0.5])
        return np.where(steers, moved, epochs)

    def _complete_latest(self, routine: Routine, control: DriftControl, rng: np.random.Generator) -> None:
        """Gives each future its own error of today's drift, and the burn that its latest maneuver may still lack."""
        errors, noise, cases = ndtri(self._quantiles(rng)), rng.standard_normal(self.count), self._quantiles(rng)
        sigma_deg_day = math.degrees(self.drift_error[MOTION])
        now = LongitudeDrift(self.start, self.path.longitudes_deg[0], self.path.drifts_deg_day[0], sigma_deg_day)
        latest = weigh_latest(routine, control, now, self.settings.full)
        to_come, by_law = cases < latest.half_flown, cases > 1.0 - latest.by_law
        errors[by_law] = latest.error_mean + latest.error_sigma * errors[by_law]
        self._add(np.full(self.count, self.start - 1.0), np.outer(errors, self.drift_error[:SRP]))
        due = routine.last + SIDEREAL_DAY_S / 2.0 + 3600.0 * self.settings.full.habits.hour_spread * noise
        epochs = self.start + np.abs(due - self.start)
        # An operator who has planned the rest of it knows better.
        for plan in (each for each in self.flown if each.plan_id is not None and each.kind == routine.kind):
            to_come &= plan.epochs > self.start + DAY_S
        dv_mps = np.outer(self._correction_mps(control, epochs, rng), np.eye(3)[_TRANSVERSE])
        self._burn(np.where(to_come, epochs, np.inf), dv_mps)

    def _correction_mps(self, control: DriftControl, epochs: Floats, rng: np.random.Generator) -> Floats:
        """The transverse delta-v that leaves the drift which the control law asks for."""
        east_deg, drift_deg_day = self._stations(control.longitude_deg, epochs)
        gain_error, error = rng.standard_normal((2, self.count))
        gain = control.gain_per_day + control.gain_sigma_per_day * gain_error
        wanted = control.drift_deg_day - gain * east_deg + control.sigma_deg_day * error
        orbit = self.path.orbits[0]
        return np.asarray(np.radians(drift_deg_day - wanted) * speed_mps(orbit) / (3.0 * orbit[MOTION]))

    def _keeps_station(self, routine: Routine, epochs: Floats) -> Booleans:
        """False where a plan has sent the object elsewhere, or has already stopped its move."""
        if not any(each.plan_id is not None for each in self.flown):
            return np.ones(self.count, dtype=np.bool_)
        east_deg, drift_deg_day = self._stations(float(self.path.longitudes_deg[0]), epochs)
        moving = np.abs(drift_deg_day) > self.settings.prediction.keeping_drift_deg_day
        near = np.abs(east_deg) < 2.0 * self.settings.full.habits.widest_slot_deg
        return moving if routine.ends_move else ~moving & (near | (routine.control is None))

    def _reaching(self, limit: InclinationLimit, rng: np.random.Generator) -> Floats:
        """When the inclination reaches each future's own limit, given that it had not a day ago.

        It is the start itself if the limit was passed long since, and just after the path where it is not reached.
        """
        path = self.path
        sigmas = np.maximum.accumulate(limit.sign * (path.inclinations_deg - limit.limit_deg) / limit.sigma_deg)
        # The inclination moves by about the least sigma in a day.
        not_yet = expit((1.0 - sigmas[0]) / LOGISTIC_SCALE_PER_SIGMA)
        limits = -LOGISTIC_SCALE_PER_SIGMA * logit(np.maximum(not_yet, _LEAST_NOT_YET) * self._quantiles(rng))
        reached = np.interp(limits, sigmas, path.epochs) + 1.0
        return np.where(not_yet > _LEAST_NOT_YET, reached, self.start)

    def _leaving(self, middle_deg: float, half_width_deg: float, since: Floats) -> Floats:
        """The first day after `since` on which each future is outside the band and moving away; or infinity."""
        path, departures = self.path, self._departures(since + MARGIN_S)
        days = (path.epochs - self.start) / DAY_S
        coasting_deg = self._east_of(middle_deg) + math.degrees(self.thrust_per_day[LONGITUDE]) * days
        east_deg = coasting_deg + np.degrees(departures[:, LONGITUDE, None] + departures[:, MOTION, None] * days)
        outside = (np.abs(east_deg[:, 1:]) > half_width_deg) & (np.diff(np.abs(east_deg)) > 0.0)
        outside &= path.epochs[1:] > since[:, None] + MARGIN_S
        return np.where(outside.any(axis=1), path.epochs[1:][outside.argmax(axis=1)], np.inf)

    def _stations(self, reference_deg: float, epochs: Floats) -> tuple[Floats, Floats]:
        """Each future's degrees east of the reference, and its drift in degrees a day."""
        path, departures, days = self.path, self._departures(epochs), (epochs - self.start) / DAY_S
        moved = departures[:, LONGITUDE] + (departures[:, MOTION] + self.thrust_per_day[LONGITUDE]) * days
        east_deg = path.at(self._east_of(reference_deg), epochs) + np.degrees(moved)
        return east_deg, path.at(path.drifts_deg_day, epochs) + np.degrees(departures[:, MOTION])

    def _east_of(self, reference_deg: float) -> Floats:
        offsets = self.path.longitudes_deg - reference_deg
        return np.asarray(offsets - 360.0 * round(offsets[0] / 360.0))

    def _departures(self, epochs: Floats) -> Floats:
        """(futures, 6): the sum of each one's changes before its own epoch."""
        total = np.zeros((self.count, SRP))
        for flown, changes in self.burns:
            total += (flown < epochs)[:, None] * changes
        return total

    def _longitudes(self, epochs: Floats) -> Floats:
        """Each future's mean longitude in rad."""
        departures, days = self._departures(epochs), (epochs - self.start) / DAY_S
        return np.asarray(self.path.mean_longitudes(epochs) + departures[:, LONGITUDE] + departures[:, MOTION] * days)

    def _burn(self, epochs: Floats, dv_mps: Floats) -> None:
        if np.isfinite(epochs).any():
            orbit, times = self.path.orbits[0], np.where(np.isfinite(epochs), epochs, self.start)
            # Until the east-west burns are known, an object that keeps its station turns with the Earth.
            longitudes = orbit[LONGITUDE] + math.tau * (times - self.start) / SIDEREAL_DAY_S
            self._add(epochs, np.einsum("nij,nj->ni", gauss_matrices(orbit, longitudes)[:, :SRP], dv_mps))

    def _add(self, epochs: Floats, changes: Floats) -> None:
        flown = np.isfinite(epochs)
        changes = flown[:, None] * changes
        changes[:, LONGITUDE] -= changes[:, MOTION] * np.where(flown, epochs - self.start, 0.0) / DAY_S
        self.burns.append((epochs, changes))

    def _examples(self, routine: Routine, rng: np.random.Generator) -> Integers:
        """For each future the example that it follows, the latest ones most often."""
        weights = np.arange(1.0, max(len(routine.examples), 1) + 1.0).cumsum()
        return np.searchsorted(weights / weights[-1], self._quantiles(rng))

    def _hours(self, routine: Routine, examples: Integers, rng: np.random.Generator) -> Floats:
        """For each future an epoch at the time of day at which it would burn."""
        spread_s = 3600.0 * self.settings.full.habits.hour_spread * rng.standard_normal(self.count)
        return np.array([past.epoch for past in routine.examples] or [self.start])[examples] + spread_s

    @staticmethod
    def _next_at(routine: Routine, hours: Floats, after: Floats) -> Floats:
        """North-south burns keep their place among the stars, and east-west burns theirs under the Sun."""
        day_s = SIDEREAL_DAY_S if routine.kind == "NS" else DAY_S
        return after + (hours - after) % day_s if routine.examples else after

    def _quantiles(self, rng: np.random.Generator) -> Floats:
        """Evenly spread and shuffled, so that a probability is not blurred by the luck of the draw."""
        return (rng.permutation(self.count) + 0.5) / self.count
