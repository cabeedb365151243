#pragma once

#include <optional>
#include <string>

#include "dcp/conic/problem.hpp"

namespace conifer {

/// Whether the entries are finite, and ascend within so many columns.
bool is_sparse_row(Entries entries, int columns);

/// For a problem that no reader has checked: the first promise of `ConicProblem` that it breaks, in words.
std::optional<std::string> defect_of(const ConicProblem& problem);

}  // namespace conifer
