"""The standard solver tests that ship inside CVXPY, and what they leave out."""

import inspect
import os
import signal
import time

import conifer
import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers

STANDARD = {
    f"{suite}.{name}": test
    for suite, tests in vars(solver_test_helpers).items()
    if suite.startswith("StandardTest")
    for name, test in inspect.getmembers(tests)
    if name.startswith("test_")
}


# One of these imports the solver SDPA, and one reads the data of CVXPY's interface for quadratic programs.
FOR_OTHER_SOLVERS = {"StandardTestLPs.test_lp_7": "lp_7", "StandardTestQPs.test_qp_bound_attr": "qp_bound_attr"}


@pytest.mark.parametrize("name", sorted(STANDARD.keys() - FOR_OTHER_SOLVERS.keys()))
def test_standard(name):
    STANDARD[name](solver=conifer.Cvxpy())


@pytest.mark.parametrize("name", FOR_OTHER_SOLVERS.values())
def test_the_problems_of_the_standard_tests_for_other_solvers(name):
    if not hasattr(solver_test_helpers, name):
        pytest.skip(f"this CVXPY has no {name}")
    helper = getattr(solver_test_helpers, name)()
    helper.solve(conifer.Cvxpy())
    helper.verify_objective(4)
    helper.verify_primal_values(4)


@pytest.mark.parametrize("seed", range(5))
def test_the_duals_of_every_cone_are_those_of_clarabel(seed):
    random = np.random.default_rng(seed)
    x = cp.Variable(4)

    def near(centre):
        return centre + random.normal(size=4) @ x

    entries = random.normal(size=(4, 3, 3))
    cones = [
        cp.SOC(near(1), cp.hstack([near(0), near(0)])),
        np.eye(3) + sum(x[k] * (entries[k] + entries[k].T) / 4 for k in range(4)) >> 0,
        cp.ExpCone(near(-1), near(1), near(1)),
        cp.PowCone3D(near(1), near(1), near(0), 0.3),
        cp.PowConeND(cp.hstack([near(1), near(1), near(1)]), near(0), np.array([0.25, 0.5, 0.25])),
    ]
    gain = random.normal(size=4) @ x
    for cone in cones:
        problem = cp.Problem(cp.Maximize(10 * gain - cp.sum_squares(x) + 3), [cone])
        answers = []
        for solver in (cp.CLARABEL, conifer.Cvxpy()):
            value = problem.solve(solver=solver)
            answers.append(np.concatenate([[value], *(np.ravel(dual.value) for dual in cone.dual_variables)]))
        np.testing.assert_allclose(answers[1], answers[0], rtol=5e-3, atol=5e-3)


def test_integers_with_a_matrix_and_a_logarithm():
    n = cp.Variable(2, integer=True)
    fits = cp.bmat([[10 - n[0], n[1]], [n[1], 4]]) >> 0
    value = cp.Problem(cp.Maximize(cp.sum(cp.log(n))), [fits, n >= 1, n <= 9]).solve(solver=conifer.Cvxpy())
    best = max(a * b for a in range(1, 10) for b in range(1, 10) if 4 * (10 - a) >= b * b)
    assert value == pytest.approx(np.log(best), rel=1e-5)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_limit_gives_the_incumbent_and_an_infinite_side_is_no_constraint():
    weights = np.random.default_rng(0).integers(1, 1000, size=(4, 40))
    z = cp.Variable(40, boolean=True)
    problem = cp.Problem(cp.Minimize(cp.norm1(weights @ (z - 0.5))), [cp.sum(z) <= np.inf])
    problem.solve(solver=conifer.Cvxpy(), node_limit=50)
    assert problem.status == cp.USER_LIMIT
    assert (
        problem.solver_stats.extra_stats.bound
        <= problem.value
        == pytest.approx(np.abs(weights @ (z.value - 0.5)).sum())
    )


def knapsack():
    numbers = np.random.default_rng(0)
    x = cp.Variable(40, boolean=True)
    return x, cp.Problem(cp.Maximize(numbers.integers(20, 60, 40) @ x), [numbers.integers(20, 60, 40) @ x <= 300])


def test_by_name_with_every_option_and_the_search_in_the_statistics():
    _, problem = knapsack()
    assert "CONIFER" in cp.installed_solvers()
    best = problem.solve(solver="CONIFER", conifer_method="conic")
    statistics = problem.solver_stats
    assert statistics.extra_stats.bound == pytest.approx(-best, rel=1e-4)
    assert statistics.num_iters == statistics.extra_stats.nodes > 0
    with pytest.raises(conifer.OptionError, match="method"):
        problem.solve(solver="CONIFER", conifer_method="none")


def test_preset_values_are_a_start_and_a_limit_is_named():
    x, problem = knapsack()
    with pytest.raises(cp.SolverError, match="node limit"):
        problem.solve(solver="CONIFER", node_limit=0)
    x.value = 1.0 * (np.arange(40) < 3)
    with pytest.raises(cp.SolverError, match="node limit"):
        problem.solve(solver="CONIFER", node_limit=0, warm_start=False)
    with pytest.warns(UserWarning):
        problem.solve(solver="CONIFER", node_limit=0, warm_start=True)
    assert (problem.status, list(x.value[:4])) == (cp.USER_LIMIT, [1, 1, 1, 0])


def test_ctrl_c_keeps_the_incumbent():
    def press_ctrl_c(_):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.3)

    x, problem = knapsack()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.warns(UserWarning):
        problem.solve(solver="CONIFER", incumbent=once(press_ctrl_c))
    signal.signal(signal.SIGINT, previous)
    assert problem.status == cp.USER_LIMIT
    assert problem.constraints[0].value()
    assert x.value is not None


def once(action):
    waiting = [action]
    return lambda argument: waiting.pop()(argument) if waiting else None


def test_a_quadratic_objective_stays_a_matrix_and_follows_its_parameter():
    x, target = cp.Variable(3), cp.Parameter(3, value=np.ones(3))
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - target)), [cp.sum(x) == 0])
    assert problem.get_problem_data("CONIFER")[0]["P"].nnz == 3
    for values in ([1.0, 2.0, 6.0], [0.0, 0.0, -3.0]):
        target.value = np.array(values)
        problem.solve(solver="CONIFER")
        assert x.value == pytest.approx(target.value - np.mean(values), abs=1e-5)
        assert problem.constraints[0].dual_value == pytest.approx(2 * np.mean(values), abs=1e-5)


def test_bounds_that_are_attributes_hold():
    x = cp.Variable(nonneg=True)
    assert cp.Problem(cp.Minimize(x), [x >= -5]).solve(solver="CONIFER") == 0
    if "bounds" in x.attributes:
        y = cp.Variable(bounds=[1, 2])
        assert cp.Problem(cp.Maximize(y), [y <= 5]).solve(solver="CONIFER") == 2
