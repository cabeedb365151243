#pragma once

#include <atomic>

#include "runtime/session/session.hpp"

namespace conifer {

/// Runs files and then the statements of standard input, and goes on after errors. At a terminal it prompts and edits
/// lines. Returns false if input that was not typed had an error.
bool run_repl(Sources& sources, Session& session, std::span<const std::string> files, const Console& console,
              std::atomic<bool>& interrupt);

}  // namespace conifer
