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
        return np.flatnonzero(self._sensor_ids == name)

    @cached_property
    def _sensor_ids(self) -> np.typing.NDArray[np.object_]:
        return np.array([each.sensor_id for each in self.reduced_tracks], dtype=object)

    @cached_property
    def matches(self) -> Integers:
        """For each track, the pair with its label's object or else its likeliest one; -1 if it has no pair."""
        bounds = self.pairs.bounds
        matches = np.where(bounds[:-1] < bounds[1:], bounds[:-1], -1)
        for index, track in enumerate(self.reduced_tracks):
            if rows := self.predicted_catalog.rows_of.get(self.labels.get(track.track_key, "")):
                matches[index] = next(pair for pair in self.pairs.of_track(index) if self.pairs.rows[pair] in rows)
        return matches

    def match_name(self, track: int) -> str | None:
        return None if self.matches[track] < 0 else self.predicted_catalog.names[self.pairs.rows[self.matches[track]]]
