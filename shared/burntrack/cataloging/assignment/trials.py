"""A track under one view of one object: first roughly, then by the filter if that could matter."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from burntrack.cataloging.assignment.clusters import Association, TrackHypothesis
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import advance, recorded_step
from burntrack.cataloging.gating.candidates import GatedTrack
from burntrack.cataloging.gating.likelihood import weigh_pairs
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.sensors.residuals import SensorInUse, update_sensitivity
from burntrack.estimation.attributable import measure
from burntrack.estimation.attributable_batch import AttributableBatch


@dataclass(eq=False)
class Trial:
    name: str
    track_hypothesis: TrackHypothesis
    gated: GatedTrack
    predicted: Moments
    score: float
    """Log density of the track, with the label's prior."""
    surprised: bool
    step_key: str | None = None
    """Set once the filter has run, and the score is its own."""

    def run_filter(self, used: SensorInUse, executor: Executor) -> None:
        track = executor.track(self.gated.reduced.track_key)
        self.step_key, outcome = advance(executor, self.track_hypothesis.belief_key, track, used.sensor)
        prior = self.gated.log_prior(self.name, executor.settings.assignment)
        self.score = outcome.log_likelihood + prior if outcome.accepted else -math.inf

    def next_track_hypothesis(self, used: SensorInUse, executor: Executor) -> TrackHypothesis:
        assert self.step_key is not None
        step, track_hypothesis, reduced = (
            recorded_step(executor, self.step_key),
            self.track_hypothesis,
            self.gated.reduced,
        )
        assert step.update is not None
        outcome, after = step.update.outcome, Moments.of(step, executor.settings.tracking)
        gate = executor.settings.calibration.outlier_distance_squared
        # A reduced track's circular arc would pass for a bias on any orbit but a geostationary one.
        track, state = executor.track(reduced.track_key), outcome.estimate.state
        attributable = measure(track, used.sensor, state, executor.settings.tracking.measurement).attributable
        moments, residual = update_sensitivity(self.predicted, after, attributable, outcome, used, gate)
        maneuvered = outcome.maneuver_probability > 0.5
        association = Association(
            self.name, reduced.track_key, reduced.sensor_id, reduced.epoch, step.key, residual, maneuvered
        )
        return replace(
            track_hypothesis,
            belief_key=step.key,
            moments=moments,
            last_epoch=reduced.epoch,
            tracks=track_hypothesis.tracks + 1,
            thrusting=outcome.pattern.thrusting,
            twin=None if self.gated.label == self.name else track_hypothesis.twin,
            busy=track_hypothesis.busy | {reduced.sensor_id: (reduced.start, reduced.end)},
            open_associations=(*track_hypothesis.open_associations, association),
        )


def approximate_trials(
    gated_tracks: Sequence[GatedTrack], track_hypotheses: Mapping[str, Sequence[TrackHypothesis]], executor: Executor
) -> list[Trial]:
    """For each gated track, under each view of each of its candidates that was free at the time."""
    settings = executor.settings
    wanted = [
        (name, track_hypothesis, gated)
        for gated in gated_tracks
        for name in gated.candidates
        for track_hypothesis in track_hypotheses[name]
        if gated.pinned or not track_hypothesis.was_busy(gated.reduced)
    ]
    if not wanted:
        return []
    moments_by_key = {
        (track_hypothesis.belief_key, gated.reduced.epoch): track_hypothesis.moments
        for _, track_hypothesis, gated in wanted
    }
    propagated = {
        (key, epoch): moments.at(epoch, settings.tracking) for (key, epoch), moments in moments_by_key.items()
    }
    predicted = [propagated[track_hypothesis.belief_key, gated.reduced.epoch] for _, track_hypothesis, gated in wanted]
    likelihoods = weigh_pairs(
        AttributableBatch.of([gated.reduced.attributable for *_, gated in wanted], settings.screening.floor_arcsec),
        np.array([each.mean for each in predicted]),
        np.array([each.covariance for each in predicted]),
        np.array([gated.reduced.epoch - track_hypothesis.last_epoch for _, track_hypothesis, gated in wanted]),
        settings.screening,
        settings.clutter,
    )
    trials = []
    for (name, track_hypothesis, gated), moments, total, surprised in zip(
        wanted, predicted, likelihoods.total, likelihoods.surprised, strict=True
    ):
        # The filter knows more kinds of maneuver than the approximate density, so a label always earns a hearing.
        least = gated.log_clutter + 1.0 if name == gated.label else -math.inf
        score = max(least, float(total) + gated.log_prior(name, settings.assignment))
        trials.append(
            Trial(name, track_hypothesis, gated, moments, score, bool(surprised) and not track_hypothesis.thrusting)
        )
    return trials
