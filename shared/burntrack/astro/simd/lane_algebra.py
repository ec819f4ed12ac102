"""Small linear algebra on eight problems at once. A vector is (size, WIDTH) and a matrix (rows, columns, WIDTH).

Arrays may be larger than the problem, whose size is given.
"""

from burntrack.arrays import Floats
from burntrack.astro.simd.lanes import Lanes, if_less, load, root, spread, store
from burntrack.compiling import inner


@inner
def dot(left: Floats, right: Floats, size: int) -> Lanes:
    total = spread(0.0)
    for index in range(size):
        total += load(left, index) * load(right, index)
    return total


@inner
def clear(vector: Floats) -> None:
    for index in range(len(vector)):
        store(vector, index, spread(0.0))


@inner
def add_scaled(target: Floats, weight: Lanes, source: Floats) -> None:
    for index in range(len(target)):
        store(target, index, load(target, index) + weight * load(source, index))


@inner
def factorise(matrix: Floats, size: int) -> None:
    """Cholesky's method, in place on the lower triangle. A pivot that rounding has eaten is restored to that size."""
    for row in range(size):
        solve_lower(matrix, row, matrix[row])
        diagonal = load(matrix[row], row)
        pivot, least = diagonal - dot(matrix[row], matrix[row], row), 1e-15 * diagonal
        least = if_less(least, 1e-30, 1e-30, least)
        store(matrix[row], row, root(if_less(pivot, least, least, pivot)))


@inner
def solve_lower(factor: Floats, size: int, vector: Floats) -> None:
    """L^-1 v, in place."""
    for row in range(size):
        store(vector, row, (load(vector, row) - dot(factor[row], vector, row)) / load(factor[row], row))


@inner
def solve_transposed(factor: Floats, size: int, vector: Floats) -> None:
    """L^-T v, in place."""
    for row in range(size - 1, -1, -1):
        left = load(vector, row)
        for later in range(row + 1, size):
            left -= load(factor[later], row) * load(vector, later)
        store(vector, row, left / load(factor[row], row))
