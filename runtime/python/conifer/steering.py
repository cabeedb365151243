"""Starts, and what a callback may tell a running solve."""

import math
import threading
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from .data import Dates, is_pandas, items_of
from .result import Result


def triples_of(named: Any, dates: Dates) -> list[tuple[str, object, float]]:
    """From `{"x": data}`, with any data that `set_values` takes, and from `{("x", 1, "a"): number}`."""
    triples: list[tuple[str, object, float]] = []
    for name, data in named.items():
        own, subscripts = (name[0], name[1:]) if isinstance(name, tuple) else (name, ())
        items = [(subscripts, data)] if subscripts else items_of(data, 1)
        triples += [(own, dates.spelled(key), float(number)) for key, number in items]  # type: ignore[arg-type]
    return triples


def start_of(start: Any, dates: Dates) -> _core.StartPoint:
    if isinstance(start, Result):
        return start._as_start()
    is_named = isinstance(start, Mapping) or is_pandas(start, "DataFrame")
    if is_named or (is_pandas(start, "Series") and start.index.inferred_type != "integer" and start.name is None):
        return _core.StartPoint(triples_of(start, dates), [], False)
    if is_pandas(start, "Series") and start.name is not None:
        return _core.StartPoint(triples_of({start.name: start}, dates), [], False)
    return _core.StartPoint([], np.asarray(start, dtype=np.float64).ravel().tolist(), False)


class Candidate(Result):
    """A point of a running solve, with the means to answer it. Those serve only within the callback.

    The constraints last for that solve, in whose result they are the members of `_added`.
    """

    def __init__(self, core: _core.Candidate, dates: Dates) -> None:
        super().__init__(core.point(), threading.RLock(), dates)
        self._running: _core.Candidate | None = core

    def add(self, constraint: str) -> None:
        """A constraint in the model's language, without a name: `x[1] + x[2] <= 1`, or `{i in I}: y[i] <= 3`.

        One that is convex but not linear makes the solve start again, from its incumbent.
        """
        self._solve().add(constraint)

    def add_linear(self, terms: Mapping[Any, Any], lower: float = -math.inf, upper: float = math.inf) -> None:
        """A row by its terms: `{"x": {1: 2.5}, "y": 1}`, `{("x", 1): 2.5}`, or by position in `x`, `{0: 2.5}`."""
        if all(isinstance(name, int | np.integer) for name in terms):
            self._solve().add_row([(int(j), float(number)) for j, number in terms.items()], lower, upper)
        else:
            self._solve().add_linear(triples_of(terms, self._dates), lower, upper)

    def offer(self, point: Any) -> None:
        """A point for the search to complete and to try, in any form that a start has."""
        self._solve().offer(start_of(point, self._dates))

    def _solve(self) -> _core.Candidate:
        if self._running is None:
            raise RuntimeError("a candidate takes constraints and points only within its callback")
        return self._running
