// Rows that come late, against the same rows given up front.

#include "backend/driver/steered.hpp"

#include "backend/driver/solve.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

/// The early rows treat the variables alike or not at all, which tempts symmetry and dual fixing.
struct LateRows {
  LateRows(int seed, int most_variables) : random(seed) {
    const int size = random.integer(4, most_variables);
    const bool is_symmetric = random.chance(0.3);
    const double integer_share = random.chance(0.1) ? 0 : 0.75;
    early.maximize = random.chance(0.5);
    for (int j = 0; j < size; ++j) {
      const bool is_integer = random.chance(integer_share);
      units.push_back(is_integer ? 1 : std::pow(10, random.integer(-3, 3)));
      early.add_variable(0, (is_symmetric ? 1 : random.integer(1, 4)) * units[j], is_integer);
      early.cost[j] = (early.maximize ? 1 : -1) * (is_symmetric ? 1 : random.integer(-2, 9)) / units[j];
    }
    for (int i = is_symmetric ? 0 : random.integer(0, 2); i > 0; --i) early.add_row(random_form(), 0, infinity);
    if (random.chance(0.3)) {
      std::vector members{Affine::number(random.real(1.5, 4))};
      for (int j = 0; j < 4; ++j) members.push_back(1 / units[j] * Affine::variable(j));
      early.add_cone(ConeKind::second_order, members);
    }
    whole = early;
    for (int i = random.integer(1, 8); i > 0; --i) {
      late.push_back(std::pow(10, random.integer(-4, 4)) * random_form());
      late_rows.push_back(whole.add_row(late.back(), 0, infinity));
    }
  }

  Affine random_form() {
    Affine form = Affine::number(random.integer(-2, 16) + 0.5);
    for (int j = 0; j < early.variable_count(); ++j) {
      if (const int factor = random.integer(-7, 3); factor != 0 && random.chance(0.7))
        form.terms.push_back({j, factor / units[j]});
    }
    return form;
  }

  /// Gives each form once, at the first point that violates it.
  std::vector<Affine> take_violated(Point x) {
    const auto violated = std::ranges::find_if(late, [&](const Affine& form) { return form.at(x) < 0; });
    if (violated == late.end()) return {};
    std::vector forms{*violated};
    late.erase(violated);
    const std::vector<Affine> more = take_violated(x);
    forms.insert(forms.end(), more.begin(), more.end());
    return forms;
  }

  Random random;
  std::vector<double> units;
  ConicProblem early;
  ConicProblem whole;
  std::vector<Affine> late;
  std::vector<int> late_rows;
};

void expect_late_rows_to_agree(int threads) {
  int teams = 0;
  Hooks hooks;
  hooks.message = [&](const std::string& line) { teams += line.starts_with("Searching on") ? 1 : 0; };
  for (int seed = 0; seed < cases(1500); ++seed) {
    // A second thread needs a tree.
    LateRows rows(seed, threads == 1 ? 10 : 24);
    const Solution expected = conifer::solve(rows.whole, {}, {});
    Steering steering;
    const bool is_marked = seed % 3 == 0;
    const auto callback = [&](Point x) { return rows.take_violated(x); };
    if (is_marked) steering.lazy_rows = rows.late_rows;
    if (!is_marked) steering.lazy = callback;
    if (seed % 3 == 2) steering.cuts = callback;
    const Solution found = solve_steered(is_marked ? rows.whole : rows.early,
                                         {.threads = threads, .work_before_team = 0}, hooks, steering);
    ASSERT_EQ(name_of(found.status), name_of(expected.status)) << seed;
    if (!expected.objective) continue;
    ASSERT_TRUE(close(found.objective.value(), *expected.objective, 4e-5)) << seed;
  }
  EXPECT_EQ(teams > 100, threads > 1) << teams;
}

TEST(Steered, SeededLateRowsAgreeWithTheSameUpFront) { expect_late_rows_to_agree(1); }

TEST(Steered, SeededLateRowsAgreeOnTwoThreadsToo) { expect_late_rows_to_agree(2); }

}  // namespace
}  // namespace conifer::test
