"""Models, their data and their solves."""

import os
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from typing import Any, Self, TypeVar

from . import _core
from .conic import ConicProblem, to_core
from .data import items_of, members_of
from .result import Progress, Result, progress_of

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


class Model:
    """A model with its data, or a problem that is conic already.

    Loading runs nothing: the commands of a model run in its first `solve`, so they see data that is set before that.
    `output` takes what the model prints, and `log` the solver's progress; `sys.stdout.write` will do for either.
    Options are keywords with the names of `option` statements.
    """

    def __init__(self, core: _core.Model) -> None:
        self._core = core
        self._lock = threading.RLock()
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
        return cls(_core.Model.from_matrices(to_core(problem), _streams(None, log)))

    def set_members(self, name: str, members: Any) -> None:
        """Replaces a set by a collection of members, or by a table's rows. An indexed set takes a dict of those."""
        with self._lock:
            for subscripts, own in members.items() if isinstance(members, Mapping) else [((), members)]:
                self._core.set_members(name, members_of(own), subscripts)

    def set_values(self, name: str, values: Any, *, first: int = 1) -> None:
        """Replaces a parameter's data by a scalar, a dict, a Series, a DataFrame or an array.

        The subscripts of a DataFrame's entry are its row and its column. Those of an array count from `first`.
        """
        with self._lock:
            self._core.set_values(name, items_of(values, first))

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
        **options: Option,
    ) -> Result:
        """Solves without holding the GIL. Ctrl-C stops the solve, keeps `self.result`, and raises KeyboardInterrupt.

        `progress` is called often, and `incumbent` with each better point. They run on another thread and must not use
        the model. Either may return False to stop the solve.
        """
        settings = _options(options)
        stop = _core.Flag()
        outcome: Future[Result] = Future()
        on_progress = _adapted(progress, progress_of)
        on_incumbent = _adapted(incumbent, _passing_result)

        def work() -> None:
            try:
                with self._lock:
                    self.result = Result(self._core.solve(settings, on_progress, on_incumbent, stop), self._lock)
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


def _passing_result(core: _core.Result) -> Result:
    """An incumbent, which is read while the solve holds the model's lock."""
    return Result(core, threading.RLock())


def _adapted(callback: Callable[[Wrapped], bool | None] | None, wrap: Callable[[Core], Wrapped]) -> Callback[Core]:
    """The callback as the core calls it. One that returns nothing lets the solve go on."""
    if callback is None:
        return None

    def goes_on(core: Core) -> bool:
        answer = callback(wrap(core))
        return answer is None or bool(answer)

    return goes_on
