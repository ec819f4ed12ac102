"""Batch least squares over a window of tracks, with process noise and, after a maneuver, the control distance P.

The unknowns are scaled to unit prior variance: six for a maneuver, seven for the error of the arrival cost's orbit,
and seven for the process noise of each gap. After a maneuver, kappa P takes the place of the squares of the first
five, which are the change in the orbit's shape. The sixth is the change of phase that the shape leaves open.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.element_propagation import propagate_linearised
from burntrack.astro.elements import SHAPE, SIZE
from burntrack.astro.impulses import impulse_effects
from burntrack.beliefs.horizon import Horizon, Restart
from burntrack.estimation.least_squares import Linearisation, solve, with_unit_prior
from burntrack.estimation.mixture import GaussianMixture, matrix_root
from burntrack.maneuvers.hypotheses.control_distance import ControlDistance, control_distance
from burntrack.settings.tracking import TrackingSettings

_MANEUVER = 6
_BURN_EPOCHS = 48
_SEARCH_STARTS = 256
_SEARCH_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class WindowFit:
    first: Floats
    """The orbit at the first track."""
    last: GaussianMixture
    """The Gaussian at the last."""
    squares: float
    """The sum of all squares. Without a maneuver it is chi-squared, with a degree of freedom per measured value."""
    log_evidence: float
    """The tracks' log density, with a Gaussian for the maneuver."""
    control_distance_mps: float
    second: Floats
    next_prior: GaussianMixture
    """The orbit at the second track and its arrival cost, for when the first leaves the window."""
    converged: bool


@dataclass(frozen=True, eq=False)
class _Window(Linearisation):
    """The orbits at the n tracks are `centres + effects @ unknowns`, near the path that it is linearised about."""

    centres: Floats
    """(n, 7)."""
    effects: Floats
    """(n, 7, unknowns)."""


def fit_window(horizon: Horizon, settings: TrackingSettings, drag_m2_kg: float | None) -> WindowFit | None:
    """None if the window's guess is no orbit that can be propagated."""
    restart, maneuver_root = horizon.restart, np.zeros((SIZE, _MANEUVER))
    if restart:
        kappa = settings.control.kappa_factor / restart.cost_mps
        distance = control_distance(horizon.prior.mean, restart.gap_s, settings.control)
        maneuver_root = _maneuver_root(horizon.prior.mean, restart, kappa)
    roots = [np.hstack([maneuver_root, matrix_root(horizon.prior.covariance)])]
    roots += [matrix_root(noise) if noise.any() else noise for noise in horizon.noises]
    unknowns, shift = np.zeros((2, _MANEUVER + SIZE * len(roots)))
    unknowns[: _MANEUVER + SIZE] = np.linalg.lstsq(roots[0], elements.difference(horizon.guess, horizon.prior.mean))[0]
    # kappa P is no sum of squares. So the problem is solved with a Gaussian in its place, and that solution is shifted
    # to the least of the true loss. A second pass does the same, linearised about the shifted orbit.
    for _ in range(2 if restart else 1):
        solution = solve(partial(_linearise, horizon, drag_m2_kg, roots, shift), unknowns)
        if solution is None:
            return None
        unknowns, window, converged = solution.unknowns, solution.linearisation, solution.converged
        if restart:
            shift = _towards_least_control(unknowns, window.root, maneuver_root[:SHAPE, :SHAPE], distance, kappa)
    best = unknowns + shift
    orbits = window.centres + window.effects @ best

    # P has no curvature to invert, so the covariance is that of the Gaussian in its place, taken about the estimate.
    spread = window.effects[-1] @ np.column_stack([window.root, shift])
    squares = window.squares - window.promise
    log_peak = sum(each.log_scale for each in horizon.attributables) + window.log_root_determinant
    second = min(1, len(orbits) - 1)
    return WindowFit(
        first=orbits[0],
        last=GaussianMixture.gaussian(orbits[-1], spread @ spread.T),
        squares=squares,
        log_evidence=log_peak - squares / 2.0,
        control_distance_mps=float(distance((maneuver_root @ best[:_MANEUVER])[None])[0]) if restart else 0.0,
        second=orbits[second],
        next_prior=_after_first_track(window, horizon.attributables[0].size, second),
        converged=converged,
    )


def _linearise(
    horizon: Horizon, drag_m2_kg: float | None, roots: Sequence[Floats], shift: Floats, unknowns: Floats
) -> _Window:
    """At `unknowns`, about the ballistic path from the first orbit that `unknowns + shift` give.

    `roots` take the unknowns that act just before each track to a change of the orbit there.
    """
    epochs = np.array([each.epoch for each in horizon.attributables])
    offset = roots[0] @ (unknowns + shift)[: _MANEUVER + SIZE]
    path, transitions = propagate_linearised(horizon.prior.mean + offset, epochs[0], epochs, drag_m2_kg)
    centres, effects = path - transitions @ offset, _effects(transitions, roots)
    residuals, rows = [], []
    for attributable, orbit, centre, effect in zip(horizon.attributables, path, centres, effects, strict=True):
        residual, jacobian = attributable.linearised(orbit)
        residuals.append(attributable.whitening @ (residual - jacobian @ (centre + effect @ unknowns - orbit)))
        rows.append(attributable.whitening @ jacobian @ effect)
    return _Window(*with_unit_prior(np.concatenate(residuals), np.vstack(rows), unknowns), centres, effects)


def _after_first_track(window: _Window, size: int, track: int) -> GaussianMixture:
    """What the prior and the `size` values of the first track alone say of the orbit at another track."""
    count = window.jacobian.shape[1]
    unknowns = -window.residuals[-count:]
    early = Linearisation(*with_unit_prior(window.residuals[:size], window.jacobian[:size], unknowns))
    mean = window.centres[track] + window.effects[track] @ (unknowns + early.step())
    spread = window.effects[track] @ early.root
    return GaussianMixture.gaussian(mean, spread @ spread.T)


def _maneuver_root(orbit: Floats, restart: Restart, kappa: float) -> Floats:
    """A lower triangular root (7, 6) of the covariance that stands in for exp(-kappa P).

    It is that of an impulse at any time in the gap and in any direction, of the size that this density makes typical.
    """
    effects = impulse_effects(orbit, (np.arange(_BURN_EPOCHS) + 0.5) / _BURN_EPOCHS * restart.gap_s)
    axis_sigma_mps = math.sqrt(SHAPE * (SHAPE + 1) / 3.0) / kappa
    columns = np.swapaxes(effects, 1, 2).reshape(-1, SIZE) * axis_sigma_mps / math.sqrt(_BURN_EPOCHS)
    return np.asarray(np.linalg.qr(columns).R[:_MANEUVER].T)


def _effects(transitions: Floats, roots: Sequence[Floats]) -> Floats:
    """d(orbit at each track)/d(unknowns): (tracks, 7, unknowns). An unknown acts from its own track on."""
    at_first = np.hstack([np.linalg.solve(step, root) for step, root in zip(transitions, roots, strict=True)])
    acting = np.arange(at_first.shape[1]) < _MANEUVER + SIZE * np.arange(1, len(roots) + 1)[:, None]
    return np.asarray(transitions @ at_first * acting[:, None, :])


def _towards_least_control(
    unknowns: Floats, root: Floats, shape_root: Floats, distance: ControlDistance, kappa: float
) -> Floats:
    """How far the unknowns move when kappa P replaces the squares of the change in shape."""
    from scipy.optimize import minimize

    # Only five directions of the posterior change the shape; along them its squares are those of `trial`.
    directions = root @ np.linalg.qr(root[:SHAPE].T)[0]

    def losses(trials: Floats) -> Floats:
        shapes = unknowns[:SHAPE] + trials @ directions[:SHAPE].T
        return np.asarray(np.sum(trials**2 - shapes**2, axis=1) / 2.0 + kappa * distance(shapes @ shape_root.T))

    def loss(trial: Floats, /) -> float:
        return float(losses(trial[None])[0])

    # P has several valleys, so the search starts from the best of many points. They are the same on every call.
    starts = np.random.default_rng(0).standard_normal((_SEARCH_STARTS, SHAPE))
    start = starts[losses(starts).argmin()]
    simplex = start + 0.5 * np.vstack([np.zeros(SHAPE), np.eye(SHAPE)])
    found = minimize(
        loss,
        start,
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "xatol": _SEARCH_TOLERANCE, "fatol": _SEARCH_TOLERANCE},
    )
    return np.asarray(directions @ found.x)
