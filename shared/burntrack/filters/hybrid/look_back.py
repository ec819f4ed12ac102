"""The paper's look back: which track was the first after a maneuver, and how the orbit changed.

A small burn may pass the gate at one track and fail it only at the next. So the orbit after the maneuver is flown
backwards, and the maneuver moves before each earlier track which that orbit explains better than the old one did. The
change is the difference of the two orbits at the first track after it. No burns are estimated.
"""

from dataclasses import replace

from burntrack.astro import elements
from burntrack.astro.constants import ARCSEC_RAD
from burntrack.beliefs.belief import Announcement, Belief, Hypothesis, Mark
from burntrack.beliefs.outcomes import Diagnosis, Maneuver, RegionMap, ResidualPair
from burntrack.beliefs.past_maneuvers import PastManeuver, kind_of, orbit_change, remember
from burntrack.estimation.measurement_update import update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.estimation.time_update import propagate_gaussian
from burntrack.maneuvers.announcing import new_id, publish
from burntrack.settings.tracking import TrackingSettings


def review_maneuvers(
    belief: Belief, active: Hypothesis, region: RegionMap | None, settings: TrackingSettings
) -> tuple[Belief, tuple[Maneuver, ...]]:
    """Describe each open maneuver of the active hypothesis, and retract those that it does not hold."""
    numbers = [mark.number for mark in active.marks]
    standing = []
    for index, mark in enumerate(active.marks):
        # Each maneuver is judged by the tracks up to the next one.
        last = numbers[index + 1] - 1 if index + 1 < len(numbers) else belief.tracks
        after = active.mixture if last == belief.tracks else belief.leg(last).orbit
        earliest = max(mark.number - settings.hybrid.look_back_tracks, numbers[index - 1] + 1 if index else 1)
        standing.append(_characterise(belief, mark, earliest, last, after, region, settings))
    settled_before = belief.tracks + 2 - settings.hybrid.settle_tracks
    return publish(belief, standing, settled_before, settings.control.history_length)


def _characterise(
    belief: Belief,
    mark: Mark,
    earliest: int,
    last: int,
    after: GaussianMixture,
    region: RegionMap | None,
    settings: TrackingSettings,
) -> tuple[Announcement, PastManeuver]:
    """Place the maneuver at track number `earliest` or later. `after` is the orbit at track number `last`."""
    first, last_epoch = mark.number, belief.leg(last).epoch
    while first > earliest:
        earlier = belief.leg(first - 1)
        seen_from_after = propagate_gaussian(after, last_epoch, earlier.epoch, settings.dynamics)
        if update(seen_from_after, earlier.attributable).log_evidence <= earlier.log_likelihood:
            break
        first -= 1
    leg = belief.leg(first)
    before_epoch, before = belief.orbit_after(first - 1)
    before = propagate_gaussian(before, before_epoch, leg.epoch, settings.dynamics)
    after = propagate_gaussian(after, last_epoch, leg.epoch, settings.dynamics)
    change = GaussianMixture.gaussian(
        elements.difference(after.mean, before.mean), after.covariance + before.covariance
    )
    on_sky = (leg.attributable.on_sky(leg.attributable.residual(orbit.mean[None])[0])[:2] for orbit in (after, before))
    residuals = (ResidualPair(leg.track_key, leg.epoch, *(residual / ARCSEC_RAD for residual in on_sky)),)

    known = next((each.maneuver for each in belief.announced if each.number == mark.number), None)
    probability = min(1.0, sum(each.probability for each in belief.hypotheses if mark in each.marks))
    maneuver = Maneuver(
        id=known.id if known else new_id(belief, mark.number),
        object_id=belief.object_id,
        status="confirmed" if belief.tracks > mark.number else "suspected",
        kind=kind_of(change, before.mean),
        probability=probability,
        raised_at=known.raised_at if known else belief.legs[-1].track_key,
        first_track=leg.track_key,
        earliest=before_epoch,
        latest=leg.epoch,
        change=orbit_change(leg.epoch, before.mean, change),
        diagnosis=replace(known.diagnosis if known else Diagnosis(region=region), residuals=residuals),
    )
    past = remember(maneuver.id, maneuver.kind, (before_epoch + leg.epoch) / 2.0, change)
    return Announcement(mark.number, maneuver), past
