"""One day's assignment for a group: the clusters that the day's tracks tie together, and those tracks.

A group depends on nothing outside it, so groups run side by side. Within one, the scans are assigned in time order.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from burntrack.astro.constants import DAY_S
from burntrack.cataloging.assignment.clusters import Association, Cluster, TrackHypothesis, leading_track_hypotheses
from burntrack.cataloging.assignment.components import components
from burntrack.cataloging.assignment.revision import revised
from burntrack.cataloging.assignment.scans import assign_scan, scans_of
from burntrack.cataloging.assignment.splitting import split_cluster
from burntrack.cataloging.assignment.verdicts import judge
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.execution.step_cache import object_report, recorded_update
from burntrack.cataloging.gating.candidates import GatedTrack
from burntrack.cataloging.reports import Report
from burntrack.cataloging.sensors.residuals import BiasResidual
from burntrack.cataloging.sensors.timeline import Timeline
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
    sensors: dict[str, Timeline]
    """Of the day's tracks and of the open ones."""
    public_ids: dict[str, dict[str, str]]
    """Per object: see `revision`."""
    day_end: float

    @property
    def key(self) -> str:
        """Of the large parts' own keys, which are worked out once however often the day is gone through."""
        parts = {
            "clusters": [each.key for each in self.clusters],
            "gated_tracks": [vars(each) | {"reduced": each.reduced.key} for each in self.gated_tracks],
            "sensors": {name: each.key for name, each in self.sensors.items()},
        }
        return fingerprint("group", vars(self) | parts)

    def run(self, executor: Executor) -> GroupResult:
        clusters, settled = self._assign(executor)
        standing = settled + [each for cluster in clusters for each in cluster.leader.associations()]
        report, public_ids = self._changes(standing, leading_track_hypotheses(clusters), executor)
        open_before = [each.track_key for cluster in self.clusters for each in cluster.associations()]
        report.verdicts.update(judge(open_before, self.gated_tracks, standing, clusters, self.sensors, executor))
        refreshed = [each.with_track_hypotheses(lambda own: self._at_day_end(own, executor)) for each in clusters]
        return GroupResult(tuple(refreshed), report, tuple(each.residual for each in settled), public_ids)

    def _assign(self, executor: Executor) -> tuple[list[Cluster], list[Association]]:
        """The clusters after the day's last scan, and the associations that were settled on the way."""
        closed_before = closing_epoch(self.day_end, executor)
        cluster_of: dict[str, Cluster] = {}
        settled: list[Association] = []

        def split_and_keep(cluster: Cluster) -> None:
            parts, agreed = split_cluster(cluster, closed_before, executor.settings.assignment)
            cluster_of.update({name: part for part in parts for name in part.names})
            settled.extend(agreed)

        for cluster in self.clusters:
            split_and_keep(cluster.with_track_hypotheses(lambda each: self._at_day_start(each, executor)))
        for scan in scans_of(self.gated_tracks):
            involved = dict.fromkeys(cluster_of[name] for track in scan for name in track.candidates)
            sensor = self.sensors[scan[0].sensor_id].at(scan[0].reduced.start)
            for cluster in assign_scan(scan, list(involved), sensor, executor):
                split_and_keep(cluster)
        return list(dict.fromkeys(cluster_of[name] for name in sorted(cluster_of))), settled

    def _at_day_start(self, hypothesis: TrackHypothesis, executor: Executor) -> TrackHypothesis:
        """Bring old moments up to the day once, or each track that they are tried with would fly them all the way."""
        day_start = self.day_end - DAY_S
        if len(self.gated_tracks) > 1 and abs(day_start - hypothesis.moments.epoch) > DAY_S:
            return replace(hypothesis, moments=hypothesis.moments.at(day_start, executor.settings.tracking))
        return hypothesis

    def _at_day_end(self, hypothesis: TrackHypothesis, executor: Executor) -> TrackHypothesis:
        """Bring moments to a common epoch, from which tomorrow's prediction flies them in one batch."""
        age_days = (self.day_end - hypothesis.moments.epoch) / DAY_S
        if 0.0 < age_days < 1.0 or age_days > executor.settings.screening.refresh_days:
            return replace(hypothesis, moments=hypothesis.moments.at(self.day_end, executor.settings.tracking))
        return hypothesis

    def _changes(
        self, standing: Sequence[Association], leading: Mapping[str, TrackHypothesis], executor: Executor
    ) -> tuple[Report, dict[str, dict[str, str]]]:
        """The entry, maneuvers and thrust periods of each object whose likeliest belief has changed."""
        report, public_ids = Report(), {}
        for name, before in leading_track_hypotheses(self.clusters).items():
            after = leading[name]
            if after.belief_key == before.belief_key:
                continue
            old_steps = [each.step_key for each in before.open_associations]
            new_steps = [each.step_key for each in standing if each.object_id == name]
            abandoned = [recorded_update(executor, key) for key in old_steps if key not in new_steps]
            adopted = [recorded_update(executor, key) for key in new_steps if key not in old_steps]
            events, public_ids[name] = revised(abandoned, adopted, self.public_ids.get(name, {}), executor)
            report.absorb(events)
            entry = object_report(after.belief_key, executor, discovered=after.discovered)
            if adopted:
                used = self.sensors[adopted[-1].sensor.id].at(entry.estimate.epoch)
                entry = replace(entry, estimate=used.widened(entry.estimate), doubt_arcsec=used.doubt_arcsec)
            report.objects[name] = entry
        return report, {name: renamed for name, renamed in public_ids.items() if renamed}


def closing_epoch(day_end: float, executor: Executor) -> float:
    """Disputes over tracks older than this are forced."""
    return day_end - executor.settings.assignment.open_days * DAY_S


def form_groups(
    clusters: Sequence[Cluster],
    gated_tracks: Sequence[GatedTrack],
    sensors: Mapping[str, Timeline],
    public_ids: Mapping[str, dict[str, str]],
    day_end: float,
    executor: Executor,
) -> list[Group]:
    """The groups that have tracks to assign or a dispute to force. The largest first, so that workers end together."""
    tracks = [track for track in gated_tracks if track.candidates]
    objects_named = [cluster.names for cluster in clusters] + [list(track.candidates) for track in tracks]
    closed_before, groups = closing_epoch(day_end, executor), []
    for members in components(objects_named):
        own_clusters = tuple(clusters[index] for index in members if index < len(clusters))
        own_tracks = tuple(tracks[index - len(clusters)] for index in members if index >= len(clusters))
        still_open = [each for cluster in own_clusters for each in cluster.associations()]
        if own_tracks or any(each.epoch < closed_before for each in still_open):
            sensor_ids = {track.sensor_id for track in own_tracks} | {each.sensor_id for each in still_open}
            own_sensors = {name: sensors[name] for name in sorted(sensor_ids)}
            renamed = {name: public_ids[name] for each in own_clusters for name in each.names if name in public_ids}
            groups.append(Group(own_clusters, own_tracks, own_sensors, renamed, day_end))
    return sorted(groups, key=lambda group: -len(group.gated_tracks))
