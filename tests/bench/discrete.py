"""Compares the formulations of piecewise linear costs and of chance constraints, and glpsol on the textbook models.

The transportation problems are generated after chapters IV and V of Vielma's thesis. All runs are timed as whole
processes, by processor time, and one that does not finish counts as the limit.
"""

import argparse
import functools
import itertools
import json
import math
import random
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import CONIFER, geometric_mean, run_within

PIECEWISE = ("auto", "log", "dlog", "cc", "dcc", "mc", "inc", "sos2")
CHANCE = ("auto", "big-m", "quantile", "extended", "blended", "blended:Infinity", "multirow", "multirow:3")

NETWORK = """
param m; param n; param goods; param K; set G := 1..goods; set A := 1..m cross 1..n;
param supply{G, 1..m}; param demand{G, 1..n}; param at{G, A, 0..K};
var x{g in G, (i,j) in A} >= 0, <= at[g,i,j,K];
s.t. leaves{g in G, i in 1..m}: sum{j in 1..n} x[g,i,j] = supply[g,i];
s.t. arrives{g in G, j in 1..n}: sum{i in 1..m} x[g,i,j] = demand[g,j];
"""
ONE = "param v{A, 0..K}; minimize cost: sum{(i,j) in A} interp{k in 0..K} (x[1,i,j], at[1,i,j,k], v[i,j,k]);"
ONE_TEXTBOOK = """
param v{A, 0..K}; var w{A, 0..K} >= 0; var y{A, 1..K} binary;
minimize cost: sum{(i,j) in A, k in 0..K} v[i,j,k] * w[i,j,k];
s.t. place{(i,j) in A}: x[1,i,j] = sum{k in 0..K} at[1,i,j,k] * w[i,j,k];
s.t. mix{(i,j) in A}: sum{k in 0..K} w[i,j,k] = 1;
s.t. one{(i,j) in A}: sum{k in 1..K} y[i,j,k] = 1;
s.t. near{(i,j) in A, k in 0..K}: w[i,j,k] <= sum{p in max(k, 1)..min(k + 1, K)} y[i,j,p];
"""
TWO = """
param v{A, 0..K, 0..K};
s.t. joint{(i,j) in A}: x[1,i,j] + x[2,i,j] <= 0.75 * (at[1,i,j,K] + at[2,i,j,K]);
minimize cost: sum{(i,j) in A}
    interp{k in 0..K, l in 0..K} (x[1,i,j], at[1,i,j,k], x[2,i,j], at[2,i,j,l], v[i,j,k,l]);
"""
SUPPLY = """
param n; param d; param S; param missed; param c{1..n, 1..d}; param b{1..n}; param xi{1..S, 1..d};
var f{1..n, 1..d} >= 0; var x{1..d} >= 0;
minimize cost: sum{i in 1..n, j in 1..d} c[i,j] * f[i,j];
s.t. leaves{i in 1..n}: sum{j in 1..d} f[i,j] <= b[i];
s.t. arrives{j in 1..d}: sum{i in 1..n} f[i,j] = x[j];
"""
SERVICE = "s.t. service: atleast S - missed {s in 1..S} (forall{j in 1..d} x[j] >= xi[s,j]);"
SERVICE_TEXTBOOK = """
var z{1..S} binary;
s.t. met{s in 1..S, j in 1..d}: x[j] >= xi[s,j] * (1 - z[s]);
s.t. few: sum{s in 1..S} z[s] <= missed;
"""


@dataclass(frozen=True)
class Instance:
    model: str
    textbook: str | None
    data: str


@dataclass(frozen=True)
class Run:
    seconds: float
    optimum: float | None = None
    gap: float = 0  # Relative, where Conifer did not finish.


def table(name: str, entries: Iterable[tuple[float, ...]]) -> str:
    return f"param {name} := " + "\n".join(" ".join(map(str, entry)) for entry in entries) + ";\n"


def breakpoints(draw: random.Random, end: float, pieces: int) -> list[float]:
    """Up to four random intervals, halved until there are enough."""
    points = [0.0, *sorted(end * draw.uniform(0.05, 0.95) for _ in range(min(pieces, 4) - 1)), end]
    while len(points) <= pieces:
        points = sorted(points + [(a + b) / 2 for a, b in itertools.pairwise(points)])
    return points


def concave(draw: random.Random, points: Sequence[float]) -> Callable[[float], float]:
    slopes = sorted((draw.randint(1, 2000) / 1000 for _ in points[1:]), reverse=True)
    pieces = list(zip(slopes, itertools.pairwise(points), strict=True))
    return lambda x: sum(slope * (min(max(x, a), b) - a) for slope, (a, b) in pieces)


def transportation(draw: random.Random, goods: int, steps: int, side: int) -> Instance:
    m, n = (side, side) if goods == 1 else (5, 2)
    arcs = list(itertools.product(range(1, m + 1), range(1, n + 1)))
    kinds = range(1, goods + 1)
    flow = {(g, i, j): draw.randint(0, 10) for g in kinds for i, j in arcs}
    at = {key: breakpoints(draw, 4 * value / 3 + draw.randint(1, 20), steps) for key, value in flow.items()}
    values: list[tuple[float, ...]] = []
    for i, j in arcs:
        axes = [at[g, i, j] for g in kinds]
        cost = concave(draw, axes[0] if goods == 1 else breakpoints(draw, math.hypot(axes[0][-1], axes[1][-1]), steps))
        for vertex in itertools.product(range(steps + 1), repeat=goods):
            values.append((i, j, *vertex, cost(math.hypot(*(axis[k] for axis, k in zip(axes, vertex, strict=True))))))
    data = f"param m := {m}; param n := {n}; param goods := {goods}; param K := {steps};\n"
    data += table("supply", ((g, i + 1, sum(flow[g, i + 1, j + 1] for j in range(n))) for g in kinds for i in range(m)))
    data += table("demand", ((g, j + 1, sum(flow[g, i + 1, j + 1] for i in range(m))) for g in kinds for j in range(n)))
    data += table("at", ((*key, k, x) for key, points in at.items() for k, x in enumerate(points))) + table("v", values)
    return Instance(NETWORK + (ONE if goods == 1 else TWO), NETWORK + ONE_TEXTBOOK if goods == 1 else None, data)


def probabilistic(draw: random.Random, customers: int, scenarios: int) -> Instance:
    """40 suppliers, normal demands, and a service level of 90%."""
    demands = [[round(max(0, draw.gauss(100, 20)), 2) for _ in range(customers)] for _ in range(scenarios)]
    sizes = [draw.uniform(1, 100) for _ in range(40)]
    scale = sum(map(max, zip(*demands, strict=True))) / sum(sizes)
    data = f"param n := 40; param d := {customers}; param S := {scenarios}; param missed := {scenarios // 10};\n"
    data += table("c", ((i + 1, j + 1, draw.uniform(1, 100)) for i in range(40) for j in range(customers)))
    data += table("b", ((i + 1, scale * size) for i, size in enumerate(sizes)))
    data += table("xi", ((s + 1, j + 1, value) for s, row in enumerate(demands) for j, value in enumerate(row)))
    return Instance(SUPPLY + SERVICE, SUPPLY + SERVICE_TEXTBOOK, data)


def run_conifer(model: Path, flag: str, choice: str, limit: float) -> Run:
    formulation, _, group = choice.partition(":")
    flags = [flag, formulation, *(["--chance-group", group] if group else []), "--threads", "1", "--quiet"]
    path = model.with_suffix(".json")
    seconds = run_within([CONIFER, "solve", model, *flags, "--json", path], limit)
    answer = json.loads(path.read_text())
    objective, bound = answer["objective"], answer["bound"]
    if answer["status"] == "optimal":
        return Run(seconds, optimum=objective)
    return Run(limit, gap=1 if objective is None or bound is None else 1 - bound / objective)


def run_all(instance: Instance, flag: str, choices: Sequence[str], limit: float) -> dict[str, Run]:
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.mod")
        model.write_text(f"{instance.model}\ndata;\n{instance.data}end;\n")
        runs = {name: run_conifer(model, flag, name, limit) for name in choices if name != "glpsol"}
        optima = [run.optimum for run in runs.values() if run.optimum is not None]
        if optima and not math.isclose(min(optima), max(optima), rel_tol=3e-5):
            raise SystemExit(f"the formulations disagree: {runs}")
        if instance.textbook and "glpsol" in choices:
            model.write_text(f"{instance.textbook}\ndata;\n{instance.data}end;\n")
            runs["glpsol"] = Run(run_within(["glpsol", "--math", model, "--mipgap", "1e-5"], limit))
    return runs


def summary(runs: Sequence[Run]) -> str:
    """The geometric mean of the times, and the mean gap if any is left."""
    gap = sum(run.gap for run in runs) / len(runs)
    return f"{geometric_mean(run.seconds for run in runs):.3g}" + (f" ({gap:.1%})" if gap > 0 else "")


def compare(flag: str, choices: Sequence[str], rows: dict[str, list[Instance]], limit: float) -> None:
    print(f"\n| Seconds | {' | '.join(choices)} |\n" + "|---" * (len(choices) + 1) + "|")
    losses = []
    for label, instances in rows.items():
        results = [run_all(instance, flag, choices, limit) for instance in instances]
        for runs in results:
            losses.append(runs["auto"].seconds / min(run.seconds for name, run in runs.items() if name != "glpsol"))
        cells = (summary([runs[name] for runs in results]) if name in results[0] else "" for name in choices)
        print(f"| {label} | {' | '.join(cells)} |", flush=True)
    print(f"auto takes {geometric_mean(losses):.2f} times the best of each instance")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("piecewise", "chance"))
    parser.add_argument("--count", type=int, default=3, help="instances of each size")
    parser.add_argument("--limit", type=float, default=10, help="seconds of processor time for each run")
    parser.add_argument("--rows", default="", help="a regular expression for the rows of the table to run")
    parser.add_argument("--only", nargs="+", help="formulations besides auto, or glpsol; F:N takes groups of N")
    parser.add_argument("--side", type=int, default=10, help="sources and sinks where a cost has one variable")
    options = parser.parse_args()
    network = functools.partial(transportation, side=options.side)

    def draws(generate: Callable[[random.Random, int, int], Instance], first: int, second: int) -> list[Instance]:
        return [generate(random.Random(seed), first, second) for seed in range(options.count)]

    if options.what == "piecewise":
        rows = {f"One variable, {k} pieces": draws(network, 1, k) for k in (4, 8, 16, 32, 64)}
        rows |= {f"Two variables, {2 * k * k} pieces": draws(network, 2, k) for k in (2, 4, 8)}
    else:
        sizes = ((2, 300), (2, 1000), (4, 100), (4, 300), (4, 1000), (10, 100), (10, 300), (10, 1000), (40, 500))
        rows = {f"{d} rows, {s} scenarios": draws(probabilistic, d, s) for d, s in sizes}
    choices = (
        ("auto", *options.only) if options.only else (*(PIECEWISE if options.what == "piecewise" else CHANCE), "glpsol")
    )
    rows = {label: instances for label, instances in rows.items() if re.search(options.rows, label)}
    compare(f"--{options.what}", choices, rows, options.limit)


if __name__ == "__main__":
    main()
