#include "backend/presolve/linear/dual_lp.hpp"

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

Interval near_ends(double lower, double upper) {
  if (lower == upper) return {lower, upper};
  return {lower < -tolerance::far_bound ? -infinity : lower, upper > tolerance::far_bound ? infinity : upper};
}

}  // namespace

DualLp::DualLp(const ConicProblem& primal) : primal_rows_(primal.rows.size()) {
  const int columns = primal.variable_count();
  std::vector<double> reference(columns);
  for (int j = 0; j < columns; ++j) {
    const auto [lower, upper] = near_ends(primal.lower[j], primal.upper[j]);
    reference[j] = lower > -infinity ? lower : upper < infinity ? upper : 0;
    references_.push_back(lower == -infinity && upper < infinity ? BasisStatus::at_upper : BasisStatus::at_lower);
  }
  SparseRows dual_columns;
  for (int i = 0; i < primal_rows_; ++i) {
    const auto [lower, upper] = near_ends(primal.row_lower[i], primal.row_upper[i]);
    const auto add = [&](BasisStatus status, Interval range, double side) {
      add_multiplier({columns + i, status}, range, dot(primal.rows[i], reference) - side);
      dual_columns.append(primal.rows[i]);
    };
    if (lower > -infinity) add(BasisStatus::at_lower, {lower == upper ? -infinity : 0, infinity}, lower);
    if (upper < infinity && lower != upper) add(BasisStatus::at_upper, {-infinity, 0}, upper);
  }
  const SparseRows dual_rows = dual_columns.transposed(columns);
  std::vector<Entry> row;
  for (int j = 0; j < columns; ++j) {
    const auto [lower, upper] = near_ends(primal.lower[j], primal.upper[j]);
    row.assign(dual_rows[j].begin(), dual_rows[j].end());
    if (lower > -infinity && upper < infinity)
      row.push_back({add_multiplier({j, BasisStatus::at_upper}, nonnegative_numbers, upper - lower), -1});
    const bool is_from_upper = references_[j] == BasisStatus::at_upper;
    problem_.add_row(row, lower > -infinity ? -infinity : primal.cost[j], is_from_upper ? infinity : primal.cost[j]);
  }
}

int DualLp::add_multiplier(Limit limit, Interval range, double cost) {
  limits_.push_back(limit);
  const int column = problem_.add_variable(range.lower, range.upper);
  problem_.cost[column] = cost;
  return column;
}

Basis DualLp::restore(const Basis& basis) const {
  Basis primal(references_.size() + primal_rows_, BasisStatus::basic);
  for (std::size_t j = 0; j < references_.size(); ++j) {
    if (basis[limits_.size() + j] == BasisStatus::basic) primal[j] = references_[j];
  }
  for (std::size_t k = 0; k < limits_.size(); ++k) {
    if (basis[k] == BasisStatus::basic) primal[limits_[k].variable] = limits_[k].status;
  }
  return primal;
}

int expected_dual_rows(const ConicProblem& primal) {
  std::vector<int> sizes(primal.variable_count());
  for (int i = 0; i < primal.rows.size(); ++i) {
    for (const Entry& entry : primal.rows[i]) ++sizes[entry.index];
  }
  int rows = 0;
  for (int j = 0; j < primal.variable_count(); ++j) {
    const bool has_lower = primal.lower[j] > -infinity;
    const bool has_upper = primal.upper[j] < infinity;
    const int entries = sizes[j] + static_cast<int>(has_lower && has_upper);
    rows += static_cast<int>(entries > (has_lower || has_upper ? 1 : 2));
  }
  return rows;
}

}  // namespace conifer
