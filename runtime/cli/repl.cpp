#include "runtime/cli/repl.hpp"

#include <unistd.h>

#include <iostream>
#include <utility>

#include "conifer/interactive.hpp"
#include "runtime/cli/line_editor.hpp"

namespace conifer {
namespace {

std::optional<std::string> read_piped_line() {
  std::string line;
  return std::getline(std::cin, line) ? std::optional(line) : std::nullopt;
}

}  // namespace

bool run_repl(const std::vector<std::string>& files, const api::Options& options, const api::Streams& streams,
              api::Host host) {
  std::atomic<bool> never = false;
  if (host.interrupt == nullptr) host.interrupt = &never;
  std::atomic<bool>& interrupt = *host.interrupt;
  api::InteractiveSession session(streams, options, std::move(host));
  std::optional<LineEditor> editor;
  if (isatty(STDIN_FILENO) != 0) {
    editor.emplace([&](std::string_view prefix) { return session.completions(prefix); }, interrupt);
    streams.output("Conifer " + api::version() + ". Type `help` for help, and `quit` to leave.\n");
  }
  session.load(files);
  while (!session.has_ended()) {
    interrupt = false;
    const std::optional<std::string> line =
        editor ? editor->read(session.is_mid_statement() ? "    ...> " : "conifer> ") : read_piped_line();
    if (!line || (!editor && !session.accepts_as_text(*line))) break;
    if (interrupt) {
      session.cancel();
    } else {
      session.enter(*line);
    }
  }
  session.finish();
  return editor || !session.has_had_errors();
}

}  // namespace conifer
