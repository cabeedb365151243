// The inverse of the basis, in both of its forms, against the basis itself.

#include "backend/lp/simplex/simplex.hpp"
#include "tests/support/harness.hpp"

namespace conifer::test {
namespace {

using simplex::Rest;

constexpr int packed_items = 30;

RowHandle packing_row(Random& random) {
  LpRow row{.entries = {}, .upper = random.real(2, 6)};
  for (int j = 0; j < packed_items; ++j) {
    if (random.chance(0.3)) row.entries.push_back({j, random.real(0.5, 3)});
  }
  return std::make_shared<LpRow>(row);
}

/// The largest error in solving for the basis times the vector 1, 2, 3, ...
double error_of_a_solve(const simplex::Tableau& tableau) {
  const simplex::ScaledLp& lp = tableau.lp();
  simplex::SparseVector v;
  v.resize(lp.row_count());
  for (int place = 0; place < lp.row_count(); ++place) {
    const int j = tableau.basic(place);
    if (j >= lp.column_count()) v.add(j - lp.column_count(), place + 1);
    for (const auto [i, value] : j < lp.column_count() ? lp.column(j) : Entries()) v.add(i, value * (place + 1));
  }
  tableau.inverse().solve(v);
  double error = 0;
  for (int place = 0; place < lp.row_count(); ++place) error = std::max(error, std::abs(v.values[place] - place - 1));
  return error;
}

TEST(Inverse, FollowsPivotsRowsJumpsAndTrialsInBothForms) {
  Random random(1);
  ConicProblem problem;
  for (int j = 0; j < packed_items; ++j) problem.cost[problem.add_variable(0, 1)] = random.real(-2, -1);
  LpData data(problem);
  for (int i = 0; i < packed_items; ++i) data.rows.push_back(packing_row(random));
  simplex::ScaledLp lp(data);
  simplex::Inverse inverse(lp);
  simplex::Scratch scratch;
  simplex::Tableau tableau(lp, inverse, scratch);
  tableau.set_primal_tolerance(1e-9);
  Budget budget;
  simplex::Simplex method(tableau, budget);
  const auto solve_with_a_new_bound = [&] {
    const int j = random.integer(0, packed_items - 1);
    data.upper[j] = random.integer(0, 1);
    tableau.reload_bounds(j);
    return method.solve({.dual_tolerance = 1e-9, .pivots = 1000}, Engine::Opening::warm);
  };
  std::array<int, 2> forms{};
  for (int turn = 0; turn < 500; ++turn) {
    std::vector<Rest> before(lp.variable_count());
    for (int j = 0; j < lp.variable_count(); ++j) before[j] = tableau.rest(j);
    ASSERT_EQ(solve_with_a_new_bound(), Engine::Claim::optimal);
    const int row = random.integer(0, lp.row_count() - 1);
    if (turn % 4 == 0) {
      for (int j = 0; j < lp.variable_count(); ++j) tableau.set_rest(j, before[j]);
    } else if (turn % 4 == 1) {
      data.rows.push_back(packing_row(random));
      lp.add_rows(data.row_count() - 1);
      tableau.add_rows(data.row_count() - 1);
    } else if (turn % 4 == 2) {
      data.rows.erase(data.rows.begin() + row);
      lp.remove_rows({&row, 1});
      tableau.remove_rows({&row, 1});
    } else {
      tableau.update();
      const simplex::Tableau kept = tableau;
      inverse.keep();
      solve_with_a_new_bound();
      tableau = kept;
      inverse.restore();
    }
    tableau.update();
    ASSERT_LT(error_of_a_solve(tableau), 1e-8) << "turn " << turn;
    ++forms[inverse.dense() != nullptr ? 1 : 0];
  }
  for (const int seen : forms) EXPECT_GT(seen, 20);
}

}  // namespace
}  // namespace conifer::test
