"""The rival of every reading: more along-track burns than the tracks could ever tell apart.

One gap shows four numbers in the plane, so two free burns fit any change of orbit, and a good fit does not prove them.
Many burns within a stretch of time add up to something like white thrust noise, whose evidence is Gaussian: with
W W^T = q integral(U_t U_t^T dt) for the along-track effect U_t, and W = A diag(s) B^T,

    log p(r) / p(r | no burn) = sum_i ((A^T r)_i^2 s_i^2 / (1 + s_i^2) - log(1 + s_i^2)) / 2

What probability this takes is never listed, so it keeps a maneuver unresolved.
"""

import math
from typing import NamedTuple

import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.elements import SIZE
from burntrack.maneuvers.reconstruction.effects import EffectTable, Timeline
from burntrack.settings.reconstruction import ReconstructionSettings

_LENGTHS_TURNS = (0.5, 1.5)
_STARTS_PER_TURN, _MOST_STARTS = 4, 12
_NODES = 12
# The burns' squares add up to about twice the square of the largest.
_SQUARES_PER_LARGEST = 2.0


class Stretches(NamedTuple):
    """Spans of an `EffectTable`'s time that an unknown pattern may fill."""

    starts: Floats
    ends: Floats
    log_weights: Floats
    """Prior times likelihood, against no burn."""


NO_STRETCHES = Stretches(np.zeros(0), np.zeros(0), np.zeros(0))


def unknown_pattern(
    table: EffectTable,
    residuals: Floats,
    expected: dict[int, float],
    size_mps: float,
    timeline: Timeline,
    settings: ReconstructionSettings,
) -> Stretches:
    """`expected` is how many free patterns of about `size_mps` are to start in each of some consecutive gaps."""
    first, last = timeline.times[min(expected)], timeline.times[max(expected) + 1]
    count = min(_MOST_STARTS, math.ceil((last - first) / timeline.turn_s * _STARTS_PER_TURN))
    starts = np.repeat(first + (last - first) * np.arange(count) / count, len(_LENGTHS_TURNS))
    lengths_s = np.tile(_LENGTHS_TURNS, count) * timeline.turn_s + (last - first) / count
    ends = np.minimum(starts + lengths_s, 0.0)
    times = starts[:, None] + (ends - starts)[:, None] * (np.arange(_NODES) + 0.5) / _NODES
    node_mps = size_mps * np.sqrt(_SQUARES_PER_LARGEST * (ends - starts) / lengths_s / _NODES)
    roots = node_mps[:, None, None] * table.effects[np.searchsorted(table.times, times), 1, :-SIZE]
    _, sigmas, directions = np.linalg.svd(roots, full_matrices=False)
    gains = (directions @ residuals) ** 2 * sigmas**2 / (1.0 + sigmas**2) - np.log1p(sigmas**2)
    log_prior = math.log(settings.unknown_share * sum(expected.values()) / len(starts) + 1e-300)
    return Stretches(starts, ends, log_prior + gains.sum(axis=1) / 2.0)
