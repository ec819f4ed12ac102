"""A day's work on breakups, after track initiation: follow those that are open, then look for new ones."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.breakups.entering import Entry
from burntrack.cataloging.breakups.holders import Holder, holders_in_doubt, is_within_reach, tracks_of
from burntrack.cataloging.breakups.origin import NewOrbit, Origin, find_origin, separation
from burntrack.cataloging.breakups.parent import parent_probabilities
from burntrack.cataloging.breakups.sorting import Sorting
from burntrack.cataloging.breakups.state import OpenBreakup
from burntrack.cataloging.breakups.suspects import suspected_parents
from burntrack.cataloging.execution.step_cache import recorded_step
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.gating.predicted_catalog import PredictedCatalog
from burntrack.cataloging.initiation.daily_search import note_skipped_searches
from burntrack.cataloging.initiation.new_objects import Initiation
from burntrack.cataloging.initiation.paths import CELL_S, probability_of
from burntrack.cataloging.reports import Breakup, Piece
from burntrack.cataloging.state import WorkingCatalog
from burntrack.codec import fingerprint
from burntrack.estimation.mixture import log_sum

# An origin is looked for again within this many sigmas of its epoch.
_REACH_SIGMAS = 4.0


def follow_breakups(catalog: WorkingCatalog, started: Collection[str], predicted_catalog: PredictedCatalog) -> None:
    """`started` are the objects that links have just started."""
    day_start, settings = predicted_catalog.epoch, catalog.settings
    today = list({each.object_id: each for each in catalog.initiations if each.object_id in started}.values())
    still_open = []
    for breakup in catalog.breakups:
        if day_start - breakup.origin.epoch <= settings.breakups.open_days * DAY_S:
            newcomers = _traced_to(breakup.origin, today, catalog)
            today = [each for each in today if each not in newcomers]
            sorts = day_start - breakup.origin.epoch <= settings.breakups.trace_days * DAY_S
            still_open += _updated(catalog, breakup, newcomers, day_start, sorts=sorts)
    catalog.breakups = still_open
    while found := _new_breakup(catalog, today, predicted_catalog):
        breakup, newcomers = found
        today = [each for each in today if each not in newcomers]
        catalog.breakups += _updated(catalog, breakup, newcomers, day_start, sorts=True)


def _new_breakup(
    catalog: WorkingCatalog, today: Sequence[Initiation], predicted_catalog: PredictedCatalog
) -> tuple[OpenBreakup, list[Initiation]] | None:
    """The likeliest breakup that one of today's orbits completes, with the orbits that trace back to it."""
    settings, known = catalog.settings, catalog.track_hypotheses
    pieces = {name for breakup in catalog.breakups for name in breakup.bodies}
    recent = [each for each in catalog.initiations if each.object_id not in pieces]
    today = [each for each in today if each in recent]
    if not today or len(recent) < settings.breakups.least_pieces:
        return None
    origins = {}
    for name, (near, start, end) in suspected_parents(recent, today, predicted_catalog, settings).items():
        if name in known:
            orbits = [NewOrbit(each.first_epoch, each.orbit) for each in near]
            origin = find_origin(list(_history(catalog, name, start))[::-1], orbits, start, end, settings)
            if origin and not (origin.after_unseen_burn and _went_on_undisturbed(catalog, name, origin.epoch)):
                origins[name] = origin
    if not origins:
        return None
    parent_id = max(origins, key=lambda name: origins[name].log_odds)
    origin = origins[parent_id]
    if probability_of(origin.log_odds) < settings.breakups.least_probability:
        return None
    traced = _traced_to(origin, recent, catalog)
    if len(traced) < settings.breakups.least_pieces or not any(each in today for each in traced):
        return None
    # Slot mates are rivals for the part of the parent. A piece, which also passes the point, is none.
    suspects = set(origins) - {each.object_id for each in traced} | {parent_id}
    rivals = [origins[name].log_odds for name in sorted(suspects - {parent_id})]
    log_odds = origin.log_odds - log_sum([0.0, *rivals])
    breakup_id = fingerprint("breakup", parent_id, traced[0].track_keys[0])[:16]
    detected_at = max(each.epoch for each in traced)
    return OpenBreakup(breakup_id, parent_id, replace(origin, log_odds=log_odds), detected_at), traced


def _went_on_undisturbed(catalog: WorkingCatalog, name: str, since: float) -> bool:
    holder = Holder.of(name, since, catalog)
    return bool(holder.track_keys) and not holder.maneuvered


def _history(catalog: WorkingCatalog, name: str, since: float) -> Iterator[Moments]:
    """The object after each of its tracks, the latest first, back to the last before `since`."""
    key: str | None = catalog.track_hypotheses[name].belief_key
    restarts = [each for each in catalog.initiations if each.object_id == name]
    while key is not None:
        step = recorded_step(catalog.executor, key)
        yield (moments := Moments.of(step, catalog.settings.tracking))
        if moments.epoch < since:
            return
        key = step.update.parent_key if step.update else restarts.pop().lost_key if restarts else None


def _traced_to(origin: Origin, initiations: Sequence[Initiation], catalog: WorkingCatalog) -> list[Initiation]:
    margin = catalog.settings.discovery.ambiguity_margin
    later = [each for each in initiations if each.first_epoch > origin.epoch - _REACH_SIGMAS * origin.epoch_sigma_s]
    return [each for each in later if separation(each.orbit, origin, catalog.settings).log_ratio > margin]


def _updated(
    catalog: WorkingCatalog, before: OpenBreakup, newcomers: Sequence[Initiation], day_start: float, *, sorts: bool
) -> list[OpenBreakup]:
    """The breakup with the day's news, which are reported too. Nothing if it no longer has enough pieces."""
    bodies = _sorted(catalog, before, newcomers, day_start) if sorts else before.bodies
    # An object that could not be sorted still traces back to the origin.
    unsorted = [each for each in newcomers if each in catalog.initiations and each.lost_key is None]
    bodies = {each.object_id: NewOrbit(each.first_epoch, each.orbit) for each in unsorted} | bodies
    known = catalog.track_hypotheses
    bodies = {name: orbit for name, orbit in sorted(bodies.items()) if name in known}
    if bodies and bodies == before.bodies:
        return [before]
    after = replace(before, origin=_refined(before.origin, list(bodies.values()), catalog), bodies=bodies)
    report = _report(after, catalog)
    if before.bodies or report.status != "retracted":
        catalog.report.breakups[report.id] = report
    return [] if report.status == "retracted" else [after]


def _sorted(
    catalog: WorkingCatalog, breakup: OpenBreakup, newcomers: Sequence[Initiation], day_start: float
) -> dict[str, NewOrbit]:
    """Sort the pool's tracks and those of the objects in doubt. Returns the bodies from now on."""
    origin, settings, holders = breakup.origin, catalog.settings, holders_in_doubt(catalog, breakup, newcomers)
    pooled = [
        each
        for each in catalog.pool.values()
        if not (each.held or each.pinned) and is_within_reach(each.circle, each.epoch, origin, settings.breakups)
    ]
    fresh = [each for each in pooled if each.epoch >= day_start or not breakup.bodies]
    if not fresh and holders.keys() <= {breakup.parent_id} & breakup.bodies.keys():
        return breakup.bodies
    held = tracks_of(holders.values(), catalog)
    tracks, starts = sorted([*pooled, *held], key=lambda each: (each.epoch, each.track_key)), {*fresh, *held}
    if not starts:
        return breakup.bodies
    # The latest first: the later a track, the further its body is from the others.
    anchors = [index for index, each in enumerate(tracks) if each in starts][::-1]
    note_skipped_searches(catalog, len(anchors), day_start, f"tracks near the breakup of {breakup.parent_id}")
    sensors = {each.sensor_id: catalog.network.timelines[each.sensor_id] for each in tracks}
    task = Sorting(origin, tuple(tracks), tuple(anchors[: settings.discovery.most_searches]), sensors)
    (bodies,) = catalog.executor.run_tasks([task])
    return Entry(catalog, breakup, holders).enter(bodies, day_start)


def _refined(origin: Origin, orbits: Sequence[NewOrbit], catalog: WorkingCatalog) -> Origin:
    """With all the bodies' orbits. The odds stay, since they hold the doubt over which object was the parent."""
    reach_s = CELL_S + _REACH_SIGMAS * origin.epoch_sigma_s
    better = find_origin([origin.parent], orbits, origin.epoch - reach_s, origin.epoch + reach_s, catalog.settings)
    return replace(better, log_odds=origin.log_odds) if better else origin


def _report(breakup: OpenBreakup, catalog: WorkingCatalog) -> Breakup:
    origin, parent_id, settings = breakup.origin, breakup.parent_id, catalog.settings
    separations = {name: separation(each.orbit, origin, settings) for name, each in breakup.bodies.items()}
    pieces = tuple(
        Piece(name, each.burn.dv_rtn_mps, each.burn.dv_sigma_rtn_mps)
        for name, each in separations.items()
        if name != parent_id
    )
    remnant_probability = None
    if parent_id in separations:
        probabilities = parent_probabilities(list(separations.values()), origin, settings.breakups)
        remnant_probability = float(probabilities[list(separations).index(parent_id)])
    return Breakup(
        id=breakup.id,
        parent_id=parent_id,
        status="confirmed" if len(separations) >= settings.breakups.least_pieces else "retracted",
        probability=probability_of(origin.log_odds),
        epoch=origin.epoch,
        epoch_sigma_s=origin.epoch_sigma_s,
        detected_at=breakup.detected_at,
        pieces=pieces,
        remnant_probability=remnant_probability,
    )
