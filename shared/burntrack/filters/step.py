"""The filter step: a belief and a track in, a new belief and an outcome out.

It is a pure function, and so gives the same bits offline and in any worker. The time update and the attributable are
common to all methods (`prior`); they differ in how they explain a track that the prediction misses.
"""

from burntrack.beliefs.belief import Belief
from burntrack.beliefs.outcomes import Outcome
from burntrack.estimation.jobs import JobRunner, run_in_turn
from burntrack.filters.drag import with_drag_learned
from burntrack.filters.gaussian_sum.step import full_step
from burntrack.filters.hybrid.step import hybrid_step
from burntrack.filters.moving_horizon.step import horizon_step
from burntrack.filters.predicted_step import prior_at_track
from burntrack.inputs import Sensor, Track
from burntrack.settings.tracking import TrackingSettings


def filter_step(
    belief: Belief, track: Track, sensor: Sensor, settings: TrackingSettings, run_jobs: JobRunner = run_in_turn
) -> tuple[Belief, Outcome]:
    """Offer a track to an object. Random numbers are seeded from the settings, the object and the track."""
    prior = prior_at_track(belief, track, sensor, settings)
    if settings.method == "full":
        after, outcome = full_step(belief, prior, settings, run_jobs)
    elif settings.method == "mhe":
        after, outcome = horizon_step(belief, prior, settings)
    else:
        after, outcome = hybrid_step(belief, prior, settings, run_jobs)
    if outcome.accepted and (belief.drag or prior.time_update.drag):
        return with_drag_learned(belief, prior.predicted, after, outcome)
    return after, outcome
