#pragma once

#include <string>

#include "dcp/conic/formats/problem_file.hpp"
#include "runtime/solving/answer.hpp"

namespace conifer {

/// One line: the status, the objective, and the bound if it is not closed.
std::string status_line(const Answer& answer, int digits);

/// The variables that are not zero, by name.
std::string variable_listing(const Answer& answer, int digits);

inline constexpr int json_format_version = 1;
void write_json(const Answer& answer, const TextSink& sink);

}  // namespace conifer
