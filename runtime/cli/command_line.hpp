#pragma once

#include <string>
#include <vector>

#include "runtime/cli/surroundings.hpp"

namespace CLI {
class App;
}  // namespace CLI

namespace conifer {

struct Request;

/// The commands and flags, for parsing, and for the man page and the completions.
void define_command_line(CLI::App& app, Request& request);

/// The `conifer` program: takes its arguments without its own name, and returns its exit code.
int run_command_line(std::vector<std::string> arguments, const Terminal& terminal,
                     const Surroundings& surroundings = {});

}  // namespace conifer
