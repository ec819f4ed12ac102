"""A track with its few candidates.

Only names and a rounded density leave the screen, whose last digits depend on the whole catalog. A group's key
therefore does not.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from burntrack.cataloging.gating.night import Night
from burntrack.cataloging.gating.reduced_tracks import Glimpse
from burntrack.settings.association import AssignmentSettings
from burntrack.settings.cataloging import Settings

# Beyond any density: a pinned track stays loose only if the filter refuses it.
_PINNED_CLUTTER = -1e6
_CLUTTER_STEP = 0.5


@dataclass(frozen=True, eq=False)
class Offer:
    glimpse: Glimpse
    candidates: tuple[str, ...]
    log_clutter: float
    """The density of something else having made it."""
    label: str | None = None
    pinned: bool = False
    """To the label."""

    def log_prior(self, name: str | None, settings: AssignmentSettings) -> float:
        return 0.0 if self.label in (None, name) else math.log(settings.wrong_label_probability)


def make_offers(night: Night, pinned: Collection[str], settings: Settings) -> list[Offer]:
    pairs, roster, offers = night.pairs, night.roster, []
    rows, totals, clutters = pairs.rows.tolist(), pairs.rough.total.tolist(), pairs.log_clutter.tolist()
    for track, glimpse in enumerate(night.glimpses):
        label = night.labels.get(glimpse.track_key)
        named = [label] if label is not None and label in roster.rows_of else []
        if glimpse.track_key in pinned:
            offers.append(Offer(glimpse, tuple(named), _PINNED_CLUTTER, label, pinned=True))
            continue
        own = pairs.of_track(track)
        least = max([clutters[track], *totals[own.start : own.stop][:1]]) - settings.screening.margin
        likely = dict.fromkeys(named + [roster.names[rows[pair]] for pair in own if totals[pair] >= least])
        candidates = tuple(sorted(list(likely)[: settings.screening.most_candidates]))
        offers.append(
            Offer(glimpse, candidates, _CLUTTER_STEP * float(np.rint(clutters[track] / _CLUTTER_STEP)), label)
        )
    return offers
