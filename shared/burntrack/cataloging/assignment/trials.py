"""A track under one view of one object: first roughly, then by the filter if that could matter."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from burntrack.cataloging.assignment.clusters import Claim, Head
from burntrack.cataloging.execution.executor import Workbench
from burntrack.cataloging.execution.step_cache import advance, recorded_step
from burntrack.cataloging.gating.candidates import Offer
from burntrack.cataloging.gating.likelihood import weigh_pairs
from burntrack.cataloging.gating.moments import Sketch
from burntrack.cataloging.sensors.residuals import SensorInUse, gauged
from burntrack.estimation.attributable import measure
from burntrack.estimation.attributable_batch import Views


@dataclass(eq=False)
class Trial:
    name: str
    head: Head
    offer: Offer
    predicted: Sketch
    score: float
    """Log density of the track, with the label's prior."""
    surprised: bool
    step_key: str | None = None
    """Set once the filter has run, and the score is its own."""

    def run_filter(self, used: SensorInUse, bench: Workbench) -> None:
        track = bench.track(self.offer.glimpse.track_key)
        self.step_key, outcome = advance(bench, self.head.belief_key, track, used.sensor)
        prior = self.offer.log_prior(self.name, bench.settings.assignment)
        self.score = outcome.log_likelihood + prior if outcome.accepted else -math.inf

    def next_head(self, used: SensorInUse, bench: Workbench) -> Head:
        assert self.step_key is not None
        step, head, glimpse = recorded_step(bench, self.step_key), self.head, self.offer.glimpse
        assert step.update is not None
        outcome, after = step.update.outcome, Sketch.of(step, bench.settings.tracking)
        gate = bench.settings.calibration.outlier_distance_squared
        # A glimpse's circular arc would pass for a bias on any orbit but a geostationary one.
        track, state = bench.track(glimpse.track_key), outcome.estimate.state
        attributable = measure(track, used.sensor, state, bench.settings.tracking.measurement).attributable
        sketch, residual = gauged(self.predicted, after, attributable, outcome, used, gate)
        maneuvered = outcome.maneuver_probability > 0.5
        claim = Claim(self.name, glimpse.track_key, glimpse.sensor_id, glimpse.epoch, step.key, residual, maneuvered)
        return replace(
            head,
            belief_key=step.key,
            sketch=sketch,
            last_epoch=glimpse.epoch,
            tracks=head.tracks + 1,
            thrusting=outcome.pattern.thrusting,
            twin=None if self.offer.label == self.name else head.twin,
            busy=head.busy | {glimpse.sensor_id: (glimpse.start, glimpse.end)},
            open_claims=(*head.open_claims, claim),
        )


def rough_trials(offers: Sequence[Offer], heads: Mapping[str, Sequence[Head]], bench: Workbench) -> list[Trial]:
    """For each offer, under each view of each of its candidates that was free at the time."""
    settings = bench.settings
    wanted = [
        (name, head, offer)
        for offer in offers
        for name in offer.candidates
        for head in heads[name]
        if offer.pinned or not head.was_busy(offer.glimpse)
    ]
    if not wanted:
        return []
    sketches = {(head.belief_key, offer.glimpse.epoch): head.sketch for _, head, offer in wanted}
    flown = {(key, epoch): sketch.at(epoch, settings.tracking) for (key, epoch), sketch in sketches.items()}
    predicted = [flown[head.belief_key, offer.glimpse.epoch] for _, head, offer in wanted]
    rough = weigh_pairs(
        Views.of([offer.glimpse.attributable for *_, offer in wanted], settings.screening.floor_arcsec),
        np.array([each.mean for each in predicted]),
        np.array([each.covariance for each in predicted]),
        np.array([offer.glimpse.epoch - head.last_epoch for _, head, offer in wanted]),
        settings.screening,
        settings.clutter,
    )
    trials = []
    for (name, head, offer), sketch, total, surprised in zip(
        wanted, predicted, rough.total, rough.surprised, strict=True
    ):
        # The filter knows more kinds of maneuver than the rough density, so a label always earns a hearing.
        least = offer.log_clutter + 1.0 if name == offer.label else -math.inf
        score = max(least, float(total) + offer.log_prior(name, settings.assignment))
        trials.append(Trial(name, head, offer, sketch, score, bool(surprised) and not head.thrusting))
    return trials
