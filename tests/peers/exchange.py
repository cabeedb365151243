"""Random problems, and each peer's way to build, write, read and solve them."""

import random
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import highspy
import pulp
import pyomo.environ as pyo
import pyscipopt

Form = dict[int, float]
# Words that have a meaning in some format, and yet are good names.
NAMES = ["name", "rhs", "bound", "marker", "inflow", "ranges", "s1", "e1", "st", "nanny", "x", "y"]


@dataclass
class Problem:
    """Its rows are `form <= side`. A point with all variables at 0 is feasible, and every variable is bounded."""

    sign: int
    bounds: list[tuple[float, float]]
    integers: set[int]
    costs: Form
    constant: float
    rows: list[tuple[Form, float]]
    squares: list[Form] = field(default_factory=list)  # Of the objective.
    balls: list[tuple[list[Form], float]] = field(default_factory=list)
    cones: list[tuple[int, list[int]]] = field(default_factory=list)
    sets: list[tuple[int, list[int]]] = field(default_factory=list)
    gaps: dict[int, float] = field(default_factory=dict)  # The least positive value of a semicontinuous variable.
    indicators: list[tuple[int, int, Form, float]] = field(default_factory=list)


def random_problem(seed: int, features: set[str]) -> Problem:
    """Variables 0 and 1 are never negative, and variable 2 lies from 0 to 1."""
    rng = random.Random(seed)
    count = rng.randint(7, 9)

    def form(size: int) -> Form:
        return {j: rng.choice([-3, -2, -1, 0.5, 1, 2, 2.25]) for j in sorted(rng.sample(range(count), size))}

    bounds = [(0.0, 6.0), (0.0, 5.0), (0.0, 1.0)]
    bounds += [(-1.0 * rng.randint(0, 3), 1.0 * rng.randint(1, 5)) for _ in range(count - 3)]
    integers = {2, *rng.sample(range(count), 2)} if "integer" in features else set()
    rows = [(form(3), 0.5 * rng.randint(1, 9)) for _ in range(rng.randint(2, 5))]
    sign = rng.choice([1, -1]) if "maximize" in features else 1
    problem = Problem(sign, bounds, integers, form(count), 1.5 if "constant" in features else 0, rows)
    chosen = {feature for feature in sorted(features) if rng.random() < 0.6}
    if "squares" in chosen:
        problem.squares = [form(2) for _ in range(3)]
    if "ball" in chosen:
        problem.balls = [([form(2), form(1)], rng.randint(2, 9))]
    if "cone" in chosen:
        problem.cones = [(0, [3, 4])]
    if "sos" in chosen:
        problem.sets = [(rng.randint(1, 2), [6, 0, 5, 3])]
    if "semicontinuous" in chosen:
        problem.gaps = {1: 2.0}
    if "indicator" in chosen:
        problem.indicators = [(2, rng.randint(0, 1), {j: a for j, a in form(3).items() if j != 2}, 0.25)]
    return problem


def _sum(form: Form, x: Any) -> Any:
    return sum(factor * x[j] for j, factor in form.items())


def _objective(problem: Problem, x: Any) -> Any:
    squares = sum(_sum(form, x) ** 2 for form in problem.squares)
    return problem.sign * (_sum(problem.costs, x) + squares) + problem.constant


def _rows(problem: Problem, x: Any) -> list[Any]:
    rows = [_sum(form, x) <= side for form, side in problem.rows]
    rows += [sum(_sum(form, x) ** 2 for form in forms) <= side for forms, side in problem.balls]
    return rows + [sum(x[j] ** 2 for j in tail) - x[head] ** 2 <= 0 for head, tail in problem.cones]


def new_scip() -> Any:
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/gap", 1e-6)
    return model


def in_scip(problem: Problem) -> Any:
    model = new_scip()
    kinds = ["B" if j == 2 else "I" if j in problem.integers else "C" for j in range(len(problem.bounds))]
    kinds = kinds if problem.integers else ["C"] * len(kinds)
    x = [model.addVar(f"v{j}", kinds[j], *bounds) for j, bounds in enumerate(problem.bounds)]
    for row in _rows(problem, x):
        model.addCons(row)
    for order, members in problem.sets:
        add = model.addConsSOS1 if order == 1 else model.addConsSOS2
        add([x[j] for j in members], weights=list(range(1, len(members) + 1)))
    for j, least in problem.gaps.items():
        is_on = model.addVar(f"on{j}", "B")
        model.addCons(x[j] >= least * is_on)
        model.addCons(x[j] <= problem.bounds[j][1] * is_on)
    for j, value, form, side in problem.indicators:
        model.addConsIndicator(_sum(form, x) <= side, x[j], activeone=value == 1)
    excess = model.addVar("excess", "C", 0, None)
    if problem.squares:
        model.addCons(sum(_sum(form, x) ** 2 for form in problem.squares) <= excess)
    objective = problem.sign * (_sum(problem.costs, x) + excess) + problem.constant
    model.setObjective(objective, "minimize" if problem.sign > 0 else "maximize")
    return model


def scip_optimum(model: Any) -> float:
    model.optimize()
    assert model.getStatus() in ("optimal", "gaplimit")
    return float(model.getObjVal())


def new_highs() -> Any:
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 1e-7)
    return highs


def in_highs(problem: Problem) -> Any:
    highs = new_highs()
    kinds = highspy.HighsVarType
    x = []
    for j, (lower, upper) in enumerate(problem.bounds):
        kind = kinds.kInteger if j in problem.integers else kinds.kContinuous
        if j in problem.gaps:
            lower, kind = problem.gaps[j], kinds.kSemiInteger if j in problem.integers else kinds.kSemiContinuous
        x.append(highs.addVariable(lower, upper, problem.sign * problem.costs[j], kind, f"v{j}"))
    for row in _rows(problem, x):
        highs.addConstr(row)
    highs.changeObjectiveOffset(problem.constant)
    highs.changeObjectiveSense(highspy.ObjSense.kMinimize if problem.sign > 0 else highspy.ObjSense.kMaximize)
    if problem.squares:
        pairs = [(i, j) for j in range(len(x)) for i in range(j, len(x))]
        values = [2 * problem.sign * sum(f.get(i, 0) * f.get(j, 0) for f in problem.squares) for i, j in pairs]
        starts = [pairs.index((j, j)) for j in range(len(x))]
        highs.passHessian(len(x), len(pairs), 1, starts, [i for i, _ in pairs], values)
    return highs


def in_pyomo(problem: Problem) -> Any:
    model = pyo.ConcreteModel()
    x = []
    for j, bounds in enumerate(problem.bounds):
        x.append(pyo.Var(bounds=bounds, domain=pyo.Integers if j in problem.integers else pyo.Reals))
        model.add_component(f"v{j}", x[j])
    model.total = pyo.Objective(expr=_objective(problem, x), sense=problem.sign)
    model.rows = pyo.ConstraintList()
    for row in _rows(problem, x):
        model.rows.add(row)
    for order, members in problem.sets:
        weighted = ([x[j] for j in members], list(range(1, len(members) + 1)))
        model.order = pyo.SOSConstraint(rule=lambda _, own=weighted: own, sos=order)
    return model


def in_pulp(problem: Problem) -> Any:
    model = pulp.LpProblem("random", problem.sign)
    kinds = ["Integer" if j in problem.integers else "Continuous" for j in range(len(problem.bounds))]
    x = [model.add_variable(f"v{j}", *bounds, kinds[j]) for j, bounds in enumerate(problem.bounds)]
    model += _objective(problem, x)
    for row in _rows(problem, x):
        model += row
    for order, members in problem.sets:
        (model.sos1 if order == 1 else model.sos2)[0] = {x[j]: k + 1 for k, j in enumerate(members)}
    return model


def write_as_lp(problem: Problem, path: Path) -> None:
    """With awkward names, for Conifer to convert."""
    count = len(problem.bounds)
    names = [f"{name}{'_' if name == 'st' else ''}" for name in NAMES[:count]]

    def terms(form: Form) -> str:
        return "".join(f" {factor:+} {names[j]}" for j, factor in form.items())

    def products(forms: list[Form], scale: float) -> str:
        pairs = [(i, j, a * b) for form in forms for i, a in form.items() for j, b in form.items()]
        return " + [" + "".join(f" {scale * value:+} {names[i]} * {names[j]}" for i, j, value in pairs) + " ]"

    objective = terms({j: problem.sign * cost for j, cost in problem.costs.items()}) + f" + {problem.constant}"
    objective += products(problem.squares, 2 * problem.sign) + "/2" if problem.squares else ""
    lines = ["min" if problem.sign > 0 else "max", f" total:{objective}", "st"]
    lines += [f" {NAMES[k + 1]}:{terms(form)} <= {side}" for k, (form, side) in enumerate(problem.rows)]
    lines += [f" ball:{products(forms, 1)} <= {side}" for forms, side in problem.balls]
    lines += [f" [ {names[a]}^2 + {names[b]} ^ 2 - {names[t]} ^2 ] <= 0" for t, (a, b) in problem.cones]
    lines += [f" {names[j]} = {on} ->{terms(form)} <= {side}" for j, on, form, side in problem.indicators]
    lines += ["bounds"]
    lines += [f" {problem.gaps.get(j, low)} <= {names[j]} <= {high}" for j, (low, high) in enumerate(problem.bounds)]
    lines += ["general", *(f" {names[j]}" for j in problem.integers), "semi", *(f" {names[j]}" for j in problem.gaps)]
    lines += ["sos", *(f" S{n}:: {' '.join(f'{names[j]}:{k}' for k, j in enumerate(own))}" for n, own in problem.sets)]
    path.write_text("\n".join([*lines, "end", ""]))
