"""Link uncorrelated tracks: the largest set that one ballistic orbit joins to a given track, the anchor.

Pairs with the anchor give first guesses (`admissible_region`), and the sets grow from those (`track_sets`). The best
set is a link if it has enough tracks and measurements to be more than chance.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.reduced_tracks import is_round
from burntrack.cataloging.initiation.admissible_region import circular_start, first_guesses, region_starts
from burntrack.cataloging.initiation.track_sets import Link, Linker, TrackSet
from burntrack.cataloging.initiation.uct_pool import UncorrelatedTrack
from burntrack.cataloging.sensors.timeline import Timeline
from burntrack.codec import fingerprint
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.estimation.orbit_fit import OrbitFit, fit_orbit

# The whole region is searched with the few tracks nearest in time, and gives so many orbits with each.
_REGION_PARTNERS, _REGION_ORBITS = 3, 3
# Measurements beyond the six that any orbit absorbs, for tracks that no label ties together.
_LEAST_FREEDOM = 4


@dataclass(frozen=True, eq=False)
class LinkSearch:
    anchor: UncorrelatedTrack
    partners: tuple[UncorrelatedTrack, ...]
    sensors: dict[str, Timeline]
    known_labels: tuple[str, ...]
    """Those of these tracks that name a catalogued object."""

    @property
    def key(self) -> str:
        return fingerprint("link", self)

    def run(self, executor: Executor) -> list[Link]:
        """The link, if there is one fit to start an object."""
        with executor.working_on(self.anchor.track_key):
            search = _Search(self, executor)
            link = search.link_from(search.near_circular_guesses()) or search.link_from(search.region_guesses())
        return [link] if link else []


class _Search(Linker):
    """Tracks go by their index: zero for the anchor, then its partners. A guess is a partner and an orbit."""

    absorbed = 6

    def __init__(self, task: LinkSearch, executor: Executor) -> None:
        super().__init__((task.anchor, *task.partners), task.sensors, None, executor)
        self._known_labels = task.known_labels

    def fit(self, guess: Floats, batch: AttributableBatch) -> OrbitFit | None:
        return fit_orbit(guess, self.epoch, batch, self.tracking.first_orbit)

    def near_circular_guesses(self) -> list[tuple[int, Floats]]:
        anchor, others = self.reduced_tracks[0], self.free((0,))
        if self.sizes[0] == 2:
            return [(int(other), anchor.circle) for other in others]
        return self._guesses(others, circular_start(anchor), 1)

    def region_guesses(self) -> list[tuple[int, Floats]]:
        anchor, others = self.reduced_tracks[0], self.free((0,))
        if self.sizes[0] == 2:
            return []
        by_time = sorted(others, key=lambda other: abs(self.reduced_tracks[other].epoch - anchor.epoch))
        nearest = by_time[:_REGION_PARTNERS]
        guesses = self._guesses(nearest, region_starts(anchor, self.settings.region_samples), _REGION_ORBITS)
        return [guess for guess in guesses if not is_round(guess[1])]

    def _guesses(self, others: Sequence[int], starts: Floats, most: int) -> list[tuple[int, Floats]]:
        found = first_guesses(self.reduced_tracks[0], self.batch[np.array(others)], starts, most) if others else []
        return [(others[index], orbit) for index, orbit in found]

    def link_from(self, guesses: Sequence[tuple[int, Floats]]) -> Link | None:
        best = self.best_set([self.fitted((0, other), orbit) for other, orbit in guesses])
        if best is None:
            return None
        lonely = all(other in best.members for other, _ in guesses)
        lonely = lonely and not any(self.entries[member].crowded for member in best.members)
        return self.link(best) if self._is_enough(best, lonely) else None

    def _is_enough(self, tracks: TrackSet, lonely: bool) -> bool:
        """To be more than chance. A `lonely` set has nothing else near it."""
        entries = [self.entries[member] for member in tracks.members]
        label = entries[0].label
        # A known object's label vouches for nothing, since its filter has refused these tracks; an operator's pin does.
        trusted_label = label not in self._known_labels or all(entry.pinned for entry in entries)
        vouched = label is not None and trusted_label and all(entry.label == label for entry in entries)
        least_tracks = self.settings.tracks_alone if vouched or lonely else self.settings.tracks_in_crowd
        return len(entries) >= least_tracks and self.freedom(tracks.members) >= (1 if vouched else _LEAST_FREEDOM)
