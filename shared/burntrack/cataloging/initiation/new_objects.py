"""From a link to an object: a new one, or a lost one started again.

The link's orbit becomes a first orbit at its last track, and the object's filter goes on from there.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

import numpy as np

from burntrack.astro import elements
from burntrack.astro.elements import SRP
from burntrack.astro.time import to_calendar
from burntrack.beliefs.linked_start import Inheritance, LinkedStart
from burntrack.beliefs.outcomes import Maneuver
from burntrack.cataloging.assignment.clusters import TrackHypothesis
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import belief_of, object_report, start
from burntrack.cataloging.gating.predicted_catalog import PredictedCatalog
from burntrack.cataloging.initiation.recognition import is_silent, nearest_approach, same_orbit, suspects, was_lost
from burntrack.cataloging.initiation.recovery import Recovery
from burntrack.cataloging.initiation.track_sets import Link
from burntrack.cataloging.reports import Report, Verdict
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.orbit_fit import OrbitFit
from burntrack.inputs import FirstOrbit, ObjectType
from burntrack.settings.cataloging import Settings

# The fit knows no process noise.
_COVARIANCE_MARGIN = 2.0


@dataclass(frozen=True, eq=False)
class Initiation:
    """A record that an object was started from a link, with what it takes to undo that."""

    object_id: str
    first_epoch: float
    """Of the link's first track."""
    orbit: OrbitFit
    """The link's, at its last track."""
    track_keys: tuple[str, ...]
    lost_key: str | None = None
    """The belief that a lost object had."""
    maneuver: Maneuver | None = None
    """What took it from there to here."""
    recovery: Recovery | None = None
    """While that maneuver is still being weighed."""

    @property
    def epoch(self) -> float:
        return self.orbit.epoch


def owner_of(
    link: Link, known: Mapping[str, TrackHypothesis], predicted_catalog: PredictedCatalog, settings: Settings
) -> str:
    """The id of the object that made the link's tracks: a catalogued one if it can have, or else a new one."""
    label = link.label
    if label is not None and any(track.pinned for track in link.tracks):
        return label
    if label is not None and label in known and is_silent(known[label], link):
        return label
    named_anew = label is not None and label not in known
    lost = []
    for name in suspects(link, predicted_catalog, settings):
        if same_orbit(link, known[name], settings):
            return name
        if not named_anew and is_silent(known[name], link):
            approach = nearest_approach(link.orbit, link.tracks[0].epoch, known[name], settings)
            if was_lost(known[name], link, approach, settings):
                lost.append((approach.cost_mps, name))
    return min(lost)[1] if lost else new_name(link, known)


def new_name(link: Link, taken: Container[str]) -> str:
    """The link's label if that is free, or else an id made from its first track."""
    if link.label is not None and link.label not in taken:
        return link.label
    first = link.tracks[0]
    return f"NEW-{to_calendar(first.epoch)[0]:%Y%m%d}-{first.track_key[:6]}"


def initiate(
    name: str,
    link: Link,
    lost: TrackHypothesis | None,
    executor: Executor,
    *,
    maneuver: Maneuver | None = None,
    object_type: ObjectType | None = None,
) -> tuple[TrackHypothesis, Initiation, Report]:
    """Start the object on the link's orbit. `lost` is what the catalog had of it, and `maneuver` what moved it.

    Only the link's last track gets an estimate, since the orbit rests on all of them.
    """
    first_epoch, tracks, discovered = link.tracks[0].epoch, len(link.tracks), True
    fit, state = link.orbit, elements.to_state(link.orbit.mean)
    orbit = FirstOrbit(name, fit.epoch, state, object_type=object_type, drag_m2_kg=fit.drag_m2_kg)
    linked = LinkedStart(_gaussian(fit, lost, executor.settings))
    if lost:
        first_epoch, tracks, discovered = min(first_epoch, lost.first_epoch), tracks + lost.tracks, lost.discovered
        belief = belief_of(executor, lost.belief_key)
        orbit = replace(orbit, max_delta_v_mps=belief.max_delta_v_mps, object_type=belief.object_type)
        linked = replace(linked, inheritance=Inheritance.of(belief, object_report(lost.belief_key, executor).pattern))
    step = start(executor, orbit, linked)
    hypothesis = TrackHypothesis.at_step(step, executor.settings.tracking, discovered=discovered)

    entry = object_report(step.key, executor, discovered=discovered)
    reason = f"one of {len(link.tracks)} tracks that {'found the object again' if lost else 'started the object'}"
    report = Report(objects={name: entry}, maneuvers={maneuver.id: maneuver} if maneuver else {})
    for track, residuals in zip(link.tracks, link.fits, strict=True):
        estimate = entry.estimate if track is link.tracks[-1] else None
        report.verdicts[track.track_key] = Verdict(
            track.track_key, "correlated", name, 1.0, reason, estimate, residuals
        )
    lost_key = lost.belief_key if lost else None
    initiation = Initiation(name, link.tracks[0].epoch, link.orbit, tuple(report.verdicts), lost_key, maneuver)
    return replace(hypothesis, first_epoch=first_epoch, tracks=tracks), initiation, report


def _gaussian(fit: OrbitFit, lost: TrackHypothesis | None, settings: Settings) -> GaussianMixture:
    """The fit, widened. A lost object's former B counts as a measurement, with room for any change that shows."""
    mean, covariance = fit.mean, _COVARIANCE_MARGIN * fit.covariance
    if lost:
        former, change = lost.moments.mean[SRP], lost.moments.mean[SRP] - mean[SRP]
        sigma = settings.tracking.first_orbit.known_srp_sigma_fraction * former
        variance = lost.moments.covariance[SRP, SRP] + sigma**2
        gain = covariance[SRP] / (covariance[SRP, SRP] + variance + change**2)
        mean, covariance = mean + gain * change, covariance - np.outer(gain, covariance[SRP])
    return GaussianMixture.gaussian(mean, (covariance + covariance.T) / 2.0)
