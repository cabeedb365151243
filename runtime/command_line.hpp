#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "runtime/console.hpp"

namespace conifer {

/// The `conifer` program: takes its arguments without its own name, and returns its exit code.
int run_command_line(std::vector<std::string> arguments, const Console& console,
                     std::atomic<bool>* interrupt = nullptr);

}  // namespace conifer
