"""A travelling salesman by callback, and a hybrid control problem that is solved again as its state moves.

It needs the Python package: PYTHONPATH=build/runtime/python.
"""

import itertools
import math
import time
from collections.abc import Iterable
from typing import Any

import conifer
import numpy as np

TOUR = """param n; set E := {i in 1..n, j in i+1..n}; param length{E}; var x{E} binary;
minimize tour: sum{(i,j) in E} length[i,j] * x[i,j];
s.t. degree{k in 1..n}: sum{(i,k) in E} x[i,k] + sum{(k,j) in E} x[k,j] = 2;"""

CONTROL = """param T := 20; param first{1..2}; var s{0..T, 1..2} >= -10, <= 10; var u{1..T} >= -1, <= 1;
var on{1..T} binary;
minimize cost: sum{t in 1..T} (s[t,1]^2 + 0.1 * s[t,2]^2 + 0.1 * u[t]^2 + 0.05 * on[t]);
s.t. begin{k in 1..2}: s[0,k] = first[k];
s.t. place{t in 1..T}: s[t,1] = s[t-1,1] + 0.2 * s[t-1,2];
s.t. speed{t in 1..T}: s[t,2] = 0.98 * s[t-1,2] + 0.3 * u[t];
s.t. up{t in 1..T}: u[t] <= on[t];
s.t. down{t in 1..T}: u[t] >= -on[t];"""


def components(edges: Iterable[tuple[int, int]], size: int) -> list[list[int]]:
    group = {city: [city] for city in range(1, size + 1)}
    for i, j in edges:
        if group[i] is not group[j]:
            group[i] += group[j]
            group.update(dict.fromkeys(group[j], group[i]))
    return [sorted(cities) for cities in {id(cities): cities for cities in group.values()}.values()]


def shortest_tour(points: Any, **options: Any) -> conifer.Result:
    size = len(points)
    model = conifer.Model.from_text(TOUR)
    model.set_values("n", size)
    pairs = itertools.combinations(range(size), 2)
    model.set_values("length", {(i + 1, j + 1): math.dist(points[i], points[j]) for i, j in pairs})

    def forbid_subtours(point: conifer.Candidate) -> None:
        for cities in components(point.nonzeros("x"), size):
            if 2 * len(cities) <= size:
                point.add_linear({"x": dict.fromkeys(itertools.combinations(cities, 2), 1)}, upper=len(cities) - 1)

    return model.solve(lazy=forbid_subtours, **{"cuts": forbid_subtours, **options})


def control(is_warm: bool) -> float:
    model = conifer.Model.from_text(CONTROL)
    begun = time.perf_counter()
    for step in range(50):
        model = model if is_warm else conifer.Model.from_text(CONTROL)
        model.set_values("first", [2 * math.cos(step / 20), math.sin(step / 20)])
        assert model.solve(threads=1).status == "optimal"
    return time.perf_counter() - begun


def main() -> None:
    for seed, extra in itertools.product(range(5), ({}, {"cuts": None})):
        begun = time.perf_counter()
        result = shortest_tour(np.random.default_rng(seed).random((150, 2)), threads=1, time_limit=15, **extra)
        kind = "lazy alone" if extra else "lazy and cuts"
        seconds = time.perf_counter() - begun
        print(f"150 cities, seed {seed}, {kind}: {result.status} in {seconds:.2f} s, {result.nodes} nodes", flush=True)
    print(f"50 solves of the control problem: {control(True):.2f} s in one model, {control(False):.2f} s in new ones")


if __name__ == "__main__":
    main()
