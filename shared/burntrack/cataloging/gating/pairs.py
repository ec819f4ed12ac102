"""The pairs of track and object that are near on the sky, with their approximate densities."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.cataloging.gating.likelihood import PairLikelihoods
from burntrack.estimation.attributable_batch import AttributableBatch


@dataclass(frozen=True, eq=False)
class Pairs:
    """Sorted by track, and for each track the likeliest first."""

    batch: AttributableBatch
    """One attributable per track."""
    tracks: Integers
    """Each pair's index into `batch`."""
    rows: Integers
    """Each pair's row of the predicted catalog."""
    means: Floats
    """(pairs, elements): the object at the track's epoch."""
    likelihoods: PairLikelihoods
    """With the weight of the row's global hypothesis."""
    log_field: Floats
    """For each track, the log density of uncatalogued objects far from any known one."""

    @staticmethod
    def ranked(
        batch: AttributableBatch, tracks: Integers, rows: Integers, means: Floats, densities: Floats, log_field: Floats
    ) -> "Pairs":
        """Sort unsorted pairs. `densities` is (3, pairs), with a row for each field of `PairLikelihoods`."""
        order = np.lexsort((rows, -densities[1], tracks))
        likelihoods = PairLikelihoods(*(each[order] for each in densities))
        return Pairs(batch, tracks[order], rows[order], means[order], likelihoods, log_field)

    @staticmethod
    def joined(
        batch: AttributableBatch, parts: Sequence["Pairs"], members: Sequence[Integers], log_field: Floats
    ) -> "Pairs":
        """All the parts' pairs in one. `members` gives, for each part, where its tracks stand in `batch`."""
        return Pairs.ranked(
            batch,
            np.concatenate([own[part.tracks] for own, part in zip(members, parts, strict=True)]),
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.means for part in parts]),
            np.hstack(
                [[part.likelihoods.ballistic, part.likelihoods.total, part.likelihoods.neighbour] for part in parts]
            ),
            log_field,
        )

    @cached_property
    def bounds(self) -> Integers:
        """Where each track's pairs begin, and where the last track's end."""
        return np.searchsorted(self.tracks, np.arange(len(self.log_field) + 1))

    def of_track(self, track: int) -> range:
        return range(self.bounds[track], self.bounds[track + 1])

    def _per_track(self, log_densities: Floats) -> Floats:
        sums = np.full(len(self.log_field), -np.inf)
        np.logaddexp.at(sums, self.tracks, log_densities)
        return sums

    @cached_property
    def log_clutter(self) -> Floats:
        """The log density of each track under all uncatalogued objects, far and near."""
        return np.asarray(np.logaddexp(self.log_field, self._per_track(self.likelihoods.neighbour)))

    @cached_property
    def log_density(self) -> Floats:
        """The log density of each track, whatever made it."""
        return np.asarray(np.logaddexp(self.log_clutter, self._per_track(self.likelihoods.total)))

    @cached_property
    def expected(self) -> Booleans:
        """For each track, whether an object that has not maneuvered is its likeliest source."""
        return self._per_track(self.likelihoods.ballistic) > self.log_density - math.log(2.0)
