"""Conifer: an algebraic modeling language with a mixed-integer conic solver."""

from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _core
from .conic import Cone, ConicProblem
from .errors import ConvexityError, Diagnostic, Error, FileError, ModelError, OptionError, ParseError
from .hooks import after_import
from .model import Model
from .result import Progress, Result
from .steering import Candidate

if TYPE_CHECKING:
    from .cvxpy_solver import Cvxpy as Cvxpy
    from .pulp_solver import Pulp as Pulp

__version__ = _core.version()
__all__ = [
    "Candidate",
    "Cone",
    "ConicProblem",
    "ConvexityError",
    "Diagnostic",
    "Error",
    "FileError",
    "Model",
    "ModelError",
    "OptionError",
    "ParseError",
    "Progress",
    "Result",
]


def _join_cvxpy() -> None:
    # A CVXPY that is too old must still be importable.
    with suppress(ImportError):
        import_module(".cvxpy_solver", __name__)


after_import("cvxpy", _join_cvxpy)
after_import("pyomo.environ", lambda: import_module(".pyomo_solver", __name__))

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """The modeling libraries are optional and slow to import, so their solvers are loaded on first use."""
        if name not in ("Cvxpy", "Pulp"):
            raise AttributeError(f"module 'conifer' has no attribute {name!r}")
        return getattr(import_module(f".{name.lower()}_solver", __name__), name)
