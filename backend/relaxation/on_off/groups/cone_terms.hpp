#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "backend/relaxation/on_off/groups/on_off_problem.hpp"

namespace conifer {

/// The cones of a problem, read as smooth convex functions in its objective and in rows.
struct ConeTerms {
  /// Sets the columns that were left out, from the others.
  using Completion = std::function<void(std::span<double>)>;

  std::vector<OnOffProblem::Term> terms;  ///< With forms over the columns, and rows counted within `heads`.
  std::vector<Affine> heads;              ///< Each is at least the term that has its row.
  Affine objective;                       ///< What takes the place of the costs of the columns that were left out.
  /// Columns and rows that only served to write a term of the objective with cones.
  std::vector<bool> is_column_left_out;
  std::vector<bool> is_row_left_out;
  std::vector<Completion> completions;
};

/// Nothing if some cone is neither of second order nor part of a logistic loss.
std::optional<ConeTerms> read_cone_terms(const ConicProblem& problem);

}  // namespace conifer
