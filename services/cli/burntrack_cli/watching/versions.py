"""The tracks of a file that grows or is corrected.

A track is known by its points, so one that has gained a point is a new track. The one before it must then go, or the
catalog would hold the same observations twice.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from burntrack.formats.folders import ParsedFile
from burntrack.formats.parsing.values import at
from burntrack.formats.tracks.building import build_tracks
from burntrack.inputs import Track


class TrackSummary(NamedTuple):
    id: str
    sensor_id: str
    label: str | None
    first_epoch: float
    last_epoch: float
    first_point: str

    @classmethod
    def of(cls, track: Track) -> "TrackSummary":
        first, last = float(track.epochs[0]), float(track.epochs[-1])
        point = f"{first:.3f} {track.ra_rad[0]:.7f} {track.dec_rad[0]:.7f}"
        return cls(track.key, track.sensor_id, track.label, first, last, point)


def summarise_tracks(file: ParsedFile) -> list[TrackSummary]:
    tracks = []
    for name, found in file.parts:
        with at(name):
            tracks += build_tracks(found.series, None, [])
    return [TrackSummary.of(track) for track in tracks]


def superseded(before: Sequence[TrackSummary], now: Sequence[TrackSummary]) -> list[str]:
    """The ids of those whose place a new track takes: it begins with the same point, or has the same label and time.

    One that is merely gone stays, since a site may write every night under one file name.
    """
    ids_before, ids_now = ({track.id for track in tracks} for tracks in (before, now))
    first_points, by_label = set(), defaultdict(list)
    for track in (each for each in now if each.id not in ids_before):
        first_points.add((track.sensor_id, track.first_point))
        if track.label:
            by_label[track.sensor_id, track.label].append(track)

    def has_successor(old: TrackSummary) -> bool:
        alike = by_label.get((old.sensor_id, old.label or ""), [])
        overlaps = (new.first_epoch <= old.last_epoch and old.first_epoch <= new.last_epoch for new in alike)
        return (old.sensor_id, old.first_point) in first_points or any(overlaps)

    return [track.id for track in before if track.id not in ids_now and has_successor(track)]
