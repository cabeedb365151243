// Both engines against the simplex method in rationals, along sequences of changes as a tree makes them.

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "backend/lp/linear_program.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// Small whole numbers make ties and degenerate vertices common. Some LPs are then scaled badly, by powers of two.
class RandomLp {
 public:
  explicit RandomLp(int seed)
      : random_(seed), spread_(random_.chance(0.3) ? 10 : 0), free_share_(random_.real(-0.3, 0.4)) {
    const int most = random_.chance(0.05) ? 40 : 9;
    for (int j = random_.integer(1, most); j > 0; --j) {
      units_.push_back(unit());
      inner_.push_back(random_.integer(-2, 2));
      const Interval range = bounds(problem.variable_count());
      problem.add_variable(range.lower, range.upper);
    }
    problem.cost = costs();
    for (int i = random_.integer(0, most); i > 0; --i) {
      const LpRow own = row();
      problem.add_row(own.entries, own.lower, own.upper);
    }
  }

  ConicProblem problem;

  void change(LinearProgram& lp, std::vector<Basis>& earlier) {
    const int kind = random_.integer(0, 9);
    const int j = random_.integer(0, lp.column_count() - 1);
    const Interval range = bounds(j);
    if (kind < 4) lp.set_bounds(j, range.lower, range.upper);
    if (kind == 4) lp.probe(j, range, infinity, 3);
    if (kind == 5) lp.set_costs(costs());
    if (kind == 6 && !earlier.empty() && std::ssize(earlier[0]) == lp.column_count() + lp.row_count())
      lp.set_basis(earlier[0]);
    if (kind == 7 || kind == 8) lp.add_rows(std::array<RowHandle, 1>{std::make_shared<LpRow>(row())});
    if (kind == 9) remove_slack_rows(lp);
    if (kind >= 7) earlier.clear();
  }

  [[nodiscard]] bool chance(double probability) { return random_.chance(probability); }

 private:
  double unit() { return std::ldexp(1, random_.integer(-spread_, spread_)); }

  /// Most ranges hold the inner point, so that most LPs are feasible.
  Interval around(double value, double scale) {
    const double centre = value + (random_.chance(0.04) ? random_.integer(-4, 4) : 0);
    return {random_.chance(free_share_) ? -infinity : scale * (centre - random_.integer(0, 2)),
            random_.chance(2 * free_share_) ? infinity : scale * (centre + random_.integer(0, 2))};
  }

  Interval bounds(int j) { return around(inner_[j], units_[j]); }

  std::vector<double> costs() {
    std::vector<double> all;
    for (const double own : units_) all.push_back(random_.chance(0.3) ? 0 : random_.integer(-3, 3) / own);
    return all;
  }

  LpRow row() {
    const double scale = unit();
    const double density = std::min(0.6, 5.0 / static_cast<double>(units_.size()));
    LpRow own;
    double activity = 0;
    for (int j = 0; j < std::ssize(units_); ++j) {
      const int value = random_.chance(density) ? random_.integer(-3, 3) : 0;
      if (value != 0) own.entries.push_back({j, scale * value / units_[j]});
      activity += value * inner_[j];
    }
    const Interval sides = around(activity, scale);
    own.lower = sides.lower;
    own.upper = sides.upper;
    return own;
  }

  void remove_slack_rows(LinearProgram& lp) {
    const Basis basis = lp.basis();
    std::vector<int> rows;
    for (int i = 0; i < lp.row_count(); ++i) {
      if (basis[lp.column_count() + i] == BasisStatus::basic && random_.chance(0.5)) rows.push_back(i);
    }
    lp.remove_rows(rows);
  }

  Random random_;
  int spread_;
  double free_share_;
  std::vector<double> units_;
  std::vector<double> inner_;
};

/// The optimal value in rationals, from the slack basis. It is infinite for an infeasible or an unbounded LP,
/// and NaN in the rare case that the rational method gives up.
double exact_value(const LinearProgram& lp) {
  ConicProblem copy;
  for (int j = 0; j < lp.column_count(); ++j) copy.add_variable(lp.lower()[j], lp.upper()[j]);
  copy.cost.assign(lp.costs().begin(), lp.costs().end());
  for (int i = 0; i < lp.row_count(); ++i) copy.add_row(lp.row(i)->entries, lp.row(i)->lower, lp.row(i)->upper);
  // GLPK's rational method wants a row.
  copy.add_row(Affine::variable(0), -infinity, infinity);
  Basis slacks(copy.variable_count(), BasisStatus::at_lower);
  slacks.resize(slacks.size() + copy.rows.size(), BasisStatus::basic);
  Budget budget;
  const ExactSolution exact = solve_exactly(LpData(copy), slacks, 1e9, budget);
  if (exact.claim == Engine::Claim::optimal) return copy.objective(exact.point);
  return exact.claim == Engine::Claim::infeasible  ? infinity
         : exact.claim == Engine::Claim::unbounded ? -infinity
                                                   : NAN;
}

::testing::AssertionResult is_solved_as(const LinearProgram& lp, LpStatus status, double exact, double cutoff) {
  const double slack = 1e-7 * (1 + std::abs(exact));
  const bool is_right = status == LpStatus::optimal ? std::abs(lp.bound() - exact) <= slack && std::isfinite(exact)
                        : status == LpStatus::cut_off
                            ? lp.bound() >= cutoff && exact > -infinity && lp.bound() <= exact + slack
                        : status == LpStatus::infeasible ? exact == infinity
                                                         : status == LpStatus::unbounded && std::isinf(exact);
  if (is_right || status == LpStatus::failed || std::isnan(exact)) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << "status " << static_cast<int>(status) << " at " << lp.bound() << ", not "
                                       << exact;
}

class Engines : public ::testing::TestWithParam<LpEngine> {};

TEST_P(Engines, AgreeWithRationalsAlongSequencesOfChanges) {
  constexpr int changes = 7;
  constexpr int long_life = 60;
  const int count = cases(1000);
  std::array<int, 3> kinds{};
  std::int64_t fallbacks = 0;
  int failures = 0;
  for (int seed = 0; seed < count; ++seed) {
    RandomLp random(seed);
    Budget budget;
    LinearProgram lp(random.problem, budget, GetParam());
    std::vector<Basis> earlier;
    // Only a long life makes the native engine write its inverse out.
    for (int turn = 0; seed % 4 == 0 && turn < long_life; ++turn) {
      lp.solve();
      earlier.push_back(lp.basis());
      random.change(lp, earlier);
    }
    for (int turn = 0; turn <= changes; ++turn) {
      const double exact = exact_value(lp);
      const double cutoff =
          random.chance(0.3) ? (std::isfinite(exact) ? exact : 0) + (random.chance(0.5) ? -0.7 : 0.7) : infinity;
      const LpStatus status = lp.solve(cutoff);
      failures += static_cast<int>(status == LpStatus::failed || std::isnan(exact));
      ASSERT_TRUE(is_solved_as(lp, status, exact, cutoff)) << "seed " << seed << ", turn " << turn;
      ++kinds[std::isfinite(exact) ? 0 : exact > 0 ? 1 : 2];
      earlier.push_back(lp.basis());
      random.change(lp, earlier);
      if (random.chance(0.5)) random.change(lp, earlier);
    }
    fallbacks += lp.fallbacks();
  }
  fmt::print("{} optimal, {} infeasible, {} unbounded; {} left to GLPK, {} unproven\n", kinds[0], kinds[1], kinds[2],
             fallbacks, failures);
  EXPECT_LE(failures, count / 500);
  for (const int seen : kinds) EXPECT_GT(seen, count / 10);
  EXPECT_LE(fallbacks, count / 100);
}

INSTANTIATE_TEST_SUITE_P(LinearProgram, Engines, ::testing::Values(LpEngine::native, LpEngine::glpk),
                         [](const auto& it) { return it.param == LpEngine::native ? "native" : "glpk"; });

}  // namespace
}  // namespace conifer::test
