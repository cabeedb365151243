"""Conifer as a solver of PuLP: `problem.solve(conifer.Pulp())`."""

import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pulp

from .model import Model, Option
from .result import Result

_RELATIONS = {pulp.LpConstraintLE: "<=", pulp.LpConstraintEQ: "=", pulp.LpConstraintGE: ">="}
_PROVEN = {
    "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    "unbounded": (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}


class Pulp(pulp.LpSolver):  # type: ignore[misc]
    """Takes PuLP's usual arguments, and any of Conifer's options as further keywords.

    A solve that stops at a limit has the status Not Solved. If it has a point, its `sol_status` is Solution Found.
    """

    name = "CONIFER"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        warmStart: bool = False,
        **options: Option,
    ) -> None:
        super().__init__(
            mip=mip, msg=msg, timeLimit=timeLimit, gapRel=gapRel, gapAbs=gapAbs, warmStart=warmStart, **options
        )
        self.result: Result | None = None
        """That of the last solve, with its bound and gap."""

    def available(self) -> bool:
        return True

    def actualSolve(self, problem: Any, **_ignored: object) -> int:
        variables = problem.variables()
        constraints = problem.constraints()
        names = {variable.name: f"x{j}" for j, variable in enumerate(variables)}
        given = {**self.optionsDict, "time_limit": self.timeLimit, "relax": None if self.mip else 1}
        given |= {name: own for name, own in self.optionsDict.items() if name in ("time_limit", "relax")}
        is_warm = given.pop("warmStart", False)
        other_names = {"gapRel": "gap", "gapAbs": "absolute_gap"}
        options = {other_names.get(name, name): own for name, own in given.items() if own is not None}
        write = sys.stdout.write if self.msg else None
        with tempfile.TemporaryDirectory(prefix="conifer-") as folder:
            path = Path(folder, "problem.lp")
            path.write_text("".join(_lp_text(problem, variables, constraints, names)))
            if is_warm:
                options["start"] = start = Path(folder, "start.csv")
                known = [f"{names[v.name]},{float(v.varValue)!r}\n" for v in variables if v.varValue is not None]
                start.write_text("variable,value\n" + "".join(known))
            self.result = result = Model.from_files(path, output=write, log=write).solve(**options)
        _assign(result, variables, constraints, wants_duals=not (self.mip and problem.isMIP()))
        found = pulp.LpSolutionNoSolutionFound if result.objective is None else pulp.LpSolutionIntegerFeasible
        problem.assignStatus(*_PROVEN.get(result.status, (pulp.LpStatusNotSolved, found)))
        return int(problem.status)


def _terms(items: Iterable[tuple[Any, float]], names: Mapping[str, str]) -> str:
    return "".join(f" {float(factor):+} {names[variable.name]}" for variable, factor in items)


def _lp_text(problem: Any, variables: list[Any], constraints: list[Any], names: Mapping[str, str]) -> Iterator[str]:
    """PuLP's own writers round to 12 digits, and pass names on that other programs misread."""
    objective = problem.objective if problem.objective is not None else pulp.LpAffineExpression()
    costs = {variable.name: factor for variable, factor in objective.items()}
    yield "Maximize\n" if problem.sense == pulp.LpMaximize else "Minimize\n"
    # The objective names every variable, which keeps their order.
    yield f" objective:{_terms(((v, costs.get(v.name, 0)) for v in variables), names)} {float(objective.constant):+}\n"
    yield "Subject To\n"
    for i, row in enumerate(constraints):
        yield f" c{i}:{_terms(row.items(), names) or ' 0'} {_RELATIONS[row.sense]} {-float(row.constant)!r}\n"
    yield "Bounds\n"
    for variable in variables:
        lower = "-inf" if variable.lowBound is None else float(variable.lowBound)
        upper = "inf" if variable.upBound is None else float(variable.upBound)
        yield f" {lower} <= {names[variable.name]} <= {upper}\n"
    yield "Generals\n"
    yield from (f" {names[variable.name]}\n" for variable in variables if variable.cat == pulp.LpInteger)
    yield "SOS\n"
    for order, sets in ((1, problem.sos1), (2, problem.sos2)):
        for members in sets.values():
            yield f" S{order}::{''.join(f' {names[v.name]}:{float(weight)}' for v, weight in members.items())}\n"
    yield "End\n"


def _assign(result: Result, variables: list[Any], constraints: list[Any], *, wants_duals: bool) -> None:
    """What the result lacks becomes None, so that nothing stays from an earlier solve."""
    values, costs = result.x.tolist(), result.reduced_costs().tolist()
    duals = result.row_duals().tolist() if wants_duals else []
    for j, variable in enumerate(variables):
        variable.varValue = values[j] if values else None
        variable.dj = costs[j] if costs else None
    for i, row in enumerate(constraints):
        row.pi = duals[i] if duals else None
        row.slack = -row.value() if values else None
