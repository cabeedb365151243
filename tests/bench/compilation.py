"""Times `conifer compile` beside CVXPY's compilation of the same models to conic form.

Conifer's time is a whole process: it reads the data as text, and writes CBF. CVXPY's starts with the data in memory and
ends with the matrices in memory. The last model is timed both as a loop of constraints and in one vectorised call.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cvxpy
import numpy as np
from harness import CONIFER, geometric_mean, measure

cp: Any = cvxpy
Case = tuple[str, Callable[[], Any]]
random = np.random.default_rng(0)


def table(name: str, matrix: Any) -> str:
    rows = (f"{i + 1} " + " ".join(f"{value:.9g}" for value in row) for i, row in enumerate(matrix))
    return f"param {name}: {' '.join(str(j + 1) for j in range(matrix.shape[1]))} :=\n" + "\n".join(rows) + ";\n"


def portfolio(n: int) -> Case:
    returns = random.normal(size=(n, 2 * n))
    covariance = returns @ returns.T / (2 * n)

    def build() -> Any:
        x = cp.Variable(n, nonneg=True)
        return cp.Problem(cp.Maximize(np.arange(1, n + 1) @ x), [cp.sum(x) == 1, cp.quad_form(x, covariance) <= 0.1])

    model = f"""set A := 1..{n}; param Q{{A, A}}; var x{{A}} >= 0; maximize o: sum{{i in A}} i * x[i];
        s.t. b: sum{{i in A}} x[i] = 1; s.t. r: sum{{i in A, j in A}} Q[i,j] * x[i] * x[j] <= 0.1; data;"""
    return model + table("Q", covariance), build


def logistic(n: int) -> Case:
    features = random.normal(size=(n, 5))

    def build() -> Any:
        return cp.Problem(cp.Minimize(cp.sum(cp.logistic(features @ cp.Variable(5)))))

    model = f"""param a{{1..{n}, 1..5}}; var w{{1..5}};
        minimize o: sum{{i in 1..{n}}} logistic(sum{{j in 1..5}} a[i,j] * w[j]); data;"""
    return model + table("a", features), build


def small_cones(n: int, vectorised: bool = False) -> Case:
    centres = random.normal(size=(n, 2))

    def build() -> Any:
        x = cp.Variable((n, 2))
        if vectorised:
            return cp.Problem(cp.Minimize(cp.sum(x)), [cp.norm(x - centres, 2, axis=1) <= 1])
        return cp.Problem(cp.Minimize(cp.sum(x)), [cp.norm(x[i] - centres[i]) <= 1 for i in range(n)])

    model = f"""set I := 1..{n}; param c{{I, 1..2}}; var x{{I, 1..2}}; minimize o: sum{{i in I, j in 1..2}} x[i,j];
        s.t. near{{i in I}}: norm2{{j in 1..2}} (x[i,j] - c[i,j]) <= 1; data;"""
    return model + table("c", centres), build


def compare(label: str, case: Case) -> float:
    model, build = case
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m.mod").write_text(model)
        ours = measure([CONIFER, "compile", Path(folder, "m.mod"), "-o", Path(folder, "m.cbf")]).seconds
    start = time.perf_counter()
    build().get_problem_data(cp.CLARABEL)
    theirs = time.perf_counter() - start
    print(f"{label:34} Conifer {ours:6.2f} s  CVXPY {theirs:6.2f} s  ratio {theirs / ours:7.2f}", flush=True)
    return theirs / ours


def main() -> None:
    shared = [
        compare("dense portfolio, 1,000 assets", portfolio(1000)),
        compare("logistic, 100,000 terms", logistic(100_000)),
    ]
    for label, vectorised in (("in a loop", False), ("vectorised", True)):
        ratio = compare(f"10,000 small cones, {label}", small_cones(10_000, vectorised))
        print(f"  geometric mean of the three: {geometric_mean([*shared, ratio]):.2f}")


if __name__ == "__main__":
    main()
