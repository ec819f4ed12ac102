"""A day's track initiation: search the pool of uncorrelated tracks for links, and enter them into the catalog.

A link starts a new object, restarts a lost one, or turns out to be the orbit of one that is still being followed.
"""

from collections.abc import Sequence
from dataclasses import replace

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import Cluster, TrackHypothesis
from burntrack.cataloging.gating.candidates import gate_tracks
from burntrack.cataloging.gating.predicted_catalog import CarriedMeans, PredictedCatalog
from burntrack.cataloging.initiation.linking import Link, LinkSearch
from burntrack.cataloging.initiation.new_objects import initiate, owner_of
from burntrack.cataloging.initiation.recognition import is_silent, same_orbit
from burntrack.cataloging.initiation.uct_pool import Neighbourhoods, UncorrelatedTrack
from burntrack.cataloging.reports import PINNED, Verdict
from burntrack.cataloging.state import WorkingCatalog


def discover(
    catalog: WorkingCatalog, anchors: Sequence[UncorrelatedTrack], predicted_catalog: PredictedCatalog
) -> None:
    """Search a link for each of the `anchors`, the tracks that are new to the pool, and take them up in time order."""
    searches = _searches(catalog, anchors, predicted_catalog.epoch)
    links = [link for result in (catalog.executor.run_tasks(searches) if searches else []) for link in result]
    known = catalog.track_hypotheses
    started: dict[str, TrackHypothesis] = {}
    for link in sorted(links, key=lambda link: link.orbit.epoch):
        if any(track.track_key not in catalog.pool for track in link.tracks):
            continue
        if any(_is_near(link, each) and same_orbit(link, each, catalog.settings) for each in started.values()):
            continue
        name = catalog.name_for(owner_of(link, known, predicted_catalog, catalog.settings))
        if name in started or name in catalog.inputs.retired:
            continue
        catalog.decide({track.track_key for track in link.tracks})
        if name in known and not is_silent(known[name], link):
            _attach(catalog, name, link)
            continue
        hypothesis, initiation, report = initiate(name, link, known.get(name), catalog.executor)
        started[name] = known[name] = hypothesis
        catalog.restart_object(name, hypothesis)
        catalog.initiations.append(initiation)
        catalog.report.absorb(report)
        for track in link.tracks:
            del catalog.pool[track.track_key]
    if started:
        _assign_later_tracks(catalog, started, predicted_catalog.epoch)
        _attach_pinned_tracks(catalog, started)


def _searches(catalog: WorkingCatalog, anchors: Sequence[UncorrelatedTrack], day_start: float) -> list[LinkSearch]:
    settings, known, sensors = catalog.settings.discovery, catalog.track_hypotheses, catalog.network.sensors
    neighbourhoods, searches = Neighbourhoods(list(catalog.pool.values()), known, settings), []
    # With too many, the latest have the most earlier tracks to be linked to.
    for anchor in [anchor for anchor in anchors if not anchor.held][-settings.most_searches :]:
        partners = neighbourhoods.partners(anchor, max(anchor.epoch, day_start))
        if len(partners) + 1 >= min(settings.tracks_alone, settings.tracks_in_crowd):
            tracks = (anchor, *partners)
            used = {track.sensor_id: sensors[track.sensor_id] for track in tracks}
            known_labels = sorted({track.label for track in tracks if track.label is not None and track.label in known})
            searches.append(LinkSearch(anchor, tuple(partners), used, tuple(known_labels)))
    return searches


def _is_near(link: Link, hypothesis: TrackHypothesis) -> bool:
    """A cheap test before `same_orbit`: within a hundredth in period, a tenth in eccentricity, a degree in plane."""
    mean = hypothesis.moments.mean
    return bool((abs(link.orbit.mean - mean)[:5] < [0.01 * mean[0], 0.1, 0.1, 0.01, 0.01]).all())


def _attach(catalog: WorkingCatalog, name: str, link: Link) -> None:
    """Name the tracks' owner, and no more: it has taken later tracks, so its filter cannot take these."""
    for entry, fit in zip(link.tracks, link.fits, strict=True):
        del catalog.pool[entry.track_key]
        reason = PINNED if entry.pinned else "linked with others to this object's orbit; not used in the estimate"
        catalog.report.verdicts[entry.track_key] = Verdict(entry.track_key, "correlated", name, 1.0, reason, fit=fit)


def _assign_later_tracks(catalog: WorkingCatalog, started: dict[str, TrackHypothesis], day_start: float) -> None:
    """Offer the objects that have just started the pool's tracks from after their links."""
    first = min(each.last_epoch for each in started.values())
    later = [catalog.executor.track(key) for key, each in catalog.pool.items() if each.epoch > first and not each.held]
    if not later:
        return
    alone = [Cluster.alone(name, hypothesis) for name, hypothesis in started.items()]
    night = catalog.screen(later, PredictedCatalog.of(alone, CarriedMeans(), day_start, catalog.executor))
    gated_tracks = [
        replace(track, candidates=tuple(name for name in track.candidates if started[name].last_epoch < track.epoch))
        for track in gate_tracks(night, catalog.pins, catalog.settings)
    ]
    others = list(catalog.clusters)
    report = catalog.assign(gated_tracks, day_start + DAY_S)
    new_clusters = [cluster for cluster in catalog.clusters if cluster.names[0] in started]
    wanted = {each.track_key for cluster in new_clusters for each in cluster.associations()}
    taken = {key for key, verdict in report.verdicts.items() if verdict.status != "uncorrelated"}
    catalog.decide(wanted | taken, among=others)
    catalog.pool = {key: track for key, track in catalog.pool.items() if key not in taken}


def _attach_pinned_tracks(catalog: WorkingCatalog, started: dict[str, TrackHypothesis]) -> None:
    for key, track in list(catalog.pool.items()):
        if track.pinned and track.label in started:
            catalog.report.verdicts[key] = Verdict(key, "correlated", track.label, 1.0, PINNED)
            del catalog.pool[key]
