#pragma once

#include <optional>

#include "dcp/spellings/algebra.hpp"

namespace conifer {

/// `body <= 0`, with the same points as the row that it came from. Near the boundary, the original's left side is
/// `slope` times this one, which relates their dual values.
struct ConeRow {
  Term body;
  Term slope;
};

/// Recognises `sum <= 0` as a convex set although its left side is no convex function: squares <= t^2,
/// squares <= u v, u v >= c, and a monomial >= c, each where the signs are proven.
std::optional<ConeRow> spell_cone_row(Algebra& algebra, const Sum& sum, Site site);

}  // namespace conifer
