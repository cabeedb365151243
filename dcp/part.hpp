#pragma once

#include <optional>

#include "dcp/spellings/algebra.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// A nonlinear row or objective, or a comparison inside one.
struct Part {
  enum class Origin {
    written,    ///< The row as the model has it, but for spellings.
    lowered,    ///< With variables in place of its discrete constructs.
    condition,  ///< A comparison in its logic.
  };

  std::optional<std::size_t> row;  ///< In the instance; none for the objective.
  Row form;                        ///< In the rewritten graph. Its body may be any expression.
  Site site = 0;
  Origin origin = Origin::written;
  /// If the row was replaced by another with the same points, its dual is that one's divided by this.
  std::optional<Term> slope = {};

  [[nodiscard]] Curvature needed() const {
    return form.lower == -infinity  ? Curvature::convex
           : form.upper == infinity ? Curvature::concave
                                    : Curvature::affine;
  }
  [[nodiscard]] bool is_proven(Analysis& analysis) const { return fits(analysis.curvature(form.body), needed()); }
};

/// Looks for another row with the same points that is proven convex.
void respell(Algebra& algebra, Part& part);

}  // namespace conifer
