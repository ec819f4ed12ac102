"""Least squares over a window of tracks, by Gauss-Newton.

The unknowns are scaled to unit prior variance: six for a maneuver, seven for the error of the arrival cost's orbit,
and seven for the process noise of each gap. After a maneuver, kappa P takes the place of the squares of the first
five, which are the change in the orbit's shape. The sixth is the change of phase that the shape leaves open.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.element_propagation import propagate_linearised
from burntrack.astro.elements import SHAPE, SIZE
from burntrack.astro.impulses import impulse_effects
from burntrack.beliefs.horizon import Horizon, Restart
from burntrack.estimation.mixture import GaussianMixture, matrix_root
from burntrack.maneuvers.hypotheses.control_distance import ControlDistance, control_distance
from burntrack.settings.tracking import TrackingSettings

_MANEUVER = 6
_BURN_EPOCHS = 48
_MOST_ITERATIONS = 8
# A step of 1e-5 in every element (0.4 km at GEO) leaves millimetres of nonlinearity.
_CONVERGED = 1e-5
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


def fit_window(horizon: Horizon, settings: TrackingSettings) -> WindowFit:
    restart, guess = horizon.restart, horizon.guess
    epochs = np.array([each.epoch for each in horizon.attributables])
    maneuver_root = np.zeros((SIZE, _MANEUVER))
    if restart:
        kappa = settings.control.kappa_factor / restart.cost_mps
        distance = control_distance(horizon.prior.mean, restart.gap_s, settings.control)
        maneuver_root = _maneuver_root(horizon.prior.mean, restart, kappa)
    for _ in range(_MOST_ITERATIONS):
        path, transitions = propagate_linearised(guess, epochs[0], epochs)
        centres = path + transitions @ elements.difference(horizon.prior.mean, guess)
        effects = _effects(horizon, transitions, maneuver_root)
        rows, residuals = _whitened(horizon, path, centres, effects)
        unknowns, root = _solve(np.vstack(rows), np.concatenate(residuals))
        shift = np.zeros_like(unknowns)
        if restart:
            shift = _towards_least_control(unknowns, root, maneuver_root[:SHAPE, :SHAPE], distance, kappa)
        best = unknowns + shift
        orbits = centres + effects @ best
        step, guess = elements.difference(orbits[0], guess), orbits[0]
        if not np.isfinite(step).all() or np.abs(step).max() < _CONVERGED:
            break

    # P has no curvature to invert, so the covariance is that of the Gaussian in its place, taken about the estimate.
    spread = effects[-1] @ np.column_stack([root, shift])
    post_fit = np.concatenate(residuals) - np.vstack(rows) @ unknowns
    squares = float(post_fit @ post_fit + unknowns @ unknowns)
    log_peak = sum(each.log_scale for each in horizon.attributables) + float(np.log(np.abs(np.diag(root))).sum())
    second = min(1, len(epochs) - 1)
    early, early_root = _solve(rows[0], residuals[0])
    early_spread = effects[second] @ early_root
    return WindowFit(
        first=guess,
        last=GaussianMixture.gaussian(orbits[-1], spread @ spread.T),
        squares=squares,
        log_evidence=log_peak - squares / 2.0,
        control_distance_mps=float(distance((maneuver_root @ best[:_MANEUVER])[None])[0]) if restart else 0.0,
        second=orbits[second],
        next_prior=GaussianMixture.gaussian(centres[second] + effects[second] @ early, early_spread @ early_spread.T),
    )


def _maneuver_root(orbit: Floats, restart: Restart, kappa: float) -> Floats:
    """Lower triangular, of an impulse at any time in the gap, in any direction, as large as exp(-kappa P) makes it."""
    effects = impulse_effects(orbit, (np.arange(_BURN_EPOCHS) + 0.5) / _BURN_EPOCHS * restart.gap_s)
    axis_sigma_mps = math.sqrt(SHAPE * (SHAPE + 1) / 3.0) / kappa
    columns = np.swapaxes(effects, 1, 2).reshape(-1, SIZE) * axis_sigma_mps / math.sqrt(_BURN_EPOCHS)
    return np.asarray(np.linalg.qr(columns).R[:_MANEUVER].T)


def _effects(horizon: Horizon, transitions: Floats, maneuver_root: Floats) -> Floats:
    """d(orbit at each track)/d(unknowns)."""
    roots = [np.hstack([maneuver_root, matrix_root(horizon.prior.covariance)])]
    roots += [matrix_root(noise) if noise.any() else noise for noise in horizon.noises]
    at_first = np.hstack([np.linalg.solve(step, root) for step, root in zip(transitions, roots, strict=True)])
    acting = np.arange(at_first.shape[1]) < _MANEUVER + SIZE * np.arange(1, len(roots) + 1)[:, None]
    return np.asarray(transitions @ at_first * acting[:, None, :])


def _whitened(horizon: Horizon, path: Floats, centres: Floats, effects: Floats) -> tuple[list[Floats], list[Floats]]:
    """For each track, its sensitivity to the unknowns and its miss when they are all zero."""
    rows, residuals = [], []
    for attributable, orbit, centre, effect in zip(horizon.attributables, path, centres, effects, strict=True):
        residual, jacobian = attributable.linearised(orbit)
        rows.append(attributable.whitening @ jacobian @ effect)
        residuals.append(attributable.whitening @ (residual - jacobian @ (centre - orbit)))
    return rows, residuals


def _solve(rows: Floats, residuals: Floats) -> tuple[Floats, Floats]:
    """The unknowns under their unit prior, and a root of their covariance."""
    orthogonal, triangular = np.linalg.qr(np.vstack([rows, np.eye(rows.shape[1])]))
    root = np.linalg.inv(triangular)
    return root @ (orthogonal[: len(rows)].T @ residuals), root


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
