"""Link uncorrelated tracks: the largest set that one ballistic orbit joins to a given track, the anchor.

Pairs with the anchor give first guesses (`admissible_region`). A beam search then grows the sets a track at a time,
refitting by least squares while chi-squared allows. The best set is a link if no rival of its size comes close, and if
it has enough tracks and measurements to be more than chance.
"""

import math
from collections import Counter
from collections.abc import Sequence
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
from burntrack.cataloging.initiation.admissible_region import circular_start, first_guesses, region_starts
from burntrack.cataloging.initiation.uct_pool import UncorrelatedTrack
from burntrack.codec import fingerprint
from burntrack.estimation.attributable import Measurement, measure
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.orbit_fit import OrbitFit, fit_orbit, propagate_orbit
from burntrack.filters.prior import track_fit
from burntrack.inputs import Sensor

# The whole region is searched with the few tracks nearest in time, and gives so many orbits with each.
_REGION_PARTNERS, _REGION_ORBITS = 3, 3
# Measurements beyond the six that any orbit absorbs, for tracks that no label ties together.
_LEAST_FREEDOM = 4


@dataclass(frozen=True, eq=False)
class Link:
    tracks: tuple[UncorrelatedTrack, ...]
    """In time order."""
    fits: tuple[TrackFit, ...]
    orbit: OrbitFit
    """At the last of them."""
    label: str | None
    """What most of them are called."""


@dataclass(frozen=True, eq=False)
class LinkSearch:
    anchor: UncorrelatedTrack
    partners: tuple[UncorrelatedTrack, ...]
    sensors: dict[str, Sensor]
    known_labels: tuple[str, ...]
    """Those of these tracks that name a catalogued object."""

    @property
    def key(self) -> str:
        return fingerprint("link", self)

    def run(self, executor: Executor) -> list[Link]:
        """The link, if there is one fit to start an object."""
        with executor.working_on(self.anchor.track_key):
            search = _Search(self, executor)
            link = search.link(search.near_circular_guesses()) or search.link(search.region_guesses())
        return [link] if link else []


@dataclass(frozen=True, eq=False)
class _TrackSet:
    """Some of a search's tracks, and the orbit through them."""

    members: tuple[int, ...]
    fit: OrbitFit


class _Search:
    """Tracks go by their index: zero for the anchor, then its partners."""

    def __init__(self, task: LinkSearch, executor: Executor) -> None:
        self.entries, self.known_labels = (task.anchor, *task.partners), task.known_labels
        self.settings, self.tracking = executor.settings.discovery, executor.settings.tracking
        self.tracks = [executor.track(entry.track_key) for entry in self.entries]
        self.sensors = [task.sensors[track.sensor_id] for track in self.tracks]
        pairs = zip(self.tracks, self.sensors, strict=True)
        self.reduced_tracks = [reduce_track(track, sensor, self.tracking.measurement) for track, sensor in pairs]
        self.batch = AttributableBatch.of(
            [each.attributable for each in self.reduced_tracks], self.settings.floor_arcsec
        )
        self.sizes = np.array([each.attributable.size for each in self.reduced_tracks])

    def near_circular_guesses(self) -> list[tuple[int, Floats]]:
        anchor, others = self.reduced_tracks[0], self._free((0,))
        if self.sizes[0] == 2:
            return [(int(other), anchor.circle) for other in others]
        return self._guesses(others, circular_start(anchor), 1)

    def region_guesses(self) -> list[tuple[int, Floats]]:
        anchor, others = self.reduced_tracks[0], self._free((0,))
        if self.sizes[0] == 2:
            return []
        by_time = sorted(others, key=lambda other: abs(self.reduced_tracks[other].epoch - anchor.epoch))
        nearest = by_time[:_REGION_PARTNERS]
        guesses = self._guesses(nearest, region_starts(anchor, self.settings.region_samples), _REGION_ORBITS)
        return [guess for guess in guesses if not is_round(guess[1])]

    def _guesses(self, others: Sequence[int], starts: Floats, most: int) -> list[tuple[int, Floats]]:
        found = first_guesses(self.reduced_tracks[0], self.batch[np.array(others)], starts, most) if others else []
        return [(others[index], orbit) for index, orbit in found]

    def link(self, guesses: Sequence[tuple[int, Floats]]) -> Link | None:
        sets = self._best([self._fitted((0, other), orbit) for other, orbit in guesses], 2 * self.settings.beam)
        while longer := self._grown(sets):
            sets = longer
        if not sets:
            return None
        best, *rivals = sets
        if any(best.fit.log_evidence - rival.fit.log_evidence < self.settings.ambiguity_margin for rival in rivals):
            return None
        lonely = all(other in best.members for other, _ in guesses)
        return self._promoted(best, lonely and not any(self.entries[member].crowded for member in best.members))

    def _free(self, members: Sequence[int]) -> list[int]:
        """The other tracks that the members' object could also have made."""
        taken = [self.reduced_tracks[member] for member in members]
        return [index for index, each in enumerate(self.reduced_tracks) if not any(map(each.excludes, taken))]

    def _grown(self, sets: Sequence[_TrackSet]) -> list[_TrackSet]:
        """The best sets that are one track longer. Only the most promising by prediction are fitted."""
        hopes: dict[tuple[int, ...], tuple[float, Floats]] = {}
        for linked in sets:
            if not (others := self._free(linked.members)):
                continue
            batch = self._batch(others, linked.fit.mean)
            means, transitions = linked.fit.along(batch.epochs)
            residuals, jacobians = batch.linearised(means)
            rows = jacobians @ transitions
            spreads = rows @ linked.fit.covariance @ np.swapaxes(rows, 1, 2)
            distances, densities = batch.distances_and_densities(residuals, spreads[:, None], means)
            for other, distance, density in zip(others, distances[:, 0], densities[:, 0], strict=True):
                members, hope = tuple(sorted((*linked.members, other))), linked.fit.log_evidence + density
                if distance <= self._limit(self.sizes[other]) and hope > hopes.get(members, (-math.inf,))[0]:
                    hopes[members] = hope, linked.fit.mean
        # A set that is long enough to be trusted has no rivals left to watch.
        width = self.settings.beam if sets and len(sets[0].members) <= self.settings.tracks_in_crowd else 1
        ranked = sorted(hopes.items(), key=lambda item: -item[1][0])[: 2 * width]
        return self._best([self._fitted(members, guess) for members, (_, guess) in ranked], width)

    @staticmethod
    def _best(sets: Sequence[_TrackSet | None], most: int) -> list[_TrackSet]:
        return sorted((linked for linked in sets if linked), key=lambda linked: -linked.fit.log_evidence)[:most]

    def _fitted(self, members: tuple[int, ...], guess: Floats) -> _TrackSet | None:
        fit = fit_orbit(guess, self.reduced_tracks[0].epoch, self._batch(members, guess), self.tracking.first_orbit)
        passes = fit is not None and fit.chi_squared <= self._limit(self._freedom(members))
        return _TrackSet(members, fit) if fit and passes else None

    def _freedom(self, members: Sequence[int]) -> int:
        return int(self.sizes[list(members)].sum()) - 6

    def _limit(self, freedom: int) -> float:
        return float(chdtri(max(freedom, 1), 1.0 - self.settings.fit_probability))

    def _batch(self, indices: Sequence[int], orbit: Floats) -> AttributableBatch:
        if is_round(orbit):
            return self.batch[np.array(indices)]
        return AttributableBatch.of(
            [each.attributable for each in self._measured(indices, orbit)], self.settings.floor_arcsec
        )

    def _measured(self, indices: Sequence[int], orbit: Floats) -> list[Measurement]:
        states = elements.to_states(
            propagate_orbit(orbit, self.reduced_tracks[0].epoch, self.batch.epochs[list(indices)])[0]
        )
        return [
            measure(self.tracks[index], self.sensors[index], state, self.tracking.measurement)
            for index, state in zip(indices, states, strict=True)
        ]

    def _promoted(self, linked: _TrackSet, lonely: bool) -> Link | None:
        """The set as a link, if it is enough to start an object. A `lonely` one has nothing else near it."""
        settings, fit = self.settings, linked.fit
        members = sorted(
            linked.members, key=lambda member: (self.reduced_tracks[member].epoch, self.tracks[member].key)
        )
        tracks = tuple(self.entries[member] for member in members)
        label, votes = Counter(entry.label for entry in tracks).most_common(1)[0]
        # A known object's label vouches for nothing, since its filter has refused these tracks; an operator's pin does.
        trusted_label = label not in self.known_labels or all(entry.pinned for entry in tracks)
        vouched = label is not None and votes == len(tracks) and trusted_label
        if len(members) < (settings.tracks_alone if vouched or lonely else settings.tracks_in_crowd):
            return None
        if self._freedom(members) < (1 if vouched else _LEAST_FREEDOM):
            return None
        if math.sqrt(fit.covariance[MOTION, MOTION]) > settings.motion_sigma_fraction * fit.mean[MOTION]:
            return None
        if unservable_reason(elements.to_state(fit.mean)):
            return None
        mixtures = fit.mixtures(self.batch.epochs[members])
        pairs = zip(self._measured(members, fit.mean), mixtures, strict=True)
        last = replace(
            fit,
            epoch=self.reduced_tracks[members[-1]].epoch,
            mean=mixtures[-1].mean,
            covariance=mixtures[-1].covariance,
        )
        fits = tuple(track_fit(measurement, mixture, mixture) for measurement, mixture in pairs)
        return Link(tracks, fits, last, label if 2 * votes > len(tracks) else None)
