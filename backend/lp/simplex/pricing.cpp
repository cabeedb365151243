#include "backend/lp/simplex/pricing.hpp"

#include <algorithm>
#include <bit>

#include "backend/core/wide.hpp"

namespace conifer::simplex {
namespace {

/// A row whose true weight is so many times its estimate was chosen by mistake.
constexpr double tolerated_underestimate = 4;
/// Devex weights only grow, and beyond this they say little.
constexpr double largest_devex_weight = 1e8;

/// One bit for each of up to 64 rows that is steeper than a slope.
CONIFER_WIDE std::uint64_t steeper_rows(const double* squared_violations, const double* weights, std::uint64_t size,
                                        double slope) {
  std::uint64_t bits = 0;
  for (std::uint64_t i = 0; i < size; ++i)
    bits |= (squared_violations[i] > slope * weights[i] ? std::uint64_t{1} : std::uint64_t{0}) << i;
  return bits;
}

int steepest_row(Point squared_violations, Point weights) {
  constexpr int block = 64;
  int best = -1;
  double steepest = 0;
  for (int first = 0, size = static_cast<int>(weights.size()); first < size; first += block) {
    std::uint64_t bits =
        steeper_rows(&squared_violations[first], &weights[first], std::min(block, size - first), steepest);
    for (; bits != 0; bits &= bits - 1) {
      const int i = first + std::countr_zero(bits);
      const double slope = squared_violations[i] / weights[i];
      best = slope > steepest ? i : best;
      steepest = std::max(steepest, slope);
    }
  }
  return best;
}

}  // namespace

int choose_leaving_row(Tableau& tableau) {
  while (true) {
    const int row = steepest_row(tableau.squared_violations(), tableau.weights());
    if (row < 0) return row;
    const double estimate = tableau.weights()[row];
    tableau.compute_multipliers(row);
    if (!(tableau.weights()[row] > tolerated_underestimate * estimate)) return row;
  }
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
