#pragma once

#include <vector>

#include "backend/core/budget.hpp"
#include "dcp/formulation.hpp"

namespace conifer {

/// One of the things that a model demands of its variables.
struct Demand {
  enum class Kind { row, lower_bound, upper_bound, integrality, objective_domain };
  Kind kind = Kind::row;
  int index = 0;  ///< Of the instance's row or variable.
  bool operator==(const Demand&) const = default;
};

struct Conflict {
  std::vector<Demand> demands;  ///< No point meets them all.
  bool is_minimal = true;       ///< Without any one of them, a point was found.
};

/// The instance with only some of its demands. The other rows keep their places.
Instance restricted_instance(Instance instance, std::span<const Demand> demands);

/// For an infeasible model. A conflict among linear rows comes from one LP. Any other starts from the relaxation's
/// certificate, if there is one, loses the declarations that it can, and is filtered by halves (Junker, "QuickXplain:
/// preferred explanations and relaxations for over-constrained problems").
Conflict find_conflict(const Instance& instance, const Formulation& formulation, Deadline deadline,
                       const std::atomic<bool>* interrupt);

}  // namespace conifer
