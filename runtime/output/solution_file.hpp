#pragma once

#include <map>
#include <string>

#include "runtime/solving/answer.hpp"

namespace conifer {

/// A header `variable,value`, then one row a variable. Without a point, the header alone.
void write_solution_csv(const Answer& answer, const TextSink& sink);

/// Reads such a file, or a result in JSON.
StartValues read_start(Sources& sources, const std::string& path);

}  // namespace conifer
