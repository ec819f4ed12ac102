"""Which catalogued objects several new orbits could have passed at about the same time. A cheap, generous test.

Two nearby orbits can meet only if their difference in eccentricity outreaches that in size, |da| / a <= |de|, and only
while their mean longitudes are within 2 |de| of each other. The longitudes are run back by Keplerian drift.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import ECCENTRICITY, LONGITUDE, MOTION, SHAPE
from burntrack.astro.impulses import mps_per_element
from burntrack.cataloging.gating.predicted_catalog import PredictedCatalog
from burntrack.cataloging.initiation.new_objects import Initiation
from burntrack.settings.cataloging import Settings

_STEP_S = DAY_S / 4.0
# What Keplerian drift and a young orbit's errors leave out: at once (40 km at GEO), and per day.
_SLACK_RAD, _SLACK_RAD_DAY = 1e-3, math.radians(0.05)


class Suspicion(NamedTuple):
    near: list[Initiation]
    """The new orbits that came near the object."""
    start: float
    end: float
    """The epochs between which enough of them did."""


def suspected_parents(
    recent: Sequence[Initiation], today: Sequence[Initiation], catalog: PredictedCatalog, settings: Settings
) -> dict[str, Suspicion]:
    """By object id. One of the `recent` orbits near it must be of `today`, since the others were tried before."""
    earliest = min(each.first_epoch for each in today) - settings.breakups.trace_days * DAY_S
    epochs = np.arange(earliest, max(each.first_epoch for each in today) + _STEP_S, _STEP_S)
    listed = np.array([each.first_epoch for each in catalog.track_hypotheses])[:, None] < epochs + _STEP_S
    near = np.array([_could_meet(each, catalog, epochs, settings) & listed for each in recent])
    crowded = (near.sum(axis=0) >= settings.breakups.least_pieces) & near[[each in today for each in recent]].any(
        axis=0
    )
    found: dict[str, Suspicion] = {}
    for row in np.flatnonzero(crowded.any(axis=1)):
        passed = [each for each, own in zip(recent, near[:, row], strict=True) if own[crowded[row]].any()]
        first, last = epochs[crowded[row]][[0, -1]].tolist()
        found.setdefault(catalog.names[row], Suspicion(passed, first - _STEP_S, last + _STEP_S))
    return found


def _could_meet(new: Initiation, catalog: PredictedCatalog, epochs: Floats, settings: Settings) -> Booleans:
    """(rows, epochs): whether the new orbit can have met that row of the catalog within a step of that epoch."""
    own = new.orbit.mean.copy()
    own[LONGITUDE] += own[MOTION] * (catalog.epoch - new.orbit.epoch) / DAY_S
    apart, days = elements.difference(catalog.means, own), (epochs - catalog.epoch) / DAY_S
    swing, drift = np.linalg.norm(apart[:, ECCENTRICITY], axis=1) + _SLACK_RAD, apart[:, MOTION]
    crossing = 2.0 / 3.0 * np.abs(drift) / own[MOTION] <= swing
    slow = np.abs(apart[:, :SHAPE] * mps_per_element(own)).max(axis=1) <= settings.discovery.recovery_mps
    leads = np.abs(elements.wrap_angle(apart[:, LONGITUDE, None] + drift[:, None] * days))
    reaches = (2.0 * swing + np.abs(drift) * _STEP_S / DAY_S)[:, None] + _SLACK_RAD_DAY * np.abs(days)
    return np.asarray((crossing & slow)[:, None] & (leads <= reaches) & (epochs - _STEP_S < new.first_epoch))
