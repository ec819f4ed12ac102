"""The admissible control region of each true maneuver, with its centroid, its optimum and the true orbit in it."""

from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.angles import RANGE, RANGE_RATE
from burntrack.beliefs.outcomes import ManeuverKind
from burntrack.estimation.attributable import measure
from burntrack.estimation.mixture import GaussianMixture
from burntrack.evaluation.metrics.timeline import Timeline
from burntrack.evaluation.simulation.truth import Scenario
from burntrack.maneuvers.hypotheses.admissible_region import AdmissibleRegion, admissible_region
from burntrack.settings.tracking import ControlSettings, TrackingSettings

_SEARCH_CELLS = 41
_SEARCH_ZOOMS = 3


@dataclass(frozen=True, eq=False)
class RegionCase:
    """The three points are sightings: RA, Dec, their rates, range and range rate."""

    kind: ManeuverKind
    region: AdmissibleRegion
    centroid: Floats
    optimum: Floats
    """The range and range rate of least control distance, at the centroid's angles."""
    true: Floats


def region_cases(scenario: Scenario, timeline: Timeline, settings: TrackingSettings) -> list[RegionCase]:
    """From the true orbit before each maneuver to the first track after it."""
    sensors = {sensor.id: sensor for sensor in scenario.inputs.sensors}
    cases = []
    for maneuver in filter(timeline.detectable, timeline.maneuvers):
        track = timeline.tracks[maneuver.gaps[-1]]
        ballistic = timeline.without(maneuver, track.epoch)
        measured = measure(track, sensors[track.sensor_id], elements.to_state(ballistic), settings.measurement)
        region = admissible_region(
            GaussianMixture.gaussian(ballistic, np.zeros((elements.SIZE, elements.SIZE))),
            measured.attributable,
            track.epoch - timeline.epochs[maneuver.gaps[0] - 1],
            settings.control.max_distance_mps,
            settings.control,
        )
        if region is not None:
            centroid, true = region.sightings(np.array([region.centroid, timeline.trajectory.elements_at(track.epoch)]))
            cases.append(
                RegionCase(maneuver.kind, region, centroid, _optimum(region, centroid, settings.control), true)
            )
    return cases


def control_slice(
    region: AdmissibleRegion, through: Floats, axes: tuple[int, int], xs: Floats, ys: Floats, settings: ControlSettings
) -> Floats:
    """P over two of a sighting's coordinates, indexed [y, x], with the others as in `through`."""
    grid = np.tile(through, (len(ys), len(xs), 1))
    grid[..., axes[0]], grid[..., axes[1]] = xs, ys[:, None]
    return region.distance(settings)(region.changes(grid.reshape(-1, 6))).reshape(len(ys), len(xs))


def _optimum(region: AdmissibleRegion, centroid: Floats, settings: ControlSettings) -> Floats:
    best, low, high = centroid.copy(), region.low[RANGE:], region.high[RANGE:]
    for _ in range(_SEARCH_ZOOMS):
        ranges, rates = np.linspace(low, high, _SEARCH_CELLS).T
        costs = control_slice(region, centroid, (RANGE, RANGE_RATE), ranges, rates, settings)
        row, column = np.unravel_index(costs.argmin(), costs.shape)
        best[RANGE:] = ranges[column], rates[row]
        low, high = best[RANGE:] - (high - low) / 8.0, best[RANGE:] + (high - low) / 8.0
    return best
