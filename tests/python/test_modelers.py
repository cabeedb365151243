"""Pyomo and PuLP, with Conifer as their solver."""

import math
import random
import re
import subprocess
import sys
from pathlib import Path

import conifer
import pulp
import pyomo.environ as pyo
import pytest

Ended = pyo.TerminationCondition


def plan():
    """max 3x + 5y with x <= 4, 2y <= 12, 3x + 2y <= 18 has its optimum 36 at (2, 6), with the duals 0, 1.5 and 1."""
    model = pyo.ConcreteModel()
    model.x, model.y, model.z = (pyo.Var(domain=pyo.NonNegativeReals) for _ in range(3))
    model.profit = pyo.Objective(expr=3 * model.x + 5 * model.y - 2 * model.z, sense=pyo.maximize)
    model.one = pyo.Constraint(expr=model.x <= 4)
    model.two = pyo.Constraint(expr=2 * model.y <= 12)
    model.three = pyo.Constraint(expr=3 * model.x + 2 * model.y + model.z <= 18)
    return model


def market_split(count=40):
    """Rows of random weights, and a point that meets each exactly. A search takes very long to find one."""
    rng = random.Random(1)
    hidden = [rng.randint(0, 1) for _ in range(count)]
    rows = [[rng.randint(0, 99) for _ in range(count)] for _ in range(5)]
    return hidden, [(row, sum(a * b for a, b in zip(row, hidden, strict=True))) for row in rows]


@pytest.mark.parametrize("imports", ["import conifer, pyomo.environ as p", "import pyomo.environ as p, conifer"])
def test_the_factory_knows_conifer_in_either_order(imports):
    subprocess.run([sys.executable, "-c", f"{imports}; assert p.SolverFactory('conifer').available()"], check=True)


def test_importing_conifer_leaves_pyomo_alone():
    subprocess.run([sys.executable, "-c", "import conifer, sys; assert 'pyomo' not in sys.modules"], check=True)


def test_pyomo_gets_values_duals_and_the_log(capsys):
    model = plan()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = pyo.SolverFactory("conifer").solve(model, tee=True)
    pyo.assert_optimal_termination(results)
    assert [model.x(), model.y(), results.problem.upper_bound] == pytest.approx([2, 6, 36])
    assert [model.dual[row] for row in (model.one, model.two, model.three)] == pytest.approx([0, 1.5, 1])
    assert model.rc[model.z] == pytest.approx(-3)
    assert "3 variables" in capsys.readouterr().out


def test_pyomo_may_load_later():
    model = plan()
    results = pyo.SolverFactory("conifer").solve(model, load_solutions=False)
    assert model.x.value is None
    model.solutions.load_from(results)
    assert model.profit() == pytest.approx(36)


def test_pyomo_named_expressions_and_functions():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0.1, 9))
    model.n = pyo.Var(domain=pyo.Integers)
    model.distance = pyo.Expression(expr=(model.n - 2.6) ** 2)
    model.cost = pyo.Objective(expr=model.distance + pyo.exp(model.distance) + model.x - 2 * pyo.log(model.x))
    model.near = pyo.Constraint(expr=model.distance + abs(model.x) <= 9)
    pyo.SolverFactory("conifer").solve(model)
    assert model.cost() == pytest.approx(0.16 + math.exp(0.16) + 2 - 2 * math.log(2), rel=1e-5)


def test_pyomo_hears_of_each_end():
    solver = pyo.SolverFactory("conifer")
    model = plan()
    model.more = pyo.Constraint(expr=model.x + model.y >= 11)
    assert solver.solve(model).solver.termination_condition == Ended.infeasible
    assert model.x.value is None
    model.two.deactivate()
    model.three.deactivate()
    assert solver.solve(model).solver.termination_condition == Ended.unbounded
    model.round = pyo.Constraint(expr=model.x**2 + model.y**2 >= 1)
    with pytest.raises(conifer.ConvexityError, match=r"(?s)constraint round .*x\^2 \+ y\^2 >= 1"):
        solver.solve(model)
    with pytest.raises(conifer.OptionError, match="did you mean"):
        solver.solve(plan(), options={"time_limt": 1})


def test_pyomo_limits_and_starts():
    hidden, rows = market_split()
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(hidden)), domain=pyo.Binary)
    model.rows = pyo.ConstraintList()
    for weights, side in rows:
        model.rows.add(sum(a * model.x[j] for j, a in enumerate(weights)) == side)
    solver = pyo.SolverFactory("conifer")
    assert solver.solve(model, timelimit=0.05).solver.termination_condition == Ended.maxTimeLimit
    model.x.set_values(dict(enumerate(hidden)))
    solver.options.update({"node_limit": 1, "mipgap": 0.01})
    pyo.assert_optimal_termination(solver.solve(model, warmstart=True))


def test_the_manuals_examples(capsys):
    page = (Path(__file__).parents[2] / "docs" / "other-tools.md").read_text()
    examples = re.findall(r"```python\n(.*?)```\s*```text\n(.*?)```", page, re.DOTALL)
    assert len(examples) == 2
    for code, output in examples:
        exec(code, {})
        assert capsys.readouterr().out == output


def test_pulp_gets_values_and_duals():
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x, y, z = (problem.add_variable(name, 0) for name in ("end", "inf", "e1"))
    problem += 3 * x + 5 * y - 2 * z + 1 / 3
    rows = [x <= 4, 2 * y <= 12, 3 * x + 2 * y + z <= 18]
    problem.extend(rows)
    assert problem.solve(conifer.Pulp(msg=False)) == pulp.LpStatusOptimal
    assert problem.objective.value() == pytest.approx(36 + 1 / 3, rel=1e-14)
    assert [row.pi for row in rows] + [rows[0].slack, z.dj] == pytest.approx([0, 1.5, 1, 2, -3])
    problem.sos1[0] = {x: 1, y: 2}
    problem.solve(conifer.Pulp(msg=False, gapRel=0))
    assert [x.value(), y.value()] == pytest.approx([0, 6])
    problem += x + y >= 11
    assert problem.solve(conifer.Pulp(msg=False)) == pulp.LpStatusInfeasible
    assert x.value() is None


def test_pulp_limits_and_starts():
    hidden, rows = market_split()
    problem = pulp.LpProblem("split")
    x = [problem.add_variable(f"x{j}", cat="Binary") for j in range(len(hidden))]
    problem.extend([pulp.lpDot(weights, x) == side for weights, side in rows])
    assert problem.solve(conifer.Pulp(msg=False, timeLimit=0.05)) == pulp.LpStatusNotSolved
    assert problem.solve(conifer.Pulp(msg=False, mip=False)) == pulp.LpStatusOptimal
    for variable, value in zip(x, hidden, strict=True):
        variable.setInitialValue(value)
    assert problem.solve(conifer.Pulp(msg=False, warmStart=True, node_limit=1)) == pulp.LpStatusOptimal
