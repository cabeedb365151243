#pragma once

#include <optional>
#include <vector>

#include "dcp/spellings/algebra.hpp"

/// Sums with squares and products. Any node that is not a sum counts as an unknown, so each result is an identity,
/// but for the repairs that `Algebra::convexity_tolerance` allows.
namespace conifer {

/// Splits the quadratic terms into blocks that share no unknown, and writes each semidefinite block as plus or minus a
/// sum of squares. A block that is a sum of squares already stays as it is, and so does an indefinite one.
Sum gather_squares(Algebra& algebra, Sum sum);

/// Expressions whose squares add up to the sum, if it is a quadratic that is nowhere negative.
std::optional<std::vector<Term>> as_squares(Algebra& algebra, const Sum& sum, Site site);

/// A direction in which the quadratic part curves downward, if there is one.
struct DownwardCurve {
  std::vector<Term> direction;
  Site site = 0;  ///< Of a term that takes part.
  NegativeEigenvalue eigenvalue;
};
std::optional<DownwardCurve> downward_curve(Algebra& algebra, const Sum& sum);

bool is_quadratic_term(const Algebra& algebra, Ref ref);

}  // namespace conifer
