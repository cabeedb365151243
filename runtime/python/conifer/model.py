"""Models, their data and their solves."""

import dataclasses
import os
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any, Self, TypeVar

from . import _core
from .conic import ConicProblem, to_core
from .data import Dates, is_sparse, items_of, members_of
from .result import Progress, Result, progress_of
from .steering import Candidate, start_of

Path = str | os.PathLike[str]
Option = float | str | Path
Write = Callable[[str], object]
Core = TypeVar("Core")
Wrapped = TypeVar("Wrapped")
Callback = Callable[[Core], bool] | None


def _streams(output: Write | None, log: Write | None) -> _core.Streams:
    return _core.Streams(output, log, lambda text: warnings.warn(text.rstrip("\n"), stacklevel=2))


def _options(given: Mapping[str, Option]) -> _core.Options:
    options = _core.Options()
    for name, value in given.items():
        if name in ("start", "checkpoint", "resume"):
            setattr(options, name, os.fspath(value if isinstance(value, os.PathLike) else str(value)))
        else:
            options.set(name, value)
    return options


class _Guard:
    """A model's lock. A callback passes it, since its solve holds the lock, and the core then refuses the call."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._callers: set[int] = set()

    def __enter__(self) -> None:
        if threading.get_ident() not in self._callers:
            self._lock.acquire()

    def __exit__(self, *error: object) -> None:
        if threading.get_ident() not in self._callers:
            self._lock.release()

    @contextmanager
    def in_callback(self) -> Iterator[None]:
        self._callers.add(threading.get_ident())
        try:
            yield
        finally:
            self._callers.discard(threading.get_ident())

    def is_in_callback(self) -> bool:
        return threading.get_ident() in self._callers


class Model:
    """A model with its data, or a problem that is conic already.

    Loading runs nothing: the commands of a model run in its first `solve`, so they see data that is set before that.
    `output` takes what the model prints, and `log` the solver's progress; `sys.stdout.write` will do for either.
    Options are keywords with the names of `option` statements.
    """

    def __init__(self, core: _core.Model) -> None:
        self._core = core
        self._lock = _Guard()
        self._dates = Dates()
        self._problem: ConicProblem | None = None
        self.result: Result | None = None
        """That of the last solve, even if Ctrl-C ended it."""

    @classmethod
    def from_files(cls, *paths: Path, output: Write | None = None, log: Write | None = None) -> Self:
        """A .mod file with any .dat files; or one .nl, .mps, .qps, .lp, .cbf or .dat-s file, also as .gz."""
        return cls(_core.Model.from_files([os.fspath(path) for path in paths], _streams(output, log)))

    @classmethod
    def from_text(cls, model: str, data: str = "", *, output: Write | None = None, log: Write | None = None) -> Self:
        return cls(_core.Model.from_text(model, data, _streams(output, log)))

    @classmethod
    def from_matrices(cls, problem: ConicProblem, *, log: Write | None = None) -> Self:
        model = cls(_core.Model.from_matrices(to_core(problem), _streams(None, log)))
        model._problem = problem
        return model

    def update(self, **fields: Any) -> None:
        """Replaces fields of a model's ConicProblem, as in `update(b=...)`. The next solve starts from the last one."""
        if self._problem is None:
            raise TypeError("only a model from matrices has fields to update; a model takes set_values")
        with self._lock:
            problem = dataclasses.replace(self._problem, **fields)
            self._core.replace(to_core(problem))
            self._problem = problem

    def set_members(self, name: str, members: Any) -> None:
        """Replaces a set by a collection of members, or by a table's rows. An indexed set takes a dict of those."""
        with self._lock:
            for subscripts, own in members.items() if isinstance(members, Mapping) else [((), members)]:
                self._core.set_members(name, map(self._dates.spelled, members_of(own)), self._dates.spelled(subscripts))

    def set_values(self, name: str, values: Any, *, first: int = 1) -> None:
        """Replaces a parameter's data by a scalar, a dict, a Series, a DataFrame, an array or a sparse matrix.

        The subscripts of a DataFrame's entry are its row and its column. Those of an array count from `first`.
        What a sparse matrix leaves out is 0.
        """
        with self._lock:
            spelled = self._dates.spelled
            items = ((spelled(key), spelled(value)) for key, value in items_of(values, first))
            self._core.set_values(name, items, is_sparse(values))

    def execute(self, statements: str) -> None:
        """Runs statements as the REPL does, such as `fix x[1] := 0;` or one more constraint."""
        with self._lock:
            self._core.execute(statements)

    def check(self, *, explain: bool = False, **options: Option) -> str:
        """Proves the model convex, and returns what `conifer check` prints."""
        with self._lock:
            return self._core.check(_options(options), explain)

    def write(self, path: Path, **options: Option) -> None:
        """Writes a file in any format that `from_files` reads and that can hold the problem."""
        with self._lock:
            self._core.write(os.fspath(path), _options(options))

    def solve(
        self,
        *,
        progress: Callable[[Progress], bool | None] | None = None,
        incumbent: Callable[[Result], bool | None] | None = None,
        lazy: Callable[[Candidate], object] | None = None,
        cuts: Callable[[Candidate], object] | None = None,
        start: Any = None,
        **options: Option,
    ) -> Result:
        """Solves without holding the GIL. Ctrl-C stops the solve, keeps `self.result`, and raises KeyboardInterrupt.

        `progress` is called often, and `incumbent` with each better point. Either may return False to stop the solve.
        `lazy` sees each point that is feasible so far, which counts only if it meets the constraints that are then
        added. `cuts` sees fractional points. All run on other threads, one at a time, and may not use the model.

        `start` is a path, an earlier result, an array in the order of `x`, a Series under its variable's name, or a
        dict or DataFrame of variables' data. It may be partial.
        """
        if self._lock.is_in_callback():
            self._core.execute("")  # The core raises its error, where a second thread would wait for ever.
        is_path = isinstance(start, str | os.PathLike)
        settings = _options({**options, "start": start} if is_path else options)
        if start is not None and not is_path:
            settings.start_values = start_of(start, self._dates)
        stop = _core.Flag()
        outcome: Future[Result] = Future()
        # An incumbent is read while the solve holds the model's lock, so it has one of its own.
        on_incumbent: Callback[_core.Result] = self._watcher(
            incumbent, lambda core: Result(core, threading.RLock(), self._dates)
        )
        callbacks = self._watcher(progress, progress_of), on_incumbent, self._adviser(lazy), self._adviser(cuts)

        def work() -> None:
            try:
                with self._lock:
                    self.result = Result(self._core.solve(settings, *callbacks, stop), self._lock, self._dates)
                outcome.set_result(self.result)
            except BaseException as error:
                outcome.set_exception(error)

        # Python handles signals only between its own instructions, so this thread must stay free for them.
        try:
            threading.Thread(target=work, name="conifer").start()
            while not wait([outcome], timeout=0.1).done:
                pass
        except BaseException:
            stop.set()
            wait([outcome])
            raise
        return outcome.result()

    def _watcher(
        self, callback: Callable[[Wrapped], bool | None] | None, wrap: Callable[[Core], Wrapped]
    ) -> Callback[Core]:
        """The callback as the core calls it. One that returns nothing lets the solve go on."""
        if callback is None:
            return None

        def goes_on(core: Core) -> bool:
            with self._lock.in_callback():
                answer = callback(wrap(core))
            return answer is None or bool(answer)

        return goes_on

    def _adviser(self, callback: Callable[[Candidate], object] | None) -> Callable[[_core.Candidate], None] | None:
        if callback is None:
            return None

        def advise(core: _core.Candidate) -> None:
            candidate = Candidate(core, self._dates)
            try:
                with self._lock.in_callback():
                    callback(candidate)
            finally:
                candidate._running = None

        return advise
