"""The catalog while a day is worked on: the state's parts, and the bookkeeping that keeps them in step."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import Cluster, TrackHypothesis, belief_keys_of, leading_track_hypotheses
from burntrack.cataloging.assignment.group import form_groups
from burntrack.cataloging.assignment.verdicts import undisputed
from burntrack.cataloging.breakups.state import OpenBreakup
from burntrack.cataloging.days import DayInputs
from burntrack.cataloging.diagnosis.recent_tracks import Arcs
from burntrack.cataloging.diagnosis.rivals import Contested
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.candidates import GatedTrack
from burntrack.cataloging.gating.gated_night import GatedNight
from burntrack.cataloging.gating.nearest_objects import pair_up
from burntrack.cataloging.gating.predicted_catalog import CarriedMeans, PredictedCatalog
from burntrack.cataloging.gating.reduced_tracks import reduce_tracks
from burntrack.cataloging.initiation.new_objects import Initiation
from burntrack.cataloging.initiation.uct_pool import UncorrelatedTrack
from burntrack.cataloging.reports import Report
from burntrack.cataloging.sensors.network import Network
from burntrack.cataloging.sensors.residuals import BiasResidual
from burntrack.inputs import FirstOrbit, PlannedManeuver, Track
from burntrack.maneuvers.plans.standing import plans_between


@dataclass(frozen=True)
class Pin:
    object_id: str
    epoch: float


@dataclass(frozen=True, eq=False)
class CatalogState:
    """All that one day hands to the next. Opaque to hosts, which store it with `codec`."""

    clusters: tuple[Cluster, ...] = ()
    carried: CarriedMeans = field(default_factory=CarriedMeans)
    pool: tuple[UncorrelatedTrack, ...] = ()
    network: Network = field(default_factory=Network)
    public_ids: dict[str, dict[str, str]] = field(default_factory=dict)
    """Per object, the maneuvers that go by the id of one in an abandoned global hypothesis."""
    arcs: Arcs = field(default_factory=dict)
    initiations: tuple[Initiation, ...] = ()
    pins: dict[str, Pin] = field(default_factory=dict)
    """These two reach as far back as tracks may be assigned again."""
    contested: dict[str, Contested] = field(default_factory=dict)
    """By id, the maneuvers that have a rival."""
    cleared: dict[str, float] = field(default_factory=dict)
    """The ids of the recent maneuvers and thrust periods that have none, with their epochs."""
    waiting_orbits: dict[str, FirstOrbit] = field(default_factory=dict)
    """By object, first orbits among which, or on whose use, a later day decides."""
    latest_night: float = -math.inf
    held_for_date: tuple[str, ...] = ()
    """The keys of the tracks that are dated far beyond `latest_night`."""
    breakups: tuple[OpenBreakup, ...] = ()

    def object_ids(self) -> set[str]:
        return {name for cluster in self.clusters for name in cluster.names}

    def belief_keys(self) -> set[str]:
        """The beliefs that the next day is likely to ask for; a host should hold on to these first."""
        return belief_keys_of(self.clusters)


class WorkingCatalog:
    """A `CatalogState` opened for one day's changes, with the report that they add up to."""

    def __init__(self, state: CatalogState, inputs: DayInputs, executor: Executor) -> None:
        self.inputs, self.executor, self.settings = inputs, executor, executor.settings
        self.report = Report()
        self.clusters = list(state.clusters)
        self.carried = state.carried
        self.pool = {entry.track_key: entry for entry in state.pool}
        self.network = state.network
        self.public_ids = dict(state.public_ids)
        self.arcs = state.arcs
        self.initiations = list(state.initiations)
        self.pins = dict(state.pins)
        self.breakups = list(state.breakups)
        self.contested = state.contested
        self.cleared = dict(state.cleared)
        self.waiting_orbits = state.waiting_orbits
        self.latest_night = state.latest_night
        self.held_for_date = state.held_for_date
        self._leading: tuple[list[Cluster], dict[str, TrackHypothesis]] = [], {}
        self.residuals: list[BiasResidual] = []
        """Of the tracks that have settled since the sensors were last calibrated."""

    def state(self) -> CatalogState:
        """Without what is too old for its tracks to be assigned again."""
        oldest = self.latest_night - self.settings.diagnosis.rewind_days * DAY_S - DAY_S
        return CatalogState(
            clusters=tuple(sorted(self.clusters, key=lambda cluster: cluster.names)),
            carried=self.carried,
            pool=tuple(self.pool.values()),
            network=self.network,
            public_ids=self.public_ids,
            arcs=self.arcs,
            initiations=tuple(each for each in self.initiations if each.epoch >= oldest),
            pins={key: pin for key, pin in self.pins.items() if pin.epoch >= oldest},
            breakups=tuple(self.breakups),
            contested=self.contested,
            cleared={key: epoch for key, epoch in self.cleared.items() if epoch >= oldest},
            waiting_orbits=self.waiting_orbits,
            latest_night=self.latest_night,
            held_for_date=self.held_for_date,
        )

    @property
    def track_hypotheses(self) -> dict[str, TrackHypothesis]:
        """Asked for once for each maneuver, so it is built anew only when the clusters have changed."""
        if self._leading[0] != self.clusters:
            self._leading = self.clusters.copy(), leading_track_hypotheses(self.clusters)
        return self._leading[1].copy()

    def name_for(self, name: str) -> str:
        return self.inputs.aliases.get(name, name)

    def label_of(self, track: Track) -> str | None:
        """The id that a track is said to be of. An operator's word goes before the submitter's."""
        pin = self.pins.get(track.key)
        label = pin.object_id if pin else self.inputs.names.label_for(track.label, track.designator)
        return None if label is None else self.name_for(label)

    def predicted_catalog(self, epoch: float) -> PredictedCatalog:
        """Of the objects that may take tracks."""
        predicted_catalog = PredictedCatalog.of(self.clusters, self.carried, epoch, self.executor)
        self.carried = predicted_catalog.carried()
        return predicted_catalog.without(self.inputs.retired)

    def pair_tracks(self, tracks: Sequence[Track], predicted_catalog: PredictedCatalog) -> GatedNight:
        reduced_tracks = reduce_tracks(tracks, self.network.timelines, self.executor)
        labels = {track.key: label for track in tracks if (label := self.label_of(track)) is not None}
        return GatedNight(
            reduced_tracks, labels, predicted_catalog, pair_up(reduced_tracks, labels, predicted_catalog, self.executor)
        )

    def assign(self, gated_tracks: Sequence[GatedTrack], day_end: float) -> Report:
        if self.inputs.plans:
            gated_tracks = self._with_plans(gated_tracks)
        groups = form_groups(
            self.clusters, gated_tracks, self.network.timelines, self.public_ids, day_end, self.executor
        )
        busy, report = {cluster for group in groups for cluster in group.clusters}, Report()
        self.clusters = [cluster for cluster in self.clusters if cluster not in busy]
        for result in self.executor.run_tasks(groups) if groups else []:
            self.clusters += result.clusters
            self.residuals += result.residuals
            self.public_ids.update(result.public_ids)
            report.absorb(result.report)
        self.report.absorb(report)
        return report

    def _with_plans(self, gated_tracks: Sequence[GatedTrack]) -> list[GatedTrack]:
        """Only those that a track's filter may need, so that a plan for another day changes no group's key."""
        seen = {
            name: min(each.last_epoch for each in cluster.distinct_track_hypotheses(name))
            for cluster in self.clusters
            for name in cluster.names
            if name in self.inputs.plans
        }

        def due(track: GatedTrack) -> tuple[PlannedManeuver, ...]:
            names = (name for name in track.candidates if name in seen)
            return sum((plans_between(self.inputs.plans[name], seen[name], track.epoch) for name in names), ())

        return [replace(track, plans=due(track)) for track in gated_tracks]

    def prune_rival_assignments(self, track_keys: Collection[str], among: Iterable[Cluster] | None = None) -> None:
        """Drop the rivals that would give these tracks to another owner than the likeliest global hypothesis does."""
        chosen = set(self.clusters if among is None else among)
        for index, cluster in enumerate(self.clusters):
            if cluster in chosen:
                for key in dict.fromkeys(
                    association.track_key
                    for association in cluster.associations()
                    if association.track_key in track_keys
                ):
                    self.clusters[index] = self.clusters[index].decided(key, self.settings.assignment)

    def restart_object(self, name: str, track_hypothesis: TrackHypothesis | None) -> None:
        """The object starts again from `track_hypothesis`, or leaves. Its disputes end as they stand."""
        for cluster in [cluster for cluster in self.clusters if name in cluster.leader.track_hypotheses]:
            self.clusters.remove(cluster)
            for association in cluster.leader.associations():
                self.report.verdicts[association.track_key] = undisputed(
                    association, self.network.timelines, self.executor
                )
            others = {other: kept for other, kept in cluster.leader.track_hypotheses.items() if other != name}
            self.clusters += [
                Cluster.alone(other, replace(kept, open_associations=())) for other, kept in others.items()
            ]
        if track_hypothesis is not None:
            self.clusters.append(Cluster.alone(name, track_hypothesis))
