"""From Python's containers to sets and parameters. pandas is recognised, but never imported."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np


def is_pandas(value: object, kind: str) -> bool:
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def _parts(key: object) -> tuple[object, ...]:
    return key if isinstance(key, tuple) else (key,)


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
    array = np.asarray(values, dtype=object)
    return [(tuple(k + first for k in index), value) for index, value in np.ndenumerate(array)]
