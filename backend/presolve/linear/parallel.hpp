#pragma once

#include "backend/presolve/linear/editable_lp.hpp"

namespace conifer {

/// A row or a column that is `ratio` times the first of its class.
struct Multiple {
  int index;
  double ratio;
};

/// The classes of two or more that are multiples of each other, up to rounding. Rows with one entry are left out.
std::vector<std::vector<Multiple>> parallel_rows(EditableLp& lp);
std::vector<std::vector<Multiple>> parallel_columns(EditableLp& lp);

}  // namespace conifer
