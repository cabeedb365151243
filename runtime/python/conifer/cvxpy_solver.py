"""Conifer as a solver of CVXPY's."""

import math
import sys
from typing import Any

import cvxpy.settings as keys
import numpy as np
import scipy.sparse
from cvxpy.constraints import psd
from cvxpy.constraints.exponential import ExpCone
from cvxpy.constraints.power import PowCone3D, PowConeND
from cvxpy.constraints.second_order import SOC
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import defines, utilities
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from numpy.typing import NDArray

from .conic import Cone, ConicProblem
from .model import Model
from .result import Result

PROVEN = {"optimal": keys.OPTIMAL, "infeasible": keys.INFEASIBLE, "unbounded": keys.UNBOUNDED}
START = "conifer_start"
# Conifer takes a matrix's triangle as Clarabel does. How a solver says so has changed between CVXPY's versions.
LIKE_CLARABEL: Any = CLARABEL


def _power_weights(dims: Any) -> list[Any]:
    return list(getattr(dims, "pnd", []))


def _cones(dims: Any) -> list[Cone]:
    return [
        Cone("zero", dims.zero),
        Cone("nonnegative", dims.nonneg),
        *(Cone("second_order", size) for size in dims.soc),
        *(Cone("semidefinite", order * (order + 1) // 2) for order in dims.psd),
        *(Cone("exponential", 3) for _ in range(dims.exp)),
        *(Cone("power", 3, (alpha, 1 - alpha)) for alpha in dims.p3d),
        *(
            Cone("power", len(weights) + 1, np.divide(weights, np.sum(weights)).tolist())
            for weights in _power_weights(dims)
        ),
    ]


def _row_scales(dims: Any, rows: int) -> NDArray[np.float64]:
    """CVXPY multiplies the entries off a matrix's diagonal by the root of 2, and Conifer does not."""
    scales = np.ones(rows)
    start = dims.zero + dims.nonneg + sum(dims.soc)
    for order in dims.psd:
        row, column = np.tril_indices(order)
        scales[start : start + len(row)] = np.where(row == column, 1, math.sqrt(0.5))
        start += len(row)
    return scales


def _status(result: Result) -> Any:
    if result.status in PROVEN:
        return PROVEN[result.status]
    if result.objective is None:
        return keys.SOLVER_ERROR
    return keys.OPTIMAL_INACCURATE if result.status == "numerical_trouble" else keys.USER_LIMIT


def _problem(data: Any) -> tuple[ConicProblem, NDArray[np.float64]]:
    """With the scales of its rows."""
    size, dims, x = len(data[keys.C]), data[ConicSolver.DIMS], data[keys.PARAM_PROB].x
    lower, upper = (
        np.full(size, default) if data.get(key) is None else np.array(data[key], dtype=float)
        for key, default in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    binaries = [int(index[0]) for index in x.boolean_idx]
    lower[binaries], upper[binaries] = np.maximum(lower[binaries], 0), np.minimum(upper[binaries], 1)
    integers = binaries + [int(index[0]) for index in x.integer_idx]
    b = np.array(data[keys.B], dtype=float)
    scales = _row_scales(dims, len(b))
    # An inequality with an infinite side always holds, as does 0 x + 1 >= 0.
    always = np.zeros(len(b), dtype=bool)
    always[dims.zero : dims.zero + dims.nonneg] = np.isposinf(b[dims.zero : dims.zero + dims.nonneg])
    a = scipy.sparse.diags(np.where(always, 0, -scales), shape=(len(b), len(b))) @ data[keys.A]
    sides = np.where(always, 1, scales * b)
    return ConicProblem(
        data[keys.C], a, sides, _cones(dims), integers, lower, upper, data[keys.OFFSET], p=data.get(keys.P)
    ), scales


def _preset_values(problem: Any) -> NDArray[np.float64]:
    start = np.full(problem.x.size, np.nan)
    for variable in problem.variables:
        if variable.value is not None and not scipy.sparse.issparse(variable.value):
            first = problem.var_id_to_col[variable.id]
            start[first : first + variable.size] = np.ravel(variable.value, order="F")
    return start


class Cvxpy(ConicSolver):
    """`problem.solve(solver="CONIFER", time_limit=5)`. Conifer's own result is `solver_stats.extra_stats`.

    An option may have `conifer_` before its name, which `method` needs, as CVXPY has a keyword of that name.
    """

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS: Any = [
        *ConicSolver.SUPPORTED_CONSTRAINTS,
        SOC,
        getattr(psd, "SvecPSD", psd.PSD),
        ExpCone,
        PowCone3D,
    ]
    SUPPORTED_CONSTRAINTS += [PowConeND] if PowConeND in LIKE_CLARABEL.SUPPORTED_CONSTRAINTS else []
    MI_SUPPORTED_CONSTRAINTS = SUPPORTED_CONSTRAINTS
    EXP_CONE_ORDER: Any = [2, 1, 0]
    PSD_TRIANGLE_KIND: Any = getattr(CLARABEL, "PSD_TRIANGLE_KIND", None)
    PSD_SQRT2_SCALING: Any = True
    if not hasattr(psd, "SvecPSD"):
        psd_format_mat = staticmethod(LIKE_CLARABEL.psd_format_mat)

    def supports_quad_obj(self) -> bool:
        return True

    def name(self) -> str:
        return "CONIFER"

    def import_solver(self) -> None:
        """It came with this class."""

    def cite(self, data: Any) -> str:
        return "@misc{conifer, title = {Conifer: an algebraic modeling language with a mixed-integer conic solver}}"

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> tuple[Result, NDArray[np.float64]]:
        problem, scales = _problem(data)
        options = {name.removeprefix("conifer_"): own for name, own in solver_opts.items() if name != "use_quad_obj"}
        cache = solver_cache if solver_cache is not None else {}
        model, was_verbose = cache.get(self.name(), (None, None))
        if warm_start and model is not None and was_verbose == verbose:
            model.update(**vars(problem))
        else:
            model = Model.from_matrices(problem, log=sys.stdout.write if verbose else None)
        cache[self.name()] = model, verbose
        if warm_start:
            options.setdefault("start", data[START])
        model.result = None
        try:
            result = model.solve(**options)
        except KeyboardInterrupt:
            if model.result is None or model.result.objective is None:
                raise
            result = model.result
        dims = data[self.DIMS]
        duals = result.conic_duals()
        if len(duals) == 0:
            return result, duals
        # CVXPY reads the duals of an exponential cone in its own order.
        first = len(scales) - 3 * (dims.exp + len(dims.p3d)) - sum(len(weights) + 1 for weights in _power_weights(dims))
        block = duals[first : first + 3 * dims.exp].reshape(-1, 3)
        block[:] = block[:, ::-1].copy()
        return result, scales * duals

    def apply(self, problem: Any) -> tuple[Any, Any]:
        """The gap is relative to the whole objective, so Conifer gets its constant too."""
        data, inverse_data = ConicSolver.apply(self, problem)
        data[keys.OFFSET] = inverse_data[keys.OFFSET]
        # Not every version of CVXPY passes on the bounds that it has kept out of the constraints.
        data.update({side: getattr(problem, side, None) for side in ("lower_bounds", "upper_bounds")})
        data[START] = _preset_values(problem)
        return data, inverse_data

    def invert(self, solution: Any, inverse_data: Any) -> Any:
        result, duals = solution
        if result.status.endswith("_limit") and result.objective is None:
            limit = result.status.replace("_", " ")
            raise SolverError(
                f"CONIFER reached its {limit} before it found a feasible point. The bound is {result.bound}."
            )
        attributes = {keys.SOLVE_TIME: result.seconds, keys.NUM_ITERS: result.nodes, keys.EXTRA_STATS: result}
        dual_values = {}
        if len(duals) > 0:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            extract = getattr(CLARABEL, "extract_dual_value", utilities.extract_dual_value)
            dual_values = utilities.get_dual_values(duals, extract, constraints)
        if result.objective is None:
            failure = failure_solution(_status(result), attributes)
            failure.dual_vars = dual_values
            return failure
        point = {inverse_data[self.VAR_ID]: result.x}
        return Solution(_status(result), result.objective, point, dual_values or None, attributes)


def _register() -> None:
    """It comes last in each list, so that it is chosen unasked only where no other solver can serve."""
    solver = Cvxpy()
    defines.SOLVER_MAP_CONIC[solver.name()] = solver
    for name in ("CONIC", "MI", "MI_SOCP", "INSTALLED", "INSTALLED_CONIC", "INSTALLED_MI"):
        getattr(defines, f"{name}_SOLVERS", []).append(solver.name())


_register()
