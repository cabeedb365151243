"""What a solve returns."""

import html
import itertools
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from .data import Dates
from .stored import StoredResult

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Progress:
    """Where a solve stands. What does not exist or is infinite is None."""

    objective: float | None
    bound: float | None
    gap: float | None
    nodes: int
    open_nodes: int
    seconds: float


def progress_of(core: _core.Progress) -> Progress:
    return Progress(core.objective, core.bound, core.gap, core.nodes, core.open_nodes, core.seconds)


class Result:
    """The end of one solve. It stays as it is when its model changes.

    `status` is one of optimal, infeasible, unbounded, time_limit, node_limit, memory_limit, interrupted and
    numerical_trouble. A key of one subscript is that subscript, and a key of several a tuple.
    """

    def __init__(self, core: _core.Result, lock: AbstractContextManager[object], dates: Dates | None = None) -> None:
        self._core = core
        self._dates = dates or Dates()
        self._lock = lock  # A result shares its sets with its model.
        self.status = core.status
        self.objective = core.objective
        self.bound = core.bound
        self.gap = core.gap
        self.nodes = core.nodes
        self.seconds = core.seconds
        self.max_violation = core.max_violation

    def __repr__(self) -> str:
        return f"<Result {self.status}, objective {self.objective}>"

    def _repr_html_(self) -> str:
        """For a notebook: the status, and the first values that are not zero."""
        most_rows = 40
        rows: list[tuple[str, object]] = [
            (name, getattr(self, name)) for name in ("status", "objective", "bound", "gap")
        ]
        values = list(itertools.islice(self._named_nonzeros(), most_rows + 1))
        rows += values[:most_rows] + [("...", "")] * (len(values) > most_rows)
        cells = (
            (html.escape(name), f"{value:.8g}" if isinstance(value, float) else value)
            for name, value in rows
            if value is not None
        )
        return "<table>" + "".join(f"<tr><th>{name}</th><td>{value}</td></tr>" for name, value in cells) + "</table>"

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle keeps the values, the duals, the pool and the JSON, but not the model that explains them."""
        with self._lock:
            return _unpickled, (StoredResult(self._core), self._dates)

    @property
    def pool(self) -> list["Result"]:
        """With the option `pool`, the best points that the search met, best first."""
        return [Result(core, self._lock, self._dates) for core in self._core.pool()]

    @property
    def variables(self) -> list[str]:
        return self._core.variables()

    @property
    def constraints(self) -> list[str]:
        return self._core.constraints()

    @property
    def x(self) -> NDArray[np.float64]:
        """All values in the order of the problem's variables. Empty without a feasible point."""
        return np.array(self._core.x(), dtype=np.float64)

    def __getitem__(self, variable: str) -> Any:
        """A number, or for an indexed variable a dict."""
        values = self.values(variable)
        return values.get((), values)

    def values(self, variable: str) -> dict[Any, float]:
        with self._lock:
            return self._dates.restored(self._core.values(variable))

    def nonzeros(self, variable: str) -> dict[Any, float]:
        """The members whose values are not within 1e-9 of 0."""
        with self._lock:
            return self._dates.restored(self._core.nonzeros(variable))

    def duals(self, constraint: str) -> dict[Any, float]:
        """How the objective changes with one unit more of each bound. Integers count as fixed at their values."""
        with self._lock:
            return self._dates.restored(self._core.duals(constraint))

    def dual(self, constraint: str) -> Any:
        """A number, or for an indexed constraint a dict."""
        duals = self.duals(constraint)
        return duals.get((), duals)

    def array(self, name: str) -> NDArray[np.float64]:
        """The values of a variable or the duals of a constraint, with an axis for each subscript.

        Each axis has its subscripts in the order in which they first occur. What is no member is NaN.
        """
        table = self._table(name)
        keys = [key if isinstance(key, tuple) else (key,) for key in table]
        axes = [{part: k for k, part in enumerate(dict.fromkeys(parts))} for parts in zip(*keys, strict=True)]
        array = np.full([len(axis) for axis in axes] if table else [0], np.nan)
        for key, value in zip(keys, table.values(), strict=True):
            array[tuple(axis[part] for axis, part in zip(axes, key, strict=True))] = value
        return array

    def frame(self, *names: str) -> "pd.DataFrame":
        """A column of values or duals for each name, indexed by the subscripts."""
        import pandas as pd

        tables = {name: self._table(name) for name in names}
        return pd.DataFrame({name: pd.Series([t[()]] if () in t else t, dtype=float) for name, t in tables.items()})

    def row_duals(self) -> NDArray[np.float64]:
        """The duals of all constraints in their order. Empty if there are none."""
        with self._lock:
            return np.array(self._core.row_duals(), dtype=np.float64)

    def reduced_costs(self) -> NDArray[np.float64]:
        """In the order of `x`, for a problem without integers. Empty if there are none."""
        return np.array(self._core.reduced_costs(), dtype=np.float64)

    def conic_duals(self) -> NDArray[np.float64]:
        """The optimal multipliers of the rows, or those that prove the problem infeasible.

        This is for a ConicProblem, or a .cbf, .mps or .lp file, without integers.
        They lie in the dual cones. The array is empty if the solver has none.
        """
        return np.array(self._core.conic_duals(), dtype=np.float64)

    def why(self) -> str:
        """The conflict, the variables that run away, or the binding constraints."""
        with self._lock:
            return self._core.why()

    def json(self) -> str:
        with self._lock:
            return self._core.json()

    def report(self) -> str:
        """One self-contained HTML page."""
        with self._lock:
            return self._core.report()

    def workbook(self) -> bytes:
        """An .xlsx file with a summary, and for each indexing set a sheet of its variables, duals and slacks."""
        with self._lock:
            return self._core.workbook()

    def _table(self, name: str) -> dict[Any, float]:
        return self.duals(name) if name in self.constraints and name not in self.variables else self.values(name)

    def _as_start(self) -> _core.StartPoint:
        with self._lock:
            return self._core.as_start()

    def _named_nonzeros(self) -> Iterator[tuple[str, float]]:
        if not self.variables:
            yield from ((f"x[{j}]", value) for j, value in enumerate(self._core.x()) if value != 0)
        for name in self.variables if self.objective is not None else []:
            for key, value in self.nonzeros(name).items():
                subscripts = ",".join(map(str, key)) if isinstance(key, tuple) else str(key)
                yield f"{name}[{subscripts}]" if subscripts else name, value


def _unpickled(stored: Any, dates: Dates) -> Result:
    return Result(stored, threading.RLock(), dates)
