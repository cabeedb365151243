"""Writes best-subset regression and unit commitment problems on made-up data, as CBF files for versus_scip.py."""

import argparse
import math
import random
import subprocess
import tempfile
from pathlib import Path

from harness import CONIFER

SUBSET = """
param n; param p; param a{1..n, 1..p}; param b{1..n}; param ridge;
var beta{1..p}; var use{1..p} binary;
minimize loss: sum{i in 1..n} (sum{j in 1..p} a[i,j] * beta[j] - b[i])^2 + ridge * sum{j in 1..p} beta[j]^2;
s.t. link{j in 1..p}: abs(beta[j]) <= 5 * use[j];
s.t. few: sum{j in 1..p} use[j] <= 10;
"""

COMMITMENT = """
param units; param hours; set U := 1..units; set T := 1..hours; param demand{T};
param least{U}; param most{U}; param idle{U}; param fuel{U}; param curve{U}; param start_cost{U}; param stay{U};
var on{U, T} binary; var start{U, T} >= 0; var power{U, T} >= 0;
minimize cost: sum{u in U, t in T}
    (idle[u] * on[u,t] + fuel[u] * power[u,t] + curve[u] * power[u,t]^2 + start_cost[u] * start[u,t]);
s.t. balance{t in T}: sum{u in U} power[u,t] = demand[t];
s.t. floor_{u in U, t in T}: power[u,t] >= least[u] * on[u,t];
s.t. ceiling{u in U, t in T}: power[u,t] <= most[u] * on[u,t];
s.t. starts{u in U, t in T}: start[u,t] >= on[u,t] - if t > 1 then on[u,t-1];
s.t. stays{u in U, t in T}: sum{s in max(1, t - stay[u] + 1)..t} start[u,s] <= on[u,t];
"""


def listed(name: str, values: list[float]) -> str:
    return f"param {name} := " + " ".join(f"{k + 1} {value:.6g}" for k, value in enumerate(values)) + ";\n"


def subset(draw: random.Random) -> str:
    """200 samples of 100 features, each correlated 0.5 with the last; ten matter, and signal is three times noise."""
    n, p = 200, 100
    rows = []
    for _ in range(n):
        row = [draw.gauss(0, 1)]
        for _ in range(p - 1):
            row.append(0.5 * row[-1] + draw.gauss(0, math.sqrt(0.75)))
        rows.append(row)
    truth = {j: draw.choice([-1, 1]) * draw.uniform(0.2, 1) for j in draw.sample(range(p), 10)}
    noise = math.sqrt(sum(value**2 for value in truth.values()) / 3)
    b = [sum(row[j] * value for j, value in truth.items()) + draw.gauss(0, noise) for row in rows]
    table = "\n".join(f"{i + 1} {j + 1} {value:.6g}" for i, row in enumerate(rows) for j, value in enumerate(row))
    return f"{SUBSET}data; param n := {n}; param p := {p}; param ridge := 10;\nparam a := {table};\n{listed('b', b)}"


def commitment(draw: random.Random) -> str:
    """20 units over 24 hours, with start costs and least running times."""
    units, hours = 20, 24
    most = [draw.uniform(100, 330) for _ in range(units)]
    columns: dict[str, list[float]] = {
        "most": most,
        "least": [size * draw.uniform(0.2, 0.35) for size in most],
        "idle": [draw.uniform(200, 600) for _ in most],
        "fuel": [draw.uniform(40, 57) for _ in most],
        "curve": [draw.uniform(0.005, 0.1) for _ in most],
        "start_cost": [draw.uniform(100, 900) for _ in most],
        "stay": [draw.randint(2, 5) for _ in most],
        "demand": [sum(most) * (0.5 - 0.25 * math.cos(t / 3.8) + draw.uniform(-0.05, 0.05)) for t in range(hours)],
    }
    tables = "".join(listed(name, values) for name, values in columns.items())
    return f"{COMMITMENT}data; param units := {units}; param hours := {hours};\n{tables}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=4, help="instances of each family")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch, "model.mod")
        for generate in (subset, commitment):
            for seed in range(options.count):
                model.write_text(generate(random.Random(seed)))
                target = options.folder / f"{generate.__name__}_{seed}.cbf"
                subprocess.run([CONIFER, "compile", model, "-o", target], check=True)


if __name__ == "__main__":
    main()
