#pragma once

#include <string>
#include <vector>

#include "conifer/options.hpp"
#include "runtime/cli/surroundings.hpp"

namespace conifer {

/// A command line, parsed.
struct Request {
  enum class Action { solve, check, compile, repl, lsp };
  Action action = Action::repl;
  std::vector<std::string> files;
  api::Options options;
  std::string json;  ///< Of `solve`.
  std::string solution;
  std::string report;
  std::string results;
  bool why = false;
  bool allows_shell = false;
  std::string output;    ///< Of `compile`.
  bool explain = false;  ///< Of `check`.
};

enum ExitCode { exit_success = 0, exit_internal_fault = 1, exit_bad_input = 2 };

/// Runs a step on a file, and reports its bad input on the terminal.
ExitCode reporting_errors(const std::string& file, const Terminal& terminal, const std::function<ExitCode()>& step);

/// Carries out a request, and reports bad input on the terminal.
ExitCode perform(const Request& request, const Terminal& terminal, const Surroundings& surroundings);

}  // namespace conifer
