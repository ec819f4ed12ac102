import numpy as np
import pytest

from burntrack.astro.elements import SIZE
from burntrack.astro.impulses import gauss_matrices, mps_per_element
from burntrack.beliefs.least_delta_v import least_delta_v_mps
from burntrack.estimation.mixture import GaussianMixture

CIRCULAR = np.array([6.3, 0.0, 0.0, 0.0, 0.0, 1.0, 0.02])
TRANSFER = np.array([14.3, 0.73, 0.0, 0.0, 0.0, 1.0, 0.02])


@pytest.mark.parametrize(
    ("shape_mps", "expected"), [([2, 0.3, 0.4, 0, 0], 2.0), ([0.1, 0.3, -0.4, 0, 0], 0.5), ([0, 0, 0, 3, 4], 5.0)]
)
def test_a_circular_orbit_needs_what_the_closed_forms_give(shape_mps, expected):
    per_mps = np.append(1.0 / mps_per_element(CIRCULAR), [0.0, 0.0])
    change = GaussianMixture.gaussian(per_mps * [*shape_mps, 0, 0], np.diag((0.01 * per_mps) ** 2))
    least, sigma = least_delta_v_mps(change, CIRCULAR)
    assert 0.98 * expected < least < 1.002 * expected
    assert sigma == pytest.approx(0.01, rel=0.1)


def test_a_burn_at_perigee_is_the_least_for_its_own_change():
    change = gauss_matrices(TRANSFER, np.zeros(1))[0] @ [0.0, 3.0, 0.0]
    least, _ = least_delta_v_mps(GaussianMixture.gaussian(change, np.zeros((SIZE, SIZE))), TRANSFER)
    assert 2.94 < least < 3.006
