"""Seeded problems over all cones, with rows and columns rescaled, against enumeration plus Clarabel."""

import itertools
import os
import random

import conic_file
import pytest
from harness import solve

INTEGERS, CONTINUOUS = 2, 4
SIZE = INTEGERS + CONTINUOUS
METHODS = ["auto", "branch-cut", "separation", "iterative", "lifted-branch", "lifted-cut", "conic"]
# A point inside each cone; "PSD" is the lower triangle of a matrix.
INSIDE = {"L+": [1, 2], "L=": [0], "Q": [3, 1, 0, 1, -1], "QR": [2, 2, 1, 1], "EXP": [3, 1, 0], "@0:POW": [2, 2, 1]}
INSIDE["PSD"] = [2, 0, 2, 1, 0, 2]


def cbf(seed, spread):
    """One problem for each seed, whose rows and continuous columns are rescaled by up to 10 ** spread either way."""
    draw, scales = random.Random(seed), random.Random(-seed)
    units = [1.0] * INTEGERS + [10 ** scales.uniform(-spread, spread) for _ in range(CONTINUOUS)]
    centre = [draw.uniform(0, 2) for _ in range(SIZE)]

    def rows(coefficients, constants):
        scale = 10 ** scales.uniform(-spread, spread)
        return [
            ([scale * a * unit for a, unit in zip(row, units, strict=True)], scale * constant)
            for row, constant in zip(coefficients, constants, strict=True)
        ]

    blocks = []
    for name, point in INSIDE.items():
        if name == "PSD" or draw.random() < 0.7:
            coefficients = [[draw.gauss(0, 1) * (draw.random() < 0.6) for _ in range(SIZE)] for _ in point]
            shifts = [sum(a * x for a, x in zip(row, centre, strict=True)) for row in coefficients]
            blocks.append((name, rows(coefficients, [p - s for p, s in zip(point, shifts, strict=True)])))
    matrix = blocks.pop()[1]
    for j, sign in itertools.product(range(SIZE), (1, -1)):
        blocks.append(("L+", rows([[sign * (k == j) for k in range(SIZE)]], [5 if j >= INTEGERS else 1 - sign])))
    scalar = [row for _, members in blocks for row in members]
    cells = [(i, j) for i in range(3) for j in range(i + 1)]
    lists = {
        "INT": [f"{j}" for j in range(INTEGERS)],
        "PSDCON": ["3"],
        "OBJACOORD": [f"{j} {draw.gauss(0, 1) * unit!r}" for j, unit in enumerate(units)],
        "ACOORD": [f"{i} {j} {a!r}" for i, (row, _) in enumerate(scalar) for j, a in enumerate(row) if a],
        "BCOORD": [f"{i} {constant!r}" for i, (_, constant) in enumerate(scalar)],
        "HCOORD": [
            f"0 {k} {i} {j} {a!r}" for (i, j), (row, _) in zip(cells, matrix, strict=True) for k, a in enumerate(row)
        ],
        "DCOORD": [f"0 {i} {j} {constant!r}" for (i, j), (_, constant) in zip(cells, matrix, strict=True)],
    }
    lines = ["VER", "3", "POWCONES", "1 2", "2", "1", "2", "OBJSENSE", "MIN", "VAR", f"{SIZE} 1", f"F {SIZE}"]
    lines += ["CON", f"{len(scalar)} {len(blocks)}", *(f"{name} {len(members)}" for name, members in blocks)]
    for key, entries in lists.items():
        lines += [key, str(len(entries)), *entries]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("seed", range(1, 1 + 40 * int(os.environ.get("CONIFER_TEST_SCALE", "1"))))
def test_agrees_with_enumeration(seed, tmp_path):
    path = tmp_path / "problem.cbf"
    path.write_text(cbf(seed, 0))
    program = conic_file.read(path)
    answers = [program.solve(fixed=dict(enumerate(point))) for point in itertools.product(range(3), repeat=INTEGERS)]
    if any(status not in ("Solved", "PrimalInfeasible") for status, _ in answers):
        pytest.skip("Clarabel does not settle every assignment")
    values = [value for status, value in answers if status == "Solved"]
    for spread, method in itertools.product((0, 4), METHODS):
        path.write_text(cbf(seed, spread))
        result = solve(path, "--method", method)
        assert result.status == ("optimal" if values else "infeasible"), (spread, method)
        assert not values or result.objective == pytest.approx(min(values), rel=3e-5, abs=1e-5), (spread, method)
