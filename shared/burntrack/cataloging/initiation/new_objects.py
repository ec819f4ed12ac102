"""From a link to an object: a new one, or a lost one started again.

The link's orbit becomes a first orbit at its last track, and the object's filter goes on from there.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from burntrack.astro import elements
from burntrack.astro.elements import SRP
from burntrack.astro.time import to_calendar
from burntrack.beliefs.outcomes import Maneuver
from burntrack.beliefs.past_maneuvers import kind_of, orbit_change
from burntrack.cataloging.assignment.clusters import TrackHypothesis
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import belief_of, object_report, start
from burntrack.cataloging.gating.predicted_catalog import PredictedCatalog
from burntrack.cataloging.initiation.linking import Link
from burntrack.cataloging.initiation.recognition import is_silent, nearest_approach, same_orbit, suspects, was_lost
from burntrack.cataloging.reports import Report, Verdict
from burntrack.codec import fingerprint
from burntrack.estimation.mixture import GaussianMixture
from burntrack.inputs import FirstOrbit
from burntrack.settings.cataloging import Settings

# The fit knows no process noise, and a first orbit has no place for how B and the state go together.
_COVARIANCE_MARGIN = 2.0


@dataclass(frozen=True, eq=False)
class Initiation:
    """A record that an object was started from a link, with what it takes to undo that."""

    object_id: str
    epoch: float
    track_keys: tuple[str, ...]
    lost_key: str | None = None
    """The belief that a lost object had."""
    maneuver: Maneuver | None = None


def owner_of(
    link: Link, known: Mapping[str, TrackHypothesis], predicted_catalog: PredictedCatalog, settings: Settings
) -> str:
    """The id of the object that made the link's tracks: a catalogued one if it can have, or else a new one."""
    label = link.label
    if label is not None and any(track.pinned for track in link.tracks):
        return label
    if label is not None and label in known and is_silent(known[label], link):
        return label
    new_label = None if label in known else label
    lost = []
    for name in suspects(link, predicted_catalog, settings):
        if same_orbit(link, known[name], settings):
            return name
        if new_label is None and is_silent(known[name], link):
            approach = nearest_approach(link, known[name], settings)
            if was_lost(known[name], link, approach, settings):
                lost.append((approach.cost_mps, name))
    if lost:
        return min(lost)[1]
    first = link.tracks[0]
    return new_label or f"NEW-{to_calendar(first.epoch)[0]:%Y%m%d}-{first.track_key[:6]}"


def initiate(
    name: str, link: Link, lost: TrackHypothesis | None, executor: Executor
) -> tuple[TrackHypothesis, Initiation, Report]:
    """Start the object on the link's orbit. `lost` is what the catalog had of it, if anything.

    Only the link's last track gets an estimate, since the orbit rests on all of them.
    """
    settings, discovered = executor.settings, lost is None or lost.discovered
    step = start(executor, _first_orbit(name, link, lost, executor))
    entry = object_report(step.key, executor, discovered=discovered)
    hypothesis = TrackHypothesis.at_step(step, settings.tracking, discovered=discovered)
    hypothesis = replace(hypothesis, first_epoch=link.tracks[0].epoch, tracks=len(link.tracks))
    maneuver = _maneuver(name, link, lost, settings) if lost and lost.tracks else None
    reason = f"one of {len(link.tracks)} tracks that {'found the object again' if lost else 'started the object'}"
    report = Report(objects={name: entry}, maneuvers={maneuver.id: maneuver} if maneuver else {})
    for track, fit in zip(link.tracks, link.fits, strict=True):
        estimate = entry.estimate if track is link.tracks[-1] else None
        report.verdicts[track.track_key] = Verdict(track.track_key, "correlated", name, 1.0, reason, estimate, fit)
    initiation = Initiation(name, link.orbit.epoch, tuple(report.verdicts), lost.belief_key if lost else None, maneuver)
    return hypothesis, initiation, report


def _first_orbit(name: str, link: Link, lost: TrackHypothesis | None, executor: Executor) -> FirstOrbit:
    fit = link.orbit
    jacobian = elements.state_jacobian(fit.mean)
    covariance = _COVARIANCE_MARGIN * jacobian @ fit.covariance[:6, :6] @ jacobian.T
    srp, share = None, executor.settings.tracking.first_orbit.known_srp_sigma_fraction
    for orbit in (fit, lost.moments) if lost else (fit,):
        if math.sqrt(orbit.covariance[SRP, SRP]) <= 2.0 * share * orbit.mean[SRP]:
            srp = float(orbit.mean[SRP])
    limit_mps = belief_of(executor, lost.belief_key).max_delta_v_mps if lost else None
    state = elements.to_state(fit.mean)
    return FirstOrbit(
        name,
        fit.epoch,
        state,
        (covariance + covariance.T) / 2.0,
        srp,
        max_delta_v_mps=limit_mps,
        drag_m2_kg=fit.drag_m2_kg,
    )


def _maneuver(name: str, link: Link, lost: TrackHypothesis, settings: Settings) -> Maneuver | None:
    """What took a lost object to the link's orbit: a burn where the two orbits cross, or else only the change."""
    if same_orbit(link, lost, settings):
        return None
    first, last = link.tracks[0], link.tracks[-1]
    before, (after,) = lost.moments.at(first.epoch, settings.tracking), link.orbit.mixtures(np.array([first.epoch]))
    change = GaussianMixture.gaussian(
        elements.difference(after.mean, before.mean), after.covariance + before.covariance
    )
    approach = nearest_approach(link, lost, settings)
    return Maneuver(
        id=fingerprint(name, first.track_key, "found again")[:16],
        object_id=name,
        status="confirmed",
        kind=kind_of(change, before.mean),
        probability=1.0,
        raised_at=last.track_key,
        first_track=first.track_key,
        earliest=lost.last_epoch,
        latest=first.epoch,
        burns=(approach.burn,) if approach.crossed else (),
        change=orbit_change(first.epoch, before.mean, change),
        habit_breaks=("too large to follow: the object was lost, and was found again by linking its tracks",),
    )
