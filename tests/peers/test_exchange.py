"""Other tools write random problems for Conifer, and read Conifer's files. SCIP gives each optimum."""

import ctypes.util
import os
import re
import shutil
import subprocess
import sys

import exchange
import pulp
import pyomo.environ as pyo
import pytest
from harness import CONIFER, solve

SEEDS = range(6 * int(os.environ.get("CONIFER_TEST_SCALE", "1")))
LINEAR = {"integer", "maximize", "constant"}
CURVED = LINEAR | {"squares", "ball", "cone", "sos"}
ALL = CURVED | {"semicontinuous", "indicator"}


def problems(features):
    for seed in SEEDS:
        problem = exchange.random_problem(seed, features)
        yield problem, pytest.approx(exchange.scip_optimum(exchange.in_scip(problem)), rel=1e-4, abs=1e-4)


def run(*arguments, **keywords):
    return subprocess.run(arguments, check=True, capture_output=True, text=True, **keywords).stdout


def converted(problem, folder, ending):
    exchange.write_as_lp(problem, folder / "given.lp")
    run(CONIFER, "compile", folder / "given.lp", "-o", folder / f"written{ending}")
    return folder / f"written{ending}"


def needs(program):
    return pytest.mark.skipif(shutil.which(program) is None, reason=f"{program} is not installed")


def write_by_glpsol(problem, path, flag):
    exchange.in_pulp(problem).writeLP(path.with_name("source.lp"))
    run("glpsol", "--lp", path.with_name("source.lp"), "--check", flag, path)


def by_highs(problem, path):
    exchange.in_highs(problem).writeModel(str(path))


def by_scip(problem, path):
    exchange.in_scip(problem).writeProblem(str(path), genericnames=True, verbose=False)


def by_pyomo(problem, path):
    exchange.in_pyomo(problem).write(str(path), io_options={"symbolic_solver_labels": True})


WRITERS = [
    *(
        (by_highs, end, own)
        for end in (".mps", ".lp")
        for own in (LINEAR | {"semicontinuous"}, {"squares", "maximize"})
    ),
    (by_scip, ".mps", ALL),
    (by_scip, ".lp", ALL),
    (by_scip, ".nl", CURVED - {"sos"}),
    *((by_pyomo, ending, CURVED) for ending in (".nl", ".lp", ".mps")),
    (lambda problem, path: exchange.in_pulp(problem).writeMPS(path), ".mps", LINEAR - {"constant"}),
    (lambda problem, path: exchange.in_pulp(problem).writeLP(path), ".lp", {"integer", "maximize", "sos"}),
    *(
        pytest.param(lambda p, path, flag=flag: write_by_glpsol(p, path, flag), end, {"integer"}, marks=needs("glpsol"))
        for flag, end in (("--wmps", ".mps"), ("--wfreemps", ".mps"), ("--wlp", ".lp"))
    ),
]


@pytest.mark.parametrize(("write", "ending", "features"), WRITERS)
def test_conifer_reads(write, ending, features, tmp_path):
    for problem, optimum in problems(features):
        write(problem, tmp_path / f"problem{ending}")
        assert solve(tmp_path / f"problem{ending}").objective == optimum, problem


def read_by_highs(path):
    highs = exchange.new_highs()
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue()


def read_by_scip(path):
    model = exchange.new_scip()
    model.readProblem(str(path))
    return exchange.scip_optimum(model)


def read_by_glpsol(path):
    run("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o", path.with_suffix(".txt"))
    return float(re.search(r"Objective: .* = (\S+)", path.with_suffix(".txt").read_text())[1])


def read_by_pulp(path):
    _, model = pulp.LpProblem.fromMPS(str(path))
    model.solve(pulp.HiGHS(msg=False))
    return model.objective.value()


def read_by_csdp(path):
    output = subprocess.run(["csdp", path], capture_output=True, text=True, cwd=path.parent).stdout
    return float(re.search(r"Dual objective value: (\S+)", output)[1])


READERS = [
    *((read_by_highs, end, own) for end in (".mps", ".lp") for own in (LINEAR | {"semicontinuous"}, {"squares"})),
    (read_by_scip, ".mps.gz", ALL),
    (read_by_scip, ".lp", ALL),
    (read_by_scip, ".nl", CURVED),
    (read_by_pulp, ".mps", {"integer", "constant"}),
    pytest.param(read_by_glpsol, ".mps", {"integer", "constant"}, marks=needs("glpsol")),
    pytest.param(read_by_glpsol, ".lp", LINEAR, marks=needs("glpsol")),
    pytest.param(read_by_csdp, ".dat-s", {"constant", "squares", "ball", "cone"}, marks=needs("csdp")),
    *((lambda path: solve(path).objective, end, ALL) for end in (".qps", ".lp.gz", ".nl.gz", ".cbf")),
]


@pytest.mark.parametrize(("read", "ending", "features"), READERS)
def test_conifer_writes(read, ending, features, tmp_path):
    for problem, optimum in problems(features):
        assert read(converted(problem, tmp_path, ending)) == optimum, problem


def test_pyomo_calls_the_program_as_an_ampl_solver():
    for problem, optimum in problems(CURVED):
        model = exchange.in_pyomo(problem)
        solver = pyo.SolverFactory("asl:conifer", executable=CONIFER)
        pyo.assert_optimal_termination(solver.solve(model, options={"mipgap": 1e-6}))
        assert pyo.value(model.total) == optimum


# The library ends its process at a fault, so it gets one of its own.
TO_BINARY = """
import ctypes as c, sys
asl = c.CDLL(sys.argv[1])
asl.ASL_alloc.restype = asl.jac0dim_ASL.restype = c.c_void_p
own = c.c_void_p(asl.ASL_alloc(2))
file = c.c_void_p(asl.jac0dim_ASL(own, b"written", 7))
sys.exit(asl.fg_wread_ASL(own, file, 0x400) or asl.fg_write_ASL(own, b"binary", None, 4))
"""


@pytest.mark.skipif(ctypes.util.find_library("amplsolver") is None, reason="AMPL's solver library is not installed")
def test_ampls_library_turns_conifers_text_into_binary(tmp_path):
    for problem, optimum in problems(CURVED):
        converted(problem, tmp_path, ".nl")
        run(sys.executable, "-c", TO_BINARY, ctypes.util.find_library("amplsolver"), cwd=tmp_path)
        assert (tmp_path / "binary.nl").read_bytes().startswith(b"b")
        assert solve(tmp_path / "binary.nl").objective == optimum
