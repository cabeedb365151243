#pragma once

#include <memory>

#include "backend/core/basis.hpp"
#include "dcp/conic/interval.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// How far one number of an LP can move, with all others as they are, before an optimal basis stops being optimal.
///
/// The rows' values r count as variables after the columns, with A x - r = 0. The basis is factored once, and each
/// range takes one solve with it.
class Ranging {
 public:
  /// The problem must outlive this. Without a basis, it solves the LP for one.
  Ranging(const ConicProblem& lp, Basis basis);
  ~Ranging();
  Ranging(const Ranging&) = delete;
  Ranging& operator=(const Ranging&) = delete;

  /// False if no optimal basis was found. Then nothing else may be asked.
  [[nodiscard]] bool is_valid() const { return factors_ != nullptr; }
  [[nodiscard]] Interval cost_range(int column) const;
  /// Of one bound of a column, or one side of a row. Equal ones move together.
  [[nodiscard]] Interval bound_range(int variable, bool is_upper) const;
  /// The bound that the variable is at, or else the nearer one.
  [[nodiscard]] bool is_nearer_upper(int variable) const;

 private:
  struct Factors;

  [[nodiscard]] Interval bounds(int variable) const;
  [[nodiscard]] double cost(int variable) const;
  void factor();

  const ConicProblem& lp_;
  Basis basis_;
  SparseRows columns_;
  std::vector<int> basic_;
  std::vector<double> values_;
  std::vector<double> reduced_costs_;  ///< Of the minimisation.
  std::unique_ptr<Factors> factors_;
};

}  // namespace conifer
