#pragma once

#include <functional>
#include <memory>

#include "backend/interior/interior_point.hpp"

namespace conifer {

/// Takes a claim to the problem as given, and checks it there.
using Certifier = std::function<ConicResult(ConicResult)>;

/// An infeasible primal-dual path-following method for problems whose cones are all semidefinite, after Toh, Todd and
/// Tütüncü, "SDPT3: a Matlab software package for semidefinite programming". The slacks and the multipliers take steps
/// of their own lengths, so it needs fewer iterations than the embedding, and each has one direction less. It finds
/// only optima, and gives up where the iterates diverge.
class MatrixPath {
 public:
  virtual ~MatrixPath() = default;
  /// Infinite if it does not fit in the memory.
  [[nodiscard]] virtual double expected_work() const = 0;
  /// Whether most of the work is in its dense Newton system, and that system could be much cheaper as a sparse one.
  [[nodiscard]] virtual bool may_waste_work() const = 0;
  /// An optimum that the certifier has passed, or else only the count of iterations.
  virtual ConicResult run(double tolerance, const Certifier& certified) = 0;
};

/// Null unless the problem has cones, and all are semidefinite. The problem and the budget must outlive it.
std::unique_ptr<MatrixPath> matrix_path(const ConicProblem& problem, Budget& budget);

}  // namespace conifer
