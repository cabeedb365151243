#include "backend/core/known_solution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace conifer {
namespace {

/// The known point is itself only feasible within a tolerance.
constexpr double known_accuracy = 1e-5;

}  // namespace

KnownSolution::KnownSolution(const ConicProblem& problem, std::vector<double> x)
    : x_(std::move(x)), value_(problem.objective(x_)) {
  value_ += known_accuracy * std::max(1.0, std::abs(value_));
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (problem.integer[j]) integers_.push_back(j);
  }
}

bool KnownSolution::lies_in(Point lower, Point upper) const {
  return std::all_of(integers_.begin(), integers_.end(),
                     [&](int j) { return std::round(x_[j]) >= lower[j] && std::round(x_[j]) <= upper[j]; });
}

bool KnownSolution::is_wanted_in(Point lower, Point upper, double cutoff) const {
  return !x_.empty() && value_ < cutoff && lies_in(lower, upper);
}

void KnownSolution::check_box(Point lower, Point upper, double bound, std::string_view step) const {
  if (!lies_in(lower, upper)) throw LostSolution(fmt::format("{} fixed a variable away from the known solution", step));
  if (bound > value_)
    throw LostSolution(fmt::format("{} gave the bound {} to a node with a solution of value {}", step, bound, value_));
}

void KnownSolution::check_cut(Point x, Entries entries, double lower) {
  if (x.empty()) return;
  double size = std::abs(lower);
  for (const Entry& entry : entries) size += std::abs(entry.value) * std::max(1.0, std::abs(x[entry.index]));
  if (dot(entries, x) < lower - known_accuracy * size)
    throw LostSolution(fmt::format("a cut excludes the known solution by {}", lower - dot(entries, x)));
}

}  // namespace conifer
