#pragma once

#include <optional>

#include "backend/interior/interior_point.hpp"

namespace conifer {

/// The dual of a problem over matrix variables. The Newton system has an unknown for each entry of such a matrix, and
/// that of the dual only one for each constraint on it.
///
/// Its variables are the multipliers, and each given variable asks that its reduced cost be 0. If that variable is an
/// entry of a matrix, the equation defines the entry's multiplier.
class DualProblem {
 public:
  /// Nothing unless it is much the cheaper to solve, and all cones are their own duals. The problem must outlive it.
  static std::optional<DualProblem> of(const ConicProblem& problem);

  ConicProblem dual;

  /// The result for the problem as given.
  [[nodiscard]] ConicResult restore(const ConicResult& result) const;

 private:
  explicit DualProblem(const ConicProblem& problem) : given_(&problem) {}
  [[nodiscard]] bool is_cheaper() const;
  void build();
  Affine multiplier(double lower, double upper);

  const ConicProblem* given_;
  std::vector<int> entries_;  ///< For each variable, the member of a matrix that is nothing but it, or -1.
  std::vector<int> rows_;     ///< For each other variable, its equation.
  std::vector<Affine> row_multipliers_;
  std::vector<Affine> member_multipliers_;
};

}  // namespace conifer
