"""Where all objects are on one day. Their means fly together, at a twentieth of the cost of a moment-matched estimate
each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from burntrack.arrays import Floats, Integers
from burntrack.astro.constants import DAY_S, SOLAR_PRESSURE_N_M2
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION, SIZE, SRP
from burntrack.cataloging.assignment.clusters import Cluster, TrackHypothesis
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.batch_propagation import propagate_together
from burntrack.cataloging.gating.likelihood import orbital_speeds_mps
from burntrack.codec import fingerprint


@dataclass(frozen=True, eq=False)
class CarriedMeans:
    """Mean elements by belief key: the part of a predicted catalog that goes on to the next day."""

    epoch: float = 0.0
    keys: tuple[str, ...] = ()
    means: Floats = field(default_factory=lambda: np.empty((0, SIZE)))


@dataclass(frozen=True, eq=False)
class PredictedCovariances:
    """How well each row of a predicted catalog is known."""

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
class PredictedCatalog:
    """A row for each object, and one more for each rival view of it."""

    epoch: float
    names: list[str]
    track_hypotheses: list[TrackHypothesis]
    log_weights: Floats
    means: Floats

    @staticmethod
    def of(clusters: Sequence[Cluster], carried: CarriedMeans, epoch: float, executor: Executor) -> "PredictedCatalog":
        rows: dict[str, tuple[str, TrackHypothesis, float]] = {}
        for global_hypothesis in (
            global_hypothesis for cluster in clusters for global_hypothesis in cluster.global_hypotheses
        ):
            for name, track_hypothesis in global_hypothesis.track_hypotheses.items():
                rows.setdefault(track_hypothesis.belief_key, (name, track_hypothesis, global_hypothesis.log_weight))
        known = dict(zip(carried.keys, carried.means, strict=True))
        starts, means = np.empty(len(rows)), np.empty((len(rows), SIZE))
        for row, (key, (_, track_hypothesis, _)) in enumerate(rows.items()):
            starts[row], means[row] = (
                (carried.epoch, known[key])
                if key in known
                else (track_hypothesis.moments.epoch, track_hypothesis.moments.mean)
            )
        (means,) = propagate_together(means, starts, np.array([epoch]), executor)
        names, track_hypotheses = (
            [name for name, _, _ in rows.values()],
            [track_hypothesis for _, track_hypothesis, _ in rows.values()],
        )
        return PredictedCatalog(
            epoch, names, track_hypotheses, np.array([log_weight for *_, log_weight in rows.values()]), means
        )

    def carried(self) -> CarriedMeans:
        return CarriedMeans(
            self.epoch, tuple(track_hypothesis.belief_key for track_hypothesis in self.track_hypotheses), self.means
        )

    def without(self, names: Sequence[str]) -> "PredictedCatalog":
        kept = [row for row, name in enumerate(self.names) if name not in names]
        track_hypotheses = [self.track_hypotheses[row] for row in kept]
        return PredictedCatalog(
            self.epoch, [self.names[row] for row in kept], track_hypotheses, self.log_weights[kept], self.means[kept]
        )

    @cached_property
    def rows_of(self) -> dict[str, list[int]]:
        """The likeliest view first."""
        rows = defaultdict(list)
        for row, name in enumerate(self.names):
            rows[name].append(row)
        return dict(rows)

    @cached_property
    def spreads(self) -> PredictedCovariances:
        """Carried by Keplerian motion, with what an error in B does to the eccentricity up to the day's end."""
        ages_s = self.epoch - np.array([track_hypothesis.moments.epoch for track_hypothesis in self.track_hypotheses])
        drifts = keplerian_transitions(ages_s)
        known_covariances = np.array(
            [track_hypothesis.moments.covariance for track_hypothesis in self.track_hypotheses]
        ).reshape(-1, SIZE, SIZE)
        covariances = drifts @ known_covariances @ np.swapaxes(drifts, 1, 2)
        push = 1.5 * SOLAR_PRESSURE_N_M2 * (np.abs(ages_s) + DAY_S) / orbital_speeds_mps(self.means)
        covariances[:, ECCENTRICITY, ECCENTRICITY] += (push**2 * covariances[:, SRP, SRP])[:, None, None] * np.eye(2)
        return PredictedCovariances(
            self.epoch,
            covariances,
            np.array([track_hypothesis.last_epoch for track_hypothesis in self.track_hypotheses]),
            self.log_weights,
        )


def keplerian_transitions(spans_s: Floats) -> Floats:
    transitions = np.tile(np.eye(SIZE), (len(spans_s), 1, 1))
    transitions[:, LONGITUDE, MOTION] = spans_s / DAY_S
    return transitions
