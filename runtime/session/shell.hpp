#pragma once

#include <string>

#include "grammar/source.hpp"

namespace conifer {

struct ShellResult {
  std::string output;
  int exit_code = 0;  ///< 128 and the number of the signal, if one ended it.
};

/// Runs a command with `/bin/sh`, and waits for it. Its errors go where those of this process do.
ShellResult run_in_shell(const std::string& command, Span request);

}  // namespace conifer
