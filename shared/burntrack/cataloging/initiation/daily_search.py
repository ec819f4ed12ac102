"""A day's search of the pool, and what its links do to the catalog."""

from collections.abc import Sequence
from dataclasses import replace

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import Cluster, TrackHypothesis
from burntrack.cataloging.gating.candidates import gate_tracks
from burntrack.cataloging.gating.predicted_catalog import CarriedMeans, PredictedCatalog
from burntrack.cataloging.initiation.linking import Link, LinkSearch
from burntrack.cataloging.initiation.new_objects import found, owner_of
from burntrack.cataloging.initiation.recognition import is_silent, same_orbit
from burntrack.cataloging.initiation.uct_pool import Neighbourhoods, UncorrelatedTrack
from burntrack.cataloging.reports import PINNED, Verdict
from burntrack.cataloging.state import WorkingCatalog


def discover(
    catalog: WorkingCatalog, anchors: Sequence[UncorrelatedTrack], predicted_catalog: PredictedCatalog
) -> None:
    """Links are searched side by side, each among earlier tracks, and are then taken up in time order."""
    searches = _searches(catalog, anchors, predicted_catalog.epoch)
    links = [link for result in (catalog.executor.run_tasks(searches) if searches else []) for link in result]
    track_hypotheses, started = catalog.track_hypotheses, dict[str, TrackHypothesis]()
    for link in sorted(links, key=lambda link: link.orbit.epoch):
        if any(entry.track_key not in catalog.pool for entry in link.tracks):
            continue
        if any(
            _is_near(link, track_hypothesis) and same_orbit(link, track_hypothesis, catalog.settings)
            for track_hypothesis in started.values()
        ):
            continue
        name = catalog.name_for(owner_of(link, track_hypotheses, predicted_catalog, catalog.settings))
        if name in started or name in catalog.inputs.retired:
            continue
        catalog.decide({entry.track_key for entry in link.tracks})
        if name in track_hypotheses and not is_silent(track_hypotheses[name], link):
            _attach(catalog, name, link)
            continue
        started[name], initiation, report = found(name, link, track_hypotheses.get(name), catalog.executor)
        track_hypotheses[name] = started[name]
        catalog.restart_object(name, started[name])
        catalog.initiations.append(initiation)
        catalog.report.absorb(report)
        for entry in link.tracks:
            del catalog.pool[entry.track_key]
    if started:
        _gated_later_tracks(catalog, started, predicted_catalog.epoch)


def _searches(catalog: WorkingCatalog, anchors: Sequence[UncorrelatedTrack], day_start: float) -> list[LinkSearch]:
    settings, track_hypotheses, sensors, searches = (
        catalog.settings.discovery,
        catalog.track_hypotheses,
        catalog.network.sensors,
        [],
    )
    neighbourhoods = Neighbourhoods(list(catalog.pool.values()), track_hypotheses, settings)
    # With too many, the latest have the most earlier tracks to be linked to.
    for anchor in [anchor for anchor in anchors if not anchor.held][-settings.most_searches :]:
        partners = neighbourhoods.partners(anchor, max(anchor.epoch, day_start))
        if len(partners) + 1 >= min(settings.tracks_alone, settings.tracks_in_crowd):
            entries = (anchor, *partners)
            used = {entry.sensor_id: sensors[entry.sensor_id] for entry in entries}
            known = sorted(
                {entry.label for entry in entries if entry.label is not None and entry.label in track_hypotheses}
            )
            searches.append(LinkSearch(anchor, tuple(partners), used, tuple(known)))
    return searches


def _is_near(link: Link, track_hypothesis: TrackHypothesis) -> bool:
    """A cheap test before the dear one: within a degree in plane and a hundredth in period."""
    return bool(
        (
            abs(link.orbit.mean - track_hypothesis.moments.mean)[:5]
            < [0.01 * track_hypothesis.moments.mean[0], 0.1, 0.1, 0.01, 0.01]
        ).all()
    )


def _attach(catalog: WorkingCatalog, name: str, link: Link) -> None:
    """The object has had other tracks since, so these cannot move it."""
    for entry, fit in zip(link.tracks, link.fits, strict=True):
        del catalog.pool[entry.track_key]
        reason = PINNED if entry.pinned else "linked with others to this object's orbit; not used in the estimate"
        catalog.report.verdicts[entry.track_key] = Verdict(entry.track_key, "correlated", name, 1.0, reason, fit=fit)


def _gated_later_tracks(catalog: WorkingCatalog, started: dict[str, TrackHypothesis], day_start: float) -> None:
    first = min(track_hypothesis.last_epoch for track_hypothesis in started.values())
    later = [
        catalog.executor.track(key) for key, entry in catalog.pool.items() if entry.epoch > first and not entry.held
    ]
    if later:
        alone = [Cluster.alone(name, track_hypothesis) for name, track_hypothesis in started.items()]
        night, others = (
            catalog.screen(later, PredictedCatalog.of(alone, CarriedMeans(), day_start, catalog.executor)),
            list(catalog.clusters),
        )
        gated_tracks = [
            replace(
                gated,
                candidates=tuple(name for name in gated.candidates if started[name].last_epoch < gated.reduced.epoch),
            )
            for gated in gate_tracks(night, catalog.pins, catalog.settings)
        ]
        report = catalog.assign(gated_tracks, day_start + DAY_S)
        wanted = {
            association.track_key
            for cluster in catalog.clusters
            if cluster.names[0] in started
            for association in cluster.associations()
        }
        taken = {key for key, verdict in report.verdicts.items() if verdict.status != "uncorrelated"}
        catalog.decide(wanted | taken, among=others)
        catalog.pool = {key: entry for key, entry in catalog.pool.items() if key not in taken}
    for key, entry in list(catalog.pool.items()):
        if entry.pinned and entry.label in started:
            catalog.report.verdicts[key] = Verdict(key, "correlated", entry.label, 1.0, PINNED)
            del catalog.pool[key]
