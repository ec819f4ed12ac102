"""One track tried with one track hypothesis: by gating's approximate density first, by the filter if it matters."""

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
from burntrack.cataloging.sensors.residuals import update_sensitivity
from burntrack.cataloging.sensors.timeline import SensorInUse
from burntrack.estimation.attributable import measure
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.maneuvers.plans.standing import plans_between


@dataclass(eq=False)
class Trial:
    name: str
    hypothesis: TrackHypothesis
    track: GatedTrack
    predicted: Moments
    """The object at the track's epoch, without a maneuver."""
    score: float
    """Log density of the track, with the label's prior."""
    surprised: bool
    """The track is better explained with a maneuver than without."""
    step_key: str | None = None
    """Set once the filter has run, and the score is its own."""

    def run_filter(self, used: SensorInUse, executor: Executor) -> None:
        angles = executor.track(self.track.key)
        own = [plan for plan in self.track.plans if plan.object_id == self.name]
        plans = plans_between(own, self.hypothesis.last_epoch, self.track.epoch)
        self.step_key, outcome = advance(executor, self.hypothesis.belief_key, angles, used.sensor, plans)
        prior = self.track.log_prior(self.name, executor.settings.assignment)
        self.score = outcome.log_likelihood + prior if outcome.accepted else -math.inf

    def next_track_hypothesis(self, used: SensorInUse, executor: Executor) -> TrackHypothesis:
        """The object once it has taken the track. The filter must have run."""
        assert self.step_key is not None
        step = recorded_step(executor, self.step_key)
        assert step.update is not None
        settings, before, track, outcome = executor.settings, self.hypothesis, self.track, step.update.outcome
        # Reduced afresh: gating's circular arc would pass for a bias on any orbit but a geostationary one.
        measured = measure(
            executor.track(track.key), used.sensor, outcome.estimate.state, settings.tracking.measurement
        )
        updated, gate = Moments.of(step, settings.tracking), settings.calibration.outlier_distance_squared
        moments, residual = update_sensitivity(self.predicted, updated, measured.attributable, outcome, used, gate)
        maneuvered = outcome.maneuver_probability > 0.5
        association = Association(self.name, track.key, track.sensor_id, track.epoch, step.key, residual, maneuvered)
        return replace(
            before,
            belief_key=step.key,
            moments=moments,
            last_epoch=track.epoch,
            tracks=before.tracks + 1,
            thrusting=outcome.pattern.thrusting or outcome.thrust is not None,
            twin=None if track.label == self.name else before.twin,
            busy=before.busy | {track.sensor_id: (track.reduced.start, track.reduced.end)},
            open_associations=(*before.open_associations, association),
        )


def approximate_trials(
    tracks: Sequence[GatedTrack], hypotheses_of: Mapping[str, Sequence[TrackHypothesis]], executor: Executor
) -> list[Trial]:
    """Each track with each track hypothesis of each of its candidates that was free at the time."""
    settings = executor.settings
    pairs = [
        (name, hypothesis, track)
        for track in tracks
        for name in track.candidates
        for hypothesis in hypotheses_of[name]
        if track.pinned or not hypothesis.was_busy(track.reduced)
    ]
    if not pairs:
        return []
    # The tracks of one exposure share an epoch, and so a prediction.
    wanted = {(hypothesis.belief_key, track.epoch): hypothesis.moments for _, hypothesis, track in pairs}
    propagated = {(key, epoch): moments.at(epoch, settings.tracking) for (key, epoch), moments in wanted.items()}
    predictions = [propagated[hypothesis.belief_key, track.epoch] for _, hypothesis, track in pairs]
    densities = weigh_pairs(
        AttributableBatch.of([track.reduced.attributable for *_, track in pairs], settings.screening.floor_arcsec),
        np.array([each.mean for each in predictions]),
        np.array([each.covariance for each in predictions]),
        np.array([track.epoch - hypothesis.last_epoch for _, hypothesis, track in pairs]),
        np.array([each.max_delta_v_mps or 0.0 for each in predictions]),
        settings,
    )
    trials = []
    for index, (name, hypothesis, track) in enumerate(pairs):
        score = float(densities.total[index]) + track.log_prior(name, settings.assignment)
        if name == track.label:
            # The filter knows more kinds of maneuver than gating, so it always gets to try a label's object.
            score = max(track.log_clutter + 1.0, score)
        surprised = bool(densities.surprised[index]) and not hypothesis.thrusting
        trials.append(Trial(name, hypothesis, track, predictions[index], score, surprised))
    return trials
