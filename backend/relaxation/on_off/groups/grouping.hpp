#pragma once

#include <vector>

#include "backend/relaxation/on_off/groups/on_off_problem.hpp"

namespace conifer {

/// The edges of a group are enumerated, which takes time exponential in these. What does not fit into one group is
/// tied to it by a row.
inline constexpr int most_continuous_in_a_group = 4;
inline constexpr int most_binaries_in_a_group = 4;
inline constexpr int most_rows_in_a_group = 16;

/// A partition of a problem's columns into groups, and of its rows into those of one group and the rest.
struct Grouping {
  struct Group {
    std::vector<Entry> lead;
    std::vector<int> binaries = {};  ///< With copies of those that belong to other groups.
    std::vector<int> others = {};
    std::vector<int> rows = {};
  };

  std::vector<Group> groups;
  std::vector<int> group_of;  ///< For each column, or -1 if it is left out.
  std::vector<int> shared_rows;
};

/// Each column of `forms` starts a group, which then takes in the columns that short rows attach to it. Parallel
/// columns, as of buy - sell, start one together. The rows of `forms` are the arguments of all nonlinear terms.
Grouping find_groups(const ConicProblem& problem, const SparseRows& forms, const std::vector<bool>& is_column_left_out,
                     const std::vector<bool>& is_row_left_out);

}  // namespace conifer
