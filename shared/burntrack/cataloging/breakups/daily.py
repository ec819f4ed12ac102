"""A day's work on breakups, after track initiation: follow those that are open, then look for new ones."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.breakups.detection import new_breakup, traced_to
from burntrack.cataloging.breakups.entering import Entry
from burntrack.cataloging.breakups.holders import holders_in_doubt, is_within_reach, tracks_of
from burntrack.cataloging.breakups.origin import NewOrbit, origin_near, separation
from burntrack.cataloging.breakups.remnant import remnant_probabilities
from burntrack.cataloging.breakups.sorting import Sorting
from burntrack.cataloging.breakups.state import OpenBreakup
from burntrack.cataloging.gating.predicted_catalog import PredictedCatalog
from burntrack.cataloging.initiation.daily_search import note_skipped_searches
from burntrack.cataloging.initiation.new_objects import Initiation
from burntrack.cataloging.reports import Breakup, Piece
from burntrack.cataloging.state import WorkingCatalog
from burntrack.settings.cataloging import Settings


def follow_breakups(catalog: WorkingCatalog, started: Collection[str], predicted_catalog: PredictedCatalog) -> None:
    """`started` are the objects that links have just started."""
    day_start, settings = predicted_catalog.epoch, catalog.settings
    today = list({each.object_id: each for each in catalog.initiations if each.object_id in started}.values())
    still_open = []
    for breakup in catalog.breakups:
        if day_start - breakup.origin.epoch <= settings.breakups.open_days * DAY_S:
            newcomers = traced_to(breakup.origin, today, settings)
            today = [each for each in today if each not in newcomers]
            sorts = _is_young(breakup, day_start, settings)
            still_open += _updated(catalog, breakup, newcomers, day_start, sorts=sorts)
    catalog.breakups = still_open
    while found := new_breakup(catalog, today, predicted_catalog):
        breakup, newcomers = found
        today = [each for each in today if each not in newcomers]
        _clear_erratic_sensors(catalog)
        catalog.breakups += _updated(catalog, breakup, newcomers, day_start, sorts=True)
    # While tracks may still change hands, these objects say nothing about the sensors.
    young = [each for each in catalog.breakups if _is_young(each, day_start, settings)]
    involved = {name for each in young for name in (each.parent_id, *each.bodies)}
    catalog.arcs = {name: arc for name, arc in catalog.arcs.items() if name not in involved}


def _clear_erratic_sensors(catalog: WorkingCatalog) -> None:
    """Pieces that were taken for their parent look like bad astrometry. Other objects can raise the doubt again."""
    for record in list(catalog.network.records.values()):
        others = tuple(doubt for doubt in record.doubts if doubt.kind != "erratic")
        if others != record.doubts:
            catalog.network = catalog.network.with_record(replace(record, doubts=others))


def _is_young(breakup: OpenBreakup, day_start: float, settings: Settings) -> bool:
    return day_start - breakup.origin.epoch <= settings.breakups.trace_days * DAY_S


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
    better = origin_near(before.origin, before.origin.parent, list(bodies.values()), catalog.settings)
    after = replace(before, origin=better or before.origin, bodies=bodies)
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
    # A satellite's own maneuvers are no news. Had it been dragged away, its own tracks would be left over.
    pieces_in_doubt = any(holder.is_new for holder in holders.values())
    parent_missing = breakup.parent_id in holders.keys() - breakup.bodies.keys()
    started = any(each.epoch >= day_start for each in catalog.initiations)
    if not (fresh or started or pieces_in_doubt or parent_missing):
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


def _report(breakup: OpenBreakup, catalog: WorkingCatalog) -> Breakup:
    origin, parent_id, settings = breakup.origin, breakup.parent_id, catalog.settings
    separations = {name: separation(each.orbit, origin, settings) for name, each in breakup.bodies.items()}
    pieces = tuple(
        Piece(name, each.burn.dv_rtn_mps, each.burn.dv_sigma_rtn_mps)
        for name, each in separations.items()
        if name != parent_id
    )
    remnant_probability = None
    if any(catalog.name_for(pin.object_id) == parent_id and pin.epoch > origin.epoch for pin in catalog.pins.values()):
        remnant_probability = 1.0
    elif parent_id in separations:
        probabilities = remnant_probabilities(list(separations.values()), origin, settings.breakups)
        remnant_probability = float(probabilities[list(separations).index(parent_id)])
    return Breakup(
        id=breakup.id,
        parent_id=parent_id,
        status="confirmed" if len(separations) >= settings.breakups.least_pieces else "retracted",
        probability=breakup.probability,
        parent_probability=breakup.parent_probability,
        rival_id=breakup.rival_id,
        epoch=origin.epoch,
        epoch_sigma_s=origin.epoch_sigma_s,
        detected_at=breakup.detected_at,
        pieces=pieces,
        remnant_probability=remnant_probability,
    )
