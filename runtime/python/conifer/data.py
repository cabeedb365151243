"""From Python's containers to sets and parameters. pandas is recognised, but never imported."""

import datetime
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np


def is_pandas(value: object, kind: str) -> bool:
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def _parts(key: object) -> tuple[object, ...]:
    return key if isinstance(key, tuple) else (key,)


class Dates:
    """Dates and periods are strings in a model, spelled as tables give them. Results get the objects back."""

    def __init__(self) -> None:
        self._objects: dict[object, object] = {}

    def spelled(self, key: object) -> object:
        if isinstance(key, str | int | float):
            return key
        if isinstance(key, tuple):
            return tuple(self.spelled(part) for part in key)
        moment = key.astype("datetime64[us]").item() if isinstance(key, np.datetime64) else key
        if not isinstance(moment, datetime.date) and not is_pandas(moment, "Period"):
            return key
        text = str(moment).removesuffix(" 00:00:00")
        self._objects.setdefault(text, key)
        return text

    def restored(self, table: dict[Any, float]) -> dict[Any, float]:
        if not self._objects:
            return table
        known = self._objects.get
        return {
            tuple(known(part, part) for part in key) if isinstance(key, tuple) else known(key, key): value
            for key, value in table.items()
        }


def is_sparse(values: object) -> bool:
    return hasattr(values, "tocoo")


def members_of(members: Any) -> Iterable[object]:
    if isinstance(members, str):
        raise TypeError(f"the members of a set are a collection, such as [{members!r}], and not one string")
    if is_pandas(members, "DataFrame"):
        return list(members.itertuples(index=False, name=None))
    if isinstance(members, set | frozenset):  # Python's order differs from run to run.
        return sorted(members, key=lambda key: [(isinstance(part, str), part) for part in _parts(key)])
    return [tuple(member) if isinstance(member, list | np.ndarray) else member for member in members]


def items_of(values: Any, first: int) -> Iterable[tuple[object, object]]:
    """A missing value of pandas gives no item, as `.` does in a data file."""
    if is_sparse(values):
        matrix = values.tocoo(copy=True)
        matrix.sum_duplicates()
        axes = matrix.coords if hasattr(matrix, "coords") else (matrix.row, matrix.col)
        keys = zip(*((axis + first).tolist() for axis in axes), strict=True)
        return list(zip(keys, matrix.data.tolist(), strict=True))
    if is_pandas(values, "Series"):
        return list(values.dropna().items())
    if is_pandas(values, "DataFrame"):
        return [
            (_parts(row) + _parts(name), value)
            for name, column in values.items()
            for row, value in column.dropna().items()
        ]
    if isinstance(values, Mapping):
        return list(values.items())
    is_of_dates = isinstance(values, np.ndarray | np.datetime64) and values.dtype.kind == "M"
    array = np.asarray(values, dtype=None if is_of_dates else object)
    return [(tuple(k + first for k in index), value) for index, value in np.ndenumerate(array)]
