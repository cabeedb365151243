#include "backend/lp/simplex/pricing.hpp"

#include <algorithm>

namespace conifer::simplex {
namespace {

/// The update of a weight may cancel to nothing.
constexpr double least_weight = 1e-4;
/// A row whose true weight is so many times its estimate was chosen by mistake.
constexpr double tolerated_underestimate = 4;
/// Devex weights only grow, and beyond this they say little.
constexpr double largest_devex_weight = 1e8;

int steepest_row(Point squared_violations, Point weights) {
  int best = -1;
  double steepest = 0;
  for (int i = 0; i < std::ssize(weights); ++i) {
    if (!(squared_violations[i] > steepest * weights[i])) continue;
    steepest = squared_violations[i] / weights[i];
    best = i;
  }
  return best;
}

}  // namespace

int choose_leaving_row(Tableau& tableau) {
  while (true) {
    const int row = steepest_row(tableau.squared_violations(), tableau.weights());
    if (row < 0) return row;
    tableau.compute_multipliers(row);
    const SparseVector& multipliers = tableau.scratch().multipliers;
    double exact = 0;
    for (const int i : multipliers.nonzeros()) exact += multipliers.values[i] * multipliers.values[i];
    const double estimate = tableau.weights()[row];
    tableau.weights()[row] = std::max(least_weight, exact);
    if (!(exact > tolerated_underestimate * estimate)) return row;
  }
}

void update_weights(Tableau& tableau, int row) {
  const Scratch& scratch = tableau.scratch();
  const SparseVector& tau = scratch.products;
  const std::span<double> weights = tableau.weights();
  const double inverse_pivot = 1 / scratch.column.values[row];
  const double leaving = weights[row];
  for (const int i : scratch.column.nonzeros()) {
    const double ratio = scratch.column.values[i] * inverse_pivot;
    weights[i] = std::max(least_weight, weights[i] + ratio * (ratio * leaving - 2 * tau.values[i]));
  }
  weights[row] = std::max(least_weight, leaving * inverse_pivot * inverse_pivot);
}

int Devex::choose_entering(const Tableau& tableau, double tolerance) const {
  int best = -1;
  double steepest = 0;
  for (int j = 0; j < std::ssize(weights_); ++j) {
    const double violation = tableau.dual_violation(j);
    if (violation <= tolerance || violation * violation <= steepest * weights_[j]) continue;
    steepest = violation * violation / weights_[j];
    best = j;
  }
  return best;
}

void Devex::update(const Tableau& tableau, int row, int entering) {
  const SparseVector& alpha = tableau.scratch().row;
  const double leaving = weights_[entering] / (alpha.values[entering] * alpha.values[entering]);
  if (leaving > largest_devex_weight) return reset(static_cast<int>(weights_.size()));
  for (const int j : alpha.nonzeros()) weights_[j] = std::max(weights_[j], alpha.values[j] * alpha.values[j] * leaving);
  weights_[tableau.basic(row)] = std::max(1.0, leaving);
}

}  // namespace conifer::simplex
