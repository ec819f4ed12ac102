"""The paper's baseline (section 5.2): least squares over the latest tracks, started afresh after a maneuver.

There is one hypothesis. A track that passes the gate joins the window, and the oldest leaves it for the arrival cost. A
track that fails the gate is taken for a maneuver: the window restarts there, and the control distance from the old
orbit joins the loss, to fix the range and range rate that one track leaves open.
"""

import math
from dataclasses import replace

import numpy as np

from burntrack.astro.elements import SIZE, SRP
from burntrack.beliefs.belief import Belief, Hypothesis, Leg, Mark
from burntrack.beliefs.horizon import Horizon, Restart
from burntrack.beliefs.outcomes import Outcome
from burntrack.estimation.measurement_update import passes_gate, update
from burntrack.estimation.mixture import GaussianMixture
from burntrack.filters.hybrid.look_back import review_maneuvers
from burntrack.filters.moving_horizon.window_fit import WindowFit, fit_window
from burntrack.filters.predicted_step import Prior, accepted, refused
from burntrack.maneuvers.hypotheses.admissible_region import admissible_region, region_map
from burntrack.settings.tracking import TrackingSettings

# 400 km at GEO: no information beside that of a track.
_FORGOTTEN_SIGMA = 0.01


def horizon_step(
    belief: Belief, prior: Prior, settings: TrackingSettings, told_of_maneuver: bool | None = None
) -> tuple[Belief, Outcome]:
    """One step of `mhe`, or of `mhe2` (MHE II in the paper), which is told whether the object has just maneuvered."""
    attributable, number, hybrid = prior.attributable, belief.tracks + 1, settings.hybrid
    ballistic = update(prior.predicted, attributable)
    maneuvered = told_of_maneuver
    if maneuvered is None:
        maneuvered = not passes_gate(prior.predicted, attributable, hybrid.gate_probability)
    marks, log_likelihood, region, shown = belief.hypotheses[0].marks, ballistic.log_evidence, None, None
    if maneuvered:
        limit_mps = belief.max_delta_v_mps or settings.control.max_distance_mps
        region = admissible_region(prior.predicted, attributable, prior.gap_s, limit_mps, settings.control)
        if region is None:
            return belief, refused(belief, prior)
        restart = Restart(prior.gap_s, region.centroid_cost_mps)
        horizon = Horizon((attributable,), (), prior.predicted, region.centroid, restart)
        marks = (*marks, Mark(number, "other"))
    elif belief.horizon is None:
        horizon = Horizon((attributable,), (), prior.predicted, ballistic.mixture.mean)
    else:
        kept = belief.horizon
        horizon = replace(
            kept, attributables=(*kept.attributables, attributable), noises=(*kept.noises, prior.time_update.noise)
        )

    drag_m2_kg = prior.time_update.drag.estimate.m2_kg if prior.time_update.drag else None
    if told_of_maneuver is None and _was_false_alarm(horizon, settings, drag_m2_kg):
        horizon, marks = replace(horizon, restart=None), marks[:-1]
    horizon, fit = _fitted(horizon, settings, drag_m2_kg)
    if fit is None:
        return belief, refused(belief, prior)
    if region is not None:
        shown = region_map(region, fit.first[None], settings.control)
        log_likelihood = float(np.logaddexp(log_likelihood, fit.log_evidence + math.log(hybrid.maneuver_probability)))

    hypothesis = Hypothesis("least squares", fit.last, 0.0, marks, converged=fit.converged)
    leg = Leg(number, prior.measurement.track_key, attributable, fit.last, ballistic.log_evidence, prior.time_update)
    legs = (*belief.legs, leg)[-(hybrid.settle_tracks + hybrid.look_back_tracks + 2) :]
    belief = replace(belief, epoch=attributable.epoch, hypotheses=(hypothesis,), tracks=number, legs=legs)
    belief, maneuvers = review_maneuvers(
        replace(belief, horizon=_moved_on(horizon, fit, settings)), hypothesis, shown, settings
    )
    return belief, replace(accepted(belief, prior, log_likelihood, float(maneuvered)), maneuvers=maneuvers)


def _fitted(horizon: Horizon, settings: TrackingSettings, drag_m2_kg: float | None) -> tuple[Horizon, WindowFit | None]:
    """Later tracks may show that a maneuver was larger than its first track suggested. The loss then allows for it."""
    fit = fit_window(horizon, settings, drag_m2_kg)
    restart = horizon.restart
    if fit and restart and fit.control_distance_mps > settings.horizon.regrowth_factor * restart.cost_mps:
        horizon = replace(horizon, guess=fit.first, restart=replace(restart, cost_mps=fit.control_distance_mps))
        fit = fit_window(horizon, settings, drag_m2_kg)
    return horizon, fit


def _was_false_alarm(horizon: Horizon, settings: TrackingSettings, drag_m2_kg: float | None) -> bool:
    """Noise alone fails the gate once in 370 tracks. The old orbit then fits that track and the next ones together."""
    from scipy.special import chdtr

    if horizon.restart is None or len(horizon.attributables) != settings.horizon.review_tracks:
        return False
    fit = fit_window(replace(horizon, restart=None), settings, drag_m2_kg)
    freedom = sum(each.size for each in horizon.attributables)
    return fit is not None and bool(chdtr(freedom, fit.squares) <= settings.hybrid.gate_probability)


def _moved_on(horizon: Horizon, fit: WindowFit, settings: TrackingSettings) -> Horizon:
    """The window for the next step. If it is full, its first track is absorbed into the arrival cost."""
    if len(horizon.attributables) < settings.horizon.tracks:
        return replace(horizon, guess=fit.first)
    prior = fit.next_prior
    if not settings.horizon.arrival_cost:
        variances = np.where(np.arange(SIZE) == SRP, prior.covariance[SRP, SRP], _FORGOTTEN_SIGMA**2)
        prior = GaussianMixture.gaussian(prior.mean, np.diag(variances))
    return Horizon(horizon.attributables[1:], horizon.noises[1:], prior, fit.second)
