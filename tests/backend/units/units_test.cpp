// A problem has the same optimum in any units, from any origin, and with any big M that is big enough.

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <utility>

#include "backend/driver/solve.hpp"
#include "backend/units/units.hpp"
#include "dcp/conic/violation.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/market_split.hpp"

namespace conifer::test {
namespace {

TEST(Units, AHugeMShrinksToWhatTheBoundsNeed) {
  for (const std::string big : {"1e6", "1e12", "3e15", "1e30"}) {
    EXPECT_TRUE(close(optimum("var on{1..2} binary; var y{1..2} >= 0; maximize o: 5*y[1] + 6*y[2] - 9*on[1] - on[2];"
                              "s.t. share: 8*y[1] + 4*y[2] <= 1; s.t. link{i in 1..2}: y[i] <= on[i] * " +
                              big + ";"),
                      6 * 0.25 - 1))
        << big;
  }
}

TEST(Units, AHugeMOnAComplementGivesNoRoom) {
  for (const std::string big : {"1e6", "1e10", "1e13", "1e15"}) {
    EXPECT_TRUE(close(optimum("var off binary; var other binary; var y >= 0; maximize o: off + other;"
                              "s.t. need: y + 7*other = 3; s.t. link: y <= (1 - off) * " +
                              big + ";"),
                      0))
        << big;
  }
}

TEST(Units, AHugeMInAConeKeepsItsMultiplier) {
  const std::string model =
      "var z{1..3} binary; var off binary; var x{1..3} >= 0, <= 4; var y >= 0, <= 5; var p >= 0, <= 1; var q >= 1;"
      "minimize o: 4*z[1] - 6*z[2] + z[3] - x[1] + 2*x[2] + 7*x[3] + 4*y;"
      "s.t. either: 1 <= z[2] + off <= 1.5; s.t. link: norm2(x[2] + 0.75, q) <= 1.25*p + 1e12*(1 - off);"
      "s.t. a: 6*z[1] + 2*x[1] - 4*x[2] + 9*x[3] >= 9; s.t. b: 6*z[2] - 6*z[3] - y <= 2;";
  for (const char* method : {"branch-cut", "separation", "conic"})
    EXPECT_TRUE(close(optimum(model, {"--method", method}), -6 + 1 - 4 + 7.0 / 9)) << method;
}

TEST(Units, ATinyCostCountsOnAHugeVariable) {
  EXPECT_TRUE(close(optimum("var n binary; var x >= 0, <= 1e10; var p >= 0, <= 8e6; var q >= 0, <= 2e3;"
                            "maximize o: 7e-10*x + 3e-6*p + 1e-3*q + n;"
                            "s.t. disc: (1e-6*p - 3)^2 + (1e-3*q + n)^2 <= 27;"
                            "s.t. loose: 9e-10*x + 1e-6*p >= n - 2;"),
                    16 + std::sqrt(270)));
}

TEST(Units, HugeSquaresKeepTheirOptimum) {
  EXPECT_TRUE(close(optimum("param u := 1e8; var z binary; var x{1..3} >= 0, <= 5;"
                            "maximize o: 5*x[1] + 2*x[2] - 5*x[3] + z;"
                            "s.t. c: (u*(x[1] - 8*x[3]))^2 + (u*(x[2] - x[1]))^2 + (u*(x[2] - 5))^2 <= (2*u)^2;"),
                    36 - 5 * 3 / 8.0));
}

TEST(Units, TheGapOfOnePartIsNotThatOfTheWhole) {
  for (const std::string range : {">= 1e10, <= 1e10 + 1", ">= 1e10, <= 2e10"}) {
    EXPECT_TRUE(close(optimum("var a{1..2} integer " + range +
                              "; var b{1..4} binary; var y >= 0;"
                              "maximize o: 8*(a[1] - 1e10) + 9*(a[2] - 1e10) - 8*y + 8*b[1] + 9*b[2] + 4*b[3] + 3*b[4];"
                              "s.t. c: 9*(a[1] - 1e10) + 8*(a[2] - 1e10) <= 3 + 2*y;"
                              "s.t. d: 8*b[1] + 5*b[2] + 3*b[3] + 2*b[4] <= 14;"),
                      17))
        << range;
  }
}

TEST(Units, AVertexThatCutsHaveBlurredStillPassesALargeRow) {
  const std::string model =
      "var z{0..4} binary; var x{0..4} >= 0;"
      "param most{j in 0..4} := if j = 4 then 9 else if j mod 3 = 0 then 5 else 8;"
      "s.t. on{j in 0..4}: x[j] <= most[j]*z[j];"
      "s.t. a: 100*(7*z[2] - 5*z[3] + 6*x[0] - 7*x[1] + 5*x[3]) <= -4600;"
      "s.t. b: 1e5*(-8*z[0] - 2*z[1] + 6*z[3] + 8*z[4] - 9*x[0] + 5*x[2] + 7*x[3]) = -2e5;"
      "s.t. c: 1e5*(-z[0] - z[1] + 3*z[2] + 6*z[4] - 2*x[1] - 8*x[3] - x[4]) <= -9e5;"
      "minimize o: 3*z[0] - 7*z[2] - 9*z[4] + 2*x[0] - 5*x[1] + 7*x[2] + 5*x[3] + 5*x[4];";
  EXPECT_TRUE(close(optimum(model), -53));
}

TEST(Units, ALargeIntegerKeepsItsBounds) {
  ConicProblem problem;
  problem.add_variable(1e8, 2e8, true);
  EXPECT_EQ(max_violation(problem, std::array{1e8 - 1}), 1);
}

TEST(Units, AnMBeyondTheDigitsOfItsRowGivesNoFalsePoint) {
  const Result result = solve("var x >= 0, <= 9; var z binary; maximize o: x + 20*z; s.t. c: x <= 1e20*(1 - z);");
  EXPECT_TRUE(close(result.objective, 20));
}

TEST(Units, ATinyObjectiveKeepsItsRelativeGap) {
  // The best two of the three take shares in proportion to 1/v, for a variance of 1 / (1/2 + 1/3).
  for (const double scale : {1e-12, 1e-7, 1.0, 1e9}) {
    const Result result =
        solve(fmt::format("var w{{1..3}} >= 0; var z{{1..3}} binary; s.t. all: sum{{i in 1..3}} w[i] = 1;"
                          "s.t. on{{i in 1..3}}: w[i] <= z[i]; s.t. few: sum{{i in 1..3}} z[i] <= 2;"
                          "minimize o: {} * sum{{i in 1..3}} (5 - i)*w[i]^2;",
                          scale));
    EXPECT_EQ(result.status, "optimal");
    EXPECT_TRUE(close(result.objective / scale, 1.2) && close(result.bound / scale, 1.2)) << scale;
  }
}

TEST(Units, RowsInTinyUnitsCount) {
  EXPECT_TRUE(close(optimum("var n integer >= 0; var y >= 0; maximize o: 3*n + 2e9*y; s.t. c: 2e-9*n + 3*y <= 9e-9;"),
                    12 + 2 / 3.0));
  EXPECT_EQ(solve("var x >= 2e-9; var y >= 2e-9; s.t. c: x + y <= 3e-9;").status, "infeasible");
}

TEST(Units, SharesThatMissByRoundingMeetTheBudgetInAnyUnits) {
  for (const char* factor : {"1", "1e-9", "1000", "1e9"}) {
    for (const auto& [share, status] :
         {std::pair{"0.3333333", "optimal"}, {"0.33333337", "optimal"}, {"0.3333", "infeasible"}}) {
      const std::string model = fmt::format(
          "var s{{1..3}} = {1}; var z binary; minimize o: z;"
          "s.t. budget: sum{{i in 1..3}} {0}*s[i] = {0};",
          factor, share);
      EXPECT_EQ(solve(model).status, status) << model;
    }
  }
}

TEST(Units, TheUserMayMoveTheFeasibilityTolerance) {
  const auto status = [](const char* most, const char* tolerance) {
    return solve(fmt::format("var s{{1..3}} >= 0, <= {}; s.t. budget: sum{{i in 1..3}} s[i] = 1;", most),
                 {"--feasibility-tolerance", tolerance})
        .status;
  };
  EXPECT_EQ(status("0.3333", "1e-3"), "optimal");
  EXPECT_EQ(status("0.33", "1e-3"), "infeasible");
  EXPECT_EQ(status("0.3333333", "1e-6"), "optimal");
  EXPECT_EQ(status("0.3333333", "1e-9"), "infeasible");
}

TEST(Units, AnAbsoluteGapIsInTheUnitsOfTheObjective) {
  ConicProblem problem = MarketSplit(3, 16).problem();
  for (double& cost : problem.cost) cost *= 1e-8;
  const Solution rough = conifer::solve(problem, {.absolute_gap = 1e-6, .pieces = Pieces::none()});
  const Solution exact = conifer::solve(problem, {.pieces = Pieces::none()});
  ASSERT_EQ(rough.status, Status::optimal);
  EXPECT_LE(*rough.objective - *rough.bound, 1e-6);
  EXPECT_LT(rough.nodes, exact.nodes);
  EXPECT_DOUBLE_EQ(*rough.gap(), 1 - *rough.bound / *rough.objective);
}

TEST(Units, TimestampsKeepTheirLastDigits) {
  const std::string model = "var t{1..2} >= 0; s.t. open: t[1] >= 1.7e9; s.t. apart: t[2] >= t[1] + 10;";
  EXPECT_EQ(solve(model + "s.t. due: t[2] <= 1.7e9 + 9.5;").status, "infeasible");
  EXPECT_TRUE(close(optimum(model + "minimize o: (t[1] - 1.7e9 - 4)^2 + (t[2] - 1.7e9 - 8)^2;"), 18));
}

TEST(Units, APointThatNeedsItsToleranceIsJudgedFromWhereItIs) {
  // The first two constraints conflict by 5e-7 of x, which is as much as y can do to the third.
  EXPECT_EQ(
      solve("var x >= 0.0999998; var y >= -1e12; var w >= -10700, <= -5400; minimize o: 3e-15*y - 0.2*x + 1e-11*w;"
            "s.t. a: 5e5*x <= 49999.875; s.t. b: 1.5e-5*y - 1.3e8*x - 0.008*w <= -27999900;")
          .status,
      "infeasible");
}

TEST(Units, AnEpsilonIsNoSize) {
  for (const char* epsilon : {"1e-6", "1e-9", "1e-12", "1e-15", "1e-30"}) {
    EXPECT_TRUE(close(optimum(fmt::format("var x >= {}, <= 10; minimize o: x*log(x);", epsilon)), -std::exp(-1)))
        << epsilon;
    EXPECT_TRUE(close(optimum(fmt::format("var x >= 0; var y >= 0; minimize o: x + y; s.t. d: x + 2*y >= 3e6;"
                                          "s.t. c: x - y >= {};",
                                          epsilon)),
                      2e6))
        << epsilon;
  }
}

TEST(Units, AnEpsilonHidesNoTermOfTheObjective) {
  for (const char* epsilon : {"1e-6", "1e-9", "1e-12"}) {
    const std::string model = fmt::format(
        "var x >= 0; var y >= {0}; var z binary; s.t. on: y <= 9*z + 0.5; s.t. c: x >= {0}*z;"
        "minimize o: (x - {0})^2 - 2*x + (y - 2)^2 + z;",
        epsilon);
    EXPECT_NEAR(optimum(model), -1 + 1, 1e-4) << epsilon;
  }
}

TEST(Units, TheArgumentOfALogarithmIsMeasuredByItsWholeValue) {
  for (const double gain : {1e-3, 1e-6, 1e-9}) {
    // t <= log(1 + gain x), whose argument is near 1 however little it varies.
    ConicProblem problem;
    const Affine x = Affine::variable(problem.add_variable(0, 1));
    const Affine t = Affine::variable(problem.add_variable());
    problem.cost = {1, -1};
    problem.add_cone(ConeKind::exponential, {Affine::number(1) + gain * x, Affine::number(1), t});
    Budget budget;
    EXPECT_EQ(units_of(problem, budget).members, std::vector<double>(3, 1)) << gain;
  }
}

TEST(Units, AFarBoundIsIdleUntilItBinds) {
  for (const double far : {1e10, 1e15, 1e19}) {
    const std::string flows =
        fmt::format("var f{{1..2}} >= -{0}, <= {0}; var own >= 0; s.t. need: f[1] + f[2] + own = 12;", far);
    EXPECT_TRUE(close(optimum(flows + "minimize o: 4*f[1] + 4*f[2] + 5*own;"), 48)) << far;
    EXPECT_TRUE(close(optimum(flows + fmt::format("var x <= {}; maximize o: x - own;", far)), far)) << far;
  }
}

TEST(Units, APointCannotBuyToleranceByBeingLarge) {
  ConicProblem problem;
  problem.add_row(Affine::variable(problem.add_variable()) + Affine::variable(problem.add_variable()), 120, 120);
  EXPECT_EQ(max_violation(problem, std::array{1e20, -1e20}), 120);
  EXPECT_GT(max_violation(problem, std::array{1e6 + 120.1, -1e6}), 0.05);
  // The determinant is -1e13, which is nothing beside the entries' squares.
  ConicProblem matrix;
  const Affine x = Affine::variable(matrix.add_variable());
  matrix.add_cone(ConeKind::semidefinite, {x, x, x - Affine::number(1)});
  EXPECT_GT(max_violation(matrix, std::array{1e13}), feasibility_tolerance);
}

TEST(Units, PowersOfCalendarYearsFitAsThoseOfSmallNumbersDo) {
  for (const char* loss : {"norm2{t in T} (E)", "sum{t in T} (E)^2", "max{t in T} abs(E)", "sum{t in T} abs(E)"}) {
    const auto fit = [&](const char* coefficients, const char* time) {
      std::string objective = loss;
      objective.replace(objective.find('E'), 1, fmt::format("sum{{k in 0..3}} c[k]*{}^k - (t*t) mod 7", time));
      return solve(fmt::format("set T := 1990..2005; {} minimize o: {};", coefficients, objective));
    };
    const Result plain = fit("var c{0..3};", "(t - 1989)");
    for (const char* coefficients : {"var c{0..3};", "var c{0..3} >= -1e16, <= 1e16;"}) {
      const Result years = fit(coefficients, "t");
      EXPECT_EQ(years.status, "optimal") << loss;
      EXPECT_TRUE(close(years.objective, plain.objective)) << loss;
    }
    const Result split = fit("var p{0..3} >= 0; var q{0..3} >= 0; var c{k in 0..3} = p[k] - q[k];", "t");
    EXPECT_TRUE(split.status == "numerical_trouble" || close(split.objective, plain.objective)) << loss;
  }
}

/// Steering six weakly coupled states to rest. They are variables with equations, or else expressions in the inputs.
ConicProblem steering(bool has_states) {
  constexpr int size = 6;
  Random random(1);
  ConicProblem problem;
  const auto pay_square_of = [&](const Affine& value) {
    const int t = problem.add_variable();
    problem.cost[t] = 1;
    problem.add_cone(ConeKind::rotated, {Affine::variable(t), Affine::number(0.5), value});
  };
  std::vector<Affine> state(size, Affine::number(2));
  for (int step = 0; step < 30; ++step) {
    const Affine input = Affine::variable(problem.add_variable());
    pay_square_of(input);
    std::vector<Affine> next(size, 0.3 * input);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) next[i].add(state[j], i == j ? 0.9 : random.real(-0.03, 0.03));
      normalize(next[i].terms);
      if (has_states) {
        const Affine own = Affine::variable(problem.add_variable(-20, 20));
        problem.add_row(own - std::exchange(next[i], own), 0, 0);
      }
      pay_square_of(next[i]);
    }
    state = next;
  }
  return problem;
}

TEST(Units, SizesDoNotDriftAlongTheStepsOfADynamicSystem) {
  const ConicProblem problem = steering(true);
  Budget budget;
  EXPECT_GT(std::ranges::min(units_of(problem, budget).variables), 1e-6);
  const Solution solution = conifer::solve(problem);
  EXPECT_EQ(solution.status, Status::optimal);
  EXPECT_TRUE(close(solution.objective.value_or(NAN), conifer::solve(steering(false)).objective.value_or(NAN)));
}

TEST(Units, DualsAreThoseOfTheProblemAsGiven) {
  // With u = 1e-9 x, the optimum of 1e6 exp(u) + y over u + 1e-3 y >= b has 1e6 exp(u) = 1e3, so it rises by 1e3 with
  // b.
  ConicProblem problem;
  const Affine x = Affine::variable(problem.add_variable());
  const Affine y = Affine::variable(problem.add_variable());
  const Affine t = Affine::variable(problem.add_variable());
  problem.cost = {0, 1, 1e6};
  problem.add_row(1e-9 * x + 1e-3 * y, 5, infinity);
  problem.add_cone(ConeKind::exponential, {t, Affine::number(1), 1e-9 * x});
  const Solution solution = conifer::solve(problem);
  ASSERT_EQ(solution.member_duals.size(), 3);
  EXPECT_TRUE(close(solution.row_duals[0], 1e3));
  EXPECT_TRUE(close(solution.member_duals[0], 1e6) && close(solution.member_duals[2], -1e3));
  EXPECT_TRUE(close(5 * solution.row_duals[0] - solution.member_duals[1], *solution.objective));
}

}  // namespace
}  // namespace conifer::test
