"""Every burn of some families in one gap, weighed against a window of tracks."""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Booleans, Floats
from burntrack.astro.elements import SIZE
from burntrack.astro.simd.lane_math import gather_rows
from burntrack.astro.simd.lanes import WIDTH, if_less, lane, load, root, spread, store
from burntrack.beliefs.outcomes import Burn
from burntrack.compiling import compiled
from burntrack.estimation.mixture import GaussianMixture
from burntrack.maneuvers.priors.burn_grid import BurnKernels
from burntrack.maneuvers.reconstruction.window import Jump


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that a window says of a change of orbit at one of its tracks: `design @ change = misses`, to unit noise."""

    number: int
    design: Floats
    residuals: Floats

    @staticmethod
    def of(number: int, response: Floats, residuals: Floats) -> "Evidence":
        basis, design = np.linalg.qr(response)
        return Evidence(number, np.ascontiguousarray(design), basis.T @ residuals)


@dataclass(frozen=True, eq=False)
class Scan:
    evidence: Evidence
    kernels: BurnKernels
    log_odds: Floats
    """Of each cell against no burn, its prior included."""

    def burns(self, cells: Booleans, weights: Floats) -> tuple[Burn, ...]:
        """The posterior over these cells. A second burn that most of them put after the gap is left out."""
        kernels, prior, effects = self.kernels, self.kernels.family.covariance, self.kernels.effects[cells]
        crossed = effects @ prior
        gains, pulls = self._gains(cells, crossed)
        sizes = kernels.means_mps[cells] + (gains @ pulls)[..., 0]
        variances = prior.diagonal() - (np.swapaxes(gains, 1, 2) * (self.evidence.design @ crossed)).sum(axis=1)
        size, epoch = weights @ sizes, float(weights @ kernels.epochs[cells])
        sigma = np.sqrt(weights @ (np.maximum(variances, 0.0) + (sizes - size) ** 2))
        epoch_sigma = math.sqrt(weights @ (kernels.epochs[cells] - epoch) ** 2 + kernels.cell_s**2 / 12.0)
        return tuple(
            Burn(epoch + index * kernels.second_after_s, epoch_sigma, size[part].copy(), sigma[part].copy())
            for index, part in enumerate((slice(0, 3), slice(3, 6))[: kernels.family.burn_count])
            if weights @ effects[:, :, part].any(axis=(1, 2)) > 0.5
        )

    def change(self, cells: Booleans, weights: Floats) -> GaussianMixture:
        """The posterior change of orbit."""
        priors = self.kernels.covariances[cells]
        gains, pulls = self._gains(cells, priors)
        covariances = priors - gains @ self.evidence.design @ priors
        shifts = self.kernels.shifts[cells] + (gains @ pulls)[..., 0]
        return GaussianMixture(shifts, weights, (covariances + np.swapaxes(covariances, 1, 2)) / 2.0).collapsed

    def jump(self, cells: Booleans, weights: Floats) -> Jump:
        """The change of orbit before the tracks are seen, given these epochs: for weighing other burns beside it."""
        mixture = GaussianMixture(self.kernels.shifts[cells], weights, self.kernels.covariances[cells])
        return Jump(self.evidence.number, mixture.collapsed)

    def _gains(self, cells: Booleans, cross_covariances: Floats) -> tuple[Floats, Floats]:
        design = self.evidence.design
        spreads = design @ self.kernels.covariances[cells] @ design.T + np.eye(len(design))
        gains = np.swapaxes(np.linalg.solve(spreads, design @ cross_covariances), 1, 2)
        return gains, (self.evidence.residuals - self.kernels.shifts[cells] @ design.T)[..., None]


def scan(evidence: Evidence, kernels: BurnKernels) -> Scan:
    log_ratios = _log_likelihood_ratios(evidence.design, evidence.residuals, kernels.shifts, kernels.covariances)
    return Scan(evidence, kernels, log_ratios + np.log(kernels.expected))


@compiled
def _log_likelihood_ratios(design: Floats, residuals: Floats, shifts: Floats, covariances: Floats) -> Floats:
    size, ratios, entries = len(design), np.empty(len(shifts)), covariances.reshape(len(shifts), SIZE * SIZE)
    # Rows of lanes, a cell to a lane.
    shift, covariance = np.empty((SIZE, WIDTH)), np.empty((SIZE * SIZE, WIDTH))
    partial, factor, left = np.empty((SIZE, WIDTH)), np.empty((size * size, WIDTH)), np.empty((size, WIDTH))
    for first in range(0, len(shifts), WIDTH):
        gather_rows(shifts, first, shift)
        gather_rows(entries, first, covariance)
        squares, inverse_determinant = spread(0.0), spread(1.0)
        for row in range(size):
            residual = spread(residuals[row])
            for column in range(SIZE):
                residual -= design[row, column] * load(shift, column)
                total = spread(0.0)
                for other in range(row, SIZE):  # the design is upper triangular
                    total += design[row, other] * load(covariance, SIZE * other + column)
                store(partial, column, total)
            # Cholesky's row, with its diagonal inverted, and the forward substitution with it.
            for other in range(row + 1):
                total = spread(1.0 if other == row else 0.0)
                for column in range(other, SIZE):
                    total += load(partial, column) * design[other, column]
                for earlier in range(other):
                    total -= load(factor, size * row + earlier) * load(factor, size * other + earlier)
                if other < row:
                    total *= load(factor, size * other + other)
                    residual -= total * load(left, other)
                else:
                    total = 1.0 / root(if_less(total, 1.0, 1.0, total))
                store(factor, size * row + other, total)
            store(left, row, residual * total)
            squares += residual * total * residual * total - residuals[row] ** 2
            inverse_determinant *= total
        for index in range(min(WIDTH, len(shifts) - first)):
            ratios[first + index] = np.log(lane(inverse_determinant, index)) - 0.5 * lane(squares, index)
    return ratios
