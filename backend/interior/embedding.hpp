#pragma once

#include <memory>

#include "backend/interior/interior_point.hpp"

namespace conifer {

/// The iterations of the interior-point method on one problem, with its Newton system analysed but not yet factored.
class Embedding {
 public:
  virtual ~Embedding() = default;
  /// Infinite if the system does not fit in the memory.
  [[nodiscard]] virtual double expected_work() const = 0;
  /// For a problem with many free variables. Their pivots are only the regularisation, and if that is tiny they magnify
  /// the rounding errors of the others.
  virtual void regularize_more() = 0;
  /// Its claim has not been checked.
  virtual ConicResult run(double tolerance) = 0;
};

/// The problem and the budget must outlive it. The other two are as for a `StandardForm`.
std::unique_ptr<Embedding> embed(const ConicProblem& problem, Budget& budget, SparseRows hessian = {},
                                 Point typical = {});

}  // namespace conifer
