#include "backend/units/least_squares.hpp"

#include <algorithm>

namespace conifer {
namespace {

/// A sum of squares that has fallen by this factor is all rounding error.
constexpr double vanished_squares = 1e-28;
constexpr double work_per_product = 0.004;

}  // namespace

/// Conjugate gradients on A'WA x = A'Wb, with the diagonal D of A'WA as the preconditioner. With r = b - Ax and
/// g = A'Wr, each step goes along p = g/D + (g'g/D) / (the same of the step before) * p, to the minimum on that line.
bool LeastSquares::improve(std::vector<double>& x, int most_iterations, double accuracy, Budget& budget) const {
  std::vector<double> residuals = targets;
  std::vector<double> diagonal(x.size());
  double first_squares = 0;
  for (int i = 0; i < rows.size(); ++i) {
    residuals[i] -= dot(rows[i], x);
    first_squares += weights[i] * residuals[i] * residuals[i];
    for (const auto [j, value] : rows[i]) diagonal[j] += weights[i] * value * value;
  }
  std::vector<double> gradient(x.size());
  std::vector<double> direction(x.size());
  std::vector<double> changes(rows.size());
  double last_slope = infinity;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    budget.spend(work_per_product * static_cast<double>(rows.nonzeros() + x.size()));
    std::ranges::fill(gradient, 0);
    double squares = 0;
    for (int i = 0; i < rows.size(); ++i) {
      squares += weights[i] * residuals[i] * residuals[i];
      for (const auto [j, value] : rows[i]) gradient[j] += weights[i] * residuals[i] * value;
    }
    double slope = 0;
    for (std::size_t j = 0; j < x.size(); ++j) slope += diagonal[j] > 0 ? gradient[j] * gradient[j] / diagonal[j] : 0;
    if (slope <= accuracy * accuracy * squares || squares <= vanished_squares * first_squares) return true;
    for (std::size_t j = 0; j < x.size(); ++j)
      direction[j] = diagonal[j] > 0 ? gradient[j] / diagonal[j] + slope / last_slope * direction[j] : 0;
    last_slope = slope;
    double curvature = 0;
    for (int i = 0; i < rows.size(); ++i) {
      changes[i] = dot(rows[i], direction);
      curvature += weights[i] * changes[i] * changes[i];
    }
    const double step = slope / curvature;
    if (!std::isfinite(step)) return false;
    for (std::size_t j = 0; j < x.size(); ++j) x[j] += step * direction[j];
    for (int i = 0; i < rows.size(); ++i) residuals[i] -= step * changes[i];
  }
  return false;
}

}  // namespace conifer
