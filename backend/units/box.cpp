#include "backend/units/box.hpp"

#include <algorithm>
#include <cmath>

#include "backend/cones/boundary.hpp"
#include "backend/domain/ranges.hpp"

namespace conifer {
namespace {

constexpr int passes = 4;

/// Narrows the box to `sides.lower <= entries · x <= sides.upper`, but never so far that it is empty. Returns whether
/// a width has halved, or an end has appeared.
bool narrow(Box& box, const ConicProblem& problem, Entries entries, Interval sides) {
  const Activity activity(entries, box.lower, box.upper);
  bool has_shrunk = false;
  for (const Entry& entry : entries) {
    Interval range = activity.implied(entry, sides.lower, sides.upper);
    if (problem.integer[entry.index]) range = integers_in(range);
    const Interval data = entry.value > 0 ? sides : Interval{sides.upper, sides.lower};
    if (std::abs(entry.value * range.lower) < residue * std::abs(data.lower)) range.lower = 0;
    if (std::abs(entry.value * range.upper) < residue * std::abs(data.upper)) range.upper = 0;
    double& lower = box.lower[entry.index];
    double& upper = box.upper[entry.index];
    const Interval before{lower, upper};
    if (range.lower > lower && range.lower <= upper) lower = range.lower;
    if (range.upper < upper && range.upper >= lower) upper = range.upper;
    has_shrunk = has_shrunk || upper - lower < (before.upper - before.lower) / 2 ||
                 std::isinf(lower) != std::isinf(before.lower) || std::isinf(upper) != std::isinf(before.upper);
  }
  return has_shrunk;
}

/// Only signs and radii are taken. The least value of a head is often far below its size.
bool narrow(Box& box, const ConicProblem& problem, const Cone& cone) {
  double radius = infinity;
  if (cone.bounds_a_norm() && cone.heads() <= 2 && (cone.kind != ConeKind::power || cone.heads() == 2)) {
    std::vector<double> heads;
    for (int k = cone.first; k < cone.first + cone.heads(); ++k) {
      const Activity activity(problem.members[k], box.lower, box.upper);
      heads.push_back(std::max(0.0, activity.safe_range(problem.member_constant[k]).upper));
    }
    radius = radius_under(cone, heads);
  }
  bool has_shrunk = false;
  for (int k = 0; k < cone.size; ++k) {
    if (!cone.is_nonnegative(k) && radius == infinity) continue;
    const double constant = problem.member_constant[cone.first + k];
    const Interval range = cone.is_nonnegative(k) ? nonnegative_numbers : Interval{-radius, radius};
    has_shrunk |= narrow(box, problem, problem.members[cone.first + k], range + Interval{-constant, -constant});
  }
  return has_shrunk;
}

}  // namespace

double size_in(double value) {
  constexpr double largest_whole_size = 100;
  constexpr double least_share = 1e-5;
  return std::clamp(largest_whole_size, least_share * std::abs(value), std::abs(value));
}

Box::Box(const ConicProblem& problem) : lower(problem.lower), upper(problem.upper) {
  bool has_shrunk = true;
  for (int pass = 0; pass < passes && has_shrunk; ++pass) {
    has_shrunk = false;
    for (const Cone& cone : problem.cones) has_shrunk |= narrow(*this, problem, cone);
    for (int i = 0; i < problem.rows.size(); ++i)
      has_shrunk |= narrow(*this, problem, problem.rows[i], {problem.row_lower[i], problem.row_upper[i]});
  }
}

bool Box::pins(int column) const { return upper[column] - lower[column] <= residue * std::abs(corner(column)); }

}  // namespace conifer
