"""The Python package, against closed forms."""

import doctest
import os
import pickle
import signal
import threading
from pathlib import Path

import conifer
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

ROOT = Path(__file__).resolve().parents[2]

NEAREST = """
set I; set J;
param target{I, J} default 0; param most;
var x{I, J} integer;
minimize distance: sum{i in I, j in J} (x[i,j] - target[i,j])^2;
s.t. cap{i in I, j in J}: x[i,j] <= most;
"""

ENDLESS = """
param a{1..6, 1..60} := floor(Uniform(0, 1000));
var z{1..60} binary;
minimize miss: sum{i in 1..6} abs(sum{j in 1..60} a[i,j] * (z[j] - 0.5));
"""


def nearest(rows, columns):
    model = conifer.Model.from_text(NEAREST)
    model.set_members("I", rows)
    model.set_members("J", columns)
    model.set_values("most", np.int64(5))
    return model


def test_dicts_arrays_and_tables_go_in_and_come_out():
    target = np.array([[0.2, 1.7, 9.0], [-2.4, 3.1, 0.0]])
    expected = np.minimum(np.round(target), 5)
    model = nearest(range(1, 3), np.arange(1, 4))
    model.set_values("target", target)
    np.testing.assert_array_equal(model.solve().array("x"), expected)

    table = pd.DataFrame(target, index=["é", "b c"], columns=[10, 20, 30]).replace(0.0, np.nan)
    for data in (table, table.stack(), table.stack().dropna().to_dict()):
        model = nearest(table.index, {30, 10, 20})
        model.set_values("target", data)
        result = model.solve()
        assert result["x"]["é", 30] == 5
        np.testing.assert_array_equal(result.frame("x")["x"].unstack().loc[table.index], expected)


def test_sets_of_tuples_indexed_sets_and_duals():
    model = conifer.Model.from_text("""
        set ARCS dimen 2; set HEAVY{1..2} within ARCS; var flow{ARCS} >= 0; var spare >= 0;
        maximize total: sum{(i,j) in ARCS} flow[i,j] + sum{k in 1..2, (i,j) in HEAVY[k]} flow[i,j] - spare;
        s.t. cap: sum{(i,j) in ARCS} flow[i,j] <= 4;""")
    model.set_members("ARCS", pd.DataFrame({"from": ["a", "a"], "to": [1, 2.5]}))
    model.set_members("HEAVY", {1: [("a", 2.5)], 2: [["a", 2.5]]})
    result = model.solve()
    assert (result.status, result.objective, result["spare"], result.dual("cap")) == ("optimal", 12, 0, 3)
    assert result["flow"] == {("a", 1): 0, ("a", 2.5): 4}
    assert result.frame("spare", "cap").to_dict("records") == [{"spare": 0, "cap": 3}]


def test_errors_are_typed_and_leave_the_model_usable():
    with pytest.raises(conifer.ParseError) as raised:
        conifer.Model.from_text("var x;\nvar y >= ;")
    assert (raised.value.diagnostics[0].line, raised.value.diagnostics[0].column) == (2, 10)
    assert "var y >= ;" in str(pickle.loads(pickle.dumps(raised.value)))
    with pytest.raises(conifer.ConvexityError):
        conifer.Model.from_text("var x; maximize o: x^2;").check()
    with pytest.raises(conifer.FileError, match="absent"):
        conifer.Model.from_files(Path("absent.mod"))
    model = nearest([1], [1])
    with pytest.raises(conifer.OptionError, match="did you mean `gap`"):
        model.solve(gapp=1)
    with pytest.raises(conifer.ModelError, match="NaN"):
        model.set_values("target", [[np.nan]])
    with pytest.raises(TypeError, match="not None"):
        model.set_values("most", None)
    with pytest.raises(ZeroDivisionError):
        model.solve(incumbent=lambda result: 1 / 0)
    assert model.solve().objective == 0


def test_it_prints_only_where_it_is_told(capfd):
    text = "var x >= 2; minimize o: x; solve; print 'x is', x;"
    conifer.Model.from_text(text).solve()
    lines, log = [], []
    conifer.Model.from_text(text, output=lines.append, log=log.append).solve()
    assert capfd.readouterr() == ("", "")
    assert "x is 2\n" in lines and "Problem:" in "".join(log)


@pytest.mark.parametrize("matrix", [np.array, scipy.sparse.csr_array])
def test_matrices(matrix):
    disc = conifer.ConicProblem(
        [1, 2], matrix([[0, 0], [1, 0], [0, 1]]), [26**0.5, 0, 0], [conifer.Cone("second_order", 3)], [0], maximize=True
    )
    np.testing.assert_allclose(conifer.Model.from_matrices(disc).solve().x, [2, 22**0.5], atol=1e-5)


def test_callbacks_follow_the_search_and_stop_it():
    seen = []
    result = conifer.Model.from_text(ENDLESS).solve(
        progress=lambda progress: progress.nodes < 10000, incumbent=seen.append, threads=2
    )
    assert result.status == "interrupted"
    assert len(seen) > 1 and seen[-1]["z"] == result["z"]


def test_python_runs_during_a_solve_and_ctrl_c_ends_it():
    """Without callbacks, the thread that sends the signal gets a turn only if the solve has released the GIL."""
    searching = threading.Event()
    model = conifer.Model.from_text(ENDLESS, log=lambda line: "Presolved" in line and searching.set())

    def press_ctrl_c():
        searching.wait()
        threading.Event().wait(0.2)
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press_ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        model.solve(time_limit=60)
    signal.signal(signal.SIGINT, previous)
    assert model.result.status == "interrupted"


def test_the_manual(monkeypatch):
    monkeypatch.chdir(ROOT)
    text = (ROOT / "docs" / "python.md").read_text().replace("```", "\n")
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    failed, tried = runner.run(doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0))
    assert tried > 0 and failed == 0
