#include "backend/core/solution.hpp"

#include <array>
#include <cmath>

#include "backend/core/tolerances.hpp"

namespace conifer {

std::string_view name_of(Status status) {
  constexpr std::array<std::string_view, 8> names{"optimal",    "infeasible",   "unbounded",   "time_limit",
                                                  "node_limit", "memory_limit", "interrupted", "numerical_trouble"};
  return names[static_cast<std::size_t>(status)];
}

std::optional<double> Progress::gap() const {
  if (!objective || !bound) return std::nullopt;
  const double size = std::abs(*objective) > least_gap ? std::abs(*objective) : least_gap / tolerance::least_gap;
  return *objective == *bound ? 0 : std::abs(*objective - *bound) / size;
}

}  // namespace conifer
