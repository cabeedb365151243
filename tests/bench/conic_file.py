"""CBF files as Clarabel takes them. This reader shares nothing with Conifer's, and knows no matrix variables."""

import gzip
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

LISTS = ("INT", "PSDCON", "OBJACOORD", "ACOORD", "BCOORD", "HCOORD", "DCOORD")


@dataclass
class ConicProgram:
    """Minimise `sign * (cost x + offset)` with `matrix x + constant` in the cones."""

    sign: float
    cost: Any
    offset: float
    matrix: Any
    constant: Any
    cones: list[Any]
    integers: list[int]

    def solve(self, limit: float = math.inf, fixed: dict[int, float] | None = None) -> tuple[str, float]:
        """Clarabel's status and objective on one thread, without integrality but with some variables fixed."""
        fixed = fixed or {}
        n = len(self.cost)
        pins = sparse.identity(n, format="csr")[list(fixed)]
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.time_limit, settings.max_threads = False, limit, 1
        solution = clarabel.DefaultSolver(
            sparse.csc_matrix((n, n)),
            self.sign * self.cost,
            sparse.vstack([-self.matrix, pins], format="csc"),
            np.concatenate([self.constant, list(fixed.values())]),
            [*self.cones, clarabel.ZeroConeT(len(fixed))],
            settings,
        ).solve()
        return str(solution.status), self.sign * solution.obj_val + self.offset


def read_blocks(path: Path) -> dict[str, Any]:
    text = gzip.decompress(path.read_bytes()).decode() if path.suffix == ".gz" else path.read_text()
    lines = iter([line.split() for line in text.splitlines() if line.strip() and not line.startswith("#")])
    blocks: dict[str, Any] = {key: [] for key in (*LISTS, "VAR", "CON")}
    for (key,) in lines:
        head = next(lines)
        if key in ("VAR", "CON"):
            blocks[key] = [(name, int(size)) for name, size in (next(lines) for _ in range(int(head[1])))]
        elif key in LISTS:
            blocks[key] = [[float(field) for field in next(lines)] for _ in range(int(head[0]))]
        elif key == "POWCONES":
            blocks[key] = [[float(next(lines)[0]) for _ in range(int(next(lines)[0]))] for _ in range(int(head[0]))]
        elif key in ("VER", "OBJSENSE", "OBJBCOORD"):
            blocks[key] = head[0]
        else:
            raise ValueError(f"{path}: {key} is not read here")
    return blocks


def convert_cone(name: str, size: int, blocks: dict[str, Any]) -> tuple[Any, Any]:
    """Clarabel's cone, and the matrix that takes CBF's members to its members."""
    change = sparse.identity(size, format="lil")
    if name == "F":
        return clarabel.ZeroConeT(0), change[:0]
    if name[0] == "L":
        cone = clarabel.ZeroConeT(size) if name == "L=" else clarabel.NonnegativeConeT(size)
        return cone, -change if name == "L-" else change
    if name == "EXP":
        return clarabel.ExponentialConeT(), change[[2, 1, 0]]
    if name.endswith(":POW"):
        first, second = blocks["POWCONES"][int(name[1:-4])]
        return clarabel.PowerConeT(first / (first + second)), change
    if name == "QR":
        change[:2, :2] = np.array([[1, 1], [1, -1]]) / math.sqrt(2)
    return clarabel.SecondOrderConeT(size), change


def read(path: Path) -> ConicProgram:
    blocks = read_blocks(path)
    n, m = (sum(size for _, size in blocks[key]) for key in ("VAR", "CON"))
    orders = [int(order) for (order,) in blocks["PSDCON"]]
    starts = np.cumsum([n + m] + [order * (order + 1) // 2 for order in orders])

    def matrix_entry(k: float, i: float, j: float, value: float, column: float) -> tuple[float, float, float]:
        return starts[int(k)] + max(i, j) * (max(i, j) + 1) // 2 + min(i, j), column, value * (1 if i == j else 2**0.5)

    # The constants are column n.
    entries = [(j, j, 1.0) for j in range(n)] + [(n + i, j, value) for i, j, value in blocks["ACOORD"]]
    entries += [(n + i, n, value) for i, value in blocks["BCOORD"]]
    entries += [matrix_entry(k, i, j, value, column) for k, column, i, j, value in blocks["HCOORD"]]
    entries += [matrix_entry(k, i, j, value, n) for k, i, j, value in blocks["DCOORD"]]
    rows, columns, values = np.array(entries).T
    members = sparse.csr_matrix((values, (rows.astype(int), columns.astype(int))), shape=(starts[-1], n + 1))
    parts = [convert_cone(name, size, blocks) for name, size in blocks["VAR"] + blocks["CON"]]
    parts += [(clarabel.PSDTriangleConeT(order), sparse.identity(order * (order + 1) // 2)) for order in orders]
    members = (sparse.block_diag([change for _, change in parts]) @ members).tocsc()
    cost = np.zeros(n)
    for j, value in blocks["OBJACOORD"]:
        cost[int(j)] = value
    return ConicProgram(
        -1 if blocks["OBJSENSE"] == "MAX" else 1,
        cost,
        float(blocks.get("OBJBCOORD", 0)),
        members[:, :n],
        members[:, n].toarray().ravel(),
        [cone for cone, _ in parts],
        [int(j) for (j,) in blocks["INT"]],
    )
