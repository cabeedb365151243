// The other forms and the openings of an LP, against the simplex method in rationals on the LP as given.

#include <cmath>

#include "backend/lp/linear_program.hpp"
#include "backend/presolve/linear/dependent_equations.hpp"
#include "backend/presolve/linear/dual_lp.hpp"
#include "backend/presolve/linear/linear_presolve.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// Short rows of small whole numbers, with multiples and sums of earlier rows, and multiples of the first column. Most
/// limits hold one point, and many touch it, so that rows force and vertices are degenerate.
ConicProblem reducible_lp(int seed) {
  Random random(seed);
  const auto around = [&](double value) {
    const double centre = value + (random.chance(0.02) ? random.integer(-4, 4) : 0);
    return Interval{random.chance(0.2) ? -infinity : centre - random.integer(0, 1),
                    random.chance(0.3) ? infinity : centre + random.integer(0, 2)};
  };
  ConicProblem problem;
  std::vector<double> inner;
  const int last = random.integer(2, 10);
  for (int j = 0; j <= last; ++j) {
    const Interval bounds = around(inner.emplace_back(random.integer(-2, 2)));
    problem.add_variable(bounds.lower, bounds.upper);
    problem.cost[j] = random.integer(-3, 3);
  }
  const double twin = random.integer(-2, 2);
  for (int i = 0, rows = random.integer(1, 10); i < rows; ++i) {
    Affine body;
    const int earlier = i > 0 && random.chance(0.3) ? random.integer(1, 2) : 0;
    for (int k = 0; k < earlier; ++k) body.add(problem.rows[random.integer(0, i - 1)], 0, random.integer(-2, 2));
    for (int k = earlier > 0 ? 0 : random.integer(1, 5); k > 0; --k) {
      const Entry entry{random.integer(0, last - 1), static_cast<double>(random.integer(-3, 3))};
      body.terms.push_back(entry);
      if (entry.index == 0) body.terms.push_back({last, twin * entry.value});
    }
    const double value = body.at(inner);
    const Interval sides = random.chance(0.3) ? Interval{value, value} : around(value);
    problem.add_row(body, sides.lower, sides.upper);
  }
  return problem;
}

ExactSolution in_rationals(const ConicProblem& problem) {
  Basis slacks(problem.variable_count(), BasisStatus::at_lower);
  slacks.resize(slacks.size() + problem.rows.size(), BasisStatus::basic);
  Budget budget;
  return solve_exactly(LpData(problem), slacks, 1e9, budget);
}

PricedBasis solved_from_cold(const ConicProblem& problem) {
  Budget budget;
  LinearProgram lp(problem, budget);
  lp.expect(Engine::Opening::cold);
  const LpStatus status = lp.solve();
  PricedBasis found{lp.basis(), {lp.reduced_costs().begin(), lp.reduced_costs().end()}, status == LpStatus::infeasible};
  found.multipliers.insert(found.multipliers.end(), lp.row_duals().begin(), lp.row_duals().end());
  return found;
}

/// Whether the simplex method proves the optimal value from a basis without a pivot.
::testing::AssertionResult is_optimal_basis(const ConicProblem& problem, const Basis& basis, double optimum) {
  Budget budget;
  LinearProgram lp(problem, budget);
  lp.set_basis(basis);
  if (lp.solve() != LpStatus::optimal) return ::testing::AssertionFailure() << "no optimum";
  const auto is_basic = [](BasisStatus status) { return status == BasisStatus::basic; };
  if (!std::ranges::equal(basis, lp.basis(), {}, is_basic, is_basic)) return ::testing::AssertionFailure() << "pivots";
  return close(lp.bound(), optimum, 1e-7);
}

TEST(LpPresolve, RestoresAnOptimalBasisWithItsMultipliers) {
  std::map<ReducedLp::Step::Kind, int> seen;
  for (int seed = 0; seed < cases(3000); ++seed) {
    const ConicProblem problem = reducible_lp(seed);
    const ExactSolution exact = in_rationals(problem);
    if (exact.claim != Engine::Claim::optimal) continue;
    Budget budget;
    const ReducedLp reduced = reduce_lp(problem, budget);
    for (const ReducedLp::Step& step : reduced.steps) ++seen[step.kind];
    const PricedBasis whole = reduced.restore(solved_from_cold(reduced.problem));
    ASSERT_TRUE(is_optimal_basis(problem, whole.basis, problem.objective(exact.point))) << "seed " << seed;
    const SparseRows columns = problem.rows.transposed(problem.variable_count());
    const Point duals = Point(whole.multipliers).subspan(problem.variable_count());
    for (int j = 0; j < problem.variable_count(); ++j)
      ASSERT_NEAR(whole.multipliers[j], problem.cost[j] - dot(columns[j], duals), 1e-8) << "seed " << seed;
  }
  EXPECT_EQ(seen.size(), 8U);
}

TEST(LpPresolve, RestoresProofsOfInfeasibility) {
  int rays = 0;
  int proofs = 0;
  for (int seed = 0; seed < cases(3000); ++seed) {
    const ConicProblem problem = reducible_lp(seed);
    Budget budget;
    const ReducedLp reduced = reduce_lp(problem, budget);
    const PricedBasis whole = reduced.restore(solved_from_cold(reduced.problem));
    LinearProgram lp(problem, budget);
    const bool is_refuted = lp.is_refuted_by(Point(whole.multipliers).subspan(problem.variable_count()));
    rays += static_cast<int>(whole.is_ray);
    proofs += static_cast<int>(is_refuted && whole.is_ray);
    ASSERT_TRUE(!is_refuted || in_rationals(problem).claim == Engine::Claim::infeasible) << "seed " << seed;
  }
  EXPECT_GT(rays, 50);
  EXPECT_EQ(proofs, rays);
}

/// The balances of a connected network have the rank of its nodes less one.
TEST(LpPresolve, FindsOneDependentEquationInEachNetwork) {
  constexpr int networks = 3;
  constexpr int nodes = 12;
  Random random(1);
  ConicProblem problem;
  for (int network = 0; network < networks; ++network) {
    std::vector<Affine> balances(nodes);
    for (int arc = 0; arc < 3 * nodes; ++arc) {
      const int flow = problem.add_variable(0);
      balances[arc % nodes].terms.push_back({flow, 1});
      balances[(arc + (arc < nodes ? 1 : random.integer(1, nodes - 1))) % nodes].terms.push_back({flow, -1});
    }
    for (const Affine& balance : balances) problem.add_row(random.real(0.1, 10) * balance, 0, 0);
  }
  EditableLp lp(problem);
  std::vector<int> found(networks);
  for (const int row : dependent_equations(lp, infinity, Budget())) ++found[row / nodes];
  EXPECT_EQ(found, std::vector<int>(networks, 1));
  EXPECT_TRUE(dependent_equations(lp, 0, Budget()).empty());
}

TEST(DualLp, GivesAnOptimalBasisOfThePrimal) {
  int optima = 0;
  for (int seed = 0; seed < cases(1000); ++seed) {
    const ConicProblem problem = reducible_lp(seed);
    const ExactSolution exact = in_rationals(problem);
    if (exact.claim != Engine::Claim::optimal) continue;
    ++optima;
    const DualLp dual(problem);
    const Basis basis = dual.restore(solved_from_cold(dual.problem()).basis);
    ASSERT_TRUE(is_optimal_basis(problem, basis, problem.objective(exact.point))) << "seed " << seed;
  }
  EXPECT_GT(optima, 300);
}

/// A packing LP begins with the primal method, and a covering LP with a crash.
TEST(ColdOpening, AgreesWithRationalsOnPackingAndCovering) {
  for (int seed = 0; seed < cases(100); ++seed) {
    Random random(seed);
    const bool packs = seed % 2 == 0;
    ConicProblem problem;
    std::vector<Affine> rows(random.integer(2, 12));
    for (int j = 0; j < 40; ++j) {
      problem.add_variable(0);
      problem.cost[j] = (packs ? -1 : 1) * random.integer(1, 9);
      for (const int i : {j, random.integer(0, 99)}) rows[i % rows.size()].terms.push_back({j, 1.0 + j % 3});
    }
    for (const Affine& row : rows) problem.add_row(row, packs ? -infinity : 5, packs ? random.integer(0, 9) : infinity);
    const double optimum = problem.objective(in_rationals(problem).point);
    ASSERT_TRUE(is_optimal_basis(problem, solved_from_cold(problem).basis, optimum)) << "seed " << seed;
  }
}

}  // namespace
}  // namespace conifer::test
