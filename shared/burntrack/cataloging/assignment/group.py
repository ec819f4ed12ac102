"""One day of the objects that compete for tracks: a task that depends on nothing outside it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import Claim, Head, Tangle, leading_heads, untangled
from burntrack.cataloging.assignment.components import components
from burntrack.cataloging.assignment.revision import revised
from burntrack.cataloging.assignment.scans import assign_scan, scans_of
from burntrack.cataloging.assignment.verdicts import judge
from burntrack.cataloging.execution.executor import Workbench
from burntrack.cataloging.execution.step_cache import object_report, recorded_update
from burntrack.cataloging.gating.candidates import Offer
from burntrack.cataloging.reports import Report
from burntrack.cataloging.sensors.residuals import Residual, SensorInUse
from burntrack.codec import fingerprint


@dataclass(frozen=True, eq=False)
class GroupResult:
    tangles: tuple[Tangle, ...]
    report: Report
    residuals: tuple[Residual, ...]
    """Of the tracks that have settled."""
    public_ids: dict[str, dict[str, str]]


@dataclass(frozen=True, eq=False)
class Group:
    tangles: tuple[Tangle, ...]
    offers: tuple[Offer, ...]
    sensors: dict[str, SensorInUse]
    """Of the offers and of the open tracks."""
    public_ids: dict[str, dict[str, str]]
    day_end: float

    @property
    def key(self) -> str:
        return fingerprint("group", self)

    def run(self, bench: Workbench) -> GroupResult:
        settings = bench.settings.assignment
        tangle_of: dict[str, Tangle] = {}
        settled: list[Claim] = []

        def take_up(tangles: Sequence[Tangle]) -> None:
            for tangle in tangles:
                parts, claims = untangled(tangle, closing_epoch(self.day_end, bench), settings)
                tangle_of.update({name: part for part in parts for name in part.names})
                settled.extend(claims)

        take_up([tangle.with_heads(lambda head: self._at_day_start(head, bench)) for tangle in self.tangles])
        for scan in scans_of(self.offers):
            involved = dict.fromkeys(tangle_of[name] for offer in scan for name in offer.candidates)
            take_up(assign_scan(scan, list(involved), self.sensors[scan[0].glimpse.sensor_id], bench))

        tangles = list(dict.fromkeys(tangle for _, tangle in sorted(tangle_of.items())))
        standing = settled + [claim for tangle in tangles for claim in tangle.leader.claims()]
        report, public_ids = self._news(standing, leading_heads(tangles), bench)
        opened = [claim.track_key for tangle in self.tangles for claim in tangle.claims()]
        report.verdicts.update(judge(opened, self.offers, standing, tangles, self.sensors, bench))
        residuals = tuple(claim.residual for claim in settled)
        refreshed = tuple(tangle.with_heads(lambda head: self._refreshed(head, bench)) for tangle in tangles)
        return GroupResult(refreshed, report, residuals, public_ids)

    def _at_day_start(self, head: Head, bench: Workbench) -> Head:
        """Or an old sketch would be flown all the way for each track that it is tried with."""
        day_start = self.day_end - DAY_S
        if len(self.offers) > 1 and abs(day_start - head.sketch.epoch) > DAY_S:
            return replace(head, sketch=head.sketch.at(day_start, bench.settings.tracking))
        return head

    def _refreshed(self, head: Head, bench: Workbench) -> Head:
        """Sketches that end the day together fly on in one batch."""
        age_days = (self.day_end - head.sketch.epoch) / DAY_S
        if 0.0 < age_days < 1.0 or age_days > bench.settings.screening.refresh_days:
            return replace(head, sketch=head.sketch.at(self.day_end, bench.settings.tracking))
        return head

    def _news(
        self, standing: Sequence[Claim], heads: Mapping[str, Head], bench: Workbench
    ) -> tuple[Report, dict[str, dict[str, str]]]:
        report, public_ids = Report(), {}
        for name, before in leading_heads(self.tangles).items():
            if (head := heads[name]).belief_key == before.belief_key:
                continue
            old = [claim.step_key for claim in before.open_claims]
            new = [claim.step_key for claim in standing if claim.object_id == name]
            abandoned = [recorded_update(bench, key) for key in old if key not in new]
            adopted = [recorded_update(bench, key) for key in new if key not in old]
            events, public_ids[name] = revised(abandoned, adopted, self.public_ids.get(name, {}), bench)
            report.absorb(events)
            entry = object_report(head.belief_key, bench, discovered=head.discovered)
            if adopted:
                entry = replace(entry, estimate=self.sensors[adopted[-1].sensor.id].widened(entry.estimate))
            report.objects[name] = entry
        return report, {name: renamed for name, renamed in public_ids.items() if renamed}


def closing_epoch(day_end: float, bench: Workbench) -> float:
    return day_end - bench.settings.assignment.open_days * DAY_S


def form_groups(
    tangles: Sequence[Tangle],
    offers: Sequence[Offer],
    sensors: Mapping[str, SensorInUse],
    public_ids: Mapping[str, dict[str, str]],
    day_end: float,
    bench: Workbench,
) -> list[Group]:
    """Those with tracks or with a doubt to close; the largest first, so that workers end together."""
    offers = [offer for offer in offers if offer.candidates]
    ties = [tangle.names for tangle in tangles] + [list(offer.candidates) for offer in offers]
    closing, groups = closing_epoch(day_end, bench), []
    for members in components(ties):
        own = tuple(tangles[index] for index in members if index < len(tangles))
        offered = tuple(offers[index - len(tangles)] for index in members if index >= len(tangles))
        claims = [claim for tangle in own for claim in tangle.claims()]
        if offered or any(claim.epoch < closing for claim in claims):
            names = {offer.glimpse.sensor_id for offer in offered} | {claim.sensor_id for claim in claims}
            renamed = {name: public_ids[name] for tangle in own for name in tangle.names if name in public_ids}
            groups.append(Group(own, offered, {name: sensors[name] for name in sorted(names)}, renamed, day_end))
    return sorted(groups, key=lambda group: -len(group.offers))
