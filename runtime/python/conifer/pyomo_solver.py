"""Conifer as Pyomo's `SolverFactory("conifer")`. The model goes through an .nl file, and is solved in this process."""

import shutil
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pyomo.common.collections import Bunch
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core import Objective, Suffix, SymbolMap, maximize, value
from pyomo.opt import Solution, SolutionStatus, SolverFactory, SolverResults, SolverStatus, TerminationCondition
from pyomo.repn.plugins.nl_writer import NLWriter

from . import _core
from .errors import ConvexityError
from .model import Model
from .result import Result

_OTHER_NAMES = {"timelimit": "time_limit", "timelim": "time_limit", "mipgap": "gap", "mipgapabs": "absolute_gap"}

_ENDS = {
    "optimal": (SolverStatus.ok, TerminationCondition.optimal),
    "infeasible": (SolverStatus.warning, TerminationCondition.infeasible),
    "unbounded": (SolverStatus.warning, TerminationCondition.unbounded),
    "time_limit": (SolverStatus.aborted, TerminationCondition.maxTimeLimit),
    "node_limit": (SolverStatus.aborted, TerminationCondition.maxEvaluations),
    "memory_limit": (SolverStatus.aborted, TerminationCondition.resourceInterrupt),
    "interrupted": (SolverStatus.aborted, TerminationCondition.userInterrupt),
    "numerical_trouble": (SolverStatus.warning, TerminationCondition.solverFailure),
}


class PyomoSolver:
    """`options` has the names of `option` statements. A model that is not proven convex raises a ConvexityError."""

    name = "conifer"

    def __init__(self, *, options: Mapping[str, Any] | None = None, **_factory_arguments: object) -> None:
        self.options = Bunch(**(options or {}))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        """There is nothing to release."""

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in _core.version().split("."))

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        options: Mapping[str, Any] | None = None,
        warmstart: bool = True,
        load_solutions: bool = True,
        symbolic_solver_labels: bool = False,
        keepfiles: bool = False,
        suffixes: list[str] | None = None,
        logfile: str | None = None,
        report_timing: bool = False,
    ) -> Any:
        """The variables' values are always the start. Duals go to the model's suffixes `dual` and `rc`."""
        settings = {_OTHER_NAMES.get(name, name): own for name, own in {**self.options, **(options or {})}.items()}
        if timelimit is not None:
            settings["time_limit"] = timelimit
        log: list[str] = []

        def write(text: str) -> None:
            log.append(text)
            if tee:
                sys.stdout.write(text)

        folder = Path(tempfile.mkdtemp(prefix="conifer-"))
        try:
            try:
                written, result = _solve(model, folder, symbolic_solver_labels, write, settings)
            except ConvexityError:
                # Names take long to write, so they wait until a message needs them.
                written, result = _solve(model, folder, True, write, settings)
        except InfeasibleConstraintException as error:
            return _results_without_a_solve("infeasible", str(error))
        finally:
            if keepfiles:
                print(f"Solver files: {folder}")
            else:
                shutil.rmtree(folder)
            if logfile:
                Path(logfile).write_text("".join(log), encoding="utf-8")
        if report_timing:
            print(f"{result.seconds:12.2f} seconds required for solver")
        results = _results_of(result, written)
        if result.objective is not None:
            _add_solution(results, result, written, _wanted_suffixes(model) | set(suffixes or ()))
            if load_solutions:
                # Pyomo warns about each point that is not optimal, though its condition says so already.
                status, results.solver.status = results.solver.status, SolverStatus.ok
                model.solutions.load_from(results)
                results.solver.status = status
                results.solution.clear()
        return results


def _solve(model: Any, folder: Path, has_names: bool, write: Any, settings: Mapping[str, Any]) -> tuple[Any, Result]:
    if sum(1 for _ in model.component_data_objects(Objective, active=True)) > 1:
        raise ValueError("Conifer solves for one objective; deactivate the others")
    with (
        open(folder / "model.nl", "w", encoding="utf-8") as problem,
        open(folder / "model.row", "w", encoding="utf-8") as rows,
        open(folder / "model.col", "w", encoding="utf-8") as columns,
    ):
        # Pyomo's own presolve and scaling would lose the duals.
        written = NLWriter().write(
            model, problem, rows, columns, symbolic_solver_labels=has_names, linear_presolve=False, scale_model=False
        )
    return written, Model.from_files(folder / "model.nl", output=write, log=write).solve(**settings)


def _wanted_suffixes(model: Any) -> set[str]:
    return {own.local_name for own in model.component_objects(Suffix, descend_into=False) if own.import_enabled()}


def _results_without_a_solve(status: str, message: str) -> Any:
    results = SolverResults()
    results.solver.name = "conifer"
    results.solver.status, results.solver.termination_condition = _ENDS[status]
    results.solver.termination_message = results.solver.message = message
    return results


def _results_of(result: Result, written: Any) -> Any:
    results = _results_without_a_solve(result.status, result.status.replace("_", " "))
    results.solver.wallclock_time = results.solver.time = result.seconds
    results.solver.statistics.branch_and_bound.number_of_bounded_subproblems = result.nodes
    problem = results.problem
    problem.number_of_variables = len(written.variables)
    problem.number_of_constraints = len(written.constraints)
    problem.number_of_objectives = len(written.objectives)
    maximizes = any(value(objective.sense) == maximize for objective in written.objectives)
    if maximizes:
        problem.sense = maximize
    lower, upper = (result.objective, result.bound) if maximizes else (result.bound, result.objective)
    problem.lower_bound = -float("inf") if lower is None else lower
    problem.upper_bound = float("inf") if upper is None else upper
    return results


def _add_solution(results: Any, result: Result, written: Any, suffixes: set[str]) -> None:
    solution = Solution()
    solution.status = SolutionStatus.optimal if result.status == "optimal" else SolutionStatus.feasible
    solution.gap = result.gap
    symbols = SymbolMap()
    costs = result.reduced_costs().tolist() if "rc" in suffixes else []
    for j, (variable, own) in enumerate(zip(written.variables, result.x.tolist(), strict=True)):
        symbols.addSymbol(variable, f"v{j}")
        solution.variable[f"v{j}"] = {"Value": own, **({"rc": costs[j]} if costs else {})}
    duals = result.row_duals().tolist() if "dual" in suffixes else []
    for i, (constraint, dual) in enumerate(zip(written.constraints, duals, strict=False)):
        symbols.addSymbol(constraint, f"c{i}")
        solution.constraint[f"c{i}"] = {"Dual": dual}
    results.solution.insert(solution)
    results._smap = symbols
    results._smap_id = None


SolverFactory.register("conifer", doc="Conifer, a mixed-integer conic solver")(PyomoSolver)
