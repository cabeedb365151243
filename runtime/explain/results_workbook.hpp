#pragma once
#include <string>
#include "runtime/output/outline.hpp"

namespace conifer {

/// The bytes of a workbook with a summary, and for each indexing set a sheet of its variables, duals and slacks.
std::string results_workbook(const Answer& answer, const Outline& outline, const std::string& title,
                             const SolveContext& context);

}  // namespace conifer
