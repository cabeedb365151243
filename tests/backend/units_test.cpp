// A problem has the same optimum in any units, from any origin, and with any big M that is big enough.

#include <array>
#include <cmath>

#include "backend/solve.hpp"
#include "dcp/conic/violation.hpp"
#include "tests/support/harness.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/random_problems.hpp"

namespace conifer::test {
namespace {

/// The most powers of ten that each part is changed by.
struct Digits {
  int columns = 0;
  int constraints = 0;
  int origins = 0;
};

ConicProblem restated(ConicProblem problem, Digits digits, Random& random) {
  const auto factor = [&](int most) { return std::pow(10.0, random.integer(0, most)); };
  ConicProblem result;
  std::vector<Affine> variables;
  const auto restate = [&](Entries terms, double constant, double scale) {
    Affine form = Affine::number(scale * constant);
    for (const Entry& term : terms) form.add(variables[term.index], scale * term.value);
    return form;
  };
  for (int j = 0; j < problem.variable_count(); ++j) {
    const double unit = problem.integer[j] ? 1 : factor(digits.columns);
    const double origin = problem.integer[j] ? factor(digits.origins) - 1 : 0;
    result.add_variable(unit * problem.lower[j] + origin, unit * problem.upper[j] + origin, problem.integer[j]);
    variables.push_back({{{j, 1 / unit}}, -origin});
    result.cost[j] = problem.cost[j] / unit;
    result.offset -= problem.cost[j] * origin;
  }
  for (int i = 0; i < problem.rows.size(); ++i) {
    const double scale = factor(digits.constraints);
    result.add_row(restate(problem.rows[i], 0, scale), scale * problem.row_lower[i], scale * problem.row_upper[i]);
  }
  for (auto& [cone, members] : problem.take_cones()) {
    const double scale = factor(digits.constraints);
    for (Affine& member : members) member = restate(member.terms, member.constant, scale);
    result.add_cone(cone.kind, std::move(members), cone.weights);
  }
  return result;
}

/// Units this far apart may defeat the search, but not its proofs.
::testing::AssertionResult is_sound(const Solution& solution, double optimum) {
  const double allowed = 1e-4 * std::max(1.0, std::abs(optimum));
  const bool denies = solution.status == Status::infeasible || solution.status == Status::unbounded;
  if (!denies && solution.bound.value_or(-infinity) <= optimum + allowed &&
      solution.objective.value_or(infinity) >= optimum - allowed)
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << name_of(solution.status) << " at " << solution.objective.value_or(infinity)
                                       << " over " << solution.bound.value_or(-infinity) << ", not " << optimum;
}

TEST(Units, NeverChangeTheOptimum) {
  constexpr std::array<Digits, 4> changes{{{.columns = 11}, {.constraints = 11}, {.origins = 8}, {6, 6, 0}}};
  int runs = 0;
  int proven = 0;
  for (int seed = 0; seed < cases(330); ++seed) {
    const ConicProblem problem = random_problem(seed);
    const Enumerated best = enumerate(problem);
    Random random(seed);
    for (std::size_t k = 0; k < changes.size() && !best.x.empty(); ++k) {
      const Solution solution = conifer::solve(restated(problem, changes[k], random), {.node_limit = 2000});
      EXPECT_TRUE(is_sound(solution, best.value)) << "seed " << seed << ", change " << k;
      ++runs;
      proven += static_cast<int>(solution.status == Status::optimal);
    }
  }
  EXPECT_GT(proven, 0.98 * runs);
}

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
  for (const std::string big : {"1e6", "1e10", "1e13"}) {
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

}  // namespace
}  // namespace conifer::test
