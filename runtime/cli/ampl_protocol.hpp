#pragma once

#include <string>
#include <vector>

#include "runtime/cli/actions.hpp"

namespace conifer {

/// Whether arguments are those of AMPL's solver protocol: `STUB -AMPL [key=value ...]`, `-s STUB ...`, `-v` or `-=`.
bool speaks_ampl(const std::vector<std::string>& arguments);

ExitCode run_ampl_protocol(std::vector<std::string> arguments, const Terminal& terminal,
                           const Surroundings& surroundings);

}  // namespace conifer
