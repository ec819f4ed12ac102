"""Whether the day's new orbits complete a breakup, and whose it is.

The pieces fix the point. The parent is the object that was most likely there, with allowance for a burn since its last
track: in a shared slot, that is what decides between the satellites.
"""

import math
from collections.abc import Container, Iterator, Sequence

import numpy as np

from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.impulses import impulse_effects
from burntrack.cataloging.breakups.holders import Holder, is_within_reach
from burntrack.cataloging.breakups.origin import EPOCH_SIGMAS, NewOrbit, Origin, find_origin, origin_near, separation
from burntrack.cataloging.breakups.state import OpenBreakup
from burntrack.cataloging.breakups.suspects import suspected_parents
from burntrack.cataloging.days import day_of
from burntrack.cataloging.execution.step_cache import recorded_step
from burntrack.cataloging.gating.maneuver_prior import gating_prior
from burntrack.cataloging.gating.moments import Moments
from burntrack.cataloging.gating.predicted_catalog import PredictedCatalog
from burntrack.cataloging.initiation.new_objects import Initiation
from burntrack.cataloging.initiation.paths import probability_of
from burntrack.cataloging.state import WorkingCatalog
from burntrack.codec import fingerprint
from burntrack.estimation.mixture import log_sum
from burntrack.settings.cataloging import Settings

# Epochs of an unseen burn, as shares of the time since the last track.
_BURN_SHARES = (np.arange(24) + 0.5) / 24


def new_breakup(
    catalog: WorkingCatalog, today: Sequence[Initiation], predicted_catalog: PredictedCatalog
) -> tuple[OpenBreakup, list[Initiation]] | None:
    """The likeliest breakup that one of today's orbits completes, with the orbits that trace back to it."""
    settings = catalog.settings.breakups
    pieces = {name for breakup in catalog.breakups for name in breakup.bodies}
    recent = [each for each in catalog.initiations if each.object_id not in pieces]
    today = [each for each in today if each in recent]
    if not today or len(recent) < settings.least_pieces:
        return None
    origins = _origins(catalog, recent, today, predicted_catalog)
    best = max(origins.values(), key=lambda each: each.log_odds, default=None)
    if best is None or probability_of(best.log_odds) < settings.least_probability:
        return None
    candidates = _possible_parents(catalog, best, origins)
    log_weights = {name: _log_density_there(each, best, catalog.settings) for name, each in candidates.items()}
    if not log_weights:
        return None
    parent_id, *rivals = sorted(log_weights, key=lambda name: -log_weights[name])
    probability = math.exp(log_weights[parent_id] - log_sum(list(log_weights.values())))
    traced = traced_to(best, recent, catalog.settings)
    if len(traced) < settings.least_pieces or not any(each in today for each in traced):
        return None
    orbits = [NewOrbit(each.first_epoch, each.orbit) for each in traced]
    if (origin := origin_near(best, candidates[parent_id], orbits, catalog.settings)) is None:
        return None
    breakup = OpenBreakup(
        id=fingerprint("breakup", parent_id, day_of(best.epoch))[:16],
        probability=probability_of(best.log_odds),
        detected_at=max(each.epoch for each in traced),
        parent_id=parent_id,
        parent_probability=probability,
        rival_id=rivals[0] if probability < settings.least_probability else None,
        origin=origin,
    )
    return breakup, traced


def traced_to(origin: Origin, initiations: Sequence[Initiation], settings: Settings) -> list[Initiation]:
    """Those whose orbits pass through the origin, and were not seen before it."""
    later = [each for each in initiations if each.first_epoch > origin.epoch - EPOCH_SIGMAS * origin.epoch_sigma_s]
    margin = settings.discovery.ambiguity_margin
    return [each for each in later if separation(each.orbit, origin, settings).log_ratio > margin]


def _origins(
    catalog: WorkingCatalog,
    recent: Sequence[Initiation],
    today: Sequence[Initiation],
    predicted_catalog: PredictedCatalog,
) -> dict[str, Origin]:
    """For each suspect, where the orbits near it met."""
    known, origins = catalog.track_hypotheses, {}
    for name, (near, start, end) in suspected_parents(recent, today, predicted_catalog, catalog.settings).items():
        if name in known:
            orbits = [NewOrbit(each.first_epoch, each.orbit) for each in near]
            origin = find_origin(list(_history(catalog, name, start))[::-1], orbits, start, end, catalog.settings)
            if origin and not (origin.after_unseen_burn and _went_on_undisturbed(catalog, name, origin.epoch)):
                origins[name] = origin
    return origins


def _possible_parents(catalog: WorkingCatalog, origin: Origin, suspects: Container[str]) -> dict[str, Moments]:
    """Each after its last track before the origin. The true one need not be a suspect: it may have been dragged far."""
    found = {}
    for name, hypothesis in sorted(catalog.track_hypotheses.items()):
        now = hypothesis.moments
        if name in suspects or is_within_reach(now.mean, now.epoch, origin, catalog.settings.breakups):
            *_, before = _history(catalog, name, origin.epoch)
            if before.epoch <= origin.epoch:
                found[name] = before
    return found


def _history(catalog: WorkingCatalog, name: str, since: float) -> Iterator[Moments]:
    """The object after each of its tracks, the latest first, back to the last before `since`."""
    key: str | None = catalog.track_hypotheses[name].belief_key
    lost_keys = [each.lost_key for each in catalog.initiations if each.object_id == name]
    while key is not None:
        step = recorded_step(catalog.executor, key)
        moments = Moments.of(step, catalog.settings.tracking)
        yield moments
        if moments.epoch < since or not (step.update or lost_keys):
            return
        key = step.update.parent_key if step.update else lost_keys.pop()


def _went_on_undisturbed(catalog: WorkingCatalog, name: str, since: float) -> bool:
    holder = Holder.of(name, since, catalog)
    return bool(holder.track_keys) and not holder.maneuvered


def _log_density_there(suspect: Moments, origin: Origin, settings: Settings) -> float:
    """Of the suspect's position at the origin, up to a constant: a Gaussian for each of gating's kinds of maneuver."""
    prior, gap_s = gating_prior(settings), abs(origin.epoch - suspect.epoch)
    then = suspect.at(origin.epoch, settings.tracking)
    to_position = elements.state_jacobian(then.mean)[:3]
    effects = to_position @ impulse_effects(then.mean, gap_s * _BURN_SHARES)[:, :6]
    sigmas_mps = prior.sigmas_mps(np.zeros(1))[0]
    spreads = np.einsum("tia,tja,ka->kij", effects, effects, sigmas_mps**2) / len(_BURN_SHARES)
    spreads += settings.screening.spread_factor**2 * to_position @ then.covariance[:6, :6] @ to_position.T
    spreads += origin.covariance[:3, :3] + settings.breakups.floor_km**2 * np.eye(3)
    miss = origin.state[:3] - elements.to_state(then.mean)[:3]
    distances = np.linalg.inv(spreads) @ miss @ miss
    log_priors = prior.log_priors(np.array([max(gap_s, 1.0) / DAY_S]))[0]
    return log_sum(log_priors - 0.5 * (distances + np.linalg.slogdet(spreads)[1]))
