"""Times portfolios with the side constraints of practice, on made-up data, for each way to give the covariance.

A run is one of RULES, a number of assets, and a spelling: `factor` has eight factors and a diagonal, `dense` writes
that matrix out, `printed` has it with six decimals, and `sample` estimates it from three returns for each asset.
"""

import argparse
import re
import tempfile
from pathlib import Path

import numpy as np
from harness import solve
from numpy.typing import NDArray

COMMON = """
param n; set A := 1..n; set K := 1..8;
param load{A, K}; param own{A}; param gain{A}; param old{A}; param index{A};
var x{A}; var on{A} binary;
s.t. whole: sum{i in A} x[i] = 1;
"""
LONG = "s.t. long{i in A}: x[i] >= 0; s.t. switch{i in A}: x[i] <= 0.15 * on[i];\n"
FEW = "s.t. count: sum{i in A} on[i] <= 15;\n"
GAIN = "sum{i in A} gain[i] * x[i]"
UTILITY = f"minimize loss: 4 * RISK(x[#]) - {GAIN}"
SECTORS = "s.t. names{s in 0..7}: sum{i in A: i mod 8 = s} on[i] <= 2;\n"
TURNOVER = "s.t. turnover: sum{i in A} abs(x[i] - old[i]) <= 1.1;\n"
TRADES = "var trade{A} binary; s.t. trades{i in A}: abs(x[i] - old[i]) <= 0.15 * trade[i];\n"

RULES = {
    "plain": LONG + FEW + UTILITY,
    "sectors": LONG + FEW + SECTORS + UTILITY,
    "exposures": LONG + FEW + "s.t. flat{k in 2..8}: -0.005 <= sum{i in A} load[i,k] * x[i] <= 0.005;" + UTILITY,
    "turnover": LONG + FEW + TURNOVER + UTILITY,
    "fees": LONG + FEW + TRADES + UTILITY + " + sum{i in A} (0.0004 * trade[i] + 0.001 * abs(x[i] - old[i]))",
    "trades": "s.t. long{i in A}: x[i] >= 0;" + TRADES + "s.t. count: sum{i in A} trade[i] <= 12;" + UTILITY,
    "buy_ins": LONG + FEW + SECTORS + "s.t. least{i in A}: x[i] >= 0.05 * on[i];" + UTILITY,
    "long_short": "var up{A} >= 0; var down{A} >= 0; var short{A} binary; s.t. net{i in A}: x[i] = up[i] - down[i];"
    "s.t. a{i in A}: up[i] <= 0.15 * on[i]; s.t. b{i in A}: down[i] <= 0.1 * short[i];"
    "s.t. count: sum{i in A} (on[i] + short[i]) <= 15; s.t. gross: sum{i in A} down[i] <= 0.3;" + UTILITY,
    "lots": LONG + FEW + "var lots{A} integer; s.t. in_lots{i in A}: x[i] = 0.01 * lots[i];" + UTILITY,
    "markets": "var open{0..39} binary; s.t. long{i in A}: x[i] >= 0; s.t. count: sum{m in 0..39} open[m] <= 4;"
    "s.t. switch{i in A}: x[i] <= 0.15 * open[i mod 40];" + UTILITY,
    "tracking": LONG + FEW + SECTORS + "minimize error: sqrt(RISK((x[#] - index[#])))",
    "risk_cap": LONG + FEW + SECTORS + TURNOVER + f"s.t. cap: RISK(x[#]) <= 0.12^2; maximize profit: {GAIN}",
    "deviation": LONG + FEW + SECTORS + f"minimize loss: 1.2 * sqrt(RISK(x[#])) - {GAIN}",
}
SPELLINGS = ("factor", "dense", "printed", "sample")


def risk(spelling: str, weight: str) -> str:
    first, second = weight.replace("#", "i"), weight.replace("#", "j")
    if spelling == "factor":
        return f"(sum{{k in K}} (sum{{i in A}} load[i,k] * {first})^2 + sum{{i in A}} own[i] * {first}^2)"
    return f"(sum{{i in A, j in A}} cov[i,j] * {first} * {second})"


def table(name: str, matrix: NDArray[np.float64]) -> str:
    header = " ".join(str(k + 1) for k in range(matrix.shape[1]))
    rows = "\n".join(f"{i + 1} " + " ".join(f"{value:.6f}" for value in row) for i, row in enumerate(matrix))
    return f"param {name}: {header} :=\n{rows};\n"


def portfolio(rule: str, assets: int, spelling: str, seed: int) -> str:
    draw = np.random.default_rng([seed, assets])
    load = np.column_stack([draw.normal(0.14, 0.04, assets), draw.normal(0, 0.05, (assets, 7))]).round(6)
    own = (draw.uniform(0.15, 0.4, assets) ** 2).round(6)
    old = np.zeros(assets)
    old[draw.choice(assets, 20, replace=False)] = 0.05
    columns = {
        "own": own,
        "gain": 0.4 * load[:, 0] + draw.normal(0, 0.025, assets),
        "old": old,
        "index": draw.dirichlet(np.full(assets, 0.5)),
    }
    data = f"data; param n := {assets};\n" + table("load", load)
    for name, values in columns.items():
        data += f"param {name} := " + " ".join(f"{i + 1} {value:.6g}" for i, value in enumerate(values)) + ";\n"
    matrix = ""
    if spelling == "dense":
        matrix = "param cov{i in A, j in A} := sum{k in K} load[i,k] * load[j,k] + if i = j then own[i];\n"
    elif spelling != "factor":
        matrix = "param cov{A, A};\n"
        returns = draw.normal(size=(3 * assets, 8)) @ load.T + draw.normal(size=(3 * assets, assets)) * np.sqrt(own)
        data += table("cov", np.cov(returns.T) if spelling == "sample" else load @ load.T + np.diag(own))
    body = re.sub(r"RISK\((x\[#\]|\(.*?\))\)", lambda found: risk(spelling, found[1]), RULES[rule])
    return f"{COMMON}{matrix}{body};\n{data}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, nargs="+", default=[500])
    parser.add_argument("--rules", nargs="+", choices=RULES, default=list(RULES))
    parser.add_argument("--spellings", nargs="+", choices=SPELLINGS, default=list(SPELLINGS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--limit", type=float, default=10, help="seconds for each run")
    parser.add_argument("--write", type=Path, help="only write the models, into this folder")
    options = parser.parse_args()
    print("Seconds after reading, and nodes\n\n| Rule | Assets | " + " | ".join(options.spellings) + " |")
    print("|---" * (2 + len(options.spellings)) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.write or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for rule in options.rules:
            for assets in options.assets:
                cells = []
                for spelling in options.spellings:
                    path = folder / f"{rule}_{assets}_{spelling}.mod"
                    path.write_text(portfolio(rule, assets, spelling, options.seed))
                    if not options.write:
                        result = solve(path, limit=options.limit)
                        state = "open" if result.objective is not None else "no point"
                        cells.append(f"{result.solver_seconds:.2f} ({result.nodes:,})" if result.solved else state)
                print(f"| `{rule}` | {assets:,} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
