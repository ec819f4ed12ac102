"""A track with its few candidates.

Only names and a rounded density leave the screen, whose last digits depend on the whole catalog. A group's key
therefore does not.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from burntrack.cataloging.gating.night import GatedNight
from burntrack.cataloging.gating.reduced_tracks import ReducedTrack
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
    """The density of something else having made it."""
    label: str | None = None
    pinned: bool = False
    """To the label."""

    def log_prior(self, name: str | None, settings: AssignmentSettings) -> float:
        return 0.0 if self.label in (None, name) else math.log(settings.wrong_label_probability)


def gate_tracks(night: GatedNight, pinned: Collection[str], settings: Settings) -> list[GatedTrack]:
    pairs, predicted_catalog, gated_tracks = night.pairs, night.predicted_catalog, []
    rows, totals, clutters = pairs.rows.tolist(), pairs.likelihoods.total.tolist(), pairs.log_clutter.tolist()
    for track, reduced in enumerate(night.reduced_tracks):
        label = night.labels.get(reduced.track_key)
        named = [label] if label is not None and label in predicted_catalog.rows_of else []
        if reduced.track_key in pinned:
            gated_tracks.append(GatedTrack(reduced, tuple(named), _PINNED_CLUTTER, label, pinned=True))
            continue
        own = pairs.of_track(track)
        least = max([clutters[track], *totals[own.start : own.stop][:1]]) - settings.screening.margin
        likely = dict.fromkeys(named + [predicted_catalog.names[rows[pair]] for pair in own if totals[pair] >= least])
        candidates = tuple(sorted(list(likely)[: settings.screening.most_candidates]))
        gated_tracks.append(
            GatedTrack(reduced, candidates, _CLUTTER_STEP * float(np.rint(clutters[track] / _CLUTTER_STEP)), label)
        )
    return gated_tracks
