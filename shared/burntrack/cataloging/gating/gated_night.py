"""One day's tracks paired with the predicted catalog: what sensor diagnosis and assignment both start from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Integers
from burntrack.cataloging.gating.pairs import Pairs
from burntrack.cataloging.gating.predicted_catalog import PredictedCatalog
from burntrack.cataloging.gating.reduced_tracks import ReducedTrack


@dataclass(frozen=True, eq=False)
class GatedNight:
    reduced_tracks: Sequence[ReducedTrack]
    """In time order."""
    labels: Mapping[str, str]
    predicted_catalog: PredictedCatalog
    pairs: Pairs

    def of_sensor(self, name: str) -> Integers:
        """The indices of its tracks."""
        return np.array(self._by_sensor.get(name, []), dtype=np.int64)

    @cached_property
    def _by_sensor(self) -> dict[str, list[int]]:
        indices: dict[str, list[int]] = {}
        for index, each in enumerate(self.reduced_tracks):
            indices.setdefault(each.sensor_id, []).append(index)
        return indices

    @cached_property
    def matches(self) -> Integers:
        """For each track, the pair with its label's object or else its likeliest one; -1 if it has no pair."""
        bounds = self.pairs.bounds
        matches = np.where(bounds[:-1] < bounds[1:], bounds[:-1], -1)
        for index, track in enumerate(self.reduced_tracks if self.labels else ()):
            if rows := self.predicted_catalog.rows_of.get(self.labels.get(track.track_key, "")):
                matches[index] = next(pair for pair in self.pairs.of_track(index) if self.pairs.rows[pair] in rows)
        return matches

    def match_name(self, track: int) -> str | None:
        return self._match_names[track]

    @cached_property
    def _match_names(self) -> list[str | None]:
        names, rows = self.predicted_catalog.names, self.pairs.rows.tolist()
        return [None if pair < 0 else names[rows[pair]] for pair in self.matches.tolist()]
