"""The latest tracks near each of a sample of objects, whatever the filter made of them.

A filter that has taken a clock step for a burn is no witness against the clock. So diagnosis keeps its own record: each
track as its sensor sent it, and the object that it lay nearest to or was given to.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.cataloging.days import day_of
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.gated_night import GatedNight
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.gating.reduced_tracks import is_round
from burntrack.cataloging.reports import Verdict
from burntrack.cataloging.sensors.timeline import Timeline
from burntrack.estimation.attributable import Attributable, measure
from burntrack.inputs import AngleConvention, Sensor, Track
from burntrack.settings.sensors import DiagnosisSettings
from burntrack.settings.tracking import TrackingSettings

# Tracks kept of one object, in multiples of `arc_tracks`.
_ARCS = 3


@dataclass(frozen=True, eq=False)
class RawTrack:
    """A track's attributable with every correction of its sensor taken out again."""

    track_key: str
    sensor_id: str
    start: float
    """Its first time tag."""
    tag: float
    """Its mean time tag."""
    angles: Floats
    """(4,): RA and Dec in rad, and their rates per second."""
    covariance: Floats
    """On the sky, of the points' own noise: (4, 4), or (2, 2) for a single point."""
    points: int
    stated_angles: AngleConvention | None = None
    """What its file says of the aberration."""

    @staticmethod
    def of(track: Track, attributable: Attributable, sensor: Sensor) -> "RawTrack":
        """`attributable` was measured with `sensor`."""
        angles, covariance = attributable.angles.copy(), attributable.covariance.copy()
        angles[:2] += np.array([sensor.ra_bias_arcsec / np.cos(angles[1]), sensor.dec_bias_arcsec]) * ARCSEC_RAD
        covariance[:2, :2] -= ((sensor.track_sigma_arcsec or 0.0) * ARCSEC_RAD) ** 2 * np.eye(2)
        tag = attributable.epoch - sensor.time_bias_s
        return RawTrack(
            track.key, sensor.id, float(track.epochs[0]), tag, angles, covariance, len(track.epochs), track.angles
        )


@dataclass(frozen=True, eq=False)
class FirstOrbitPrior:
    """A first orbit, propagated to its object's first track."""

    epoch: float
    mean: Floats
    covariance: Floats
    """(7,) and (7, 7), in the elements."""
    age_s: float
    """From the orbit's own epoch to that track; negative for an orbit that is newer."""
    natural_change: Floats
    """(7,): what natural forces did to the elements meanwhile, and station keeping would have undone."""

    @staticmethod
    def of(orbit: Moments, epoch: float, settings: TrackingSettings) -> "FirstOrbitPrior":
        moved, age_s = orbit.at(epoch, settings), epoch - orbit.epoch
        keplerian = orbit.mean.copy()
        keplerian[elements.LONGITUDE] += keplerian[elements.MOTION] * age_s / DAY_S
        return FirstOrbitPrior(epoch, moved.mean, moved.covariance, age_s, elements.difference(moved.mean, keplerian))


@dataclass(frozen=True, eq=False)
class Arc:
    """One object's recent tracks, in time order."""

    tracks: tuple[RawTrack, ...] = ()
    first_orbit: FirstOrbitPrior | None = None
    """For as long as the object's first track is among them."""


Arcs = dict[str, Arc]
"""By object."""


def with_night(arcs: Arcs, night: GatedNight, timelines: Mapping[str, Timeline], executor: Executor) -> Arcs:
    """Add a night's tracks, each to the arc of its label's object or of its likeliest one.

    A night that is gated again replaces what it added before.
    """
    settings, predicted, pairs = executor.settings, night.predicted_catalog, night.pairs
    matched, crowded = defaultdict(list), _crowded(night, settings.diagnosis)
    for index, pair in enumerate(night.matches.tolist()):
        name, key = night.match_name(index), night.reduced_tracks[index].track_key
        if (
            name is not None
            and name not in crowded
            and (night.labels.get(key) == name or _beats_field(night, index, pair))
        ):
            matched[name].append(index)
    arcs = _without(arcs, {each.track_key for each in night.reduced_tracks})
    for name in _sample(matched, arcs, night, settings.diagnosis):
        new = []
        for index in _best_of_each_sensor(matched[name], night):
            reduced, orbit = night.reduced_tracks[index], pairs.means[night.matches[index]]
            track = executor.track(reduced.track_key)
            sensor, attributable = timelines[track.sensor_id].sensor_of(track), reduced.attributable
            if not is_round(orbit):
                state = elements.to_state(orbit)
                attributable = measure(track, sensor, state, settings.tracking.measurement).attributable
            new.append(RawTrack.of(track, attributable, sensor))
        arc, known = arcs.get(name, Arc()), predicted.track_hypotheses[predicted.rows_of[name][0]]
        if arc.first_orbit is None and not (arc.tracks or known.tracks or known.discovered):
            arc = Arc((), FirstOrbitPrior.of(known.moments, new[0].tag, settings.tracking))
        arcs[name] = _extended(arc, new)
    return _latest(arcs, settings.diagnosis)


def with_verdicts(arcs: Arcs, verdicts: Mapping[str, Verdict]) -> Arcs:
    """Assignment knows better than gating whose a track is: move those that it gave to another object."""
    moved = defaultdict(list)
    for name, arc in arcs.items():
        for track in arc.tracks:
            verdict = verdicts.get(track.track_key)
            if verdict and verdict.status == "correlated" and verdict.object_id != name:
                moved[verdict.object_id].append(track)
    arcs = _without(arcs, {track.track_key for tracks in moved.values() for track in tracks})
    return {name: _extended(arc, moved[name]) if name in moved else arc for name, arc in arcs.items()}


def _beats_field(night: GatedNight, index: int, pair: int) -> bool:
    return bool(night.pairs.likelihoods.total[pair] > night.pairs.log_field[index])


def _crowded(night: GatedNight, settings: DiagnosisSettings) -> set[str]:
    """The objects near which lie far more unexpected tracks than they usually get, as after a breakup.

    A fault moves an object's tracks, and does not multiply them. So these are of several objects, and no one's arc.
    """
    predicted, crowded = night.predicted_catalog, set()
    unexpected = Counter(night.match_name(index) for index in np.flatnonzero(~night.pairs.expected).tolist())
    for name, count in unexpected.items():
        if name is not None and (known := predicted.track_hypotheses[predicted.rows_of[name][0]]).tracks:
            usual = max(known.tracks / (1 + abs(day_of(known.last_epoch) - day_of(known.first_epoch))), 1.0)
            if count > usual + settings.crowd_sigmas * math.sqrt(usual):
                crowded.add(name)
    return crowded


def _sample(matched: Mapping[str, list[int]], arcs: Arcs, night: GatedNight, settings: DiagnosisSettings) -> list[str]:
    """For each sensor the objects with the longest arcs, since those say the most."""
    by_sensor: dict[str, dict[str, None]] = defaultdict(dict)
    for name in sorted(matched, key=lambda name: (-len(arcs[name].tracks) if name in arcs else 0, name)):
        for index in matched[name]:
            by_sensor[night.reduced_tracks[index].sensor_id][name] = None
    return sorted({name for names in by_sensor.values() for name in list(names)[: settings.objects_per_sensor]})


def _best_of_each_sensor(indices: Sequence[int], night: GatedNight) -> list[int]:
    """Of the tracks near one object, each sensor's likeliest, and the one furthest from it in time.

    Tracks that a sensor made at the same time as a likelier one are of neighbours, and are left out.
    """
    by_sensor: dict[str, list[int]] = defaultdict(list)
    tracks, totals = night.reduced_tracks, night.pairs.likelihoods.total
    for index in sorted(indices, key=lambda index: -totals[night.matches[index]]):
        own = by_sensor[tracks[index].sensor_id]
        if not any(tracks[index].excludes(tracks[other]) for other in own):
            own.append(index)
    chosen = set()
    for own in by_sensor.values():
        apart_s = [abs(tracks[index].epoch - tracks[own[0]].epoch) for index in own]
        chosen |= {own[0], own[int(np.argmax(apart_s))]}
    return sorted(chosen)


def _extended(arc: Arc, new: Iterable[RawTrack]) -> Arc:
    return replace(arc, tracks=tuple(sorted([*arc.tracks, *new], key=lambda each: (each.tag, each.track_key))))


def _without(arcs: Arcs, keys: set[str]) -> Arcs:
    return {
        name: replace(arc, tracks=tuple(each for each in arc.tracks if each.track_key not in keys))
        for name, arc in arcs.items()
    }


def _latest(arcs: Arcs, settings: DiagnosisSettings) -> Arcs:
    """Only the latest nights, tracks and objects. A first orbit goes with the first track."""
    days = sorted({day_of(track.tag) for arc in arcs.values() for track in arc.tracks})[-settings.window_nights :]
    kept = {}
    for name, arc in arcs.items():
        tracks = tuple(each for each in arc.tracks if day_of(each.tag) >= days[0])[-_ARCS * settings.arc_tracks :]
        if tracks:
            kept[name] = arc if len(tracks) == len(arc.tracks) else Arc(tracks)
    newest = sorted(kept, key=lambda name: (-day_of(kept[name].tracks[-1].tag), -len(kept[name].tracks), name))
    return {name: kept[name] for name in sorted(newest[: settings.most_objects])}
