"""Fit tracks into a night's equal slots of time, the most valuable first.

Each takes the best slot that is free. If none is, a track that stands in its way is moved to another, so that an object
with all night to choose from does not shut out one that is up for minutes.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from burntrack.arrays import Booleans, Floats

_FREE = -1
# A new part of the orbit counts for more than a clearer sky.
_ELEVATION_WEIGHT = 0.5


class Timetable:
    """`observable`, `heights` (sines of elevation) and `turned_rad` are (targets, slots).

    `turned_rad` is how far each target has gone round its orbit since its latest track.
    """

    def __init__(self, observable: Booleans, heights: Floats, turned_rad: Floats, least_gap_slots: int) -> None:
        self._observable, self._heights, self._turned_rad = observable, heights, turned_rad
        self._least_gap = least_gap_slots
        self._owners = np.full(observable.shape[1], _FREE)
        self.slots_of: dict[int, list[int]] = defaultdict(list)
        """By target, in the order in which its tracks were placed."""

    @property
    def is_full(self) -> bool:
        return not (self._owners == _FREE).any()

    def place(self, target: int, early: bool) -> bool:
        """One more track of a target, as `early` as can be or else where it teaches most. False if there is no room."""
        own = self.slots_of[target]
        options = self._options(target, own)
        free = options & (self._owners == _FREE)
        if not free.any():
            free = self._make_room(options)
        if not free.any():
            return False
        slot = int(free.argmax()) if early else self._best(target, free, own)
        self._owners[slot] = target
        own.append(slot)
        return True

    def _options(self, target: int, own: Sequence[int]) -> Booleans:
        options: Booleans = self._observable[target].copy()
        for slot in own:
            options[max(slot - self._least_gap + 1, 0) : slot + self._least_gap] = False
        return options

    def _best(self, target: int, free: Booleans, own: Sequence[int]) -> int:
        """A quarter of a turn from its other tracks, which shows the eccentricity and inclination that they cannot."""
        turned = self._turned_rad[target]
        novelty = np.abs(np.sin(turned[:, None] - (turned[list(own)] if own else np.zeros(1)))).min(axis=1)
        return int(np.where(free, novelty + _ELEVATION_WEIGHT * self._heights[target], -np.inf).argmax())

    def _make_room(self, options: Booleans) -> Booleans:
        """Frees one of these slots, if its track can go elsewhere. Returns those of them that are free."""
        free, taken = self._owners == _FREE, np.flatnonzero(options)
        for slot in taken[self._observable[np.ix_(self._owners[taken], free)].any(axis=1)].tolist():
            owner = int(self._owners[slot])
            others = [each for each in self.slots_of[owner] if each != slot]
            if (elsewhere := np.flatnonzero(free & self._options(owner, others))).size:
                nearest = int(elsewhere[np.abs(elsewhere - slot).argmin()])
                self._owners[[slot, nearest]] = _FREE, owner
                self.slots_of[owner][self.slots_of[owner].index(slot)] = nearest
                break
        return np.asarray(options & (self._owners == _FREE))
