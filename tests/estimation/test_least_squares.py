import numpy as np
import pytest

from burntrack.estimation.least_squares import Linearisation, solve, with_unit_prior


def rosenbrock(unknowns):
    x, y = unknowns
    return Linearisation(np.array([10.0 * (x * x - y), 1.0 - x]), np.array([[-20.0 * x, 10.0], [1.0, 0.0]]))


def test_a_linear_problem_with_a_prior_has_the_closed_form_posterior():
    rng = np.random.default_rng(0)
    design, observed = rng.normal(size=(9, 4)), rng.normal(size=9)
    solution = solve(lambda u: Linearisation(*with_unit_prior(observed - design @ u, design, u)), np.ones(4))
    covariance, fit = np.linalg.inv(design.T @ design + np.eye(4)), solution.linearisation
    np.testing.assert_allclose(solution.unknowns, covariance @ design.T @ observed)
    np.testing.assert_allclose(fit.root @ fit.root.T, covariance)
    assert fit.log_root_determinant == pytest.approx(np.linalg.slogdet(covariance)[1] / 2)


@pytest.mark.parametrize("smooth", [True, False])
def test_it_follows_a_curved_valley(smooth):
    solution = solve(rosenbrock, np.array([-1.2, 1.0]), 1e-12, 100, smooth)
    assert solution.converged
    np.testing.assert_allclose(solution.unknowns, 1.0)


def test_a_search_that_is_barred_from_the_minimum_says_so_and_gives_its_best():
    start = np.array([-1.2, 1.0])
    solution = solve(lambda u: rosenbrock(u) if u[0] < 0.0 else None, start)
    assert not solution.converged
    assert solution.unknowns[0] < 0.0
    assert rosenbrock(solution.unknowns).squares < rosenbrock(start).squares


def test_a_start_without_finite_residuals_has_no_solution():
    assert solve(rosenbrock, np.array([np.nan, 0.0])) is None
