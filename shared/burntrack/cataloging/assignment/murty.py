"""The solutions of a linear assignment problem, the best first (Murty, 1968).

Each solution splits what is left into subproblems: the k-th keeps the solution's first k pairs and forbids the next.
The best solution of any subproblem is the next best of all.
"""

import heapq
from collections.abc import Iterator
from itertools import count

import numpy as np

from burntrack.arrays import Floats


def ranked_assignments(scores: Floats) -> Iterator[tuple[float, tuple[int, ...]]]:
    """Each total score, with the column that each row takes. `scores` is (rows, columns); -inf forbids a pair."""
    if len(scores) != 1:
        return _murty(scores)
    ranked = sorted(enumerate(scores[0].tolist()), key=lambda each: -each[1])
    return ((score, (column,)) for column, score in ranked if score > -np.inf)


def _murty(scores: Floats) -> Iterator[tuple[float, tuple[int, ...]]]:
    # Importing it takes a quarter of a second, which a lone satellite's run is spared.
    from scipy.optimize import linear_sum_assignment

    queue: list[tuple[float, int, tuple[int, ...], int, Floats]] = []
    ticket = count()

    def solve(problem: Floats, fixed: int) -> None:
        try:
            rows, columns = linear_sum_assignment(problem, maximize=True)
        except ValueError:  # no assignment is left
            return
        cost = -float(problem[rows, columns].sum())
        heapq.heappush(queue, (cost, next(ticket), tuple(columns.tolist()), fixed, problem))

    solve(scores.copy(), 0)
    while queue:
        cost, _, columns, fixed, problem = heapq.heappop(queue)
        yield -cost, columns
        for row in range(fixed, len(columns)):
            other, score = problem.copy(), problem[row, columns[row]]
            other[row, columns[row]] = -np.inf
            solve(other, row)
            problem[row] = -np.inf
            problem[row, columns[row]] = score
