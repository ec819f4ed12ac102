"""Where all objects are expected at the start of one day.

Only the means are integrated, all together, at a twentieth of the cost of one covariance each. The covariances follow
by Keplerian drift, which is good enough to choose candidates.
"""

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
from burntrack.cataloging.gating.likelihood import orbital_speeds_mps, walk_covariances
from burntrack.cataloging.gating.moments import THRUST_DOUBT, Moments
from burntrack.codec import fingerprint
from burntrack.estimation.drag import decay_covariances
from burntrack.estimation.process_noise import (
    IMPULSES,
    KINDS,
    PAIRED_RADIAL,
    SLOW_PUSH,
    SRP_FLICKER,
    SRP_MPS_DAY,
    SRP_WANDER,
)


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
    """(rows, elements, elements)."""
    last_epochs: Floats
    """Of each row's latest track: a maneuver may have come at any time since."""
    log_weights: Floats
    """Of the likeliest global hypothesis that holds the row."""
    limits_mps: Floats
    """Each object's own delta-v limit; zero where it has none."""

    @cached_property
    def key(self) -> str:
        return fingerprint(self)

    def covariances_at(self, rows: Integers, epochs: Floats) -> Floats:
        drifts = keplerian_transitions(epochs - self.epoch)
        return np.asarray(drifts @ self.covariances[rows] @ np.swapaxes(drifts, 1, 2))


@dataclass(frozen=True, eq=False)
class PredictedCatalog:
    """A row for each track hypothesis: one for most objects, several for one in a dispute."""

    epoch: float
    names: list[str]
    track_hypotheses: list[TrackHypothesis]
    log_weights: Floats
    means: Floats

    @staticmethod
    def of(clusters: Sequence[Cluster], carried: CarriedMeans, epoch: float, executor: Executor) -> "PredictedCatalog":
        """`carried` are yesterday's means, which spare the objects that have not changed all but a day's flight."""
        rows: dict[str, tuple[str, TrackHypothesis, float]] = {}
        for cluster in clusters:
            for rival in cluster.global_hypotheses:
                for name, hypothesis in rival.track_hypotheses.items():
                    rows.setdefault(hypothesis.belief_key, (name, hypothesis, rival.log_weight))
        names = [name for name, _, _ in rows.values()]
        hypotheses = [hypothesis for _, hypothesis, _ in rows.values()]
        log_weights = np.array([log_weight for _, _, log_weight in rows.values()])

        carried_means = dict(zip(carried.keys, carried.means, strict=True))
        starts, means = np.empty(len(rows)), np.empty((len(rows), SIZE))
        for row, hypothesis in enumerate(hypotheses):
            if hypothesis.moments.thrust is not None:
                starts[row], means[row] = epoch, hypothesis.moments.at(epoch, executor.settings.tracking).mean
            elif hypothesis.belief_key in carried_means:
                starts[row], means[row] = carried.epoch, carried_means[hypothesis.belief_key]
            else:
                starts[row], means[row] = hypothesis.moments.epoch, hypothesis.moments.mean
        (means,) = propagate_together(means, _drags_m2_kg(hypotheses), starts, np.array([epoch]), executor)
        return PredictedCatalog(epoch, names, hypotheses, log_weights, means)

    def carried(self) -> CarriedMeans:
        return CarriedMeans(self.epoch, tuple(each.belief_key for each in self.track_hypotheses), self.means)

    def without(self, names: Sequence[str]) -> "PredictedCatalog":
        kept = [row for row, name in enumerate(self.names) if name not in names]
        track_hypotheses = [self.track_hypotheses[row] for row in kept]
        return PredictedCatalog(
            self.epoch, [self.names[row] for row in kept], track_hypotheses, self.log_weights[kept], self.means[kept]
        )

    @cached_property
    def drags_m2_kg(self) -> Floats:
        return _drags_m2_kg(self.track_hypotheses)

    @cached_property
    def rows_of(self) -> dict[str, list[int]]:
        """Each object's rows, the likeliest first."""
        rows = defaultdict(list)
        for row, name in enumerate(self.names):
            rows[name].append(row)
        return dict(rows)

    @cached_property
    def spreads(self) -> PredictedCovariances:
        """Carried by Keplerian motion, with what noise, thrust and errors in B and in drag do up to the day's end."""
        ages_s = self.epoch - np.array([each.moments.epoch for each in self.track_hypotheses])
        drifts = keplerian_transitions(ages_s)
        known_covariances = np.array([each.moments.covariance for each in self.track_hypotheses]).reshape(
            -1, SIZE, SIZE
        )
        covariances = drifts @ known_covariances @ np.swapaxes(drifts, 1, 2)
        push = 1.5 * SOLAR_PRESSURE_N_M2 * (np.abs(ages_s) + DAY_S) / orbital_speeds_mps(self.means)
        covariances[:, ECCENTRICITY, ECCENTRICITY] += (push**2 * covariances[:, SRP, SRP])[:, None, None] * np.eye(2)
        if rows := [row for row, each in enumerate(self.track_hypotheses) if each.moments.drag]:
            sigmas = np.array([each.moments.drag.sigma_m2_kg for each in self.track_hypotheses if each.moments.drag])
            covariances[rows] += decay_covariances(self.means[rows], sigmas, np.abs(ages_s[rows]) + DAY_S)
        spans_days, moments = np.abs(ages_s) / DAY_S + 1.0, [each.moments for each in self.track_hypotheses]
        covariances += walk_covariances(self.means, spans_days, _walk_densities(moments, spans_days))
        limits_mps = np.array([each.max_delta_v_mps or 0.0 for each in moments])
        last_epochs = np.array([each.last_epoch for each in self.track_hypotheses])
        return PredictedCovariances(self.epoch, covariances, last_epochs, self.log_weights, limits_mps)


def _walk_densities(moments: Sequence[Moments], spans_days: Floats) -> Floats:
    """(rows, 3): velocity random walks in RTN that are about as large as each object's own noise and thrust."""
    noises = np.array([np.zeros(KINDS) if each.noise is None else each.noise for each in moments]).reshape(-1, KINDS)
    of_radiation = noises[:, SRP_FLICKER] + noises[:, SRP_WANDER] * (SRP_MPS_DAY * spans_days) ** 2 / 3.0
    densities = noises[:, IMPULSES] + (of_radiation / 2.0 + noises[:, SLOW_PUSH])[:, None]
    densities[:, 0] += noises[:, PAIRED_RADIAL]
    for row, each in enumerate(moments):
        if each.thrust is not None:
            densities[row] += THRUST_DOUBT**2 * each.thrust.mean_squares * spans_days[row]
    return np.asarray(densities)


def _drags_m2_kg(hypotheses: Sequence[TrackHypothesis]) -> Floats:
    return np.array([each.moments.drag.m2_kg if each.moments.drag else 0.0 for each in hypotheses])


def keplerian_transitions(spans_s: Floats) -> Floats:
    """(spans, elements, elements): only the longitude moves, by the mean motion times the span."""
    transitions = np.tile(np.eye(SIZE), (len(spans_s), 1, 1))
    transitions[:, LONGITUDE, MOTION] = spans_s / DAY_S
    return transitions
