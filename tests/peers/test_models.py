"""Each example model's optimum, against an enumeration of its integers that is pruned by Clarabel."""

import math
import subprocess
from pathlib import Path

import conic_file
import pytest
from harness import CONIFER, solve

MODELS = sorted((Path(__file__).parents[2] / "models").glob("*.mod"))


def enumerate_below(program, fixed, ceiling):
    """The least signed objective under the ceiling. The examples' integers all lie from 0 to 7."""
    status, value = program.solve(fixed=fixed)
    value = program.sign * value if "Solved" in status else math.inf if "PrimalInfeasible" in status else -math.inf
    if value > ceiling or len(fixed) == len(program.integers):
        return value if math.isfinite(value) else math.inf
    column = program.integers[len(fixed)]
    return min(enumerate_below(program, {**fixed, column: k}, ceiling) for k in range(8))


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_optimum(model, tmp_path):
    # The problem as it stands at the end of the model's script.
    path = tmp_path / "model.cbf"
    (tmp_path / "write.run").write_text("write 'model.cbf';")
    subprocess.run([CONIFER, "solve", model, "write.run"], cwd=tmp_path, check=True, capture_output=True)
    program = conic_file.read(path)
    ours = program.sign * solve(path).objective
    assert enumerate_below(program, {}, ours + 1e-4 * abs(ours)) == pytest.approx(ours, rel=2e-5)
