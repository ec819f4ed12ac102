"""One day of the objects that compete for tracks: a task that depends on nothing outside it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import (
    Association,
    Cluster,
    TrackHypothesis,
    leading_track_hypotheses,
    split_cluster,
)
from burntrack.cataloging.assignment.components import components
from burntrack.cataloging.assignment.revision import revised
from burntrack.cataloging.assignment.scans import assign_scan, scans_of
from burntrack.cataloging.assignment.verdicts import judge
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import object_report, recorded_update
from burntrack.cataloging.gating.candidates import GatedTrack
from burntrack.cataloging.reports import Report
from burntrack.cataloging.sensors.residuals import BiasResidual, SensorInUse
from burntrack.codec import fingerprint


@dataclass(frozen=True, eq=False)
class GroupResult:
    clusters: tuple[Cluster, ...]
    report: Report
    residuals: tuple[BiasResidual, ...]
    """Of the tracks that have settled."""
    public_ids: dict[str, dict[str, str]]


@dataclass(frozen=True, eq=False)
class Group:
    clusters: tuple[Cluster, ...]
    gated_tracks: tuple[GatedTrack, ...]
    sensors: dict[str, SensorInUse]
    """Of the gated tracks and of the open tracks."""
    public_ids: dict[str, dict[str, str]]
    day_end: float

    @property
    def key(self) -> str:
        return fingerprint("group", self)

    def run(self, executor: Executor) -> GroupResult:
        settings = executor.settings.assignment
        cluster_of: dict[str, Cluster] = {}
        settled: list[Association] = []

        def take_up(clusters: Sequence[Cluster]) -> None:
            for cluster in clusters:
                parts, associations = split_cluster(cluster, closing_epoch(self.day_end, executor), settings)
                cluster_of.update({name: part for part in parts for name in part.names})
                settled.extend(associations)

        take_up(
            [
                cluster.with_track_hypotheses(lambda track_hypothesis: self._at_day_start(track_hypothesis, executor))
                for cluster in self.clusters
            ]
        )
        for scan in scans_of(self.gated_tracks):
            involved = dict.fromkeys(cluster_of[name] for gated in scan for name in gated.candidates)
            take_up(assign_scan(scan, list(involved), self.sensors[scan[0].reduced.sensor_id], executor))

        clusters = list(dict.fromkeys(cluster for _, cluster in sorted(cluster_of.items())))
        standing = settled + [association for cluster in clusters for association in cluster.leader.associations()]
        report, public_ids = self._events(standing, leading_track_hypotheses(clusters), executor)
        opened = [association.track_key for cluster in self.clusters for association in cluster.associations()]
        report.verdicts.update(judge(opened, self.gated_tracks, standing, clusters, self.sensors, executor))
        residuals = tuple(association.residual for association in settled)
        refreshed = tuple(
            cluster.with_track_hypotheses(lambda track_hypothesis: self._refreshed(track_hypothesis, executor))
            for cluster in clusters
        )
        return GroupResult(refreshed, report, residuals, public_ids)

    def _at_day_start(self, track_hypothesis: TrackHypothesis, executor: Executor) -> TrackHypothesis:
        """Or an old moment-matched estimate would be flown all the way for each track that it is tried with."""
        day_start = self.day_end - DAY_S
        if len(self.gated_tracks) > 1 and abs(day_start - track_hypothesis.moments.epoch) > DAY_S:
            return replace(track_hypothesis, moments=track_hypothesis.moments.at(day_start, executor.settings.tracking))
        return track_hypothesis

    def _refreshed(self, track_hypothesis: TrackHypothesis, executor: Executor) -> TrackHypothesis:
        """Moment-matched estimates that end the day together fly on in one batch."""
        age_days = (self.day_end - track_hypothesis.moments.epoch) / DAY_S
        if 0.0 < age_days < 1.0 or age_days > executor.settings.screening.refresh_days:
            return replace(
                track_hypothesis, moments=track_hypothesis.moments.at(self.day_end, executor.settings.tracking)
            )
        return track_hypothesis

    def _events(
        self, standing: Sequence[Association], track_hypotheses: Mapping[str, TrackHypothesis], executor: Executor
    ) -> tuple[Report, dict[str, dict[str, str]]]:
        report, public_ids = Report(), {}
        for name, before in leading_track_hypotheses(self.clusters).items():
            if (track_hypothesis := track_hypotheses[name]).belief_key == before.belief_key:
                continue
            old = [association.step_key for association in before.open_associations]
            new = [association.step_key for association in standing if association.object_id == name]
            abandoned = [recorded_update(executor, key) for key in old if key not in new]
            adopted = [recorded_update(executor, key) for key in new if key not in old]
            events, public_ids[name] = revised(abandoned, adopted, self.public_ids.get(name, {}), executor)
            report.absorb(events)
            entry = object_report(track_hypothesis.belief_key, executor, discovered=track_hypothesis.discovered)
            if adopted:
                entry = replace(entry, estimate=self.sensors[adopted[-1].sensor.id].widened(entry.estimate))
            report.objects[name] = entry
        return report, {name: renamed for name, renamed in public_ids.items() if renamed}


def closing_epoch(day_end: float, executor: Executor) -> float:
    return day_end - executor.settings.assignment.open_days * DAY_S


def form_groups(
    clusters: Sequence[Cluster],
    gated_tracks: Sequence[GatedTrack],
    sensors: Mapping[str, SensorInUse],
    public_ids: Mapping[str, dict[str, str]],
    day_end: float,
    executor: Executor,
) -> list[Group]:
    """Those with tracks or with a doubt to close; the largest first, so that workers end together."""
    gated_tracks = [gated for gated in gated_tracks if gated.candidates]
    ties = [cluster.names for cluster in clusters] + [list(gated.candidates) for gated in gated_tracks]
    closing, groups = closing_epoch(day_end, executor), []
    for members in components(ties):
        own = tuple(clusters[index] for index in members if index < len(clusters))
        gated_today = tuple(gated_tracks[index - len(clusters)] for index in members if index >= len(clusters))
        associations = [association for cluster in own for association in cluster.associations()]
        if gated_today or any(association.epoch < closing for association in associations):
            names = {gated.reduced.sensor_id for gated in gated_today} | {
                association.sensor_id for association in associations
            }
            renamed = {name: public_ids[name] for cluster in own for name in cluster.names if name in public_ids}
            groups.append(Group(own, gated_today, {name: sensors[name] for name in sorted(names)}, renamed, day_end))
    return sorted(groups, key=lambda group: -len(group.gated_tracks))
