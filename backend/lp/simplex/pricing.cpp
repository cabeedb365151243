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

/// One bit for each of up to 64 variables whose reduced cost is wrong beyond a tolerance, and steeper than a slope.
CONIFER_WIDE std::uint64_t steeper_edges(const Rest* rests, const double* costs, const double* weights,
                                         std::uint64_t size, double tolerance, double slope) {
  const auto bit = [](bool is_set) { return is_set ? std::uint64_t{1} : std::uint64_t{0}; };
  std::uint64_t bits = 0;
  for (std::uint64_t j = 0; j < size; ++j) {
    const std::uint64_t is_free = bit(rests[j] == Rest::free);
    const std::uint64_t rises = (bit(rests[j] == Rest::at_lower) | is_free) & bit(costs[j] < -tolerance);
    const std::uint64_t falls = (bit(rests[j] == Rest::at_upper) | is_free) & bit(costs[j] > tolerance);
    bits |= ((rises | falls) & bit(costs[j] * costs[j] > slope * weights[j])) << j;
  }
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
  constexpr int block = 64;
  for (int first = 0, size = static_cast<int>(weights_.size()); first < size; first += block) {
    std::uint64_t bits = steeper_edges(&tableau.rests()[first], &tableau.reduced_costs()[first], &weights_[first],
                                       std::min(block, size - first), tolerance, steepest);
    for (; bits != 0; bits &= bits - 1) {
      const int j = first + std::countr_zero(bits);
      const double slope = tableau.reduced_cost(j) * tableau.reduced_cost(j) / weights_[j];
      best = slope > steepest ? j : best;
      steepest = std::max(steepest, slope);
    }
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
