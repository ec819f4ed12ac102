"""Many mean orbits flown at once: in batches of like orbits, and as tasks when the catalog is large."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.element_propagation import propagate_elements
from burntrack.astro.elements import MOTION
from burntrack.astro.integrator import BATCH
from burntrack.cataloging.execution.executor import Executor
from burntrack.codec import fingerprint

ORBITS_PER_TASK = 2 * BATCH


@dataclass(frozen=True, eq=False)
class BatchPropagation:
    means: Floats
    """(orbits, elements)."""
    drags_m2_kg: Floats
    """The ballistic coefficient of each."""
    starts: Floats
    """The epoch of each."""
    epochs: Floats

    @property
    def key(self) -> str:
        return fingerprint("flight", self)

    def run(self, executor: Executor) -> Floats:
        propagated, starting = np.empty((len(self.epochs), *self.means.shape)), defaultdict(list)
        for row, start in enumerate(self.starts.tolist()):
            starting[start].append(row)
        for start, rows in starting.items():
            propagated[:, rows] = propagate_elements(self.means[rows], start, self.epochs, self.drags_m2_kg[rows])
        return propagated


def propagate_together(
    means: Floats, drags_m2_kg: Floats, starts: Floats, epochs: Floats, executor: Executor
) -> Floats:
    """Mean elements (orbits, elements), each at its epoch in `starts`, flown to (epochs, orbits, elements).

    A batch steps at the pace of its most demanding orbit, so the batches are made by period.
    """
    order, propagated = np.argsort(means[:, MOTION], kind="stable"), np.empty((len(epochs), *means.shape))
    parts = [order[first : first + ORBITS_PER_TASK] for first in range(0, len(order), ORBITS_PER_TASK)]
    batches = [BatchPropagation(means[rows], drags_m2_kg[rows], starts[rows], epochs) for rows in parts]
    results = executor.run_tasks(batches) if len(batches) > 1 else [batch.run(executor) for batch in batches]
    for rows, result in zip(parts, results, strict=True):
        propagated[:, rows] = result
    return propagated
