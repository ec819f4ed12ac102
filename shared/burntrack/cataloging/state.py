"""The catalog while a day is worked on: the state's parts, and the bookkeeping that keeps them in step."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

from burntrack.cataloging.assignment.clusters import Head, Tangle, belief_keys_of, leading_heads
from burntrack.cataloging.assignment.group import form_groups
from burntrack.cataloging.assignment.verdicts import undisputed
from burntrack.cataloging.days import DayInputs
from burntrack.cataloging.execution.executor import Workbench
from burntrack.cataloging.gating.candidates import Offer
from burntrack.cataloging.gating.nearest_objects import pair_up
from burntrack.cataloging.gating.night import Night
from burntrack.cataloging.gating.predicted_catalog import Carried, Roster
from burntrack.cataloging.gating.reduced_tracks import reduce_tracks
from burntrack.cataloging.initiation.new_objects import Founding
from burntrack.cataloging.initiation.uct_pool import Loose
from burntrack.cataloging.reports import Report
from burntrack.cataloging.sensors.arcs import Arcs
from burntrack.cataloging.sensors.network import Network
from burntrack.cataloging.sensors.residuals import Residual
from burntrack.inputs import Track


@dataclass(frozen=True)
class Pin:
    object_id: str
    epoch: float


@dataclass(frozen=True, eq=False)
class CatalogState:
    """All that one day hands to the next. Opaque to hosts, which store it with `codec`."""

    tangles: tuple[Tangle, ...] = ()
    carried: Carried = field(default_factory=Carried)
    pool: tuple[Loose, ...] = ()
    network: Network = field(default_factory=Network)
    public_ids: dict[str, dict[str, str]] = field(default_factory=dict)
    """Per object, the maneuvers that go by the id of one in an abandoned branch."""
    arcs: Arcs = field(default_factory=dict)
    foundings: tuple[Founding, ...] = ()
    pins: dict[str, Pin] = field(default_factory=dict)
    """These two reach as far back as tracks may be assigned again."""

    def belief_keys(self) -> set[str]:
        """The beliefs that the next day is likely to ask for; a host should hold on to these first."""
        return belief_keys_of(self.tangles)


class Desk:
    def __init__(self, state: CatalogState, inputs: DayInputs, bench: Workbench) -> None:
        self.inputs, self.bench, self.settings, self.report = inputs, bench, bench.settings, Report()
        self.tangles, self.carried, self.network, self.arcs = (
            list(state.tangles),
            state.carried,
            state.network,
            state.arcs,
        )
        self.pool = {entry.track_key: entry for entry in state.pool}
        self.public_ids, self.foundings, self.pins = dict(state.public_ids), list(state.foundings), dict(state.pins)
        self.residuals: list[Residual] = []

    def state(self) -> CatalogState:
        tangles = tuple(sorted(self.tangles, key=lambda tangle: tangle.names))
        pool, foundings = tuple(self.pool.values()), tuple(self.foundings)
        return CatalogState(tangles, self.carried, pool, self.network, self.public_ids, self.arcs, foundings, self.pins)

    @property
    def heads(self) -> dict[str, Head]:
        return leading_heads(self.tangles)

    def name_for(self, name: str) -> str:
        return self.inputs.aliases.get(name, name)

    def label_of(self, track: Track) -> str | None:
        """An operator's word goes before the submitter's."""
        label = self.pins[track.key].object_id if track.key in self.pins else track.label
        return None if label is None else self.name_for(label)

    def roster(self, epoch: float) -> Roster:
        """Of the objects that may take tracks."""
        roster = Roster.of(self.tangles, self.carried, epoch, self.bench)
        self.carried = roster.carried()
        return roster.without(self.inputs.retired)

    def screen(self, tracks: Sequence[Track], roster: Roster) -> Night:
        glimpses = reduce_tracks(tracks, self.network.sensors, self.bench)
        labels = {track.key: label for track in tracks if (label := self.label_of(track)) is not None}
        return Night(glimpses, labels, roster, pair_up(glimpses, labels, roster, self.bench))

    def assign(self, offers: Sequence[Offer], day_end: float) -> Report:
        groups = form_groups(self.tangles, offers, self.network.in_use, self.public_ids, day_end, self.bench)
        busy, report = {tangle for group in groups for tangle in group.tangles}, Report()
        self.tangles = [tangle for tangle in self.tangles if tangle not in busy]
        for result in self.bench.run_tasks(groups) if groups else []:
            self.tangles += result.tangles
            self.residuals += result.residuals
            self.public_ids.update(result.public_ids)
            report.absorb(result.report)
        self.report.absorb(report)
        return report

    def decide(self, track_keys: Collection[str], among: Iterable[Tangle] | None = None) -> None:
        """Drop the rivals that would give these tracks to another owner than the likeliest branch does."""
        chosen = set(self.tangles if among is None else among)
        for index, tangle in enumerate(self.tangles):
            if tangle in chosen:
                for key in dict.fromkeys(claim.track_key for claim in tangle.claims() if claim.track_key in track_keys):
                    self.tangles[index] = self.tangles[index].decided(key, self.settings.assignment)

    def replace_head(self, name: str, head: Head | None) -> None:
        """The object starts again from `head`, or leaves. Its disputes end as they stand."""
        for tangle in [tangle for tangle in self.tangles if name in tangle.leader.heads]:
            self.tangles.remove(tangle)
            for claim in tangle.leader.claims():
                self.report.verdicts[claim.track_key] = undisputed(claim, self.network.in_use, self.bench)
            others = {other: kept for other, kept in tangle.leader.heads.items() if other != name}
            self.tangles += [Tangle.alone(other, replace(kept, open_claims=())) for other, kept in others.items()]
        if head is not None:
            self.tangles.append(Tangle.alone(name, head))
