#pragma once

#include <string>
#include <vector>

#include "runtime/console.hpp"
#include "runtime/host.hpp"

namespace conifer {

/// The `conifer` program: takes its arguments without its own name, and returns its exit code.
int run_command_line(std::vector<std::string> arguments, const Console& console, const Host& host = {});

}  // namespace conifer
