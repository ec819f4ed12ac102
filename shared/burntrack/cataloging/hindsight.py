"""One object's orbit with hindsight, computed from the verdicts on its tracks whenever it is asked for.

It depends on nothing else. So any host that holds the same verdicts gives the same answer, and need store nothing.

Time is cut into blocks, fixed in the calendar. A block's tracks are smoothed together, with those of the next block
and with a least number of later tracks. Once these have come in, the block's estimates are final.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import SIZE
from burntrack.beliefs.filter_record import FilterRecord, gaussian_of
from burntrack.beliefs.outcomes import Estimate, Maneuver
from burntrack.cataloging.reports import Verdict
from burntrack.estimation.drag import DragEstimate
from burntrack.estimation.smoother import JumpPrior, smooth
from burntrack.estimation.time_update import propagate_gaussian
from burntrack.outlook.past_orbit import SmoothedOrbit, between
from burntrack.settings.burn_priors import BurnSettings
from burntrack.settings.cataloging import Settings

Judged = tuple[float, Verdict]
"""A track's own epoch, and the verdict on it."""

# Jumps in any direction come in so many sizes, each this factor below the last. The delta-v limit is so many sigmas of
# the widest.
_SIZES, _SIZE_STEP, _LIMIT_SIGMAS = 5, 7.0, 2.5
_NO_NOISE = np.zeros((SIZE, SIZE))


def block_number(epoch: float, settings: Settings) -> int:
    return math.floor(epoch / (settings.smoothing.lag_days * DAY_S))


def block_span(number: int, settings: Settings) -> tuple[float, float, float]:
    """The block's start and end, and its horizon: the end of the next block."""
    length_s = settings.smoothing.lag_days * DAY_S
    return number * length_s, (number + 1) * length_s, (number + 2) * length_s


def block_of(epoch: float, settings: Settings) -> tuple[float, float, float]:
    """The span of the block that holds this epoch."""
    return block_span(block_number(epoch, settings), settings)


def by_object(judged: Iterable[Judged]) -> dict[str, list[Judged]]:
    """Doubtful tracks go to their likeliest owner, since its filter has taken them."""
    owned = defaultdict(list)
    for epoch, verdict in judged:
        if verdict.object_id is not None:
            owned[verdict.object_id].append((epoch, verdict))
    return owned


def smoothed_estimates(
    judged: Iterable[Judged], settings: Settings, track_keys: Iterable[str] | None = None
) -> dict[str, Estimate]:
    """By track key, for any number of objects. Without `track_keys`, for every track that can have one."""
    wanted, found = None if track_keys is None else set(track_keys), {}
    for own in by_object(judged).values():
        history = ObjectHistory(own, settings)
        for epoch, verdict in own:
            if (wanted is None or verdict.track_key in wanted) and (estimate := history.at_track(epoch, verdict)):
                found[verdict.track_key] = estimate
    return found


@dataclass(frozen=True, eq=False)
class _Filtered:
    """A track that has an online estimate."""

    track_key: str
    epoch: float
    """The estimate's, which is corrected for the sensor's clock."""
    record: FilterRecord
    drag: DragEstimate | None

    @staticmethod
    def of(verdict: Verdict, estimate: Estimate) -> "_Filtered":
        drag = estimate.drag and DragEstimate.independent(estimate.drag.m2_kg, estimate.drag.sigma_m2_kg)
        return _Filtered(
            verdict.track_key, estimate.epoch, verdict.record or FilterRecord.of_first_orbit(estimate), drag
        )

    @property
    def number(self) -> int:
        return self.record.step.number if self.record.step else 0


class ObjectHistory:
    """Smooths each block once, and only if it is asked about."""

    def __init__(self, judged: Iterable[Judged], settings: Settings) -> None:
        self._judged = sorted(judged, key=lambda each: (each[0], each[1].track_key))
        self._filtered = [_Filtered.of(verdict, verdict.estimate) for _, verdict in self._judged if verdict.estimate]
        self._track_epochs = [epoch for epoch, verdict in self._judged if verdict.estimate]
        self._settings = settings
        self._blocks: dict[float, dict[str, SmoothedOrbit]] = {}

    @property
    def first_epoch(self) -> float | None:
        """Where its path begins. None if no track has an estimate."""
        return self._knots[0][0] if self._knots else None

    def at_track(self, epoch: float, verdict: Verdict) -> Estimate | None:
        """At the online estimate's epoch or, for a track without one, at its own."""
        orbit = self._orbit(epoch, verdict)
        return None if orbit is None else orbit.estimate()

    def at_epochs(self, epochs: Floats, latest: Estimate, maneuvers: Sequence[Maneuver]) -> list[Estimate]:
        """At epochs in rising order, from `first_epoch` on and short of the object's `latest` estimate."""
        knot_epochs, found = [epoch for epoch, _ in self._knots], []

        def orbit_at(index: int) -> SmoothedOrbit:
            orbit = self._orbit(*self._knots[index][1]) if index < len(knot_epochs) else None
            # Beyond the last track there can only be a first orbit that was given since.
            return orbit or SmoothedOrbit(latest.epoch, gaussian_of(latest), _NO_NOISE, latest.drag)

        for index, in_gap in groupby(epochs.tolist(), key=lambda epoch: max(1, bisect_right(knot_epochs, epoch))):
            before = orbit_at(index - 1)
            # A printed time may fall just short of the first track's.
            found += between(before, orbit_at(index), maneuvers, np.maximum(list(in_gap), before.epoch))
        return found

    @cached_property
    def _knots(self) -> list[tuple[float, Judged]]:
        """The tracks that the path goes through, by their smoothed epochs: those that the filter took, and those that
        were linked to give it a first orbit."""
        knots, before_first_orbit = [], False
        for epoch, verdict in reversed(self._judged):
            if verdict.estimate:
                before_first_orbit = verdict.record is None
                knots.append((verdict.estimate.epoch, (epoch, verdict)))
            elif before_first_orbit and verdict.status == "correlated":
                knots.append((epoch, (epoch, verdict)))
        knots.reverse()
        return sorted(knots, key=lambda each: each[0])

    def _orbit(self, epoch: float, verdict: Verdict) -> SmoothedOrbit | None:
        block = self._block(epoch)
        if verdict.estimate:
            return block[verdict.track_key]
        if verdict.status != "correlated" or not block:
            return None
        # The filter never took this track. It was linked to the orbit that follows it, which is flown back to it.
        following = min(bisect_left(self._track_epochs, epoch), len(self._filtered) - 1)
        orbit = block[self._filtered[following].track_key]
        flown = propagate_gaussian(orbit.gaussian, orbit.epoch, epoch, self._settings.tracking.dynamics, orbit.drag)
        return SmoothedOrbit(epoch, flown, _NO_NOISE, orbit.drag)

    def _block(self, epoch: float) -> dict[str, SmoothedOrbit]:
        """By track key. It holds the later tracks too, but their own blocks know more of them."""
        start, end, horizon = block_of(epoch, self._settings)
        if start not in self._blocks:
            first, later, last = (bisect_left(self._track_epochs, each) for each in (start, end, horizon))
            window = self._filtered[first : max(last, later + self._settings.smoothing.lag_tracks)]
            jumps = _jump_prior(self._settings.tracking.full.burns)
            self._blocks[start] = {key: orbit for run in _runs(window) for key, orbit in _smoothed(run, jumps)}
        return self._blocks[start]


def _runs(tracks: Sequence[_Filtered]) -> Iterator[list[_Filtered]]:
    """Sequences in which the filter went from each track to the next. A new first orbit breaks one off."""
    left = sorted(tracks, key=lambda each: each.number)
    following = {(each.record.step.start, each.number - 1): each for each in left if each.record.step}
    taken: set[_Filtered] = set()
    for first in left:
        if first not in taken:
            run = [first]
            while track := following.pop((run[-1].epoch, run[-1].number), None):
                run.append(track)
            taken.update(run)
            yield run


def _smoothed(run: Sequence[_Filtered], jumps: JumpPrior) -> Iterator[tuple[str, SmoothedOrbit]]:
    """Later tracks come from the same sensors, so the doubt about those is added afterwards, undiminished."""
    records = [each.record for each in run]
    steps = [each.step for each in records[1:] if each.step]
    for track, gaussian in zip(run, smooth([each.posterior for each in records], steps, jumps), strict=True):
        step = track.record.step
        # A first orbit has no doubt of its own on record, and takes that of the track after it.
        doubt = (track.record if step else records[:2][-1]).sensor_doubt
        noise = step.noise if step else _NO_NOISE
        yield track.track_key, SmoothedOrbit(track.epoch, gaussian.widened(doubt), noise, track.drag)


def _jump_prior(burns: BurnSettings) -> JumpPrior:
    """The filter's broad kinds of burn, without their epochs and without the object's habits."""
    leak = burns.cross_axis_fraction
    along, across = np.array([leak, 1.0, leak]), np.array([leak, leak, 1.0])
    east_west, north_south = burns.east_west_mps * along, burns.north_south_mps * across
    kinds = [
        (east_west, burns.east_west_days),
        (north_south, burns.north_south_days),
        (np.hypot(east_west, north_south), burns.east_west_days * burns.north_south_days),
        (burns.relocation_mps * along, burns.unusual_days),
    ]
    widest_mps = burns.max_delta_v_mps / _LIMIT_SIGMAS
    kinds += [(np.full(3, widest_mps / _SIZE_STEP**size), burns.unusual_days) for size in range(_SIZES)]
    return JumpPrior(np.array([sigmas for sigmas, _ in kinds]), 1.0 / np.array([days for _, days in kinds]))
