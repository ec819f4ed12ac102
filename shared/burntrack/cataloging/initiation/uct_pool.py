"""The pool of uncorrelated tracks (UCTs), where each waits for others of the same object."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import INCLINATION, LONGITUDE, MOTION, wrap_angle
from burntrack.settings.association import DiscoverySettings

# How far the circular orbits through two tracks of one near-circular orbit may differ: in plane and phase (rad), and
# in mean motion (a share of it).
_CIRCLE_SIGMA_RAD, _CIRCLE_MOTION_SIGMA = 1e-3, 0.01


@dataclass(frozen=True, eq=False)
class UncorrelatedTrack:
    track_key: str
    sensor_id: str
    epoch: float
    circle: Floats
    """Elements of the circular orbit through it."""
    label: str | None = None
    pinned: bool = False
    crowded: bool = False
    """A catalogued object is near."""
    held: bool = False
    """Its sensor is in doubt. It is linked to nothing, and is assigned again if the fault is found."""


def still_waiting(
    pool: Sequence[UncorrelatedTrack], now: float, known: Collection[str], settings: DiscoverySettings
) -> list[UncorrelatedTrack]:
    """The pool in time order, without the tracks that have waited too long. `known` are the catalog's ids."""

    def life_days(entry: UncorrelatedTrack) -> float:
        return settings.pool_days if entry.label is None or entry.label in known else settings.labelled_pool_days

    alive = [entry for entry in pool if now - entry.epoch <= life_days(entry) * DAY_S]
    return sorted(alive, key=lambda entry: (entry.epoch, entry.track_key))


class Neighbourhoods:
    """Finds the tracks that are most worth trying with a given one."""

    def __init__(self, pool: Sequence[UncorrelatedTrack], known: Collection[str], settings: DiscoverySettings) -> None:
        self._pool, self._known, self._settings = [entry for entry in pool if not entry.held], known, settings
        self._epochs = np.array([entry.epoch for entry in self._pool])
        self._circles = np.array([entry.circle for entry in self._pool])
        self._labels = np.array([entry.label or "" for entry in self._pool])

    def partners(self, anchor: UncorrelatedTrack, before: float) -> list[UncorrelatedTrack]:
        """The tracks from before that epoch whose circular orbits are nearest to the anchor's.

        They all share its label if an operator set that, or if it names a new object and enough tracks bear it.
        """
        allowed = (self._epochs < before) & (self._epochs != anchor.epoch)
        if anchor.label is not None and (anchor.pinned or anchor.label not in self._known):
            namesakes = allowed & (self._labels == anchor.label)
            if anchor.pinned or namesakes.sum() >= self._settings.tracks_alone - 1:
                allowed = namesakes
        indices = np.flatnonzero(allowed)
        circles, days = self._circles[indices], (self._epochs[indices] - anchor.epoch) / DAY_S
        changes, motions = circles - anchor.circle, (circles[:, MOTION] + anchor.circle[MOTION]) / 2.0
        phase_sigmas = np.hypot(_CIRCLE_SIGMA_RAD, _CIRCLE_MOTION_SIGMA * motions * days)
        distances = (
            np.sum((2.0 * changes[:, INCLINATION] / _CIRCLE_SIGMA_RAD) ** 2, axis=1)
            + (changes[:, MOTION] / motions / _CIRCLE_MOTION_SIGMA) ** 2
            + (wrap_angle(changes[:, LONGITUDE] - motions * days) / phase_sigmas) ** 2
            + 6.0 * np.log(phase_sigmas)  # recent tracks first: a maneuver is less likely to lie between
        )
        nearest = np.sort(indices[np.argsort(distances, kind="stable")[: self._settings.partners]])
        return [entry for index in nearest if not (entry := self._pool[index]).pinned or entry.label == anchor.label]
