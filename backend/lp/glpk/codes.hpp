#pragma once

#include <glpk.h>

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/lp/lp_data.hpp"

namespace conifer {

/// GLPK's kind of bounds. It aborts on distinct bounds that scaling rounds together, so these count as equal.
inline int bound_kind(Interval range) {
  if (range.lower == -infinity) return range.upper == infinity ? GLP_FR : GLP_UP;
  if (range.upper == infinity) return GLP_LO;
  constexpr double tiny = 1e-100;
  return range.upper - range.lower <= tolerance::noise * std::max(magnitude(range).upper, tiny) ? GLP_FX : GLP_DB;
}

inline Basis basis_of(glp_prob* lp) {
  const auto status_of = [](int code) {
    return code == GLP_BS ? BasisStatus::basic : code == GLP_NU ? BasisStatus::at_upper : BasisStatus::at_lower;
  };
  const int columns = glp_get_num_cols(lp);
  Basis basis(columns + glp_get_num_rows(lp));
  for (int k = 0; k < std::ssize(basis); ++k)
    basis[k] = status_of(k < columns ? glp_get_col_stat(lp, k + 1) : glp_get_row_stat(lp, k - columns + 1));
  return basis;
}

/// GLPK itself corrects a status that the bounds do not allow.
inline void load_basis(glp_prob* lp, const Basis& basis) {
  const int columns = glp_get_num_cols(lp);
  for (int k = 0; k < std::ssize(basis); ++k) {
    const int code = basis[k] == BasisStatus::basic ? GLP_BS : basis[k] == BasisStatus::at_upper ? GLP_NU : GLP_NL;
    if (k < columns) {
      glp_set_col_stat(lp, k + 1, code);
    } else {
      glp_set_row_stat(lp, k - columns + 1, code);
    }
  }
}

}  // namespace conifer
