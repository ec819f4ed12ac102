"""When each telescope looks at what: in the dark, above the mask, at a low phase angle and clear of the shadow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.astro import angles
from burntrack.astro.almanac import sun_position
from burntrack.astro.angles import observers
from burntrack.astro.constants import DAY_S, EARTH_RADIUS_KM
from burntrack.astro.frames import rotation_to_gcrf
from burntrack.evaluation.simulation.recipe import Satellite, Survey
from burntrack.evaluation.simulation.truth import Trajectory
from burntrack.inputs import Sensor

_GRID_S = 300.0
# The penumbra is 200 km wider than the Earth at GEO, and an object moves 460 km in half a step of the grid.
_SHADOW_RADIUS_KM = EARTH_RADIUS_KM + 700.0
# Visits to spare when a number of tracks is asked for, in standard deviations of their count.
_SPARE_SIGMAS = 5.0


@dataclass(frozen=True, eq=False)
class Visit:
    sensor: Sensor
    satellite: Satellite
    time_tags: Floats


@dataclass(frozen=True, eq=False)
class _Night:
    """The grid epochs at which one telescope could start the longest track of a group."""

    sensor: Sensor
    group: list[Satellite]
    openings: Floats


class _Site:
    """A telescope's place and zenith at each dark epoch of the grid."""

    def __init__(self, sensor: Sensor, grid: Floats, sun: Floats, survey: Survey) -> None:
        self.sensor, self._survey = sensor, survey
        zenith = angles.directions(np.radians([sensor.longitude_deg]), np.radians([sensor.latitude_deg]))[0]
        self._zenith, self._sun = rotation_to_gcrf("ITRF", grid) @ zenith, sun
        self._position = observers(sensor, grid)[:, :3]
        self._dark = _dot(self._zenith, sun) <= math.sin(math.radians(survey.max_sun_elevation_deg))
        # Epoch zero is noon at Greenwich, so these numbers change at local noon.
        self.night_numbers: Integers = np.floor(grid / DAY_S + sensor.longitude_deg / 360.0).astype(np.int64)

    def sees(self, positions: Floats) -> Booleans:
        line = positions - self._position
        distance = np.sqrt(_dot(line, line))
        high = _dot(line, self._zenith) >= distance * math.sin(math.radians(self._survey.elevation_mask_deg))
        bright = -_dot(line, self._sun) >= distance * math.cos(math.radians(self._survey.max_phase_deg))
        return np.asarray(self._dark & high & bright)


def plan_visits(
    sensors: Sequence[Sensor],
    flown: Sequence[tuple[Satellite, Trajectory]],
    survey: Survey,
    span: tuple[float, float],
    generator: np.random.Generator,
) -> list[Visit]:
    """In order of mean time. Tracks that share frames come in random order, which gives nothing away."""
    nights = _open_nights(sensors, flown, survey, span)
    rate = survey.clear_share / survey.revisit_days
    if survey.tracks is not None:
        tracks_per_round = sum(len(night.group) * _seen_share(night.group, survey) for night in nights)
        rate = (math.sqrt(survey.tracks) + _SPARE_SIGMAS) ** 2 / max(tracks_per_round, 1.0)
    visits = []
    for night in nights:
        count = math.floor(rate + generator.random())
        if night.openings[-1] > span[1] - survey.sure_last_days * DAY_S:
            count = max(count, 1)
        for opening in generator.choice(night.openings, min(count, len(night.openings)), replace=False):
            points = 1 + round(60.0 * generator.uniform(*survey.track_minutes) / survey.point_spacing_s)
            tags = opening + generator.integers(int(_GRID_S)) + survey.point_spacing_s * np.arange(points)
            seen = generator.random(len(night.group)) < _seen_share(night.group, survey)
            visits += [Visit(night.sensor, night.group[member], tags) for member in np.flatnonzero(seen)]
    kept = [visits[index] for index in generator.permutation(len(visits))[: survey.tracks]]
    return sorted(kept, key=lambda visit: visit.time_tags[0] + visit.time_tags[-1])


def _open_nights(
    sensors: Sequence[Sensor], flown: Sequence[tuple[Satellite, Trajectory]], survey: Survey, span: tuple[float, float]
) -> list[_Night]:
    grid = np.arange(*span, _GRID_S)
    sun = sun_position(grid)
    sun /= np.linalg.norm(sun, axis=1, keepdims=True)
    sites = [_Site(sensor, grid, sun, survey) for sensor in sensors]
    groups: dict[tuple[str | None, str | None], list[tuple[Satellite, Trajectory]]] = {}
    for satellite, trajectory in flown:
        groups.setdefault((satellite.group, None if satellite.group else satellite.id), []).append(
            (satellite, trajectory)
        )
    nodes_spanned = 2 + math.ceil((60.0 * survey.track_minutes[1] + survey.point_spacing_s / 2.0) / _GRID_S)
    nights = []
    for group in groups.values():
        paths = [trajectory.rough_positions(grid) for _, trajectory in group]
        lit = np.all([_sunlit(path, sun) for path in paths], axis=0)
        for site in sites:
            visible = lit & np.all([site.sees(path) for path in paths], axis=0)
            count = np.concatenate([[0], np.cumsum(visible)])
            openings = np.flatnonzero(count[nodes_spanned:] - count[:-nodes_spanned] == nodes_spanned)
            for nodes in np.split(openings, 1 + np.flatnonzero(np.diff(site.night_numbers[openings]))):
                if len(nodes):
                    day = (grid[nodes[0]] - span[0]) / DAY_S
                    if present := [satellite for satellite, _ in group if satellite.first_seen_day <= day]:
                        nights.append(_Night(site.sensor, present, grid[nodes]))
    return nights


def _seen_share(group: Sequence[Satellite], survey: Survey) -> float:
    return survey.group_seen_share if len(group) > 1 else 1.0


def _sunlit(positions: Floats, sun: Floats) -> Booleans:
    sunward = _dot(positions, sun)
    return np.asarray((sunward > 0.0) | (_dot(positions, positions) - sunward**2 > _SHADOW_RADIUS_KM**2))


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", first, second))
