"""Conifer: an algebraic modeling language with a mixed-integer conic solver."""

from typing import TYPE_CHECKING, Any

from . import _core
from .conic import Cone, ConicProblem
from .errors import ConvexityError, Diagnostic, Error, FileError, ModelError, OptionError, ParseError
from .model import Model
from .result import Progress, Result

if TYPE_CHECKING:
    from .cvxpy_solver import Cvxpy as Cvxpy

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

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """CVXPY is optional and slow to import, so its solver is loaded on first use."""
        if name != "Cvxpy":
            raise AttributeError(f"module 'conifer' has no attribute {name!r}")
        from .cvxpy_solver import Cvxpy

        return Cvxpy
