"""What gating hands to assignment: each track with its few candidate objects.

Only names and a rounded density are handed on. The last digits of gating's densities depend on the whole catalog, and
would make every group's cache key depend on it too.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from burntrack.cataloging.gating.gated_night import GatedNight
from burntrack.cataloging.gating.reduced_tracks import ReducedTrack
from burntrack.inputs import PlannedManeuver
from burntrack.settings.association import AssignmentSettings
from burntrack.settings.cataloging import Settings

# Beyond any density: a pinned track stays uncorrelated only if the filter refuses it.
_PINNED_CLUTTER = -1e6
_CLUTTER_STEP = 0.5


@dataclass(frozen=True, eq=False)
class GatedTrack:
    reduced: ReducedTrack
    candidates: tuple[str, ...]
    log_clutter: float
    """The log density of something uncatalogued having made it."""
    label: str | None = None
    pinned: bool = False
    """To the label."""
    plans: tuple[PlannedManeuver, ...] = ()
    """Those of its candidates, since their latest tracks."""

    @property
    def key(self) -> str:
        return self.reduced.track_key

    @property
    def sensor_id(self) -> str:
        return self.reduced.sensor_id

    @property
    def epoch(self) -> float:
        return self.reduced.epoch

    def log_prior(self, name: str | None, settings: AssignmentSettings) -> float:
        """What the label says against this owner."""
        return 0.0 if self.label in (None, name) else math.log(settings.wrong_label_probability)


def select_candidates(night: GatedNight, pinned: Collection[str], settings: Settings) -> list[GatedTrack]:
    """A track's candidates are its label's object, and those within a margin of its best explanation."""
    pairs, catalog, screening = night.pairs, night.predicted_catalog, settings.screening
    rows, densities, clutters = pairs.rows.tolist(), pairs.likelihoods.total.tolist(), pairs.log_clutter.tolist()
    rounded_clutters = (_CLUTTER_STEP * np.rint(pairs.log_clutter / _CLUTTER_STEP)).tolist()
    gated_tracks = []
    for index, track in enumerate(night.reduced_tracks):
        label = night.labels.get(track.track_key)
        named = [label] if label is not None and label in catalog.rows_of else []
        if track.track_key in pinned:
            gated_tracks.append(GatedTrack(track, tuple(named), _PINNED_CLUTTER, label, pinned=True))
            continue
        own = pairs.of_track(index)
        least = max(clutters[index], densities[own[0]] if own else -math.inf) - screening.margin
        likely = dict.fromkeys(named + [catalog.names[rows[pair]] for pair in own if densities[pair] >= least])
        candidates = tuple(sorted(list(likely)[: screening.most_candidates]))
        gated_tracks.append(GatedTrack(track, candidates, rounded_clutters[index], label))
    return gated_tracks
