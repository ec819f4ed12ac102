"""Where all objects are on one day. Their means fly together, at a twentieth of the cost of a sketch each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro.constants import DAY_S, SOLAR_PRESSURE_N_M2
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION, SIZE, SRP
from burntrack.cataloging.assignment.clusters import Head, Tangle
from burntrack.cataloging.execution.executor import Workbench
from burntrack.cataloging.gating.batch_propagation import fly_together
from burntrack.cataloging.gating.likelihood import orbital_speeds_mps
from burntrack.codec import fingerprint


@dataclass(frozen=True, eq=False)
class Carried:
    """Mean elements by belief key: the part of a roster that goes on to the next day."""

    epoch: float = 0.0
    keys: tuple[str, ...] = ()
    means: Floats = field(default_factory=lambda: np.empty((0, SIZE)))


@dataclass(frozen=True, eq=False)
class Spreads:
    """How well each row of a roster is known."""

    epoch: float
    covariances: Floats
    last_epochs: Floats
    log_weights: Floats

    @cached_property
    def key(self) -> str:
        return fingerprint(self)

    def covariances_at(self, rows: Integers, epochs: Floats) -> Floats:
        drifts = keplerian_transitions(epochs - self.epoch)
        return np.asarray(drifts @ self.covariances[rows] @ np.swapaxes(drifts, 1, 2))


@dataclass(frozen=True, eq=False)
class Roster:
    """A row for each object, and one more for each rival view of it."""

    epoch: float
    names: list[str]
    heads: list[Head]
    log_weights: Floats
    means: Floats

    @staticmethod
    def of(tangles: Sequence[Tangle], carried: Carried, epoch: float, bench: Workbench) -> "Roster":
        rows: dict[str, tuple[str, Head, float]] = {}
        for branch in (branch for tangle in tangles for branch in tangle.branches):
            for name, head in branch.heads.items():
                rows.setdefault(head.belief_key, (name, head, branch.log_weight))
        known = dict(zip(carried.keys, carried.means, strict=True))
        starts, means = np.empty(len(rows)), np.empty((len(rows), SIZE))
        for row, (key, (_, head, _)) in enumerate(rows.items()):
            starts[row], means[row] = (
                (carried.epoch, known[key]) if key in known else (head.sketch.epoch, head.sketch.mean)
            )
        (means,) = fly_together(means, starts, np.array([epoch]), bench)
        names, heads = [name for name, _, _ in rows.values()], [head for _, head, _ in rows.values()]
        return Roster(epoch, names, heads, np.array([log_weight for *_, log_weight in rows.values()]), means)

    def carried(self) -> Carried:
        return Carried(self.epoch, tuple(head.belief_key for head in self.heads), self.means)

    def without(self, names: Sequence[str]) -> "Roster":
        kept = [row for row, name in enumerate(self.names) if name not in names]
        heads = [self.heads[row] for row in kept]
        return Roster(self.epoch, [self.names[row] for row in kept], heads, self.log_weights[kept], self.means[kept])

    @cached_property
    def rows_of(self) -> dict[str, list[int]]:
        """The likeliest view first."""
        rows = defaultdict(list)
        for row, name in enumerate(self.names):
            rows[name].append(row)
        return dict(rows)

    @cached_property
    def spreads(self) -> Spreads:
        """Carried by Keplerian motion, with what an error in B does to the eccentricity up to the day's end."""
        ages_s = self.epoch - np.array([head.sketch.epoch for head in self.heads])
        drifts = keplerian_transitions(ages_s)
        sketched = np.array([head.sketch.covariance for head in self.heads]).reshape(-1, SIZE, SIZE)
        covariances = drifts @ sketched @ np.swapaxes(drifts, 1, 2)
        push = 1.5 * SOLAR_PRESSURE_N_M2 * (np.abs(ages_s) + DAY_S) / orbital_speeds_mps(self.means)
        covariances[:, ECCENTRICITY, ECCENTRICITY] += (push**2 * covariances[:, SRP, SRP])[:, None, None] * np.eye(2)
        return Spreads(self.epoch, covariances, np.array([head.last_epoch for head in self.heads]), self.log_weights)


def keplerian_transitions(spans_s: Floats) -> Floats:
    transitions = np.tile(np.eye(SIZE), (len(spans_s), 1, 1))
    transitions[:, LONGITUDE, MOTION] = spans_s / DAY_S
    return transitions
