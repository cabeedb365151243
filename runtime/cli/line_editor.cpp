#include "runtime/cli/line_editor.hpp"

#include <poll.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>

// These need <cstdio> before them.
#include <readline/history.h>
#include <readline/readline.h>

namespace conifer {
namespace {

constexpr int history_lines = 2000;

// Readline's callbacks carry no context.
LineEditor* active_editor = nullptr;
std::vector<std::string> completions;

}  // namespace

const char* readline_version() { return rl_library_version; }

LineEditor::LineEditor(Words words, const std::atomic<bool>& interrupt)
    : words_(std::move(words)), interrupt_(interrupt) {
  active_editor = this;
  rl_readline_name = "conifer";
  rl_catch_signals = 0;
  // Otherwise it misses a change of the window's size between keys, and sets variables while other threads may run.
  rl_persistent_signal_handlers = 1;
  rl_change_environment = 0;
  rl_completer_word_break_characters = " \t\n\"'<>=;,:&{}()[]+*^";
  rl_attempted_completion_function = complete;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets the environment.
  if (const char* home = std::getenv("HOME")) history_path_ = std::string(home) + "/.conifer_history";
  if (!history_path_.empty()) read_history(history_path_.c_str());
}

LineEditor::~LineEditor() {
  if (!history_path_.empty()) history_truncate_file(history_path_.c_str(), history_lines);
  active_editor = nullptr;
}

char** LineEditor::complete(const char* text, int start, int /*end*/) {
  const std::string_view before(rl_line_buffer, start);
  for (const std::string_view lead : {"\"", "'", "model ", "data ", "include ", "write "}) {
    if (before.ends_with(lead)) return nullptr;
  }
  completions = active_editor->words_(text);
  rl_completion_append_character = 0;
  return rl_completion_matches(text, [](const char* /*prefix*/, int /*state*/) -> char* {
    if (completions.empty()) return nullptr;
    char* match = strdup(completions.back().c_str());  // Readline frees it.
    completions.pop_back();
    return match;
  });
}

std::optional<std::string> LineEditor::read(const std::string& prompt) {
  has_line_ = false;
  rl_callback_handler_install(prompt.c_str(), [](char* line) {
    rl_callback_handler_remove();
    active_editor->line_ = line != nullptr ? std::optional<std::string>(line) : std::nullopt;
    active_editor->has_line_ = true;
    std::free(line);
  });
  while (!has_line_) {
    if (interrupt_) {
      rl_free_line_state();
      rl_callback_sigcleanup();
      rl_callback_handler_remove();
      rl_crlf();
      return "";
    }
    constexpr int milliseconds = 100;
    if (pollfd input{STDIN_FILENO, POLLIN, 0}; poll(&input, 1, milliseconds) > 0) rl_callback_read_char();
  }
  if (line_ && !line_->empty()) {
    add_history(line_->c_str());
    if (!history_path_.empty()) std::ofstream(history_path_, std::ios::app) << *line_ << '\n';
  }
  return line_;
}

}  // namespace conifer
