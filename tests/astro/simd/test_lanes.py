"""The kernels' own elementary functions against numpy's, and lanes against each other."""

import numba
import numpy as np
import pytest

from burntrack.astro import angles, elements
from burntrack.astro.simd.lane_math import atan2, cos_sin, cube_root, gather, scatter
from burntrack.astro.simd.lanes import WIDTH
from tests.astro.orbits import REGIMES, orbit


@numba.njit
def evaluated(rows):
    found = np.empty((len(rows), 4))
    for first in range(0, len(rows), WIDTH):
        one, other = gather(rows, first, 0), gather(rows, first, 1)
        cos, sin = cos_sin(one)
        for column, values in enumerate((cos, sin, atan2(one, other), cube_root(other))):
            scatter(found, first, column, values)
    return found


def test_cosine_and_sine_keep_their_digits_after_centuries_of_turns():
    turned = np.append(np.random.default_rng(0).uniform(-1, 1, 5001) * np.geomspace(1e-9, 1e6, 5001), [0, np.pi])
    found = evaluated(np.column_stack([turned, turned]))
    np.testing.assert_allclose(found[:, :2], np.column_stack([np.cos(turned), np.sin(turned)]), rtol=0, atol=5e-16)


def test_the_arctangent_all_round_and_on_the_axes():
    points = np.vstack([np.random.default_rng(0).normal(size=(5001, 2)), [[0, 1], [0, -1], [1, 0], [-1, 0], [1e-9, 1]]])
    np.testing.assert_allclose(evaluated(points)[:, 2], np.arctan2(*points.T), rtol=1e-15)


def test_the_cube_root_over_its_stated_range():
    values = np.geomspace(1e-5, 1e5, 1001)
    np.testing.assert_allclose(evaluated(np.column_stack([values, values]))[:, 3], np.cbrt(values), rtol=1e-15)


@pytest.mark.parametrize("neighbour", [orbit(eccentricity=0.95), np.full(7, np.nan)])
def test_a_row_depends_neither_on_its_place_nor_on_its_neighbours(neighbour):
    observer = np.array([6378.0, 0, 0, 0, 0.46, 0, 0, 0, 0])

    def there_and_back(orbits):
        seen = angles.sightings(elements.to_states(orbits), observer)
        return elements.from_states(angles.states_from_sightings(seen, observer))

    orbits = np.array(list(REGIMES.values()))
    mixed = there_and_back(np.array([row for each in orbits for row in (neighbour, neighbour, each)]))
    assert mixed[2::3].tolist() == [there_and_back(each[None])[0].tolist() for each in orbits]
