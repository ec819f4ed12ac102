"""A two-filter smoother that does not need to be told where the maneuvers are.

The orbit at a track, given all tracks, is the filter's posterior times the likelihood of the later tracks:

    p(x_k | z_1 .. z_N)  ~  p(x_k | z_1 .. z_k)  p(z_k+1 .. z_N | x_k)

The first factor is recorded by each filter step. The second is carried backwards from the last track, as a
square-root information array [A | b]: the later tracks say that A (x - reference) = b, to unit noise.

In each gap the orbit either only coasts or also takes one of several kinds of Gaussian jump. The tracks on both sides
weigh these against each other. Where the object coasted the information crosses the gap whole. Where it maneuvered,
only the part that the jump leaves alone does: a north-south burn cuts off the plane and lets the longitude through.

Orbits are in the seven elements. Working in square roots keeps a 20 m/s jump and a 20 m orbit in one array.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro import elements
from burntrack.astro.constants import DAY_S
from burntrack.astro.elements import LONGITUDE, MOTION, SIZE
from burntrack.astro.impulses import impulse_effects
from burntrack.estimation.attributable import Attributable
from burntrack.estimation.mixture import GaussianMixture, log_sum, matrix_root
from burntrack.estimation.time_update import TimeUpdate

# A jump's epoch is averaged over so many points of a revolution, and over no more than so many in all.
_EPOCHS_PER_TURN, _MOST_EPOCHS = 8, 401
# A large jump's variance dwarfs the rest; this keeps rounding from making the sum indefinite.
_ROUNDING_MARGIN = 1e-13
_IDENTITY = np.eye(SIZE)


@dataclass(frozen=True, eq=False)
class LinearStep:
    """A filter step as a linear model of its gap and its track.

    x_end - prior_mean = transition (x_start - departure) + noise, and `measurement` is the track's information array
    about x_end - prior_mean.
    """

    number: int
    """Of its track, among the object's."""
    start: float
    end: float
    departure: Floats
    prior_mean: Floats
    transition: Floats
    noise: Floats
    """(7, 7): the process noise as the filter judged it, thrust included and burns left out."""
    measurement: Floats
    """(4, 8), or (2, 8) for a single point."""

    @staticmethod
    def of(number: int, departure: Floats, gap: TimeUpdate, track: Attributable, posterior: Floats) -> "LinearStep":
        """The track is linearised at `posterior`, since after a burn the prediction is far off."""
        residual, jacobian = (track.whitening @ part for part in track.linearised(posterior))
        measurement = _referred(np.column_stack([jacobian, residual]), posterior, gap.prior_mean)
        parts = (departure, gap.prior_mean, gap.transition, gap.noise, measurement)
        return LinearStep(number, gap.start, gap.end, *map(np.ascontiguousarray, parts))


@dataclass(frozen=True, eq=False)
class JumpPrior:
    """Kinds of impulse, each Gaussian about zero and equally likely at any epoch."""

    sigmas_mps: Floats
    """(kinds, 3): radial, transverse, normal."""
    rates_per_day: Floats
    """(kinds,)."""


def smooth(
    posteriors: Sequence[GaussianMixture], steps: Sequence[LinearStep], jumps: JumpPrior
) -> list[GaussianMixture]:
    """One Gaussian for each of the filter's posteriors. `steps[k]` leads from `posteriors[k]` to the next."""
    smoothed = [posteriors[-1].collapsed]
    information, reference = np.zeros((SIZE, SIZE + 1)), posteriors[-1].mean
    for posterior, step in zip(posteriors[-2::-1], steps[::-1], strict=True):
        # Add the track at the gap's end, and express all later tracks in the orbit at its start.
        at_end = _triangular(np.vstack([_referred(information, reference, step.prior_mean), step.measurement]))[:SIZE]
        at_start = np.column_stack([at_end[:, :SIZE] @ step.transition, at_end[:, SIZE]])
        noises, log_priors = _noises_by_case(at_end[:, :SIZE], step, jumps)
        pairs = _updated(posterior, step.departure, at_start, noises, log_priors)
        smoothed.append(_allowing_for_steady_force(pairs.collapsed, posterior, step))
        information, reference = _passed_on(at_start, noises, pairs, step.departure), step.departure
    return smoothed[::-1]


def _noises_by_case(design: Floats, step: LinearStep, jumps: JumpPrior) -> tuple[Floats, Floats]:
    """For coasting, and then for each kind of jump: the array's noise I + A Q A^T, (cases, 7, 7), and the log prior."""
    gap_s = step.end - step.start
    days = abs(gap_s) / DAY_S
    count = min(_MOST_EPOCHS, 3 + math.ceil(days * step.prior_mean[MOTION] / math.tau * _EPOCHS_PER_TURN))
    effects = design @ impulse_effects(step.prior_mean, (np.arange(count) + 0.5) / count * gap_s)
    by_axis = effects.transpose(2, 1, 0) @ effects.transpose(2, 0, 1) / count
    of_noise = design @ _root(step.noise)
    noises = np.tile(_IDENTITY + of_noise @ of_noise.T, (1 + len(jumps.sigmas_mps), 1, 1))
    noises[1:] += (jumps.sigmas_mps**2 @ by_axis.reshape(3, -1)).reshape(-1, SIZE, SIZE)
    # Two tracks at one epoch leave no time for a jump, but a logarithm needs some.
    return noises, np.log(np.append(1.0, jumps.rates_per_day * max(days, 1e-12)))


def _updated(
    posterior: GaussianMixture, reference: Floats, information: Floats, noises: Floats, log_priors: Floats
) -> GaussianMixture:
    """Every kernel updated with the information in every case, and weighed by the evidence. Cases vary fastest.

    A kernel is m + R u, with u a unit normal. Triangularising [I | 0] over [A R | b - A (m - reference)] gives the
    posterior of u, and in the last corner the residual that weighs the pair.
    """
    by_case, log_scales = _whitened(information, noises)
    roots, design = _root(posterior.own_kernels), by_case[:, :, :SIZE]
    offsets = elements.difference(posterior.particles, reference)
    arrays = np.zeros((len(posterior), len(noises), 2 * SIZE, SIZE + 1))
    arrays[..., :SIZE, :SIZE] = _IDENTITY
    arrays[..., SIZE:, :SIZE] = design @ roots[:, None]
    arrays[..., SIZE:, SIZE] = by_case[:, :, SIZE] - (design @ offsets[:, None, :, None])[..., 0]
    solved = _triangular(arrays)
    triangles, residuals = solved[..., :SIZE, :SIZE], solved[..., SIZE, SIZE]
    log_evidences = -log_scales - _log_determinants(triangles) - residuals**2 / 2.0
    log_weights = (np.log(posterior.weights)[:, None] + log_priors + log_evidences).ravel()
    new_roots = roots[:, None] @ np.linalg.inv(triangles)
    means = (reference + offsets)[:, None] + (new_roots @ solved[..., :SIZE, SIZE:])[..., 0]
    covariances = new_roots @ np.swapaxes(new_roots, -1, -2)
    weights = np.exp(log_weights - log_sum(log_weights))
    return GaussianMixture(means.reshape(-1, SIZE), weights, covariances.reshape(-1, SIZE, SIZE))


def _passed_on(information: Floats, noises: Floats, pairs: GaussianMixture, reference: Floats) -> Floats:
    """One array for all cases: with the likeliest case's noise, plus the mean square residual that the others leave.

    So a jump that is merely possible still loosens the array, as far as it would move the orbit.
    """
    weights = pairs.weights.reshape(-1, len(noises)).copy()
    likeliest = int(weights.sum(axis=0).argmax())
    weights[:, likeliest] = 0.0
    design, others = information[:, :SIZE], weights.ravel()
    residuals = information[:, SIZE] - (pairs.particles - reference) @ design.T
    spread = design @ _root(np.tensordot(others, pairs.kernels, axes=1))
    return _whitened(information, noises[likeliest] + (residuals.T * others) @ residuals + spread @ spread.T)[0]


def _whitened(information: Floats, noises: Floats) -> tuple[Floats, Floats]:
    """For each noise N = L L^T of shape (..., 7, 7): the array with unit noise, L^-1 [A | b], and log |L|."""
    roots = np.asarray(np.linalg.cholesky(noises * (1.0 + _ROUNDING_MARGIN * _IDENTITY)))
    return np.asarray(np.linalg.solve(roots, information)), _log_determinants(roots)


def _allowing_for_steady_force(smoothed: GaussianMixture, online: GaussianMixture, step: LinearStep) -> GaussianMixture:
    """Gives back what hindsight seems to have learned of the mean motion, as far as a steady force would undo it.

    The filter takes unknown forces for white noise, which many tracks average away. But a steady radial push moves the
    longitude just as a wrong mean motion does, on all days alike. So the daily shift of longitude that the noise allows
    at a given mean motion stays as a doubt about that. For a coasting object it is next to nothing.
    """
    noise, days = step.noise, abs(step.end - step.start) / DAY_S
    if not noise[MOTION, MOTION] > 0.0:
        return smoothed
    of_shift = noise[LONGITUDE, LONGITUDE] - noise[LONGITUDE, MOTION] ** 2 / noise[MOTION, MOTION]
    learned = online.covariance[MOTION, MOTION] - smoothed.covariance[MOTION, MOTION]
    doubt = np.zeros((SIZE, SIZE))
    doubt[MOTION, MOTION] = max(0.0, min(of_shift / (days + days**2), learned))
    return smoothed.widened(doubt)


def _referred(information: Floats, old: Floats, new: Floats) -> Floats:
    """An information array about x - `old`, as one about x - `new`."""
    moved = information.copy()
    moved[:, SIZE] += information[:, :SIZE] @ elements.difference(old, new)
    return moved


def _triangular(arrays: Floats) -> Floats:
    return np.asarray(np.linalg.qr(arrays, mode="r"))


def _root(covariances: Floats) -> Floats:
    """By way of the correlations, since the elements' variances differ by ten orders of magnitude."""
    sigmas = np.sqrt(np.maximum(np.diagonal(covariances, axis1=-2, axis2=-1), 1e-40))[..., None]
    return np.asarray(sigmas * matrix_root(covariances / (sigmas * np.swapaxes(sigmas, -1, -2))))


def _log_determinants(triangles: Floats) -> Floats:
    return np.asarray(np.log(np.abs(np.diagonal(triangles, axis1=-2, axis2=-1))).sum(axis=-1))
