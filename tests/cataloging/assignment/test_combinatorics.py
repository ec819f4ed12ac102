from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from burntrack.cataloging.assignment.components import components
from burntrack.cataloging.assignment.murty import ranked_assignments


@given(st.integers(1, 4), st.integers(0, 2), st.integers(0, 10_000))
def test_ranked_assignments_are_all_that_are_allowed_and_the_best_come_first(rows, spare, seed):
    rng = np.random.default_rng(seed)
    scores = np.where(rng.random((rows, rows + spare)) < 0.3, -np.inf, rng.normal(size=(rows, rows + spare)))
    every = [(scores[range(rows), columns].sum(), columns) for columns in permutations(range(rows + spare), rows)]
    allowed = sorted((each for each in every if np.isfinite(each[0])), reverse=True)

    ranked = list(ranked_assignments(scores))

    assert [columns for _, columns in ranked] == [columns for _, columns in allowed]
    assert [total for total, _ in ranked] == pytest.approx([total for total, _ in allowed])


@given(st.lists(st.sets(st.integers(0, 12), max_size=3), min_size=1, max_size=12))
def test_components_agree_with_scipy(ties):
    count, labels = connected_components(np.array([[bool(one & other) for other in ties] for one in ties]))
    assert components(ties) == sorted(np.flatnonzero(labels == label).tolist() for label in range(count))
