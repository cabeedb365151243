"""Conifer: an algebraic modeling language with a mixed-integer conic solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _core
from .conic import Cone, ConicProblem
from .errors import ConvexityError, Diagnostic, Error, FileError, ModelError, OptionError, ParseError
from .hooks import after_import
from .model import Model
from .result import Progress, Result

if TYPE_CHECKING:
    from .cvxpy_solver import Cvxpy as Cvxpy
    from .pulp_solver import Pulp as Pulp

__version__ = _core.version()
__all__ = [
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

after_import("pyomo.environ", lambda: import_module(".pyomo_solver", __name__))

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """The modeling libraries are optional and slow to import, so their solvers are loaded on first use."""
        if name not in ("Cvxpy", "Pulp"):
            raise AttributeError(f"module 'conifer' has no attribute {name!r}")
        return getattr(import_module(f".{name.lower()}_solver", __name__), name)
