"""A day's search of the pool, and what its links do to the catalog."""

from collections.abc import Sequence
from dataclasses import replace

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import Head, Tangle
from burntrack.cataloging.gating.candidates import make_offers
from burntrack.cataloging.gating.predicted_catalog import Carried, Roster
from burntrack.cataloging.initiation.linking import Link, LinkSearch
from burntrack.cataloging.initiation.new_objects import found, owner_of
from burntrack.cataloging.initiation.recognition import is_silent, same_orbit
from burntrack.cataloging.initiation.uct_pool import Loose, Neighbourhoods
from burntrack.cataloging.reports import PINNED, Verdict
from burntrack.cataloging.state import Desk


def discover(desk: Desk, anchors: Sequence[Loose], roster: Roster) -> None:
    """Links are searched side by side, each among earlier tracks, and are then taken up in time order."""
    searches = _searches(desk, anchors, roster.epoch)
    links = [link for result in (desk.bench.run_tasks(searches) if searches else []) for link in result]
    heads, started = desk.heads, dict[str, Head]()
    for link in sorted(links, key=lambda link: link.orbit.epoch):
        if any(entry.track_key not in desk.pool for entry in link.founders):
            continue
        if any(_is_near(link, head) and same_orbit(link, head, desk.settings) for head in started.values()):
            continue
        name = desk.name_for(owner_of(link, heads, roster, desk.settings))
        if name in started or name in desk.inputs.retired:
            continue
        desk.decide({entry.track_key for entry in link.founders})
        if name in heads and not is_silent(heads[name], link):
            _attach(desk, name, link)
            continue
        started[name], founding, report = found(name, link, heads.get(name), desk.bench)
        heads[name] = started[name]
        desk.replace_head(name, started[name])
        desk.foundings.append(founding)
        desk.report.absorb(report)
        for entry in link.founders:
            del desk.pool[entry.track_key]
    if started:
        _offer_later_tracks(desk, started, roster.epoch)


def _searches(desk: Desk, anchors: Sequence[Loose], day_start: float) -> list[LinkSearch]:
    settings, heads, sensors, searches = desk.settings.discovery, desk.heads, desk.network.sensors, []
    neighbourhoods = Neighbourhoods(list(desk.pool.values()), heads, settings)
    # With too many, the latest have the most earlier tracks to be linked to.
    for anchor in [anchor for anchor in anchors if not anchor.held][-settings.most_searches :]:
        partners = neighbourhoods.partners(anchor, max(anchor.epoch, day_start))
        if len(partners) + 1 >= min(settings.tracks_alone, settings.tracks_in_crowd):
            entries = (anchor, *partners)
            used = {entry.sensor_id: sensors[entry.sensor_id] for entry in entries}
            known = sorted({entry.label for entry in entries if entry.label is not None and entry.label in heads})
            searches.append(LinkSearch(anchor, tuple(partners), used, tuple(known)))
    return searches


def _is_near(link: Link, head: Head) -> bool:
    """A cheap test before the dear one: within a degree in plane and a hundredth in period."""
    return bool(
        (abs(link.orbit.mean - head.sketch.mean)[:5] < [0.01 * head.sketch.mean[0], 0.1, 0.1, 0.01, 0.01]).all()
    )


def _attach(desk: Desk, name: str, link: Link) -> None:
    """The object has had other tracks since, so these cannot move it."""
    for entry, fit in zip(link.founders, link.fits, strict=True):
        del desk.pool[entry.track_key]
        reason = PINNED if entry.pinned else "linked with others to this object's orbit; not used in the estimate"
        desk.report.verdicts[entry.track_key] = Verdict(entry.track_key, "correlated", name, 1.0, reason, fit=fit)


def _offer_later_tracks(desk: Desk, started: dict[str, Head], day_start: float) -> None:
    first = min(head.last_epoch for head in started.values())
    later = [desk.bench.track(key) for key, entry in desk.pool.items() if entry.epoch > first and not entry.held]
    if later:
        alone = [Tangle.alone(name, head) for name, head in started.items()]
        night, others = desk.screen(later, Roster.of(alone, Carried(), day_start, desk.bench)), list(desk.tangles)
        offers = [
            replace(
                offer,
                candidates=tuple(name for name in offer.candidates if started[name].last_epoch < offer.glimpse.epoch),
            )
            for offer in make_offers(night, desk.pins, desk.settings)
        ]
        report = desk.assign(offers, day_start + DAY_S)
        wanted = {claim.track_key for tangle in desk.tangles if tangle.names[0] in started for claim in tangle.claims()}
        taken = {key for key, verdict in report.verdicts.items() if verdict.status != "uncorrelated"}
        desk.decide(wanted | taken, among=others)
        desk.pool = {key: entry for key, entry in desk.pool.items() if key not in taken}
    for key, entry in list(desk.pool.items()):
        if entry.pinned and entry.label in started:
            desk.report.verdicts[key] = Verdict(key, "correlated", entry.label, 1.0, PINNED)
            del desk.pool[key]
