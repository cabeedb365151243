"""A conic problem as matrices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Kind = Literal["zero", "nonnegative", "second_order", "rotated", "exponential", "power", "semidefinite"]


@dataclass(frozen=True)
class Cone:
    """Takes `size` consecutive rows of a problem, here called x0, x1 and so on.

    second_order: x0 >= |(x1, ...)|.
    rotated: 2 x0 x1 >= |(x2, ...)|^2, with x0, x1 >= 0.
    exponential: x0 >= x1 exp(x2 / x1), with x1 >= 0.
    power: the product of xk ^ weights[k] is at least the norm of the rest. The weights sum to 1.
    semidefinite: the lower triangle of a symmetric matrix, row by row and unscaled.
    """

    kind: Kind
    size: int
    weights: Sequence[float] = ()


@dataclass(frozen=True)
class ConicProblem:
    """Optimise x @ p @ x / 2 + c @ x + offset, with a @ x + b in the cones.

    A matrix is dense, or a sparse one of SciPy's.
    """

    c: ArrayLike
    a: Any
    b: ArrayLike
    cones: Sequence[Cone]
    integers: Sequence[int] = ()
    lower: ArrayLike = ()
    upper: ArrayLike = ()
    offset: float = 0
    maximize: bool = False
    p: Any = None


def _vector(values: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(values, dtype=np.float64).ravel()


def _matrix(name: str, given: Any) -> _core.Matrix:
    if hasattr(given, "tocoo"):
        matrix = given.tocoo()
        rows, columns, values = matrix.row, matrix.col, matrix.data
    else:
        matrix = np.asarray(given, dtype=np.float64)
        if matrix.ndim != 2:
            raise ValueError(f"{name} must be a matrix, but it has the shape {matrix.shape}")
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    height, width = matrix.shape
    return _core.Matrix.of(height, width, rows.astype(np.int32), columns.astype(np.int32), _vector(values))


def to_core(problem: ConicProblem) -> _core.ConicProblem:
    c, b, lower, upper = map(_vector, (problem.c, problem.b, problem.lower, problem.upper))
    integers = [int(j) for j in problem.integers]
    core = _core.ConicProblem(c, b, lower, upper, integers, float(problem.offset), bool(problem.maximize))
    core.a = _matrix("a", problem.a)
    if problem.p is not None:
        core.p = _matrix("p", problem.p)
    for cone in problem.cones:
        if cone.kind not in get_args(Kind):
            raise ValueError(f"a cone is one of {', '.join(get_args(Kind))}, not {cone.kind!r}")
        core.add_cone(get_args(Kind).index(cone.kind), int(cone.size), [float(weight) for weight in cone.weights])
    return core
