"""Times cardinality-constrained portfolios on made-up data.

The three families are those of Vielma, Dunning, Huchette and Lubin, "Extended formulations in mixed integer conic
quadratic programming": a cap on risk, shortfall constraints, and a robust objective.
"""

import argparse
import math
import random
import tempfile
from pathlib import Path

from harness import geometric_mean, solve

Matrix = list[list[float]]

COMMON = """
param n; set A := 1..n;
param mean{A}; param root{A, A}; param error_root{A, A};
var weight{0..n} >= 0, <= 1;  # asset 0 is cash
var on{0..n} binary;
var gain = sum{j in A} mean[j] * weight[j];
var deviation = norm2{i in A} (sum{j in A} root[i,j] * weight[j]);
s.t. invested: sum{j in 0..n} weight[j] = 1;
s.t. switch{j in 0..n}: weight[j] <= on[j];
s.t. few: sum{j in 0..n} on[j] <= 10;
"""
CAPPED = "s.t. no_cash: on[0] = 0; s.t. cap: deviation <= 0.2;"
FAMILIES = {
    "classical": CAPPED + "maximize o: gain;",
    "shortfall": "s.t. mild: 0.84 * deviation <= gain + 0.1; s.t. severe: 1.88 * deviation <= gain + 0.3;"
    "maximize o: 1 + gain;",
    "robust": CAPPED + "maximize o: gain - 3 * norm2{i in A} (sum{j in A} error_root[i,j] * weight[j]);",
}


def cholesky(matrix: Matrix) -> Matrix:
    """The upper triangular R with R'R equal to the matrix."""
    size = len(matrix)
    root = [[0.0] * size for _ in range(size)]
    for i in range(size):
        for j in range(i, size):
            rest = matrix[i][j] - sum(root[k][i] * root[k][j] for k in range(i))
            root[i][j] = math.sqrt(rest) if i == j else rest / root[i][i]
    return root


def data(size: int, seed: int) -> str:
    """Sample covariances of a year of daily returns that share a market and a sector."""
    draw = random.Random(seed)
    days, sectors = 250, 6
    factors = [[draw.gauss(0, 1) for _ in range(days)] for _ in range(sectors + 1)]
    returns, means = [], []
    for asset in range(size):
        beta, tilt, own = draw.uniform(0.08, 0.22), draw.uniform(0.05, 0.2), draw.uniform(0.2, 0.6)
        sector = factors[1 + asset % sectors]
        returns.append([beta * m + tilt * s + draw.gauss(0, own) for m, s in zip(factors[0], sector, strict=True)])
        means.append(0.6 * (beta**2 + tilt**2 + own**2) * draw.uniform(0.3, 1))
    root = cholesky([[sum(x * y for x, y in zip(a, b, strict=True)) / days for b in returns] for a in returns])

    def table(scale: float) -> str:
        return "\n".join(f"{i + 1} {j + 1} {scale * root[i][j]!r}" for i in range(size) for j in range(i, size))

    mean = " ".join(f"{j + 1} {value!r}" for j, value in enumerate(means))
    return (
        f"data; param n := {size}; param mean := {mean};\n"
        f"param root default 0 := {table(1)};\nparam error_root default 0 := {table(days**-0.5)};\n"
    )


def write_instances(folder: Path, size: int, count: int) -> list[Path]:
    paths = []
    for seed in range(count):
        numbers = data(size, seed)
        for family, model in FAMILIES.items():
            paths.append(folder / f"{family}_{size}_{seed}.mod")
            paths[-1].write_text(f"{COMMON}{model}\n{numbers}")
    return sorted(paths)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=int, default=30)
    parser.add_argument("--count", type=int, default=4, help="instances of each family")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each")
    options, flags = parser.parse_known_args()
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for path in write_instances(Path(folder), options.assets, options.count):
            result = solve(path, *flags, limit=options.limit)
            times.append(result.seconds)
            print(f"{path.stem:18} {result.status:12} {result.seconds:7.2f} s {result.nodes:7} nodes", flush=True)
    print(f"geometric mean {geometric_mean(times):.2f} s")


if __name__ == "__main__":
    main()
