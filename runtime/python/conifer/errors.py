"""What bad input raises."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Diagnostic:
    """Lines and columns count from 1, and are 0 without a place. `text` has the source line, a caret and the notes."""

    file: str
    line: int
    column: int
    message: str
    text: str


class Error(Exception):
    """Bad input of any kind."""

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.diagnostics = list(diagnostics)

    def __str__(self) -> str:
        return "".join(diagnostic.text for diagnostic in self.diagnostics).rstrip("\n")


class ParseError(Error):
    """Text that is not in the language."""


class ModelError(Error):
    """An unknown name, missing or unfit data, a failed check, or a value that does not exist."""


class ConvexityError(Error):
    """A model that is not proven convex, or lacks a bound that its logic needs."""


class FileError(Error):
    """A file that cannot be read or written, and a problem file or checkpoint that is malformed."""


class OptionError(Error):
    """An unknown option, or an unfit value for one."""
