#pragma once

#include <string>

#include "runtime/output/outline.hpp"

namespace conifer {

/// One self-contained HTML page on a solve.
std::string report_page(const Answer& answer, const Outline& outline, const std::string& title, const Sources& sources,
                        const SolveContext& context);

}  // namespace conifer
