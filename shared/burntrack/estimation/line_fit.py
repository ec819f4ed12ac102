"""A polynomial in time through a track's residuals in RA and Dec, without its outliers.

Both axes share the fit's design matrix, and a point is rejected in both or in neither.
"""

import math
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Booleans, Floats, Integers
from burntrack.compiling import compiled
from burntrack.estimation.small_matrices import turn_into_whitening
from burntrack.settings.estimation import MeasurementSettings

# With no more points than this, a track says too little of its own noise.
_FEW_POINTS = 8


@dataclass(frozen=True, eq=False)
class LineFit:
    """The fit to a track's n points, in the residuals' units."""

    coefficients: Floats
    """(terms, 2): a row for each power of the time in seconds, from the constant on."""
    unit_covariance: Floats
    """(terms, terms), of one axis's coefficients, for points of unit variance."""
    scatter: Floats
    """(n, 2): what the polynomial leaves of each point."""
    rejected: Integers
    squares: float
    """The sum of the kept points' squared scatter."""

    @property
    def points(self) -> int:
        """How many were kept."""
        return len(self.scatter) - len(self.rejected)

    @property
    def freedom(self) -> int:
        """Degrees of freedom, of both axes together."""
        return 2 * (self.points - len(self.coefficients))


def fit_line(offsets_s: Floats, residuals: Floats, terms: int, sigma: float, settings: MeasurementSettings) -> LineFit:
    """Fits `terms` coefficients to `residuals` (n, 2) at times `offsets_s` (n,). `sigma` is the sensor's noise.

    The worst point is dropped for as long as it is an outlier both by `sigma` and by the track's own scatter.
    """
    kept, limit = np.ones(len(offsets_s), dtype=np.bool_), settings.outlier_sigmas**2
    coefficients, covariance, scatter, squares, standardised = _least_squares(offsets_s, residuals, kept, terms)
    for _ in range(int(settings.outlier_share * len(kept))):
        worst = int(standardised.argmax())
        if standardised[worst] <= limit * sigma**2:
            break
        # A sensor may be noisier than stated. The lower quartile shows that, and outliers barely move it.
        own_variance = np.quantile(standardised[kept], 0.25) / (-2.0 * math.log(0.75))
        if kept.sum() > _FEW_POINTS and standardised[worst] <= limit * own_variance / 2.0:
            break
        kept[worst] = False
        coefficients, covariance, scatter, squares, standardised = _least_squares(offsets_s, residuals, kept, terms)
    return LineFit(coefficients, covariance, scatter, np.flatnonzero(~kept), squares)


@compiled
def _least_squares(
    offsets_s: Floats, residuals: Floats, kept: Booleans, terms: int
) -> tuple[Floats, Floats, Floats, float, Floats]:
    """The fit to the kept points: coefficients, unit covariance, scatter and squares, as in `LineFit`.

    Last come the points' standardised residuals: each kept point's squared scatter over one less its leverage.
    """
    count = len(offsets_s)
    powers, whitening = np.ones((count, terms)), np.zeros((terms, terms))
    for point in range(count):
        for row in range(terms):
            powers[point, row] = offsets_s[point] ** row
            for column in range(row + 1):
                whitening[row, column] += kept[point] * powers[point, row] * powers[point, column]
    turn_into_whitening(whitening)
    coefficients, covariance = np.zeros((terms, 2)), np.zeros((terms, terms))
    for row in range(terms):
        for column in range(terms):
            for other in range(terms):
                covariance[row, column] += whitening[other, row] * whitening[other, column]
            for point in range(count):
                weight = kept[point] * covariance[row, column] * powers[point, column]
                coefficients[row, 0] += weight * residuals[point, 0]
                coefficients[row, 1] += weight * residuals[point, 1]
    scatter, squares, standardised = residuals.copy(), 0.0, np.empty(count)
    for point in range(count):
        slack = 1.0
        for row in range(terms):
            scatter[point, 0] -= powers[point, row] * coefficients[row, 0]
            scatter[point, 1] -= powers[point, row] * coefficients[row, 1]
            for column in range(terms):
                slack -= powers[point, row] * covariance[row, column] * powers[point, column]
        squared = kept[point] * (scatter[point, 0] ** 2 + scatter[point, 1] ** 2)
        squares, standardised[point] = squares + squared, squared / max(slack, 1e-9)
    return coefficients, covariance, scatter, squares, standardised
