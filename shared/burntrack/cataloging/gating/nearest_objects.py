"""Pair each track with the objects nearest to its line of sight, and weigh those pairs.

Nearness is the distance from the line over the object's reach: how far its own errors and a routine maneuver could have
taken it. A track that none of the nearest explains is tried again with the reach of a large burn. Each hour's tracks
are one task, so that a late track costs only its own hour.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro import angles, elements
from burntrack.astro.constants import DAY_S, EARTH_RATE_RAD_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.batch_propagation import ORBITS_PER_TASK, propagate_together
from burntrack.cataloging.gating.likelihood import PairLikelihoods, log_field_density, orbital_speeds_mps, weigh_pairs
from burntrack.cataloging.gating.maneuver_prior import gating_prior
from burntrack.cataloging.gating.pairs import Pairs
from burntrack.cataloging.gating.predicted_catalog import PredictedCatalog, PredictedCovariances
from burntrack.cataloging.gating.reduced_tracks import ReducedTrack
from burntrack.codec import fingerprint
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.settings.cataloging import Settings

# Objects are integrated to the middle of each such span, and move as Kepler has it from there.
_NODE_S = 3600.0
_REACH_SIGMAS = 4.0
# So that one vectorised pass stays within the processor's cache.
_PAIRS_AT_ONCE, _CELLS_AT_ONCE = 4000, 50_000


def pair_up(
    reduced_tracks: Sequence[ReducedTrack],
    labels: Mapping[str, str],
    predicted_catalog: PredictedCatalog,
    executor: Executor,
    *,
    far: bool = True,
) -> Pairs:
    """A labelled track is also paired with its label's object, however far off. `far` allows the second, wider try."""
    settings, rows = executor.settings, len(predicted_catalog.names)
    batch = AttributableBatch.of([each.attributable for each in reduced_tracks], settings.screening.floor_arcsec)
    if not rows:
        none, likelihoods = np.empty(0, dtype=np.int64), PairLikelihoods(np.empty(0), np.empty(0), np.empty(0))
        return Pairs(batch, none, none, np.empty((0, SIZE)), likelihoods, log_field_density(batch, settings.clutter))
    tracks_of = defaultdict(list)
    for index, track in enumerate(reduced_tracks):
        tracks_of[track.epoch // _NODE_S].append(index)
    is_large, day_start = rows > ORBITS_PER_TASK, predicted_catalog.epoch
    # With all of the day's hours, one more track finds the same batches, which the executor remembers.
    all_day = (np.arange(day_start, day_start + DAY_S, _NODE_S) // _NODE_S).tolist() if is_large else []
    hours = sorted({*tracks_of, *all_day})
    nodes = (np.array(hours) + 0.5) * _NODE_S
    means = propagate_together(
        predicted_catalog.means, predicted_catalog.drags_m2_kg, np.full(rows, day_start), nodes, executor
    )
    tasks, members = [], [np.array(tracks) for tracks in tracks_of.values()]
    for hour, tracks in zip(tracks_of, members, strict=True):
        named = tuple(
            index * rows + row
            for index, track in enumerate(tracks.tolist())
            for row in predicted_catalog.rows_of.get(labels.get(reduced_tracks[track].track_key, ""), ())
        )
        own, node = batch if len(members) == 1 else batch[tracks], (hour + 0.5) * _NODE_S
        tasks.append(HourOfTracks(own, named, node, means[hours.index(hour)], predicted_catalog.spreads, far))
    parts = executor.run_tasks(tasks) if is_large else [task.run(executor) for task in tasks]
    if len(parts) == 1:
        return parts[0]
    return Pairs.joined(batch, parts, members, log_field_density(batch, settings.clutter))


@dataclass(frozen=True, eq=False)
class HourOfTracks:
    """A pair's code is its track's index times the number of the predicted catalog's rows, plus its row."""

    batch: AttributableBatch
    named: tuple[int, ...]
    """The codes of the pairs that labels ask for."""
    node: float
    """The middle of the hour."""
    means: Floats
    """At the node."""
    spreads: PredictedCovariances
    far: bool

    @property
    def key(self) -> str:
        return fingerprint("hour", self.batch, self.named, self.node, self.means, self.spreads.key, self.far)

    def run(self, executor: Executor) -> Pairs:
        settings, screening = executor.settings, executor.settings.screening
        everyone, codes = np.arange(len(self.batch.epochs)), np.array(self.named, dtype=np.int64)
        if len(codes) == len(everyone) * len(self.means):
            return self._weighed(codes, settings)
        prior = gating_prior(settings)
        near = self._nearest(everyone, prior.east_west_mps, screening.nearest_objects, settings)
        pairs = self._weighed(codes := np.union1d(near, codes), settings)
        if not (self.far and len(unexplained := np.flatnonzero(~pairs.expected))):
            return pairs
        large_mps = prior.large_sigmas_mps(self.spreads.limits_mps)
        further = self._nearest(unexplained, large_mps, screening.nearest_objects_if_unexplained, settings)
        parts = pairs, self._weighed(np.setdiff1d(further, codes), settings)
        return Pairs.joined(self.batch, parts, (everyone, everyone), pairs.log_field)

    def _nearest(self, tracks: Integers, along_mps: Floats | float, most: int, settings: Settings) -> Integers:
        """The codes of each track's `most` nearest objects within reach of a burn of `along_mps`.

        Distances are taken in a frame that turns with the Earth, where most objects barely move within the hour.
        """
        positions, reaches = self._positions_and_reaches(along_mps, settings)
        turns = EARTH_RATE_RAD_S * (self.node - self.batch.epochs[tracks])
        ra, dec = self.batch.angles[tracks, :2].T
        lines, sites = angles.directions(ra + turns, dec), self.batch.observers[tracks, :3]
        turned = (sites[:, 0] + 1j * sites[:, 1]) * np.exp(1j * turns)
        sites = np.column_stack([turned.real, turned.imag, sites[:, 2]])
        # Each as one product of matrices: how far along the line an object is, and its squared distance from the site.
        places = np.vstack([positions.T, np.ones(len(positions)), np.sum(positions**2, axis=1)])
        to_ahead = np.column_stack([lines, -np.sum(lines * sites, axis=1), np.zeros(len(tracks))])
        to_apart = np.column_stack([-2.0 * sites, np.sum(sites**2, axis=1), np.ones(len(tracks))])
        count, squared_reaches, found = len(positions), reaches**2, []
        for some in np.array_split(np.arange(len(tracks)), 1 + len(tracks) * count // _CELLS_AT_ONCE):
            ahead = to_ahead[some] @ places
            misses = to_apart[some] @ places - ahead * np.abs(ahead)
            own, rows = np.divmod(np.flatnonzero(misses <= squared_reaches), count)
            by_nearness = np.lexsort((misses[own, rows] / squared_reaches[rows], own))
            ranks = np.arange(len(own)) - np.searchsorted(own, own)
            found.append((tracks[some][own] * count + rows)[by_nearness[ranks < most]])
        return np.concatenate(found)

    def _positions_and_reaches(self, along_mps: Floats | float, settings: Settings) -> tuple[Floats, Floats]:
        """Each object's position (rows, 3) at the node, and how far from it the object may be in the hour; in km."""
        means, spread, screening = self.means, self.spreads.covariances, settings.screening
        states, days = elements.to_states(means), (self.node - self.spreads.epoch) / DAY_S
        lead = spread[:, LONGITUDE, LONGITUDE] + days * (2 * spread[:, LONGITUDE, MOTION] + days * spread[:, 0, 0])
        own = screening.spread_factor**2 * (lead + 4.0 * np.einsum("nii->n", spread[:, 1:5, 1:5]))
        turned = means[:, MOTION] * np.abs(self.node - self.spreads.last_epochs) / DAY_S
        burned_mps2 = along_mps**2 * (3.0 * turned + 4.0) ** 2 + gating_prior(settings).north_south_mps ** 2
        sigmas = np.sqrt(own + burned_mps2 / orbital_speeds_mps(means) ** 2)
        reaches = np.minimum(_REACH_SIGMAS * sigmas, math.radians(screening.widest_reach_deg))
        over_ground = states[:, 3:] - EARTH_RATE_RAD_S * states[:, [1, 0, 2]] * [-1.0, 1.0, 0.0]
        moved = 0.75 * _NODE_S * np.linalg.norm(over_ground, axis=1)
        return states[:, :3], reaches * np.linalg.norm(states[:, :3], axis=1) + moved

    def _weighed(self, codes: Integers, settings: Settings) -> Pairs:
        tracks, rows = np.divmod(codes, len(self.means))
        epochs, means, densities = self.batch.epochs[tracks], self.means[rows], np.empty((3, len(codes)))
        means[:, LONGITUDE] += means[:, MOTION] * (epochs - self.node) / DAY_S
        gaps_s = epochs - self.spreads.last_epochs[rows]
        for first in range(0, len(codes), _PAIRS_AT_ONCE):
            some = slice(first, first + _PAIRS_AT_ONCE)
            predicted = means[some], self.spreads.covariances_at(rows[some], epochs[some]), gaps_s[some]
            likelihoods = weigh_pairs(
                self.batch[tracks[some]], *predicted, self.spreads.limits_mps[rows[some]], settings
            )
            densities[:, some] = likelihoods.ballistic, likelihoods.total, likelihoods.neighbour
        densities += self.spreads.log_weights[rows]
        return Pairs.ranked(self.batch, tracks, rows, means, densities, log_field_density(self.batch, settings.clutter))
