"""A day's track initiation: search the pool of uncorrelated tracks for links, and enter them into the catalog.

A link starts a new object, restarts a lost one, or turns out to be the orbit of one that is still being followed.
"""

from collections.abc import Sequence
from dataclasses import replace

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import to_calendar
from burntrack.cataloging.assignment.clusters import Cluster, TrackHypothesis
from burntrack.cataloging.gating.candidates import select_candidates
from burntrack.cataloging.gating.predicted_catalog import CarriedMeans, PredictedCatalog
from burntrack.cataloging.initiation.linking import LinkSearch
from burntrack.cataloging.initiation.new_objects import Initiation, initiate, owner_of
from burntrack.cataloging.initiation.recognition import is_silent, same_orbit
from burntrack.cataloging.initiation.recovery import recover, reviewed
from burntrack.cataloging.initiation.track_sets import Link
from burntrack.cataloging.initiation.uct_pool import Neighbourhoods, UncorrelatedTrack, still_waiting
from burntrack.cataloging.reports import PINNED, Report, Verdict
from burntrack.cataloging.state import WorkingCatalog


def discover(
    catalog: WorkingCatalog, anchors: Sequence[UncorrelatedTrack], predicted_catalog: PredictedCatalog
) -> list[str]:
    """The day's track initiation, from the `anchors`: the pool's new tracks, in time order. Returns who was started."""
    day_start = predicted_catalog.epoch
    searches = _searches(catalog, anchors, day_start)
    links = [link for result in (catalog.executor.run_tasks(searches) if searches else []) for link in result]
    started = _enter_links(catalog, links, predicted_catalog)
    assign_later_tracks(catalog, started, day_start)
    _review_recoveries(catalog)
    return list(started)


def trim_pool(catalog: WorkingCatalog, day_start: float) -> None:
    """Drop the tracks that have waited too long, and the oldest of the others if there are too many."""
    settings = catalog.settings.discovery
    waiting = still_waiting(list(catalog.pool.values()), day_start + DAY_S, catalog.track_hypotheses, settings)
    catalog.pool = {track.track_key: track for track in waiting[-settings.pool_tracks :]}
    if (dropped := len(waiting) - settings.pool_tracks) > 0:
        what = f"the oldest {dropped} of {len(waiting)} uncorrelated tracks were dropped and can start no object"
        _note_limit(catalog, day_start, "pool_tracks", what)


def enter(
    catalog: WorkingCatalog, hypothesis: TrackHypothesis, initiation: Initiation, report: Report
) -> TrackHypothesis:
    """Put what `initiate` made into the catalog."""
    catalog.restart_object(initiation.object_id, hypothesis)
    catalog.initiations.append(initiation)
    catalog.report.absorb(report)
    for key in initiation.track_keys:
        del catalog.pool[key]
    return hypothesis


def _enter_links(
    catalog: WorkingCatalog, links: Sequence[Link], predicted_catalog: PredictedCatalog
) -> dict[str, TrackHypothesis]:
    """In time order. Returns the objects that they started."""
    known, settings = catalog.track_hypotheses, catalog.settings
    started: dict[str, TrackHypothesis] = {}
    for link in sorted(links, key=lambda link: link.orbit.epoch):
        if any(track.track_key not in catalog.pool for track in link.tracks):
            continue
        if any(_is_near(link, each) and same_orbit(link, each, settings) for each in started.values()):
            continue
        name = catalog.name_for(owner_of(link, known, predicted_catalog, settings))
        if name in started or name in catalog.inputs.retired:
            continue
        catalog.prune_rival_assignments({track.track_key for track in link.tracks})
        lost = known.get(name)
        if lost and not is_silent(lost, link):
            attach(catalog, name, link)
            continue
        maneuver = recovery = None
        if lost and lost.tracks and not same_orbit(link, lost, settings):
            maneuver, recovery = recover(name, link, lost, settings)
        hypothesis, initiation, report = initiate(name, link, lost, catalog.executor, maneuver=maneuver)
        started[name] = known[name] = enter(catalog, hypothesis, replace(initiation, recovery=recovery), report)
    return started


def _review_recoveries(catalog: WorkingCatalog) -> None:
    """Weigh again the suspected maneuvers of objects that were found again, and have had tracks today."""
    latest = {each.object_id: index for index, each in enumerate(catalog.initiations)}
    for name, index in latest.items():
        initiation = catalog.initiations[index]
        entry = catalog.report.objects.get(name)
        if initiation.maneuver and initiation.recovery and entry and not entry.withdrawn:
            now = catalog.track_hypotheses[name]
            maneuver = reviewed(initiation.maneuver, initiation.recovery, now, catalog.executor)
            recovery = None if maneuver.status == "confirmed" else initiation.recovery
            catalog.initiations[index] = replace(initiation, maneuver=maneuver, recovery=recovery)
            catalog.report.maneuvers[maneuver.id] = maneuver


def _searches(catalog: WorkingCatalog, anchors: Sequence[UncorrelatedTrack], day_start: float) -> list[LinkSearch]:
    settings, known, sensors = catalog.settings.discovery, catalog.track_hypotheses, catalog.network.timelines
    neighbourhoods, searches = Neighbourhoods(list(catalog.pool.values()), known, settings), []
    anchors = [anchor for anchor in anchors if not anchor.held]
    # With too many, the latest have the most earlier tracks to be linked to.
    for anchor in anchors[-settings.most_searches :]:
        partners = neighbourhoods.partners(anchor, max(anchor.epoch, day_start))
        if len(partners) + 1 >= min(settings.tracks_alone, settings.tracks_in_crowd):
            tracks = (anchor, *partners)
            used = {track.sensor_id: sensors[track.sensor_id] for track in tracks}
            known_labels = sorted({track.label for track in tracks if track.label is not None and track.label in known})
            searches.append(LinkSearch(anchor, tuple(partners), used, tuple(known_labels)))
    note_skipped_searches(catalog, len(anchors), day_start, "new uncorrelated tracks")
    return searches


def note_skipped_searches(catalog: WorkingCatalog, wanted: int, day_start: float, tracks: str) -> None:
    if (skipped := wanted - catalog.settings.discovery.most_searches) > 0:
        what = f"no link was searched from {skipped} of {wanted} {tracks}, so objects may be found late"
        _note_limit(catalog, day_start, "most_searches", what, tracks)


def _note_limit(catalog: WorkingCatalog, day_start: float, setting: str, what: str, subject: str = "") -> None:
    night = f"the night of {to_calendar(day_start)[0]}"
    text = f"After {night}, {what}. To prevent that, raise the setting discovery.{setting}."
    catalog.report.add_note(f"{setting} {subject} {night}", day_start + DAY_S, text)


def _is_near(link: Link, hypothesis: TrackHypothesis) -> bool:
    """A cheap test before `same_orbit`: within a hundredth in period, a tenth in eccentricity, a degree in plane."""
    mean = hypothesis.moments.mean
    return bool((abs(link.orbit.mean - mean)[:5] < [0.01 * mean[0], 0.1, 0.1, 0.01, 0.01]).all())


def attach(catalog: WorkingCatalog, name: str, link: Link) -> None:
    """Name the tracks' owner, and no more: it has taken later tracks, so its filter cannot take these."""
    for track, fit in zip(link.tracks, link.fits, strict=True):
        if catalog.pool.pop(track.track_key, None):
            reason = PINNED if track.pinned else "linked with others to this object's orbit; not used in the estimate"
            catalog.report.verdicts[track.track_key] = Verdict(
                track.track_key, "correlated", name, 1.0, reason, fit=fit
            )


def assign_later_tracks(catalog: WorkingCatalog, started: dict[str, TrackHypothesis], day_start: float) -> None:
    """Give the objects that have just started the pool's tracks that are theirs."""
    if started:
        _offer_later_tracks(catalog, started, day_start)
        _attach_pinned_tracks(catalog, started)


def _offer_later_tracks(catalog: WorkingCatalog, started: dict[str, TrackHypothesis], day_start: float) -> None:
    """Those from after the objects' links go through gating and assignment."""
    first = min(each.last_epoch for each in started.values())
    later = [catalog.executor.track(key) for key, each in catalog.pool.items() if each.epoch > first and not each.held]
    if not later:
        return
    alone = [Cluster.alone(name, hypothesis) for name, hypothesis in started.items()]
    night = catalog.pair_tracks(later, PredictedCatalog.of(alone, CarriedMeans(), day_start, catalog.executor))
    gated_tracks = [
        replace(track, candidates=tuple(name for name in track.candidates if started[name].last_epoch < track.epoch))
        for track in select_candidates(night, catalog.pins, catalog.settings)
    ]
    others = list(catalog.clusters)
    report = catalog.assign(gated_tracks, day_start + DAY_S)
    new_clusters = [cluster for cluster in catalog.clusters if cluster.names[0] in started]
    wanted = {each.track_key for cluster in new_clusters for each in cluster.associations()}
    taken = {key for key, verdict in report.verdicts.items() if verdict.status != "uncorrelated"}
    catalog.prune_rival_assignments(wanted | taken, among=others)
    catalog.pool = {key: track for key, track in catalog.pool.items() if key not in taken}


def _attach_pinned_tracks(catalog: WorkingCatalog, started: dict[str, TrackHypothesis]) -> None:
    for key, track in list(catalog.pool.items()):
        if track.pinned and track.label in started:
            catalog.report.verdicts[key] = Verdict(key, "correlated", track.label, 1.0, PINNED)
            del catalog.pool[key]
