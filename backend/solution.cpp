#include "backend/solution.hpp"

#include <array>
#include <cmath>

#include "backend/tolerances.hpp"

namespace conifer {

std::string_view name_of(Status status) {
  constexpr std::array<std::string_view, 8> names{"optimal",    "infeasible",   "unbounded",   "time_limit",
                                                  "node_limit", "memory_limit", "interrupted", "numerical_trouble"};
  return names[static_cast<std::size_t>(status)];
}

double relative_gap(double objective, double bound) {
  return std::abs(objective - bound) / (std::abs(objective) + tolerance::gap_shift);
}

}  // namespace conifer
