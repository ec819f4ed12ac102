"""Linear algebra within kernels, on matrices so small that a call to LAPACK would cost more than the work."""

import math

from burntrack.arrays import Floats
from burntrack.compiling import inner


@inner
def turn_into_whitening(matrix: Floats) -> None:
    """From a covariance's lower triangle to the inverse of its Cholesky factor, in place. NaN if it is indefinite."""
    for row in range(len(matrix)):
        for column in range(row + 1):
            total = matrix[row, column]
            for earlier in range(column):
                total -= matrix[row, earlier] * matrix[column, earlier]
            matrix[row, column] = total * matrix[column, column] if column < row else 1.0 / math.sqrt(total)
    for row in range(len(matrix)):
        for column in range(row):
            total = 0.0
            for between in range(column, row):
                total += matrix[row, between] * matrix[between, column]
            matrix[row, column], matrix[column, row] = -total * matrix[row, row], 0.0


@inner
def add_transformed(total: Floats, transform: Floats, covariance: Floats) -> None:
    """total += T C T^T, exactly symmetric if it was so before."""
    for row in range(len(total)):
        for inside in range(len(covariance)):
            partial = 0.0
            for other in range(len(covariance)):
                partial += transform[row, other] * covariance[other, inside]
            for column in range(row + 1):
                total[row, column] += partial * transform[column, inside]
        for column in range(row):
            total[column, row] = total[row, column]
