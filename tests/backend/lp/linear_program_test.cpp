#include "backend/lp/linear_program.hpp"

#include <cmath>

#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// Minimise -x - 2y with x + y <= 4, x in [0, 10], y in [0, 3].
ConicProblem small() {
  ConicProblem problem;
  problem.add_variable(0, 10);
  problem.add_variable(0, 3);
  problem.cost = {-1, -2};
  problem.add_row(Affine::variable(0) + Affine::variable(1), -infinity, 4);
  return problem;
}

TEST(LinearProgram, ProvesItsBoundFromTheDuals) {
  Budget budget;
  LinearProgram lp(small(), budget);
  ASSERT_EQ(lp.solve(), LpStatus::optimal);
  EXPECT_DOUBLE_EQ(lp.bound(), -7);
  EXPECT_DOUBLE_EQ(lp.row_duals()[0], -1);
  EXPECT_DOUBLE_EQ(lp.reduced_costs()[1], -1);
  lp.set_bounds(1, 0, 1);
  EXPECT_EQ(lp.solve(-6), LpStatus::cut_off);
  lp.set_bounds(0, 5, 10);
  EXPECT_EQ(lp.solve(), LpStatus::infeasible);
}

TEST(LinearProgram, GivesAnImprovingRay) {
  Budget budget;
  ConicProblem problem = small();
  problem.lower[0] = -infinity;
  problem.upper[1] = infinity;
  LinearProgram lp(problem, budget);
  ASSERT_EQ(lp.solve(), LpStatus::unbounded);
  EXPECT_LT(problem.objective(lp.point()), 0);
  EXPECT_LE(lp.point()[0] + lp.point()[1], 0);
}

TEST(LinearProgram, SurvivesWhatWouldAbortGlpk) {
  Budget budget;
  LinearProgram bystander(small(), budget, LpEngine::glpk);
  LinearProgram lp(small(), budget, LpEngine::glpk);
  // A repeated index is a fatal error in GLPK, and takes every problem of the thread with it.
  const RowHandle repeated = std::make_shared<LpRow>(LpRow{{{0, 1}, {0, 1}}, 0, 1});
  lp.add_rows({&repeated, 1});
  EXPECT_EQ(lp.solve(), LpStatus::failed);
  ASSERT_EQ(bystander.solve(), LpStatus::optimal);
  EXPECT_DOUBLE_EQ(bystander.bound(), -7);
}

TEST(LinearProgram, TakesBoundsThatAlmostMeetOrCross) {
  Budget budget;
  LinearProgram lp(small(), budget);
  lp.set_bounds(0, 1, std::nextafter(1.0, 2.0));
  EXPECT_EQ(lp.solve(), LpStatus::optimal);
  lp.set_bounds(0, 2, 1);
  EXPECT_EQ(lp.solve(), LpStatus::infeasible);
}

TEST(LinearProgram, ATinyReducedCostIsNotZeroOnAnUnboundedColumn) {
  // With x - y = 1 held, raising both gains 2^-36 a unit, up to y = 2^40.
  ConicProblem problem;
  const Affine x = Affine::variable(problem.add_variable(0));
  const Affine y = Affine::variable(problem.add_variable(0));
  problem.cost = {1, -1 - 0x1p-36};
  problem.add_row(x - y, 1, 1);
  problem.add_row(0x1p-40 * y, -infinity, 1);
  Budget budget;
  LinearProgram lp(problem, budget);
  ASSERT_EQ(lp.solve(), LpStatus::optimal);
  EXPECT_NEAR(lp.bound(), 1 - 16, 1e-3);
}

TEST(LinearProgram, RationalsTellNumbersApartThatASimpleFractionWouldNot) {
  // The rows x + y >= 1 and x + (1 + e) y <= 1 - e need y <= -1.
  ConicProblem problem;
  const Affine x = Affine::variable(problem.add_variable());
  const Affine y = Affine::variable(problem.add_variable());
  problem.cost = {0, -0.1};
  problem.add_row(x + y, 1, infinity);
  problem.add_row(x + (1 + 0x1p-32) * y, -infinity, 1 - 0x1p-32);
  Budget budget;
  const Basis slacks{BasisStatus::at_lower, BasisStatus::at_lower, BasisStatus::basic, BasisStatus::basic};
  const auto exactly = [&] { return solve_exactly(LpData(problem), slacks, infinity, budget); };
  ASSERT_EQ(exactly().claim, Engine::Claim::optimal);
  EXPECT_NEAR(exactly().point[1], -1, 0.01);
  EXPECT_DOUBLE_EQ(exactly().duals[0], 0.1 * 0x1p32);
  problem.cost[1] = 0.1;
  ASSERT_EQ(exactly().claim, Engine::Claim::unbounded);
  EXPECT_EQ(exactly().point[1], -1);
  problem.lower[1] = 0;
  EXPECT_EQ(exactly().claim, Engine::Claim::infeasible);
}

TEST(LinearProgram, RoundingErrorAloneIsNoContradiction) {
  // All at 0 is feasible. The sum of the two rows leaves 6e-17 of x.
  ConicProblem problem;
  const Affine x = Affine::variable(problem.add_variable(-infinity, infinity));
  const Affine y = Affine::variable(problem.add_variable(0, infinity));
  problem.add_row((0.1 + 0.2) * x, -infinity, 0);
  problem.add_row(y - 0.3 * x, -infinity, 0);
  const LpData data(problem);
  for (const double near : {-9.0, 9.0}) {
    DualProof proof(data);
    proof.clear();
    proof.duals = {-1, -1};
    EXPECT_LE(proof.contradiction(std::vector{near, 0.0}, std::vector{1.0, 1.0}), 0);
  }
}

}  // namespace
}  // namespace conifer::test
