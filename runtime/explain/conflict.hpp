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
};

struct Conflict {
  std::vector<Demand> demands;  ///< No point meets them all.
  bool is_minimal = true;       ///< Without any one of them, a point was found.
};

/// For an infeasible model. It starts from the rows in the relaxation's certificate, if there is one, and filters by
/// halves (Junker, "QuickXplain: preferred explanations and relaxations for over-constrained problems").
Conflict find_conflict(const Instance& instance, const Formulation& formulation, Deadline deadline,
                       const std::atomic<bool>* interrupt);

}  // namespace conifer
