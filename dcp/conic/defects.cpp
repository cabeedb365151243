#include "dcp/conic/defects.hpp"

#include <fmt/format.h>

#include <numeric>

namespace conifer {
namespace {

bool are_sides(double lower, double upper) { return lower < infinity && upper > -infinity; }

std::optional<std::string> defect_of_shape(const Cone& cone) {
  if (cone.kind < ConeKind::second_order || cone.kind > ConeKind::semidefinite) return "is of an unknown kind";
  if ((cone.kind == ConeKind::power) == cone.weights.empty()) return "must have weights exactly if it is a power cone";
  if (cone.kind == ConeKind::exponential && cone.size != 3) return "must have 3 members";
  if (cone.kind == ConeKind::semidefinite && triangle_index(cone.order(), 0) != cone.size)
    return "must have n(n + 1)/2 members, the lower triangle of a matrix";
  if (cone.bounds_a_norm() && cone.size < cone.heads())
    return fmt::format("must have at least {} members", cone.heads());
  const double total = std::accumulate(cone.weights.begin(), cone.weights.end(), 0.0);
  if (!cone.weights.empty() && !(std::ranges::min(cone.weights) > 0 && std::abs(total - 1) < 1e-9))
    return "must have positive weights that sum to 1";
  return std::nullopt;
}

std::optional<std::string> defect_of_cones(const ConicProblem& problem) {
  int next = 0;
  for (std::size_t c = 0; c < problem.cones.size(); ++c) {
    const Cone& cone = problem.cones[c];
    if (cone.first != next || cone.size <= 0 || cone.size > problem.members.size() - next)
      return fmt::format("cone {} has no members of its own", c);
    if (const auto defect = defect_of_shape(cone)) return fmt::format("cone {} {}", c, *defect);
    for (int k = 0; k < cone.size; ++k, ++next) {
      if (!is_sparse_row(problem.members[next], problem.variable_count()) ||
          !std::isfinite(problem.member_constant[next]))
        return fmt::format("member {} of cone {} has a number that is not finite, or an unknown variable", k, c);
    }
  }
  return next == problem.members.size() ? std::nullopt : std::optional<std::string>("some members belong to no cone");
}

}  // namespace

bool is_sparse_row(Entries entries, int columns) {
  int last = -1;
  for (const auto [index, value] : entries) {
    if (index <= last || index >= columns || !std::isfinite(value)) return false;
    last = index;
  }
  return true;
}

std::optional<std::string> defect_of(const ConicProblem& problem) {
  const int columns = problem.variable_count();
  if (std::ssize(problem.lower) != columns || std::ssize(problem.upper) != columns ||
      std::ssize(problem.integer) != columns || std::ssize(problem.row_lower) != problem.rows.size() ||
      std::ssize(problem.row_upper) != problem.rows.size() ||
      std::ssize(problem.member_constant) != problem.members.size())
    return "the sizes of its parts disagree";
  if (!std::isfinite(problem.offset) || largest_magnitude(problem.cost) == infinity)
    return "the objective has a number that is not finite";
  for (int j = 0; j < columns; ++j) {
    if (!are_sides(problem.lower[j], problem.upper[j]))
      return fmt::format("variable {} has the bounds {} and {}", j, problem.lower[j], problem.upper[j]);
  }
  for (int i = 0; i < problem.rows.size(); ++i) {
    if (!are_sides(problem.row_lower[i], problem.row_upper[i]))
      return fmt::format("row {} has the sides {} and {}", i, problem.row_lower[i], problem.row_upper[i]);
    if (!is_sparse_row(problem.rows[i], columns))
      return fmt::format("row {} has a number that is not finite, or an unknown variable", i);
  }
  for (const SpecialSet& set : problem.sets) {
    if (set.order < 1 || set.order > 2 || std::ssize(set.columns) < set.order ||
        !std::ranges::all_of(set.columns, [&](int j) { return j >= 0 && j < columns; }))
      return "a special ordered set is malformed";
  }
  return defect_of_cones(problem);
}

}  // namespace conifer
