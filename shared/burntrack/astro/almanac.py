"""The Sun, the Moon, two planets and the Earth's attitude, as functions of time.

ERFA's series are too slow to call at every step of an integration. They are evaluated once, at nodes half a day apart,
and kernels interpolate. All that is known at one epoch is a *row* of `COLUMNS` numbers.
"""

import math
from functools import lru_cache

import erfa
import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.constants import AU_KM, DAY_S
from burntrack.astro.time import J2000_JD, orientation_at, warn_outside_orientation_table
from burntrack.compiling import compiled, inner

# Columns of a row. Positions are geocentric GCRF in km; the Earth's velocity is barycentric, in km/s.
SUN, MOON, VENUS, JUPITER, EARTH_VELOCITY, CELESTIAL_MATRIX, UT1_MINUS_TT, POLE = 0, 3, 6, 9, 12, 15, 24, 25
COLUMNS = 27

# Six nodes, half a day apart, place the Moon to 30 m, which moves a satellite by millimetres.
_NODE_SPACING_S = 43200.0
_NODES_USED = 6
_NODES_PER_BLOCK = 64


def almanac_between(start: float, end: float) -> tuple[Floats, float]:
    """The rows (nodes, COLUMNS) that interpolation from `start` to `end` needs, and the first node's epoch.

    `start` is not after `end`.
    """
    warn_outside_orientation_table(end)
    first = math.floor((start / _NODE_SPACING_S - _NODES_USED) / _NODES_PER_BLOCK)
    last = math.floor((end / _NODE_SPACING_S + _NODES_USED) / _NODES_PER_BLOCK)
    rows = _block(first) if first == last else np.concatenate([_block(index) for index in range(first, last + 1)])
    return rows, first * _NODES_PER_BLOCK * _NODE_SPACING_S


def almanac_rows(epochs: Floats) -> tuple[Floats, Floats]:
    """The rows (n, COLUMNS) at n epochs, and the matrices (n, 3, 3) that turn GCRF into ITRF then."""
    epochs = np.ascontiguousarray(epochs, dtype=np.float64)
    return _rows_and_rotations(*almanac_between(*span_of(epochs, epochs[0])), epochs)


@compiled
def span_of(epochs: Floats, other: float) -> tuple[float, float]:
    """The earliest and the latest of `epochs` and `other`; NaN if any of them is."""
    first = last = other
    for epoch in epochs:
        first, last = np.minimum(first, epoch), np.maximum(last, epoch)
    return first, last


def sun_position(epochs: Floats) -> Floats:
    """Geocentric, (n, 3), GCRF, in km."""
    return almanac_rows(epochs)[0][:, SUN : SUN + 3]


@lru_cache(maxsize=512)
def _block(index: int) -> Floats:
    """One run of nodes. Runs lie on a fixed grid, so a row does not depend on which span asked for it."""
    epochs = (index * _NODES_PER_BLOCK + np.arange(_NODES_PER_BLOCK, dtype=np.float64)) * _NODE_SPACING_S
    days = epochs / DAY_S
    heliocentric, barycentric = erfa.epv00(J2000_JD, days)
    sun = -heliocentric["p"]
    venus, jupiter = (erfa.plan94(J2000_JD, days, planet)["p"] + sun for planet in (2, 5))
    bodies_au = [sun, erfa.moon98(J2000_JD, days)["p"], venus, jupiter, barycentric["v"] / DAY_S]
    celestial = erfa.c2i06a(J2000_JD, days).reshape(-1, 9)
    return np.hstack([np.hstack(bodies_au) * AU_KM, celestial, orientation_at(epochs)])


@inner
def interpolate_row(rows: Floats, first_epoch: float, epoch: float, row: Floats) -> None:
    """Fills `row` for `epoch`, by Lagrange's polynomial through the six nearest nodes."""
    position = (epoch - first_epoch) / _NODE_SPACING_S
    node = np.uint64(int(position) - 2)
    a = position - node
    b, c, d, e, f = a - 1.0, a - 2.0, a - 3.0, a - 4.0, a - 5.0
    ab, cd, ef = a * b, c * d, e * f
    weights = -b * cd * ef, 5.0 * a * cd * ef, -10.0 * ab * d * ef, 10.0 * ab * c * ef, -5.0 * ab * cd * f, ab * cd * e
    for column in range(COLUMNS):
        total = 0.0
        for index in range(_NODES_USED):
            total += weights[index] * rows[node + np.uint64(index), column]
        row[column] = total * (1.0 / 120.0)


@inner
def fill_terrestrial_matrix(row: Floats, epoch: float, matrix: Floats) -> None:
    """Fills `matrix` (3, 3) with the rotation from GCRF to ITRF.

    It is the CIO method of the IERS Conventions (2010), chapter 5, with polar motion to first order.
    """
    ut1_days = (epoch + row[UT1_MINUS_TT]) / DAY_S
    turns = ut1_days - np.floor(ut1_days) + 0.7790572732640 + 0.00273781191135448 * ut1_days
    angle = math.tau * (turns - np.floor(turns))
    cos, sin = math.cos(angle), math.sin(angle)
    for axis in range(3):
        x = cos * row[CELESTIAL_MATRIX + axis] + sin * row[CELESTIAL_MATRIX + 3 + axis]
        y = cos * row[CELESTIAL_MATRIX + 3 + axis] - sin * row[CELESTIAL_MATRIX + axis]
        z = row[CELESTIAL_MATRIX + 6 + axis]
        matrix[0, axis] = x + row[POLE] * z
        matrix[1, axis] = y - row[POLE + 1] * z
        matrix[2, axis] = z - row[POLE] * x + row[POLE + 1] * y


@compiled
def _rows_and_rotations(rows: Floats, first_epoch: float, epochs: Floats) -> tuple[Floats, Floats]:
    found, rotations = np.empty((len(epochs), COLUMNS)), np.empty((len(epochs), 3, 3))
    for index in range(len(epochs)):
        interpolate_row(rows, first_epoch, epochs[index], found[index])
        fill_terrestrial_matrix(found[index], epochs[index], rotations[index])
    return found, rotations
