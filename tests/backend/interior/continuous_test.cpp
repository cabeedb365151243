// Continuous problems through the whole solver, against the conditions for an optimum and against closed forms.

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "backend/driver/conic.hpp"
#include "backend/interior/chordal.hpp"
#include "backend/presolve/continuous.hpp"
#include "dcp/conic/spectrum.hpp"
#include "dcp/conic/violation.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// A feasible and bounded problem with short rows and columns, for presolve to remove, and equations that repeat. It
/// prints the largest violation of the conditions for an optimum, which it computes from its own data.
const std::string conditions = R"(
  set I := 1..m; set J := 1..n;
  set A := setof{i in I, k in 1..ceil(Uniform(0, width))} (i, ceil(Uniform(0, n)));
  param a{A} := round(Uniform(0.5, 4.5)) * (if Uniform01() < 0.5 then -1 else 1);
  param inner{J} := round(Uniform(-2, 2));
  param l{j in J} := if Uniform01() < 0.2 then -Infinity else inner[j] - round(Uniform(0, 2));
  param u{j in J} := if Uniform01() < 0.4 then Infinity else inner[j] + round(Uniform(0, 2));
  param at{i in I} := sum{(i, j) in A} a[i, j] * inner[j];
  param kind{I} := floor(Uniform(0, 3));
  param lo{i in I} := if kind[i] = 2 then -Infinity else at[i] - kind[i] * Uniform(0, 2);
  param hi{i in I} := if kind[i] = 1 then Infinity else at[i] + kind[i] * Uniform(0, 1);
  param y{i in I} := Uniform(if kind[i] = 1 then 0 else -1, if kind[i] = 2 then 0 else 1);
  param c{j in J} := sum{(i, j) in A} a[i, j] * y[i]
                   + (if l[j] > -Infinity then Uniform01()) - (if u[j] < Infinity then Uniform01());
  param partner{J} := ceil(Uniform(0, n));
  var x{j in J} >= l[j], <= u[j];
  minimize cost: sum{j in J} c[j] * x[j] + sum{j in 1..squares} (x[j] + 2 * x[partner[j]] - 1)^2;
  s.t. row{i in I}: lo[i] <= sum{(i, j) in A} a[i, j] * x[j] <= hi[i];
  s.t. again{i in I: kind[i] = 0 and i mod 5 = 0}: sum{(i, j) in A} 3 * a[i, j] * x[j] = 3 * at[i];
  solve;
  param price{i in I} := row[i].dual + (if kind[i] = 0 and i mod 5 = 0 then 3 * again[i].dual);
  param slope{j in 1..squares} := 2 * (x[j] + 2 * x[partner[j]] - 1);
  param reduced{j in J} := c[j] + (if j <= squares then slope[j]) + sum{k in 1..squares: partner[k] = j} 2 * slope[k]
                         - sum{(i, j) in A} a[i, j] * price[i];
  param body{i in I} := sum{(i, j) in A} a[i, j] * x[j];
  print 'violation', max(
    max{j in J} max(abs(reduced[j] - x[j].rc), min(reduced[j], x[j] - l[j]), min(-reduced[j], u[j] - x[j]),
                    l[j] - x[j], x[j] - u[j]),
    max{i in I} max(min(price[i], body[i] - lo[i]), min(-price[i], hi[i] - body[i]), lo[i] - body[i], body[i] - hi[i]));
)";

std::string with_sizes(int rows, int columns, int width, int squares) {
  return fmt::format("param m := {}; param n := {}; param width := {}; param squares := {};{}", rows, columns, width,
                     squares, conditions);
}

double violation_in(const std::string& printed) { return std::stod(printed.substr(printed.find("violation") + 9)); }

TEST(Continuous, DualsOfPresolvedLpsMeetTheConditionsForAnOptimum) {
  for (int seed = 1; seed <= cases(150); ++seed) {
    const std::string model = with_sizes(3 + seed % 30, 3 + seed % 37, 2 + seed % 4, 0);
    EXPECT_LT(violation_in(output(model, {"--seed", std::to_string(seed)})), 1e-7) << seed;
  }
}

TEST(Continuous, DualsOfQuadraticObjectivesMeetTheConditionsForAnOptimum) {
  for (int seed = 1; seed <= cases(100); ++seed) {
    const int columns = 4 + seed % 37;
    const std::string model = with_sizes(3 + seed % 30, columns, 2 + seed % 4, 1 + seed % columns);
    // Where a slack and its dual both vanish, each is as large as the root of the gap.
    EXPECT_LT(violation_in(output(model, {"--seed", std::to_string(seed)})), 1e-3) << seed;
  }
}

/// Short rows through a whole point, many of them equations or tight at the bounds, and a ball around that point.
ConicProblem problem_with_short_rows(int seed) {
  Random random(seed);
  ConicProblem problem;
  std::vector<double> x;
  std::vector<Affine> ball{Affine::number(3)};
  for (int j = 0; j < 4 + seed % 9; ++j) {
    x.push_back(random.integer(-2, 2));
    problem.add_variable(random.chance(0.4) ? -infinity : x[j] - random.integer(0, 1),
                         random.chance(0.4) ? infinity : x[j] + random.integer(0, 2));
    problem.cost[j] = random.real(-1, 1);
    ball.push_back({{{j, 1}}, -x[j]});
  }
  for (int i = 0; i < 2 + seed % 6; ++i) {
    Affine row;
    for (int k = random.integer(1, 3); k > 0; --k)
      row.terms.push_back({random.integer(0, problem.variable_count() - 1), random.chance(0.5) ? -2.0 : 1.0});
    const double value = row.at(x);
    problem.add_row(row, random.chance(0.3) ? -infinity : value, value + random.integer(0, 1));
  }
  problem.add_cone(ConeKind::second_order, ball);
  problem.maximize = random.chance(0.5);
  return problem;
}

TEST(Continuous, TheMultipliersOfAPresolvedConicProblemProveItsOptimum) {
  int reduced = 0;
  for (int seed = 1; seed <= cases(400); ++seed) {
    const ConicProblem problem = problem_with_short_rows(seed);
    Budget budget;
    const std::optional<ReducedConic> smaller = ReducedConic::of(problem, budget);
    if (!smaller || smaller->problem.variable_count() == 0) continue;
    ++reduced;
    const ConicResult result = solve_presolved(problem, budget, tolerance::rounding);
    ASSERT_EQ(result.kind, ConicResult::Kind::optimal) << seed;
    EXPECT_LT(max_violation(problem, result.x), 1e-7) << seed;
    EXPECT_NEAR(result.bound, (problem.maximize ? -1 : 1) * problem.objective(result.x), 1e-6) << seed;
  }
  EXPECT_GT(reduced, cases(300));
}

TEST(Continuous, AFixedVariableIsPricedThroughNonlinearTerms) {
  for (const auto& [model, slope] : {std::pair("minimize o: (x - y)^2 + x^2;", 3.0),
                                     {"maximize o: x; s.t. c: exp(x) <= y^2;", 2.0 / 3},
                                     {"minimize o: x * y; s.t. c: x >= 2;", 2.0},
                                     {"minimize o: abs(x - y) + x / 2;", 0.5},
                                     {"maximize o: log(y) - x^2;", 1.0 / 3}}) {
    const std::string printed = output(std::string("var x; var y; fix y := 3;") + model + "solve; print 'rc', y.rc;");
    EXPECT_NEAR(std::stod(printed.substr(printed.find("rc ") + 3)), slope, 1e-5) << model;
  }
}

TEST(Continuous, AnLpThatGoesToTheInteriorPointMethodEndsAtAVertex) {
  const Folder folder;
  write("m.mod", with_sizes(1000, 1500, 20, 0));
  const Exit alone = conifer({"solve", "m.mod", "--threads", "1"});
  EXPECT_TRUE(contains(alone.errors, "crossing over to a vertex"));
  EXPECT_LT(violation_in(alone.out), 1e-7);
  EXPECT_LT(violation_in(conifer({"solve", "m.mod", "--threads", "2"}).out), 1e-7);
}

TEST(Continuous, AMatrixInequalityIsUnboundedOnlyWithARayInside) {
  const std::string head =
      "var t; var u; maximize o: u; s.t. p: psd{i in 1..2, j in 1..2} (if i != j then u else if i = 1 then t else ";
  EXPECT_EQ(solve(head + "t - 5);").status, "unbounded");
  EXPECT_TRUE(close(solve(head + "2e6 - t);").objective, 1e6));
}

TEST(Continuous, ASparseMatrixProblemHasItsClosedFormFromEitherSide) {
  // The relaxation of the largest cut of an odd cycle turns each edge by (n - 1) / n of a half turn.
  constexpr int n = 201;
  const double expected = n * (1 + std::cos(std::numbers::pi / n)) / 2;
  const std::string head = fmt::format("param n := {}; set V := 1..n;", n);
  const Result primal = solve(head +
                              "var X{V, V} symmetric; maximize cut: sum{i in V} (1 - X[i, i mod n + 1]) / 2;"
                              "s.t. p: psd{i in V, j in V} X[i, j]; s.t. unit{i in V}: X[i, i] = 1;");
  EXPECT_TRUE(close(primal.objective, expected, 1e-7));
  EXPECT_NEAR(primal.variables.at("X[1,3]"), std::cos(2 * std::numbers::pi / n), 1e-4);
  EXPECT_TRUE(close(solve(head + "var y{V}; minimize cut: n / 2 + sum{i in V} y[i]; s.t. p: psd{i in V, j in V}"
                                 "(if i = j then y[i] else if j = i mod n + 1 or i = j mod n + 1 then 0.25);")
                        .objective,
                    expected, 1e-7));
}

TEST(Continuous, TheDualsOfCliquesAreCompletedToASemidefiniteMatrix) {
  constexpr int order = 320;
  Random random(7);
  ConicProblem problem;
  std::vector<Affine> members;
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < i; ++j) members.push_back(Affine::number(i - j <= 2 || j == 0 ? random.real(-1, 1) : 0));
    members.push_back(Affine::variable(problem.add_variable()));
    problem.cost.back() = 1;
  }
  problem.add_cone(ConeKind::semidefinite, members);
  Budget budget;
  ASSERT_TRUE(ChordalProblem::of(problem, budget));
  const ConicResult result = solve_conic(problem, budget);
  ASSERT_EQ(result.kind, ConicResult::Kind::optimal);
  EXPECT_TRUE(close(result.bound, problem.objective(result.x), 1e-7));
  EXPECT_LT(max_violation(problem, result.x), 1e-7);
  std::vector<double> z = result.member_duals;
  for (int k = 0; k < std::ssize(z); ++k) z[k] /= problem.cones[0].is_nonnegative(k) ? 1 : 2;
  EXPECT_GT(symmetric_eigenvalues(z, order).front(), -1e-7);
}

TEST(Continuous, TheLovaszNumberOfACycleIsFoundFromEitherSide) {
  for (const int n : {5, 21, 75}) {
    const double cosine = std::cos(std::numbers::pi / n);
    const std::string head = fmt::format("param n := {}; set V := 1..n;", n);
    EXPECT_TRUE(close(solve(head + "var X{V, V} symmetric; maximize theta: sum{i in V, j in V} X[i, j];"
                                   "s.t. p: psd{i in V, j in V} X[i, j]; s.t. trace: sum{i in V} X[i, i] = 1;"
                                   "s.t. edge{i in V}: X[i, i mod n + 1] = 0;")
                          .objective,
                      n * cosine / (1 + cosine), 1e-7));
    EXPECT_TRUE(
        close(solve(head + "var t; var y{V}; minimize theta: t; s.t. p: psd{i in V, j in V} ((if i = j then t) - 1"
                           "+ (if j = i mod n + 1 then y[i]) + (if i = j mod n + 1 then y[j]));")
                  .objective,
              n * cosine / (1 + cosine), 1e-7));
  }
}

}  // namespace
}  // namespace conifer::test
