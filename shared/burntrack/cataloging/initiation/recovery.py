"""The maneuver of an object that was lost and found again by linking, and how sure it is.

The rival is that the link is a stranger's, and the object has merely gone unseen. The odds for the maneuver are

    P(an unusual maneuver in the gap) / (expected strangers nearby) x (1 + crossing ratio) / 2 x silence

Half of such maneuvers are taken to be a single burn, after which the two orbits cross (`log_meeting_ratio`). Silence
grows with each revisit in which the object shows on the new orbit and not on the old.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.beliefs.outcomes import Burn, Maneuver
from burntrack.beliefs.past_maneuvers import kind_of, orbit_change
from burntrack.cataloging.assignment.clusters import TrackHypothesis
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import ancestry
from burntrack.cataloging.gating.maneuver_prior import gating_prior
from burntrack.cataloging.initiation.paths import probability_of
from burntrack.cataloging.initiation.recognition import nearest_approach, usual_gap_s
from burntrack.cataloging.initiation.track_sets import Link
from burntrack.codec import fingerprint
from burntrack.estimation.mixture import GaussianMixture
from burntrack.settings.cataloging import Settings

_FOUND_AGAIN = "too large to follow: the object was lost, and was found again by linking its tracks"


@dataclass(frozen=True, eq=False)
class Recovery:
    """What it takes to weigh the maneuver again as tracks come in."""

    log_odds: float
    """Before the silence."""
    tracks_before: int
    usual_gap_s: float
    last_seen: float
    """On the old orbit."""

    def probability(self, tracks_since: int, now: float, settings: Settings) -> float:
        revisits = min(tracks_since - 1.0, (now - self.last_seen) / self.usual_gap_s)
        return probability_of(self.log_odds + settings.assignment.stranger_margin * revisits)


def recover(name: str, link: Link, lost: TrackHypothesis, settings: Settings) -> tuple[Maneuver, Recovery]:
    """The maneuver has a burn where the two orbits cross; otherwise only the change is known."""
    approach = nearest_approach(link.orbit, link.tracks[0].epoch, lost, settings)
    gap_days = abs(link.tracks[0].epoch - lost.last_epoch) / DAY_S
    prior = -math.expm1(-gap_days / gating_prior(settings).unusual_days)
    # The neighbours in its slot, and as many again along its orbit.
    strangers = 2.0 * settings.clutter.neighbours
    log_odds = math.log(prior / strangers / 2.0) + float(np.logaddexp(0.0, approach.log_crossing_ratio))
    recovery = Recovery(log_odds, lost.tracks, max(usual_gap_s(lost), 1.0), lost.last_epoch)
    probability = recovery.probability(len(link.tracks), link.orbit.epoch, settings)
    burns = (approach.burn,) if approach.crossed else ()
    return maneuver_to(name, link, lost, burns, probability, _FOUND_AGAIN, settings), recovery


def reviewed(maneuver: Maneuver, recovery: Recovery, now: TrackHypothesis, executor: Executor) -> Maneuver:
    """Confirmed once it is likely enough, and the new orbit has predicted a track that it was not fitted to."""
    settings = executor.settings
    probability = recovery.probability(now.tracks - recovery.tracks_before, now.last_epoch, settings)
    predicted = any(update.maneuver_probability < 0.5 for update in ancestry(executor, now.belief_key))
    sure = predicted and probability >= settings.tracking.full.reports.confirm_probability
    return replace(maneuver, probability=probability, status="confirmed" if sure else "suspected")


def maneuver_to(
    name: str,
    link: Link,
    lost: TrackHypothesis,
    burns: tuple[Burn, ...],
    probability: float,
    cause: str,
    settings: Settings,
) -> Maneuver:
    """A suspected maneuver from the object's old orbit to the link's."""
    first, last = link.tracks[0], link.tracks[-1]
    before = lost.moments.at(first.epoch, settings.tracking)
    (after,) = link.orbit.mixtures(np.array([first.epoch]))
    change = GaussianMixture.gaussian(
        elements.difference(after.mean, before.mean), after.covariance + before.covariance
    )
    return Maneuver(
        id=fingerprint(name, first.track_key, "found again")[:16],
        object_id=name,
        status="suspected",
        kind=kind_of(change, before.mean),
        probability=probability,
        raised_at=last.track_key,
        first_track=first.track_key,
        earliest=lost.last_epoch,
        latest=first.epoch,
        burns=burns,
        change=orbit_change(first.epoch, before.mean, change),
        habit_breaks=(cause,),
    )
