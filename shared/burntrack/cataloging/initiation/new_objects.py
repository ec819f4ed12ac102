"""From a link to an object: a new one, or a lost one started again."""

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
    """What it takes to undo one."""

    object_id: str
    epoch: float
    track_keys: tuple[str, ...]
    lost_key: str | None = None
    """The belief that a lost object had."""
    maneuver: Maneuver | None = None


def owner_of(
    link: Link, track_hypotheses: Mapping[str, TrackHypothesis], predicted_catalog: PredictedCatalog, settings: Settings
) -> str:
    """The id of the object that made the link's tracks: a catalogued one if it can have, or else a new one."""
    label = link.label
    if label is not None and any(entry.pinned for entry in link.tracks):
        return label
    if label is not None and label in track_hypotheses and is_silent(track_hypotheses[label], link):
        return label
    named_anew, lost = label is not None and label not in track_hypotheses, []
    for name in suspects(link, predicted_catalog, settings):
        if same_orbit(link, track_hypotheses[name], settings):
            return name
        if not named_anew and is_silent(track_hypotheses[name], link):
            approach = nearest_approach(link, track_hypotheses[name], settings)
            lost += [(approach.cost_mps, name)] * was_lost(track_hypotheses[name], link, approach, settings)
    if lost:
        return min(lost)[1]
    first = link.tracks[0]
    return (
        label if label is not None and named_anew else f"NEW-{to_calendar(first.epoch)[0]:%Y%m%d}-{first.track_key[:6]}"
    )


def found(
    name: str, link: Link, lost: TrackHypothesis | None, executor: Executor
) -> tuple[TrackHypothesis, Initiation, Report]:
    """Only the last track gets an estimate: the orbit rests on all of them."""
    settings, discovered = executor.settings, lost is None or lost.discovered
    step = start(executor, _first_orbit(name, link, lost, executor))
    entry, track_hypothesis = (
        object_report(step.key, executor, discovered=discovered),
        TrackHypothesis.at_step(step, settings.tracking),
    )
    track_hypothesis = replace(
        track_hypothesis, first_epoch=link.tracks[0].epoch, tracks=len(link.tracks), discovered=discovered
    )
    maneuver = _maneuver(name, link, lost, settings) if lost and lost.tracks else None
    reason = f"one of {len(link.tracks)} tracks that {'found the object again' if lost else 'started the object'}"
    report = Report(objects={name: entry}, maneuvers={maneuver.id: maneuver} if maneuver else {})
    for uct, fit in zip(link.tracks, link.fits, strict=True):
        estimate = entry.estimate if uct is link.tracks[-1] else None
        report.verdicts[uct.track_key] = Verdict(uct.track_key, "correlated", name, 1.0, reason, estimate, fit)
    initiation = Initiation(name, link.orbit.epoch, tuple(report.verdicts), lost.belief_key if lost else None, maneuver)
    return track_hypothesis, initiation, report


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
    return FirstOrbit(name, fit.epoch, state, (covariance + covariance.T) / 2.0, srp, max_delta_v_mps=limit_mps)


def _maneuver(name: str, link: Link, lost: TrackHypothesis, settings: Settings) -> Maneuver | None:
    """It has a burn where the two orbits cross; otherwise only the change is known."""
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
