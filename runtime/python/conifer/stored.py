"""What is left of a result once it is pickled."""

import contextlib
from typing import Any, NoReturn

from . import _core
from .errors import Diagnostic, ModelError

_ANSWERS = ("variables", "constraints", "x", "row_duals", "reduced_costs", "conic_duals", "json")
_FIELDS = ("status", "objective", "bound", "gap", "nodes", "seconds", "max_violation")


def _refuse(message: str) -> NoReturn:
    raise ModelError([Diagnostic("", 0, 0, message, f"error: {message}\n")])


class StoredResult:
    """Answers as the core's result did, for all that needs no model."""

    def __init__(self, core: _core.Result) -> None:
        vars(self).update({name: getattr(core, name) for name in _FIELDS})
        self._answers: dict[tuple[str, ...], Any] = {}
        questions: list[tuple[str, ...]] = [(name,) for name in _ANSWERS]
        questions += [("values", name) for name in core.variables()] + [("duals", name) for name in core.constraints()]
        for name, *arguments in questions:
            with contextlib.suppress(ModelError):
                self._answers[(name, *arguments)] = getattr(core, name)(*arguments)
        self._answers["pool",] = [StoredResult(point) for point in core.pool()]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)

        def answer(*arguments: str) -> Any:
            if (name, *arguments) not in self._answers:
                _refuse(f"this result was pickled, and has no {' of '.join([name, *arguments])}")
            kept = self._answers[(name, *arguments)]
            return kept if isinstance(kept, str) else kept.copy()

        return answer

    def nonzeros(self, variable: str) -> dict[Any, float]:
        return {key: value for key, value in self.values(variable).items() if abs(value) >= 1e-9}

    def as_start(self) -> _core.StartPoint:
        names = self.variables() if self.x() else []
        triples = [(name, key, value) for name in names for key, value in self.values(name).items()]
        return _core.StartPoint(triples, [] if names else self.x(), True)
