"""A track reduced to an attributable (two angles and their rates) before its object is known.

The filter takes the arc's curvature from the object's orbit. Here the circular orbit through the track supplies it.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import angles, elements
from burntrack.astro.constants import ARCSEC_RAD, DAY_S
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.circular_orbit import circular_state, straight_motion
from burntrack.cataloging.sensors.timeline import Timeline
from burntrack.codec import fingerprint
from burntrack.estimation.attributable import Attributable, filter_epoch, measure
from burntrack.inputs import Sensor, Track
from burntrack.settings.estimation import MeasurementSettings

# Above this eccentricity a circular arc has the wrong curvature.
_ROUND_ENOUGH = 0.03
# A track is bent if it scatters this many times more about a line than about a polynomial of so many terms.
_BENT_SCATTER, _CURVE_TERMS, _LEAST_CURVED_POINTS = 1.3, 4, 7
# A task's worth of reductions. Hours make the batches, so a late track changes only one.
_BATCH_S, _LEAST_TRACKS_FOR_TASKS = 3600.0, 100


@dataclass(frozen=True, eq=False)
class ReducedTrack:
    track_key: str
    sensor_id: str
    start: float
    end: float
    """Time tags, as the sensor gave them."""
    attributable: Attributable
    circle: Floats
    """Elements of the circular orbit through it. A single point is taken to stand still over the Earth."""
    elevation_deg: float

    @cached_property
    def key(self) -> str:
        return fingerprint(self)

    @property
    def epoch(self) -> float:
        return self.attributable.epoch

    def overlaps(self, start: float, end: float) -> bool:
        """Whether it shares time with that span of time tags. To meet end to end is no overlap."""
        return (start < self.end and self.start < end) or (start, end) == (self.start, self.end)

    def excludes(self, other: "ReducedTrack") -> bool:
        """Whether one sensor made both at once, so that they are of two objects."""
        return self.sensor_id == other.sensor_id and self.overlaps(other.start, other.end)


@dataclass(frozen=True, eq=False)
class Reduction:
    """The task of reducing some of one sensor's tracks."""

    track_keys: tuple[str, ...]
    timeline: Timeline

    @property
    def key(self) -> str:
        return fingerprint("reduction", self)

    def run(self, executor: Executor) -> list[ReducedTrack]:
        found = []
        for key in self.track_keys:
            with executor.working_on(key):
                track = executor.track(key)
                found.append(
                    reduce_track(track, self.timeline.sensor_of(track), executor.settings.tracking.measurement)
                )
        return found


def reduce_tracks(tracks: Sequence[Track], sensors: Mapping[str, Timeline], executor: Executor) -> list[ReducedTrack]:
    batches = defaultdict(list)
    for track in tracks:
        batches[track.sensor_id, track.epoch // _BATCH_S].append(track.key)
    tasks = [Reduction(tuple(sorted(keys)), sensors[name]) for (name, _), keys in sorted(batches.items())]
    results = (
        executor.run_tasks(tasks) if len(tracks) >= _LEAST_TRACKS_FOR_TASKS else [task.run(executor) for task in tasks]
    )
    return in_time_order([each for result in results for each in result])


def is_round(orbit: Floats) -> bool:
    """Whether a reduced track of this orbit is good to the floor that screening adds."""
    return math.hypot(*orbit[elements.ECCENTRICITY]) < _ROUND_ENOUGH


def in_time_order(reduced_tracks: Sequence[ReducedTrack]) -> list[ReducedTrack]:
    return sorted(reduced_tracks, key=lambda each: (each.epoch, each.sensor_id, each.track_key))


@lru_cache(maxsize=32)
def reduce_track(track: Track, sensor: Sensor, settings: MeasurementSettings) -> ReducedTrack:
    """Cached, since the search for a sensor's faults goes over an object's latest tracks again and again."""
    middle, line, turning = straight_motion(np.array([track.epochs, track.ra_rad, track.dec_rad]), track.epoch)
    epochs = np.array([middle + sensor.time_bias_s])
    circle = elements.from_state(circular_state(line, turning, angles.observers(sensor.for_track(track), epochs)[0]))
    circle[elements.LONGITUDE] += circle[elements.MOTION] * (filter_epoch(track, sensor) - epochs[0]) / DAY_S
    attributable = _attributable(track, sensor, elements.to_state(circle), settings)
    elevation = float(angles.elevations_deg(sensor, epochs, line[None])[0])
    start, end = track.epochs[[0, -1]].tolist()
    return ReducedTrack(track.key, sensor.id, start, end, attributable, circle, elevation)


def _attributable(track: Track, sensor: Sensor, circular: Floats, settings: MeasurementSettings) -> Attributable:
    """From a line about the circle's arc; or from a cubic where the track bends away, as an eccentric orbit's does."""
    straight = measure(track, sensor, circular, settings)
    scatter_arcsec = math.sqrt(np.vdot(straight.scatter, straight.scatter) / straight.scatter.size) / ARCSEC_RAD
    sigma_arcsec = sensor.for_track(track).sigma_arcsec
    if scatter_arcsec < _BENT_SCATTER * sigma_arcsec or len(np.unique(track.epochs)) < _LEAST_CURVED_POINTS:
        return straight.attributable
    curved = measure(track, sensor, circular, settings, _CURVE_TERMS)
    needs_relinearisation = (straight.scatter_arcsec or 0.0) > _BENT_SCATTER * (curved.scatter_arcsec or math.inf)
    return (curved if needs_relinearisation else straight).attributable
