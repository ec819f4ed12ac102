"""Whether a newly linked orbit is that of an object which the catalog already has.

It may be the object's own orbit. Or the object has not been seen since and burned: one impulse changes the velocity and
not the position, so the two orbits then cross at the burn.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION
from burntrack.astro.frames import rtn_axes
from burntrack.beliefs.outcomes import Burn
from burntrack.cataloging.assignment.clusters import TrackHypothesis
from burntrack.cataloging.gating.likelihood import orbital_speeds_mps
from burntrack.cataloging.gating.predicted_catalog import PredictedCatalog
from burntrack.cataloging.initiation.paths import CELL_S, log_meeting_ratio, path
from burntrack.cataloging.initiation.track_sets import Link
from burntrack.estimation.mixture import log_sum
from burntrack.estimation.orbit_fit import OrbitFit
from burntrack.settings.cataloging import Settings

# Squared distances: of two orbits that are one (six degrees of freedom), and of two paths that cross (three).
_SAME_ORBIT, _CROSSING = 40.0, 16.0
_MOST_CELLS = 3000
# Of the objects that could have got there, so many of the nearest are flown back.
_SUSPECTS = 6
# An object has been in custody after as many tracks as start one.
_CUSTODY_TRACKS = 3


@dataclass(frozen=True, eq=False)
class Approach:
    """The nearest that an object's old orbit and a new one came, while it was unseen."""

    burn: Burn
    """The impulse that would take it from the one to the other there."""
    crossed: bool
    cost_mps: float
    """Of the burn, and of closing what distance is left."""
    log_crossing_ratio: float
    """How much likelier the new orbit is after one burn at some time in the gap than as a stranger's."""


def same_orbit(link: Link, hypothesis: TrackHypothesis, settings: Settings) -> bool:
    """Whether the two agree within their errors, by Mahalanobis distance in the six elements."""
    moments = hypothesis.moments.at(link.orbit.epoch, settings.tracking)
    apart = elements.difference(link.orbit.mean, moments.mean)[:6]
    spread = settings.screening.spread_factor**2 * (link.orbit.covariance + moments.covariance)[:6, :6]
    return bool(apart @ np.linalg.solve(spread, apart) < _SAME_ORBIT)


def is_silent(hypothesis: TrackHypothesis, link: Link) -> bool:
    """Whether the object has taken no track since the link's first."""
    never_seen = hypothesis.tracks == 0 and not hypothesis.discovered
    return never_seen or hypothesis.last_epoch < link.tracks[0].epoch


def suspects(link: Link, predicted_catalog: PredictedCatalog, settings: Settings) -> list[str]:
    """The few objects nearest to the link's orbit, by a lower bound on the delta-v between the two."""
    means = predicted_catalog.means.copy()
    means[:, LONGITUDE] += means[:, MOTION] * (link.orbit.epoch - predicted_catalog.epoch) / DAY_S
    changes = elements.difference(means, link.orbit.mean)
    turned = means[:, MOTION] * np.abs(link.orbit.epoch - predicted_catalog.spreads.last_epochs) / DAY_S
    scales = np.array([1.0 / (3.0 * link.orbit.mean[MOTION]), 0.5, 0.5, 2.0, 2.0])
    shape = np.linalg.norm(changes[:, :LONGITUDE] * scales, axis=1)
    costs = orbital_speeds_mps(link.orbit.mean) * np.hypot(shape, changes[:, LONGITUDE] / (3.0 * turned + 4.0))
    ranked = [
        predicted_catalog.names[row]
        for row in np.argsort(costs, kind="stable")
        if costs[row] < 2 * settings.discovery.recovery_mps
    ]
    return list(dict.fromkeys(ranked))[:_SUSPECTS]


def was_lost(hypothesis: TrackHypothesis, link: Link, approach: Approach, settings: Settings) -> bool:
    """Whether a silent object is taken to have moved to the link's orbit.

    A crossing proves little for an object that was never in custody: the belt has too many of those.
    """
    discovery = settings.discovery
    in_custody = hypothesis.tracks >= _CUSTODY_TRACKS or hypothesis.discovered
    if not in_custody:
        return approach.cost_mps <= discovery.nearby_mps
    if approach.crossed:
        return bool(np.linalg.norm(approach.burn.dv_rtn_mps) <= discovery.recovery_mps)
    overdue = link.orbit.epoch - hypothesis.last_epoch > discovery.overdue_revisits * usual_gap_s(hypothesis)
    return overdue and approach.cost_mps <= discovery.nearby_mps


def usual_gap_s(hypothesis: TrackHypothesis) -> float:
    return abs(hypothesis.last_epoch - hypothesis.first_epoch) / max(hypothesis.tracks, 1)


def nearest_approach(orbit: OrbitFit, first_epoch: float, hypothesis: TrackHypothesis, settings: Settings) -> Approach:
    """Both orbits are flown over a grid of epochs, from the object's last track to the new orbit's first."""
    start, end = sorted((hypothesis.last_epoch, first_epoch))
    epochs = np.linspace(start, end, min(_MOST_CELLS, 2 + int((end - start) / CELL_S)))
    cell_s = max(float(epochs[1] - epochs[0]), 1.0)
    (old, old_spread), (new, new_spread) = path(hypothesis.moments, epochs), path(orbit, epochs)
    relative = (new - old)[:, :6]
    apart, closing = relative[:, :3], relative[:, 3:]
    spreads = (old_spread + new_spread)[:, :3, :3] + settings.discovery.crossing_km**2 * np.eye(3)
    # Within a cell the two move on straight lines, so the crossing may slide along their relative velocity.
    slides = spreads + (cell_s / 2.0) ** 2 * closing[:, :, None] * closing[:, None, :]
    weighted = np.linalg.solve(slides, apart[..., None])[..., 0]
    distances = np.sum(apart * weighted, axis=1)
    best = int(np.argmin(distances))
    alike = epochs[distances <= distances[best] + 1.0]
    epoch = np.clip(epochs[best] - (cell_s / 2.0) ** 2 * closing[best] @ weighted[best], start, end)
    axes, rate = rtn_axes(old[best, :6]), orbit.mean[MOTION] / DAY_S
    sigmas = np.sqrt(np.diag(axes @ (old_spread + new_spread)[best, 3:6, 3:6] @ axes.T))
    burn = Burn(float(epoch), math.hypot(cell_s / 2.0, alike.std()), 1e3 * axes @ closing[best], 1e3 * sigmas)
    costs = np.hypot(np.linalg.norm(closing, axis=1), rate * np.linalg.norm(apart, axis=1))
    log_ratio = log_sum(log_meeting_ratio(relative, apart, slides, rate)) - math.log(len(epochs))
    return Approach(burn, bool(distances[best] < _CROSSING), 1e3 * float(costs.min()), log_ratio)
