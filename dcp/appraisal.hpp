#pragma once

#include <vector>

#include "dcp/formulation.hpp"

namespace conifer {

/// A point as the model's own expressions see it.
struct Appraisal {
  double objective = 0;
  double violation = 0;            ///< Of the worst row, relative to its largest term, or its unit if that is larger.
  std::vector<double> nodes = {};  ///< The values of the instance's graph.
};

/// Evaluates the instance at a point that is feasible for its conic problem. At the very edge of a domain, where an
/// expression has only a limit (`x*log(x)` at 0), the conic problem's word stands.
Appraisal appraise(const Instance& instance, const Formulation& formulation, Point x);

}  // namespace conifer
