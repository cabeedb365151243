"""Solves a second-order cone CBF file with SCIP on one thread, and prints the result as JSON."""

import json
import sys
from pathlib import Path
from typing import Any

from conic_file import read_blocks
from pyscipopt import Model, quicksum, sqrt

GAP = 1e-5
SPELLINGS = ("root", "squares")


def add_cone(model: Model, kind: str, members: list[Any], spelling: str) -> None:
    """SCIP's time depends on whether it is given |y| <= t or |y|^2 <= t^2."""
    heads = {"Q": 1, "QR": 2}[kind]
    for head in members[:heads]:
        model.chgVarLb(head, 0)
    squares = quicksum(member * member for member in members[heads:])
    if kind == "QR":
        model.addCons(squares <= 2 * members[0] * members[1])
    elif spelling == "squares":
        model.addCons(squares <= members[0] * members[0])
    else:
        model.addCons(sqrt(squares) <= members[0])


def build(path: Path, spelling: str) -> Model:
    blocks = read_blocks(path)
    model = Model()
    integers = {int(j) for (j,) in blocks["INT"]}
    x: list[Any] = []
    for kind, size in blocks["VAR"]:
        lower, upper = 0 if kind in ("L+", "L=") else None, 0 if kind in ("L-", "L=") else None
        first = len(x)
        x += [model.addVar(lb=lower, ub=upper, vtype="I" if j in integers else "C") for j in range(first, first + size)]
        if kind[0] not in "FL":
            add_cone(model, kind, x[first:], spelling)
    terms: list[list[Any]] = [[] for _, size in blocks["CON"] for _ in range(size)]
    for i, j, value in blocks["ACOORD"]:
        terms[int(i)].append(value * x[int(j)])
    for i, value in blocks["BCOORD"]:
        terms[int(i)].append(value)
    rows = (quicksum(row) for row in terms)
    for kind, size in blocks["CON"]:
        members = []
        for row in (next(rows) for _ in range(size)):
            if kind[0] == "L":
                model.addCons(row >= 0 if kind == "L+" else row <= 0 if kind == "L-" else row == 0)
            elif kind != "F":
                members.append(model.addVar(lb=None))
                model.addCons(row == members[-1])
        if members:
            add_cone(model, kind, members, spelling)
    objective = quicksum(value * x[int(j)] for j, value in blocks["OBJACOORD"]) + float(blocks.get("OBJBCOORD", 0))
    model.setObjective(objective, "maximize" if blocks["OBJSENSE"] == "MAX" else "minimize")
    return model


def main() -> None:
    path, spelling, limit = sys.argv[1:]
    model = build(Path(path), spelling)
    model.hideOutput()
    model.setParams({"limits/gap": GAP, "limits/time": float(limit), "lp/threads": 1, "parallel/maxnthreads": 1})
    model.setParam("timing/clocktype", 1)  # Processor time, so that other work on the machine does not count.
    model.optimize()
    status = model.getStatus()
    answer = {
        "status": "optimal" if status == "gaplimit" else status,
        "objective": model.getObjVal() if model.getNSols() > 0 else None,
        "nodes": model.getNTotalNodes(),
        "seconds": model.getSolvingTime(),
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
