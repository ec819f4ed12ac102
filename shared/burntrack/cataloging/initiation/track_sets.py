"""Grow sets of tracks that one ballistic orbit joins: a beam search, one track at a time.

Each set's orbit predicts the other tracks. The likeliest are added and the orbit is fitted again, while chi-squared
allows. The longest set wins, unless a rival of its length fits about as well.
"""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.elements import MOTION
from burntrack.astro.propagation import unservable_reason
from burntrack.beliefs.outcomes import TrackFit
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.reduced_tracks import is_round, reduce_track
from burntrack.cataloging.initiation.uct_pool import UncorrelatedTrack
from burntrack.cataloging.sensors.timeline import Timeline
from burntrack.estimation.attributable import Measurement, measure
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.orbit_fit import OrbitFit, propagate_orbit
from burntrack.filters.predicted_step import track_fit


@dataclass(frozen=True, eq=False)
class Link:
    """Tracks that are enough to start an object."""

    tracks: tuple[UncorrelatedTrack, ...]
    """In time order."""
    fits: tuple[TrackFit, ...]
    orbit: OrbitFit
    """At the last of them."""
    label: str | None
    """What most of them are called."""


@dataclass(frozen=True, eq=False)
class TrackSet:
    members: tuple[int, ...]
    """Indices of a `Linker`'s tracks, in rising order."""
    fit: OrbitFit


class Linker(ABC):
    """The search among some tracks. A subclass says how an orbit is fitted. All orbits are elements at `epoch`."""

    absorbed: int
    """How many measurements any such orbit fits exactly."""

    def __init__(
        self,
        entries: Sequence[UncorrelatedTrack],
        sensors: Mapping[str, Timeline],
        epoch: float | None,
        executor: Executor,
    ) -> None:
        """Without an `epoch`, that of the first track serves."""
        self.entries, self.settings, self.tracking = entries, executor.settings.discovery, executor.settings.tracking
        self._tracks = [executor.track(entry.track_key) for entry in entries]
        self._sensors = [sensors[track.sensor_id].sensor_of(track) for track in self._tracks]
        pairs = zip(self._tracks, self._sensors, strict=True)
        self.reduced_tracks = [reduce_track(track, sensor, self.tracking.measurement) for track, sensor in pairs]
        attributables = [each.attributable for each in self.reduced_tracks]
        self.batch = AttributableBatch.of(attributables, self.settings.floor_arcsec)
        self.sizes = np.array([each.size for each in attributables])
        self.epoch = self.reduced_tracks[0].epoch if epoch is None else epoch

    @abstractmethod
    def fit(self, guess: Floats, batch: AttributableBatch) -> OrbitFit | None: ...

    def fitted(self, members: tuple[int, ...], guess: Floats) -> TrackSet | None:
        """None if no orbit fits them."""
        fit = self.fit(guess, self.batch_for(members, guess))
        return TrackSet(members, fit) if fit and fit.chi_squared <= self._limit(self.freedom(members)) else None

    def best_set(self, starts: Sequence[TrackSet | None]) -> TrackSet | None:
        """The longest that grows from these, which are all of one length."""
        sets = _likeliest(starts, 2 * self.settings.beam)
        while longer := self._grown(sets):
            sets = longer
        if not sets:
            return None
        best, *rivals = sets
        least = best.fit.log_evidence - self.settings.ambiguity_margin
        return None if any(rival.fit.log_evidence > least for rival in rivals) else best

    def link(self, tracks: TrackSet) -> Link | None:
        """None if its orbit is too vague for the next track to be found, or is none that burntrack serves."""
        fit = tracks.fit
        if math.sqrt(fit.covariance[MOTION, MOTION]) > self.settings.motion_sigma_fraction * fit.mean[MOTION]:
            return None
        if unservable_reason(elements.to_state(fit.mean)):
            return None
        members = sorted(tracks.members, key=lambda each: (self.reduced_tracks[each].epoch, self._tracks[each].key))
        entries, mixtures = tuple(self.entries[each] for each in members), fit.mixtures(self.batch.epochs[members])
        pairs = zip(self._measured(members, fit.mean), mixtures, strict=True)
        fits = tuple(track_fit(measurement, mixture, mixture) for measurement, mixture in pairs)
        last_epoch = self.reduced_tracks[members[-1]].epoch
        last = replace(fit, epoch=last_epoch, mean=mixtures[-1].mean, covariance=mixtures[-1].covariance)
        label, votes = Counter(entry.label for entry in entries).most_common(1)[0]
        return Link(entries, fits, last, label if 2 * votes > len(entries) else None)

    def free(self, members: Sequence[int]) -> list[int]:
        """The other tracks that the members' object could also have made."""
        taken = [self.reduced_tracks[member] for member in members]
        return [index for index, each in enumerate(self.reduced_tracks) if not any(map(each.excludes, taken))]

    def freedom(self, members: Sequence[int]) -> int:
        return int(self.sizes[list(members)].sum()) - self.absorbed

    def predictions(self, fit: OrbitFit, indices: Sequence[int]) -> tuple[Floats, Floats]:
        """Each of these tracks' squared Mahalanobis distance from the orbit, and its log density under it."""
        batch = self.batch_for(indices, fit.mean)
        means, transitions = fit.along(batch.epochs)
        residuals, jacobians = batch.linearised(means)
        rows = jacobians @ transitions
        spreads = rows @ fit.covariance @ np.swapaxes(rows, 1, 2)
        distances, densities = batch.distances_and_densities(residuals, spreads[:, None], means)
        return distances[:, 0], densities[:, 0]

    def batch_for(self, indices: Sequence[int], orbit: Floats) -> AttributableBatch:
        """The tracks' attributables, reduced afresh if the orbit is too eccentric for gating's circular arcs."""
        if is_round(orbit):
            return self.batch[np.array(indices)]
        attributables = [each.attributable for each in self._measured(indices, orbit)]
        return AttributableBatch.of(attributables, self.settings.floor_arcsec)

    def _grown(self, sets: Sequence[TrackSet]) -> list[TrackSet]:
        """The best sets that are one track longer. Only those with the best predicted evidence are fitted."""
        promises: dict[tuple[int, ...], tuple[float, Floats]] = {}
        for each in sets:
            if not (others := self.free(each.members)):
                continue
            for other, distance, density in zip(others, *self.predictions(each.fit, others), strict=True):
                members, promise = tuple(sorted((*each.members, other))), each.fit.log_evidence + density
                if distance <= self._limit(self.sizes[other]) and promise > promises.get(members, (-math.inf,))[0]:
                    promises[members] = promise, each.fit.mean
        # A set that is long enough to be trusted has no rivals left to watch.
        width = self.settings.beam if sets and len(sets[0].members) <= self.settings.tracks_in_crowd else 1
        ranked = sorted(promises.items(), key=lambda item: -item[1][0])[: 2 * width]
        return _likeliest([self.fitted(members, guess) for members, (_, guess) in ranked], width)

    def _limit(self, freedom: int) -> float:
        return float(chdtri(max(freedom, 1), 1.0 - self.settings.fit_probability))

    def _measured(self, indices: Sequence[int], orbit: Floats) -> list[Measurement]:
        states = elements.to_states(propagate_orbit(orbit, self.epoch, self.batch.epochs[list(indices)])[0])
        return [
            measure(self._tracks[index], self._sensors[index], state, self.tracking.measurement)
            for index, state in zip(indices, states, strict=True)
        ]


def _likeliest(sets: Sequence[TrackSet | None], most: int) -> list[TrackSet]:
    return sorted((each for each in sets if each), key=lambda each: -each.fit.log_evidence)[:most]
