#pragma once

#include <cmath>
#include <vector>

#include "backend/core/tolerances.hpp"
#include "backend/domain/domain.hpp"

namespace conifer {

/// A relaxation's bound, and how it rises as each integer leaves its end. That rules out more as the cutoff falls.
///
/// A point whose integer is k steps from its end has a value of at least bound + k |d|, for the reduced cost d. So a
/// point below the cutoff has k <= floor((cutoff - bound) / |d|).
class CostFixing {
 public:
  CostFixing() = default;
  CostFixing(double bound, Point reduced_costs, std::span<const int> integers, const Domain& domain) : bound_(bound) {
    for (const int j : integers) {
      const double cost = reduced_costs[j];
      if (cost != 0 && !domain.is_fixed(j))
        slopes_.push_back({j, cost, (cost > 0 ? domain.lower() : domain.upper())[j]});
    }
  }

  /// Calls `restrict_to(change, bound)` for each change that tightens a domain, with the bound of what it excludes.
  template <typename Restrict>
  void apply(double cutoff, const Domain& domain, const Restrict& restrict_to) const {
    for (const auto& [j, cost, end] : slopes_) {
      const double steps = std::floor(std::max(0.0, cutoff - bound_) / std::abs(cost) + tolerance::integrality);
      const double limit = end + std::copysign(steps, cost);
      if (steps < tolerance::huge_bound && (cost > 0 ? limit < domain.upper()[j] : limit > domain.lower()[j]))
        restrict_to(BoundChange{j, cost > 0, limit}, bound_ + (steps + 1) * std::abs(cost));
    }
  }

 private:
  struct Slope {
    int column;
    double cost;
    double end;
  };

  double bound_ = -infinity;
  std::vector<Slope> slopes_;
};

}  // namespace conifer
