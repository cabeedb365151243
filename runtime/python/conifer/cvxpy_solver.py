"""Conifer as a solver of CVXPY's."""

import math
import sys
from typing import Any

import cvxpy.settings as keys
import numpy as np
import scipy.sparse
from cvxpy.constraints.exponential import ExpCone
from cvxpy.constraints.power import PowCone3D, PowConeND
from cvxpy.constraints.psd import SvecPSD
from cvxpy.constraints.second_order import SOC
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.psd_utils import TriangleKind
from numpy.typing import NDArray

from .conic import Cone, ConicProblem
from .model import Model
from .result import Result

PROVEN = {"optimal": keys.OPTIMAL, "infeasible": keys.INFEASIBLE, "unbounded": keys.UNBOUNDED}


def _cones(dims: Any) -> list[Cone]:
    return [
        Cone("zero", dims.zero),
        Cone("nonnegative", dims.nonneg),
        *(Cone("second_order", size) for size in dims.soc),
        *(Cone("semidefinite", order * (order + 1) // 2) for order in dims.psd),
        *(Cone("exponential", 3) for _ in range(dims.exp)),
        *(Cone("power", 3, (alpha, 1 - alpha)) for alpha in dims.p3d),
        *(Cone("power", len(weights) + 1, np.divide(weights, np.sum(weights)).tolist()) for weights in dims.pnd),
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


class Cvxpy(ConicSolver):
    """`problem.solve(solver=conifer.Cvxpy(), time_limit=5)`. Conifer's own result is `solver_stats.extra_stats`."""

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS: Any = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, SvecPSD, ExpCone, PowCone3D, PowConeND]
    MI_SUPPORTED_CONSTRAINTS = SUPPORTED_CONSTRAINTS
    EXP_CONE_ORDER: Any = [2, 1, 0]
    # The upper triangle by columns is the lower one by rows.
    PSD_TRIANGLE_KIND: Any = TriangleKind.UPPER
    PSD_SQRT2_SCALING: Any = True

    def name(self) -> str:
        return "CONIFER"

    def import_solver(self) -> None:
        """It came with this class."""

    def cite(self, data: Any) -> str:
        return "@misc{conifer, title = {Conifer: an algebraic modeling language with a mixed-integer conic solver}}"

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> tuple[Result, NDArray[np.float64]]:
        size, dims, x = len(data[keys.C]), data[self.DIMS], data[keys.PARAM_PROB].x
        lower, upper = (
            np.full(size, default) if data.get(key) is None else np.array(data[key], dtype=float)
            for key, default in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
        )
        binaries = [int(index[0]) for index in x.boolean_idx]
        lower[binaries], upper[binaries] = np.maximum(lower[binaries], 0), np.minimum(upper[binaries], 1)
        integers = binaries + [int(index[0]) for index in x.integer_idx]
        b = np.array(data[keys.B], dtype=float)
        scales = _row_scales(dims, len(b))
        # An inequality with an infinite side always holds, as does 0 x + 1 >= 0.
        always = np.zeros(len(b), dtype=bool)
        always[dims.zero : dims.zero + dims.nonneg] = np.isposinf(b[dims.zero : dims.zero + dims.nonneg])
        a = scipy.sparse.diags_array(np.where(always, 0, -scales), shape=(len(b), len(b))) @ data[keys.A]
        problem = ConicProblem(
            data[keys.C], a, np.where(always, 1, scales * b), _cones(dims), integers, lower, upper, data[keys.OFFSET]
        )
        options = {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        result = Model.from_matrices(problem, log=sys.stdout.write if verbose else None).solve(**options)
        duals = result.conic_duals()
        if len(duals) == 0:
            return result, duals
        # CVXPY reads the duals of an exponential cone in its own order.
        first = len(b) - 3 * (dims.exp + len(dims.p3d)) - sum(len(weights) + 1 for weights in dims.pnd)
        block = duals[first : first + 3 * dims.exp].reshape(-1, 3)
        block[:] = block[:, ::-1].copy()
        return result, scales * duals

    def apply(self, problem: Any) -> tuple[Any, Any]:
        """The gap is relative to the whole objective, so Conifer gets its constant too."""
        data, inverse_data = ConicSolver.apply(self, problem)
        data[keys.OFFSET] = inverse_data[keys.OFFSET]
        return data, inverse_data

    def invert(self, solution: Any, inverse_data: Any) -> Any:
        result, duals = solution
        attributes = {keys.SOLVE_TIME: result.seconds, keys.NUM_ITERS: result.nodes, keys.EXTRA_STATS: result}
        dual_values = {}
        if len(duals) > 0:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            dual_values = utilities.get_dual_values(duals, utilities.extract_dual_value, constraints)
        if result.objective is None:
            return failure_solution(_status(result), attributes, dual_values)
        return Solution(
            _status(result), result.objective, {inverse_data[self.VAR_ID]: result.x}, dual_values, attributes
        )
