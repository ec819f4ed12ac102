"""The pairs of track and object that are near on the sky, with their rough densities."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.association.glimpses import Glimpse
from burntrack.association.screening.flights import ORBITS_PER_TASK, fly_together
from burntrack.association.screening.roster import Roster
from burntrack.association.screening.rough import Rough, orbital_speeds_mps, weigh_pairs
from burntrack.association.screening.views import Views
from burntrack.association.workbench import Workbench
from burntrack.astro import angles, elements
from burntrack.astro.constants import DAY_S, EARTH_RATE_RAD_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE

# Objects are integrated to the middle of each such span, and move as Kepler has it from there.
_NODE_S = 3600.0
_REACH_SIGMAS = 4.0
# Bounds the memory of one vectorised pass.
_PAIRS_AT_ONCE, _CELLS_AT_ONCE = 4000, 2_000_000


@dataclass(frozen=True, eq=False)
class Pairs:
    """Sorted by track, and for each track the likeliest first."""

    views: Views
    """One per track."""
    tracks: Integers
    rows: Integers
    """Of the roster."""
    means: Floats
    """The object at the track's epoch."""
    rough: Rough
    """With the weight of the row's branch."""
    log_field: Floats
    """One per track."""

    @cached_property
    def bounds(self) -> Integers:
        return np.searchsorted(self.tracks, np.arange(len(self.log_field) + 1))

    def of_track(self, track: int) -> range:
        return range(self.bounds[track], self.bounds[track + 1])

    def _per_track(self, log_densities: Floats) -> Floats:
        sums = np.full(len(self.log_field), -np.inf)
        np.logaddexp.at(sums, self.tracks, log_densities)
        return sums

    @cached_property
    def log_clutter(self) -> Floats:
        return np.asarray(np.logaddexp(self.log_field, self._per_track(self.rough.neighbour)))

    @cached_property
    def log_density(self) -> Floats:
        """Of each track, whatever made it."""
        return np.asarray(np.logaddexp(self.log_clutter, self._per_track(self.rough.total)))

    @cached_property
    def expected(self) -> Booleans:
        """For each track, whether an object that has not maneuvered is its likeliest source."""
        return self._per_track(self.rough.ballistic) > self.log_density - math.log(2.0)


def pair_up(
    glimpses: Sequence[Glimpse], labels: Mapping[str, str], roster: Roster, bench: Workbench, *, far: bool = True
) -> Pairs:
    """A labelled track is paired with its label's object, however far off that is."""
    settings, screening = bench.settings, bench.settings.screening
    views = Views.of([each.attributable for each in glimpses], screening.floor_arcsec)
    if not roster.names:
        none, rough = np.empty(0, dtype=np.int64), Rough(np.empty(0), np.empty(0), np.empty(0))
        return Pairs(views, none, none, np.empty((0, SIZE)), rough, views.log_field(settings.clutter))
    sky = _Sky(views, roster, bench)
    named = [
        track * len(roster.names) + row
        for track, each in enumerate(glimpses)
        for row in roster.rows_of.get(labels.get(each.track_key, ""), ())
    ]
    if len(named) == len(glimpses) * len(roster.names):
        return sky.weighed(np.array(named, dtype=np.int64))
    near = sky.nearest(np.arange(len(glimpses)), screening.east_west_mps, screening.nearest_objects)
    pairs = sky.weighed(codes := np.union1d(near, np.array(named, dtype=np.int64)))
    if far and len(unexplained := np.flatnonzero(~pairs.expected)):
        further = sky.nearest(unexplained, screening.large_mps, screening.nearest_objects_if_unexplained)
        pairs = sky.weighed(np.setdiff1d(further, codes), pairs)
    return pairs


class _Sky:
    """A pair's code is its track's index times the number of rows, plus its row."""

    def __init__(self, views: Views, roster: Roster, bench: Workbench) -> None:
        self.views, self.roster, self.settings = views, roster, bench.settings
        spans = np.unique(own := views.epochs // _NODE_S)
        if len(roster.names) > ORBITS_PER_TASK:
            # With all of the day's spans, one more track finds the same flights, which the host remembers.
            spans = np.union1d(spans, np.arange(roster.epoch, roster.epoch + DAY_S, _NODE_S) // _NODE_S)
        self.nodes, self.node_of = (spans + 0.5) * _NODE_S, np.searchsorted(spans, own)
        self.means = fly_together(roster.means, np.full(len(roster.names), roster.epoch), self.nodes, bench)

    def nearest(self, tracks: Integers, along_mps: float, most: int) -> Integers:
        """In a frame that turns with the Earth, where most objects barely move between nodes."""
        count, found = len(self.roster.names), []
        for node in np.unique(self.node_of[tracks]):
            positions, reaches = self._positions_and_reaches(node, along_mps)
            here = tracks[self.node_of[tracks] == node]
            for some in np.array_split(here, 1 + len(here) * count // _CELLS_AT_ONCE):
                turns = EARTH_RATE_RAD_S * (self.nodes[node] - self.views.epochs[some])
                ra, dec = self.views.angles[some, :2].T
                lines, sites = angles.directions(ra + turns, dec), self.views.observers[some, :3]
                turned = (sites[:, 0] + 1j * sites[:, 1]) * np.exp(1j * turns)
                sites = np.column_stack([turned.real, turned.imag, sites[:, 2]])
                ahead = lines @ positions.T - np.sum(lines * sites, axis=1)[:, None]
                apart = np.sum(positions**2, axis=1) + np.sum(sites**2, axis=1)[:, None] - 2.0 * sites @ positions.T
                shares = (apart - ahead * np.abs(ahead)) / reaches**2
                rows = np.argpartition(shares, min(most, count) - 1, axis=1)[:, :most]
                found.append((some[:, None] * count + rows)[np.take_along_axis(shares, rows, axis=1) <= 1.0])
        return np.concatenate(found)

    def _positions_and_reaches(self, node: int, along_mps: float) -> tuple[Floats, Floats]:
        """How far, in km, each object may be from its prediction near this node."""
        means, roster, screening = self.means[node], self.roster, self.settings.screening
        states, spread = elements.to_states(means), roster.covariances
        days = (self.nodes[node] - roster.epoch) / DAY_S
        lead = spread[:, LONGITUDE, LONGITUDE] + days * (2 * spread[:, LONGITUDE, MOTION] + days * spread[:, 0, 0])
        own = screening.spread_factor**2 * (lead + 4.0 * np.einsum("nii->n", spread[:, 1:5, 1:5]))
        turned = means[:, MOTION] * np.abs(self.nodes[node] - roster.last_epochs) / DAY_S
        burned = (along_mps**2 * (3.0 * turned + 4.0) ** 2 + screening.north_south_mps**2) / orbital_speeds_mps(
            means
        ) ** 2
        reaches = np.minimum(_REACH_SIGMAS * np.sqrt(own + burned), math.radians(screening.widest_reach_deg))
        over_ground = states[:, 3:] - EARTH_RATE_RAD_S * states[:, [1, 0, 2]] * [-1.0, 1.0, 0.0]
        moved = 0.75 * _NODE_S * np.linalg.norm(over_ground, axis=1)
        return states[:, :3], reaches * np.linalg.norm(states[:, :3], axis=1) + moved

    def weighed(self, codes: Integers, earlier: Pairs | None = None) -> Pairs:
        roster, screening, clutter = self.roster, self.settings.screening, self.settings.clutter
        tracks, rows = np.divmod(codes, len(roster.names))
        epochs, means = self.views.epochs[tracks], self.means[self.node_of[tracks], rows]
        means[:, LONGITUDE] += means[:, MOTION] * (epochs - self.nodes[self.node_of[tracks]]) / DAY_S
        densities = np.empty((3, len(codes)))
        for first in range(0, len(codes), _PAIRS_AT_ONCE):
            some = slice(first, first + _PAIRS_AT_ONCE)
            covariances, gaps_s = (
                roster.covariances_at(rows[some], epochs[some]),
                epochs[some] - roster.last_epochs[rows[some]],
            )
            rough = weigh_pairs(self.views[tracks[some]], means[some], covariances, gaps_s, screening, clutter)
            densities[:, some] = rough.ballistic, rough.total, rough.neighbour
        densities += roster.log_weights[rows]
        if earlier is not None:
            tracks, rows = np.append(earlier.tracks, tracks), np.append(earlier.rows, rows)
            means = np.vstack([earlier.means, means])
            densities = np.hstack([[earlier.rough.ballistic, earlier.rough.total, earlier.rough.neighbour], densities])
        order = np.lexsort((rows, -densities[1], tracks))
        rough = Rough(*densities[:, order])
        return Pairs(self.views, tracks[order], rows[order], means[order], rough, self.views.log_field(clutter))
