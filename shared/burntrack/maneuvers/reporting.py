"""Turns the filter's claims into maneuvers that keep their ids from suspicion to settlement.

At each track the open claims are reconstructed anew, matched with the maneuvers already announced, and given a status
by their probability. `announcing` then closes those that have had all the tracks that they will get.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from msgspec import structs

from burntrack.astro.element_propagation import propagate_elements
from burntrack.astro.elements import ECCENTRICITY, to_states
from burntrack.astro.slots import slot_figures
from burntrack.beliefs.belief import Announcement, Belief, Mark
from burntrack.beliefs.outcomes import Burn, Maneuver, ManeuverKind, largest
from burntrack.beliefs.past_maneuvers import DOMINANCE, PastManeuver, from_sun_frame, orbit_change, remember
from burntrack.estimation.seeding import generator, seed_for
from burntrack.maneuvers.announcing import new_id, publish
from burntrack.maneuvers.habits.eccentricity_steering import mean_eccentricity
from burntrack.maneuvers.habits.pattern_of_life import habit_breaks
from burntrack.maneuvers.hypotheses.admissible_region import AdmissibleRegion, region_map
from burntrack.maneuvers.reconstruction.burns import Reconstruction, reconstruct
from burntrack.maneuvers.reconstruction.claims import Claim, gather_claims
from burntrack.settings.reports import ReportSettings
from burntrack.settings.tracking import TrackingSettings

_REGION_SAMPLES = 200


def report_maneuvers(
    belief: Belief, region: AdmissibleRegion | None, settings: TrackingSettings
) -> tuple[Belief, tuple[Maneuver, ...]]:
    """The belief with its open maneuvers up to date, and those that this track announces, changes or retracts."""
    reports = settings.full.reports
    claims = gather_claims(belief.hypotheses, reports)
    open_ids = {each.maneuver.id for each in belief.announced}
    settled = [past for past in belief.history if past.id not in open_ids]
    if not belief.announced:
        claims = [claim for claim in claims if claim.probability >= _needed_to_raise(claim, reports)]
    oldest_open = belief.tracks + 2 - reports.settle_tracks
    if _only_awaits_closing(belief, claims, oldest_open, reports):
        (only,) = belief.announced
        unchanged = [(only, past) for past in belief.history if past.id == only.maneuver.id]
        belief = _with_marks_kept_open(belief, claims, oldest_open)
        return publish(belief, unchanged, oldest_open, settings.control.history_length)
    found = reconstruct(belief, claims, settled, settings.full) if claims else []

    standing: list[tuple[Announcement, PastManeuver]] = []
    closing: list[Reconstruction] = []
    for ordinal, (each, known) in enumerate(zip(found, _matched(found, belief.announced, settings), strict=True)):
        settles = each.claim.likeliest.number < oldest_open
        needed = reports.retract_probability if known else _needed_to_raise(each.claim, reports)
        needless = each.hindsight_probability < reports.retract_probability
        if needless or each.claim.probability < max(needed, reports.settle_probability * settles):
            continue
        maneuver = _maneuver(belief, each, known, ordinal, region, settled, settings)
        standing.append((Announcement(each.claim.likeliest.number, maneuver), _remembered(belief, maneuver, each)))
        if settles:
            closing.append(each)
    belief = _with_marks_kept_open(belief, claims, oldest_open)
    belief, maneuvers = publish(belief, standing, oldest_open, settings.control.history_length)
    return _without_marks_of(belief, closing), maneuvers


def _only_awaits_closing(belief: Belief, claims: Sequence[Claim], oldest_open: int, settings: ReportSettings) -> bool:
    """Whether the one open maneuver and its epoch are certain, so that it need not be reconstructed until it closes."""
    if len(claims) != 1 or len(belief.announced) != 1:
        return False
    (claim,), (known,) = claims, belief.announced
    return (
        known.maneuver.status == "confirmed"
        and claim.probability >= settings.confirm_probability
        and known.maneuver.resolved
        and (known.maneuver.epoch_probability or 0.0) >= settings.window_probability
        and oldest_open <= known.number == claim.likeliest.number <= belief.tracks - settings.refining_tracks
    )


def _needed_to_raise(claim: Claim, settings: ReportSettings) -> float:
    return settings.first_gap_probability if claim.likeliest.number == 1 else settings.suspect_probability


def burn_kind(burns: Sequence[Burn]) -> ManeuverKind:
    """By the largest burn's direction, leaving out what is within its uncertainty."""
    burn = largest(burns)
    radial, transverse, normal = np.maximum(
        np.abs(burn.dv_rtn_mps) - burn.dv_sigma_rtn_mps, 0.1 * np.abs(burn.dv_rtn_mps)
    )
    if normal > DOMINANCE * math.hypot(radial, transverse):
        return "NS"
    return "EW" if transverse > DOMINANCE * math.hypot(radial, normal) else "other"


def _matched(
    found: Sequence[Reconstruction], announced: Sequence[Announcement], settings: TrackingSettings
) -> list[Maneuver | None]:
    """The announced maneuver that each continues: the nearest, of its own kind where there is a choice."""
    pairs = sorted(
        (burn_kind(each.burns) != known.maneuver.kind, apart, index, slot)
        for index, each in enumerate(found)
        for slot, known in enumerate(announced)
        if (apart := abs(each.claim.likeliest.number - known.number)) <= settings.full.reports.same_maneuver_tracks
    )
    matches: dict[int, int] = {}
    for _, _, index, slot in pairs:
        if index not in matches and slot not in matches.values():
            matches[index] = slot
    return [announced[matches[index]].maneuver if index in matches else None for index in range(len(found))]


def _maneuver(
    belief: Belief,
    found: Reconstruction,
    known: Maneuver | None,
    ordinal: int,
    region: AdmissibleRegion | None,
    settled: Sequence[PastManeuver],
    settings: TrackingSettings,
) -> Maneuver:
    leg, kind = belief.leg(found.number), burn_kind(found.burns)
    probability = min(found.claim.probability, found.hindsight_probability)
    shown = known.diagnosis.region if known else None
    if shown is None and region is not None and (known is None or found.number == belief.tracks):
        rng = generator(seed_for(settings.seed, belief.object_id, belief.epoch, "region"))
        shown = region_map(region, belief.mixture().sample(_REGION_SAMPLES, rng), settings.control)
    change = orbit_change(leg.epoch, leg.time_update.prior_mean, found.change)
    before = belief.station_after(found.number - 1)
    reports, was_confirmed = settings.full.reports, known is not None and known.status == "confirmed"
    needed = reports.settle_probability if was_confirmed else reports.confirm_probability
    # One track alone may be a stray, however well a burn explains it.
    confirmed = probability >= needed and belief.tracks > found.number
    return Maneuver(
        id=known.id if known else new_id(belief, ordinal),
        object_id=belief.object_id,
        status="confirmed" if confirmed else "suspected",
        kind=kind,
        probability=probability,
        raised_at=known.raised_at if known else belief.legs[-1].track_key,
        first_track=leg.track_key,
        earliest=leg.time_update.start,
        latest=leg.epoch,
        burns=found.burns,
        alternatives=found.alternatives,
        resolved=found.resolved,
        window=found.window,
        epoch_probability=found.epoch_probability,
        change=change,
        habit_breaks=habit_breaks(belief.slot, before, kind, found.burns, change, settled, settings.full.habits),
        diagnosis=replace(found.diagnosis, region=shown),
    )


def _remembered(belief: Belief, maneuver: Maneuver, found: Reconstruction) -> PastManeuver:
    """What the object's history keeps of a maneuver, for learning its habits."""
    past = remember(maneuver.id, maneuver.kind, found.burns[0].epoch, found.change)
    past = replace(
        past,
        burns=found.burns,
        station=belief.station_after(found.number - 1).at(past.epoch),
        resolved=found.resolved,
        free_probability=found.free_probability,
        off_axis_probability=found.off_axis_probability,
    )
    if maneuver.kind == "NS" and maneuver.change:
        leg = belief.leg(found.number)
        (before,) = propagate_elements(leg.time_update.prior_mean[None], leg.epoch, np.array([past.epoch]))
        before_deg = float(slot_figures(past.epoch, to_states(before))[0, 2])
        return replace(past, inclinations_deg=(before_deg, before_deg + maneuver.change.inclination_deg))
    if maneuver.kind != "EW":
        return past
    before = mean_eccentricity(belief.leg(found.number).time_update, past.epoch)
    from_sun = from_sun_frame(past.epoch)[ECCENTRICITY, ECCENTRICITY]
    return replace(past, eccentricity_after=before @ from_sun + past.change[ECCENTRICITY])


def _with_marks_kept_open(belief: Belief, claims: Sequence[Claim], oldest_open: int) -> Belief:
    """Marks that put an open maneuver a track or two earlier are moved up, or their support would expire before it."""
    still_open = [claim for claim in claims if claim.likeliest.number >= oldest_open]
    expiring = {mark for claim in still_open for mark in claim.marks if mark.number < oldest_open}
    if not expiring:
        return belief
    hypotheses = tuple(
        structs.replace(
            each, marks=tuple(Mark(oldest_open, mark.kind) if mark in expiring else mark for mark in each.marks)
        )
        for each in belief.hypotheses
    )
    return replace(belief, hypotheses=hypotheses)


def _without_marks_of(belief: Belief, closed: Sequence[Reconstruction]) -> Belief:
    """A settled maneuver takes along the marks that put it a track or two later, or they would raise it anew."""
    marks = {mark for each in closed for mark in each.claim.marks}
    hypotheses = tuple(each.with_marks(lambda mark: mark not in marks) for each in belief.hypotheses)
    return replace(belief, hypotheses=hypotheses) if closed else belief
