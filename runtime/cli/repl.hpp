#pragma once

#include <string>
#include <vector>

#include "conifer/model.hpp"

namespace conifer {

/// Runs files and then the statements of standard input, and goes on after errors. At a terminal it prompts and edits
/// lines. Returns false if input that was not typed had an error.
bool run_repl(const std::vector<std::string>& files, const api::Options& options, const api::Streams& streams,
              api::Host host);

}  // namespace conifer
