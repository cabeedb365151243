"""Callbacks that steer a solve, starts, and solving again."""

import itertools
import math
import pickle
import random

import conifer
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from steering import shortest_tour

BOX = "var x integer >= 0, <= 9; var y >= 0, <= 9; maximize o: 2*x + 3*y;"
PICK = """set S; param worth{S}; param weight{S}; var take{S} binary;
    maximize o: sum{s in S} worth[s] * take[s]; s.t. fits: sum{s in S} weight[s] * take[s] <= 300;"""


def knapsack(size=40):
    numbers = random.Random(1)
    model = conifer.Model.from_text(PICK)
    model.set_members("S", range(1, size + 1))
    for name in ("worth", "weight"):
        model.set_values(name, [numbers.randint(20, 60) for _ in range(size)])
    return model


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_tours_agree_with_enumeration(seed, threads):
    points = np.random.default_rng(seed).random((9, 2))
    tours = ([0, *order, 0] for order in itertools.permutations(range(1, 9)))
    best = min(sum(math.dist(points[a], points[b]) for a, b in itertools.pairwise(tour)) for tour in tours)
    assert shortest_tour(points, threads=threads).objective == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("declared", ["integer", ""])
@pytest.mark.parametrize(
    "constraint", ["x + 2*y <= 7.5", "x^2 + y^2 <= 30", "exp(y) + x <= 12", "{k in 1..2}: k*y + x <= 8"]
)
def test_an_added_constraint_counts_as_a_declared_one(declared, constraint):
    text = BOX.replace("integer", declared)
    expected = conifer.Model.from_text(f"{text} s.t. c{'' if constraint[0] == '{' else ':'} {constraint};").solve()
    model = conifer.Model.from_text(text)
    result = model.solve(lazy=lambda point: point.add(constraint))
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected.objective, rel=1e-5))
    assert list(result.duals("_added").values()) == pytest.approx(list(expected.duals("c").values()), abs=1e-4)
    assert model.solve().objective == pytest.approx(45)


def test_rows_for_matrices_go_by_position():
    problem = conifer.ConicProblem([2, 3], np.zeros((0, 2)), [], [], [0], [0, 0], [9, 9], maximize=True)
    result = conifer.Model.from_matrices(problem).solve(lazy=lambda point: point.add_linear({0: 1, 1: 2}, upper=7.5))
    assert list(result.x) == pytest.approx([7, 0.25])


def test_incumbents_have_passed_the_lazy_callback():
    def at_most_five(point):
        if sum(point["take"].values()) > 5:
            point.add("sum{s in S} take[s] <= 5")

    counts = []
    result = knapsack().solve(lazy=at_most_five, incumbent=lambda best: counts.append(len(best.nonzeros("take"))))
    assert result.status == "optimal"
    assert max(counts) == 5


def test_cuts_see_fractions_and_offers_are_tried():
    best = knapsack().solve()
    seen, values = [], []

    def advise(point):
        seen.append(any(0.01 < value < 0.99 for value in point["take"].values()))
        point.offer(best)

    knapsack().solve(cuts=advise, incumbent=lambda point: values.append(point.objective), threads=1)
    assert seen[0]
    assert values == [best.objective]


def test_what_a_callback_may_not_do():
    model = conifer.Model.from_text(BOX)
    for misuse in (lambda _: model.execute("s.t. c: x <= 1;"), lambda _: model.solve(), lambda _: model.check()):
        for kind in ("lazy", "incumbent"):
            with pytest.raises(conifer.ModelError, match="while it is being solved"):
                model.solve(**{kind: misuse})
    with pytest.raises(conifer.ModelError, match="`z`"):
        model.solve(lazy=lambda point: point.add("z <= 1"))
    with pytest.raises(conifer.ModelError, match="one constraint"):
        model.solve(lazy=lambda point: point.add("x <= 1; drop o"))
    with pytest.raises(conifer.ConvexityError):
        model.solve(lazy=lambda point: point.add("y^2 + exp(y) >= 3 + x"))
    kept = []
    assert model.solve(lazy=kept.append).objective == 45
    with pytest.raises(RuntimeError):
        kept[0].add("x <= 1")
    with pytest.raises(conifer.ModelError, match="bound its variables"):
        conifer.Model.from_text("var x; maximize o: x;").solve(lazy=lambda point: point.add("x <= 1"))


def test_every_form_of_a_start_becomes_the_first_incumbent():
    best = knapsack().solve()
    chosen = best.nonzeros("take")
    forms = [best, best.x, {"take": chosen}, pd.Series(best["take"], name="take"), best.frame("take")]
    for start in [*forms, {("take", s): 1 for s in chosen}, pickle.loads(pickle.dumps(best))]:
        values = []
        knapsack().solve(start=start, incumbent=lambda point, values=values: values.append(point.objective))
        assert values == [best.objective]
    assert knapsack(30).solve(start=best).status == "optimal"
    with pytest.raises(conifer.ModelError, match="tkae"):
        knapsack().solve(start={"tkae": {1: 1}})
    with pytest.raises(conifer.ModelError, match="3 values"):
        knapsack().solve(start=[1, 0, 1])


def test_updated_matrices_with_a_quadratic_objective_meet_the_closed_form():
    p = np.array([[2.0, 1.0], [1.0, 3.0]])
    model = conifer.Model.from_matrices(conifer.ConicProblem([0, 0], np.zeros((0, 2)), [], [], p=p))
    for c in ([1.0, -2.0], [-4.0, 0.5]):
        model.update(c=c)
        assert model.solve().x == pytest.approx(-np.linalg.solve(p, c), abs=1e-5)
    with pytest.raises(conifer.ConvexityError):
        model.update(p=-p)
    model.update(p=[[1, 1 + 1e-10], [1 + 1e-10, 1]], c=[-2, -2], lower=[0, 0])
    assert model.solve().objective == pytest.approx(-2)


@pytest.mark.parametrize(
    "index", [pd.date_range("2024-02-28", periods=3), pd.period_range("2024Q1", periods=3, freq="Q")]
)
def test_dates_come_back_as_they_went_in(index):
    model = conifer.Model.from_text(
        "set T ordered; param d{T}; var x{t in T} >= d[t] + ord(t); minimize o: sum{t in T} x[t];"
    )
    model.set_members("T", index)
    model.set_values("d", pd.Series([10, 20, 30], index))
    assert model.solve().frame("x").x.equals(pd.Series([11.0, 22.0, 33.0], index))


def test_what_a_sparse_matrix_leaves_out_is_zero():
    model = conifer.Model.from_text(
        "param a{1..2, 1..3}; var x{i in 1..2, j in 1..3} >= a[i,j]; minimize o: sum{i in 1..2, j in 1..3} x[i,j];"
    )
    dense = np.array([[0, 2.0, 0], [-1, 0, 0]])
    model.set_values("a", scipy.sparse.csr_array(dense))
    assert (model.solve().array("x") == dense).all()


def test_pool_pickle_and_notebook():
    result = knapsack().solve(pool=3)
    copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
    assert (copy.status, copy["take"], copy.dual("fits"), copy.json()) == (
        "optimal",
        result["take"],
        result.dual("fits"),
        result.json(),
    )
    objectives = [point.objective for point in copy.pool]
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[0] == result.objective
    assert result.pool[1]["take"] != result["take"]
    with pytest.raises(conifer.ModelError, match="pickled"):
        copy.why()
    page = conifer.Model.from_text("var x{{'<b>'}} >= 2; minimize o: x['<b>'];").solve()._repr_html_()
    assert "<th>x[&lt;b&gt;]</th><td>2</td>" in page
