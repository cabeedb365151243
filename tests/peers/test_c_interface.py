"""The C interface, as another language would bind it."""

import ctypes as c
import json
import math
import os
from pathlib import Path

import pytest
from harness import CONIFER

library = c.CDLL(os.environ.get("CONIFER_LIBRARY", str(Path(CONIFER).with_name("libconifer.so"))))
library.conifer_last_error.restype = c.c_char_p
library.conifer_result_objective.restype = c.c_double
SYNTAX, MODEL, OPTION, ARGUMENT, CALLBACK = 1, 2, 5, 6, 8
Callback = c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_void_p)


class Value(c.Structure):
    _fields_ = [("text", c.c_char_p), ("number", c.c_double)]


def array(kind, *items):
    return (kind * len(items))(*items)


def call(name, *arguments):
    assert getattr(library, f"conifer_{name}")(*arguments) == 0, library.conifer_last_error()


def made(name, *arguments):
    handle = c.c_void_p()
    call(name, *arguments, c.byref(handle))
    return handle


def numbers(name, result):
    first, count = c.POINTER(c.c_double)(), c.c_size_t()
    call(name, result, c.byref(first), c.byref(count))
    return first[: count.value]


def test_a_disc_as_matrices():
    problem = made("problem_new", 2)
    call("problem_set_objective", problem, array(c.c_double, 1, 2), c.c_double(0), 1)
    matrix = array(c.c_int32, 0, 1, 2), array(c.c_int32, 1, 2), array(c.c_double, 1, 1)
    call("problem_set_constraints", problem, 3, *matrix, array(c.c_double, 26**0.5, 0, 0))
    call("problem_add_cone", problem, 2, 3, None, c.c_size_t(0))
    model = made("model_from_problem", problem)
    relaxed = made("solve", model)
    call("problem_set_integers", problem, array(c.c_int32, 0), c.c_size_t(1))
    call("replace", model, problem)
    whole = made("solve", model)
    library.conifer_problem_free(problem)
    library.conifer_model_free(model)
    assert library.conifer_result_objective(relaxed) == pytest.approx(math.sqrt(5 * 26))
    assert numbers("result_conic_duals", relaxed) == pytest.approx([5**0.5, -1, -2], abs=1e-5)
    assert numbers("result_x", whole) == pytest.approx([2, 22**0.5], abs=1e-4)
    library.conifer_result_free(relaxed)
    library.conifer_result_free(whole)


def test_a_model_with_data_from_memory():
    text = b"set S; param p{S}; var x{S}; minimize o: sum{s in S} 2*x[s]; s.t. c{s in S}: x[s] >= p[s];"
    model = made("model_from_text", text, None)
    keys, one, two = array(Value, Value(b"a"), Value(None, 7)), c.c_size_t(1), c.c_size_t(2)
    call("set_members", model, b"S", keys, one, two)
    call("set_values", model, b"p", keys, one, array(Value, Value(None, 1), Value(None, 4)), two)
    result = made("solve", model)
    column, dual, report = c.c_size_t(), c.c_double(), c.c_char_p()
    call("result_column", result, b"x", c.byref(keys[1]), one, c.byref(column))
    call("result_dual", result, b"c", keys, one, c.byref(dual))
    call("result_json", result, c.byref(report))
    assert (numbers("result_x", result)[column.value], dual.value) == (4, 2)
    assert json.loads(report.value)["objective"] == 10


def test_each_error_has_a_code_and_a_message():
    handle = c.c_void_p()
    assert library.conifer_model_from_text(b"var x >=;", None, c.byref(handle)) == SYNTAX
    assert b"<model>:1:" in library.conifer_last_error()
    assert library.conifer_solve(None, c.byref(handle)) == ARGUMENT
    model = made("model_from_text", b"var x binary; maximize o: x;", None)
    assert library.conifer_set_option(model, b"gap", b"wide") == OPTION
    assert library.conifer_execute(model, b"fix y := 1;") == MODEL
    meddle = Callback(lambda *_: library.conifer_execute(model, b"fix x := 0;"))
    call("set_lazy", model, meddle, None)
    assert library.conifer_solve(model, c.byref(handle)) == CALLBACK
    assert b"while it is being solved" in library.conifer_last_error()
    call("set_lazy", model, None, None)
    assert library.conifer_result_objective(made("solve", model)) == 1
