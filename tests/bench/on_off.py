"""Writes regression, unit commitment and control problems on made-up data, as CBF files for versus_scip.py."""

import argparse
import math
import random
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from harness import CONIFER

SUBSET = """
param n; param p; param a{1..n, 1..p}; param b{1..n}; param ridge;
var beta{1..p}; var use{1..p} binary;
minimize loss: sum{i in 1..n} (sum{j in 1..p} a[i,j] * beta[j] - b[i])^2 + ridge * sum{j in 1..p} beta[j]^2;
s.t. link{j in 1..p}: abs(beta[j]) <= 5 * use[j];
s.t. few: sum{j in 1..p} use[j] <= 10;
"""

LOGISTIC = """
param n; param p; param a{1..n, 1..p}; param b{1..n}; param ridge;
var beta{1..p}; var use{1..p} binary; var bias;
minimize loss: sum{i in 1..n} log(1 + exp(-b[i] * (bias + sum{j in 1..p} a[i,j] * beta[j])))
    + ridge * sum{j in 1..p} beta[j]^2;
s.t. link{j in 1..p}: abs(beta[j]) <= 5 * use[j];
s.t. few: sum{j in 1..p} use[j] <= 10;
"""

FEATURE_RULES = """
s.t. apart{j in 2..p}: use[j-1] + use[j] <= 1;
s.t. sources{s in 0..4}: sum{j in 1..p: j mod 5 = s} use[j] <= 3;
"""

CONTROL = """
param steps; set T := 1..steps; set S := 1..6; set I := 1..3; param a{S, S}; param b{S, I}; param first{S};
var state{0..steps, S} >= -20, <= 20; var push{T, I}; var fire{T, I} binary;
minimize cost: sum{t in T} (sum{s in S} state[t,s]^2 + sum{i in I} (2 * push[t,i]^2 + 0.5 * fire[t,i]));
s.t. begin{s in S}: state[0,s] = first[s];
s.t. motion{t in T, s in S}: state[t,s] = sum{r in S} a[s,r] * state[t-1,r] + sum{i in I} b[s,i] * push[t,i];
s.t. thrust{t in T, i in I}: abs(push[t,i]) <= 2 * fire[t,i];
s.t. one_at_a_time{t in T}: sum{i in I} fire[t,i] <= 1;
"""

RAMPS = """
s.t. ramp{u in U, t in 2..hours}: power[u,t] - power[u,t-1] <= 0.5 * most[u];
s.t. reserve{t in T}: sum{u in U} most[u] * on[u,t] >= 1.1 * demand[t];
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


def tabled(name: str, rows: list[list[float]]) -> str:
    header = " ".join(str(j + 1) for j in range(len(rows[0])))
    lines = "\n".join(f"{i + 1} " + " ".join(f"{value:.6g}" for value in row) for i, row in enumerate(rows))
    return f"param {name}: {header} :=\n{lines};\n"


def regression(draw: random.Random, n: int, p: int, ridge: float, labels: bool = False) -> str:
    """Data with each feature correlated 0.5 with the last; ten matter, and signal is three times noise."""
    rows = []
    for _ in range(n):
        row = [draw.gauss(0, 1)]
        for _ in range(p - 1):
            row.append(0.5 * row[-1] + draw.gauss(0, math.sqrt(0.75)))
        rows.append(row)
    truth = {j: draw.choice([-1, 1]) * draw.uniform(0.2, 1) for j in draw.sample(range(p), 10)}
    noise = math.sqrt(sum(value**2 for value in truth.values()) / 3)
    b = [sum(row[j] * value for j, value in truth.items()) + draw.gauss(0, noise) for row in rows]
    if labels:
        b = [math.copysign(1, value) for value in b]
    return f"data; param n := {n}; param p := {p}; param ridge := {ridge};\n{tabled('a', rows)}{listed('b', b)}"


def control(draw: random.Random) -> str:
    """Three damped oscillators and three thrusters over 30 steps."""
    a = [[draw.gauss(0, 0.03) for _ in range(6)] for _ in range(6)]
    for k in (0, 2, 4):
        angle = draw.uniform(0.2, 0.6)
        a[k][k] = a[k + 1][k + 1] = 0.97 * math.cos(angle)
        a[k][k + 1], a[k + 1][k] = 0.97 * math.sin(angle), -0.97 * math.sin(angle)
    b = [[draw.gauss(0, 0.3) for _ in range(3)] for _ in range(6)]
    first = [draw.gauss(0, 2) for _ in range(6)]
    return f"{CONTROL}data; param steps := 30;\n{tabled('a', a)}{tabled('b', b)}{listed('first', first)}"


def commitment(draw: random.Random, rules: str = "") -> str:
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
    return f"{COMMITMENT}{rules}data; param units := {units}; param hours := {hours};\n{tables}"


FAMILIES: dict[str, Callable[[random.Random], str]] = {
    "subset": lambda draw: SUBSET + regression(draw, 200, 100, 10),
    "wide": lambda draw: SUBSET + FEATURE_RULES + regression(draw, 500, 1000, 100),
    "logistic": lambda draw: LOGISTIC + FEATURE_RULES + regression(draw, 500, 1000, 15, labels=True),
    "commitment": commitment,
    "ramps": lambda draw: commitment(draw, RAMPS),
    "control": control,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=4, help="instances of each family")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        model = Path(scratch, "model.mod")
        for name, generate in FAMILIES.items():
            for seed in range(options.count):
                model.write_text(generate(random.Random(seed)))
                target = options.folder / f"{name}_{seed}.cbf"
                subprocess.run([CONIFER, "compile", model, "-o", target], check=True)


if __name__ == "__main__":
    main()
