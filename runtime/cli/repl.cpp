#include "runtime/cli/repl.hpp"

#include <unistd.h>

#include <iostream>
#include <utility>

#include "conifer/model.hpp"
#include "grammar/binary_file.hpp"
#include "grammar/lexical.hpp"
#include "runtime/cli/help.hpp"
#include "runtime/cli/line_editor.hpp"

namespace conifer {
namespace {

std::vector<std::string_view> tokens_of(std::string_view text) {
  std::vector<std::string_view> tokens;
  for (text.remove_prefix(lexical::scan_blank(text)); !text.empty(); text.remove_prefix(lexical::scan_blank(text))) {
    tokens.push_back(text.substr(0, text.starts_with("/*") ? text.size() : lexical::scan_token(text)));
    text.remove_prefix(tokens.back().size());
  }
  return tokens;
}

enum class Completeness { open, complete, unless_continued };

/// An `if` may yet get an `else`, and a `repeat` an `until`, so these wait for the next line.
Completeness completeness(std::span<const std::string_view> tokens) {
  int open = 0;
  bool has_block = false;
  bool may_continue = false;
  bool in_slopes = false;
  std::string_view first;
  for (std::size_t k = 0; k < tokens.size(); ++k) {
    // The `;` of `<<...; ...>>` ends nothing.
    if (tokens[k] == "<<") in_slopes = true;
    if (tokens[k] == ";" && std::exchange(in_slopes, false)) {
      if (++k == tokens.size()) return Completeness::open;
      continue;
    }
    const bool starts = open == 0 && (k == 0 || tokens[k - 1] == ";");
    if (starts) first = tokens[k];
    if (starts) has_block = may_continue = false;
    if (open == 0 && (first == "if" || first == "repeat" || first == "else")) may_continue = true;
    open += static_cast<int>(tokens[k] == "{") - static_cast<int>(tokens[k] == "}");
    has_block = has_block || (open > 0 && tokens[k] == ";");
  }
  if (open > 0 && (has_block || tokens.back() != ";" || first == "for" || may_continue)) return Completeness::open;
  if (tokens.back() != ";" && !(tokens.back() == "}" && has_block) && first != "include") return Completeness::open;
  return may_continue && !(first == "repeat" && tokens.back() == ";") ? Completeness::unless_continued
                                                                      : Completeness::complete;
}

class Repl {
 public:
  Repl(Sources& sources, Session& session, const Console& console, std::atomic<bool>& interrupt)
      : sources_(sources), session_(session), console_(console), interrupt_(interrupt) {
    if (isatty(STDIN_FILENO) != 0) editor_.emplace([this] { return words(); }, interrupt);
  }

  bool run(std::span<const std::string> files) {
    if (editor_) console_.out("Conifer " + api::version() + ". Type `help` for help, and `quit` to leave.\n");
    guarded([&] { done_ = !session_.load(read_script(sources_, files)); });
    while (!done_) {
      interrupt_ = false;
      const std::optional<std::string> line = read_line();
      if (!line) break;
      if (const auto binary = editor_ ? std::nullopt : describe_binary(*line)) {
        guarded([&] { fail_on_file({}, "cannot read standard input: it is {}", *binary); });
        done_ = true;
      } else if (interrupt_) {
        pending_.clear();
        waits_ = false;
      } else {
        take(*line);
      }
    }
    if (!done_) run_pending();

    return editor_ || !failed_;
  }

 private:
  [[nodiscard]] std::vector<std::string> words() const {
    std::vector<std::string> all = help_topics();
    for (const auto& entity : session_.model().entities()) all.push_back(entity->name);
    return all;
  }

  std::optional<std::string> read_line() {
    ++line_number_;
    if (editor_) return editor_->read(pending_.empty() ? "conifer> " : "    ...> ");
    std::string line;
    return std::getline(std::cin, line) ? std::optional(line) : std::nullopt;
  }

  void take(const std::string& line) {
    const auto own = tokens_of(line);
    const std::string_view first = own.empty() ? "" : own[0];
    if (std::exchange(waits_, false) && first != "else" && first != "until" && first != "while") run_pending();
    if (done_) return;
    if (pending_.empty()) {
      first_line_ = line_number_;
      if (first == "help" && !(own.size() > 1 && (own[1] == ":" || own[1] == "{")))
        return console_.out(help(own.size() > 1 && own[1] != ";" ? own[1] : ""));
      done_ = own.size() == 1 && (first == "quit" || first == "exit");
      if (own.empty() || done_) return;
    }
    pending_ += line + "\n";
    const auto tokens = tokens_of(pending_);
    const Completeness state = tokens.empty() ? Completeness::complete : completeness(tokens);
    waits_ = state == Completeness::unless_continued;
    if (state == Completeness::complete) run_pending();
  }

  void run_pending() {
    syntax::Block statements;
    guarded([&] { statements = parse_part(sources_.add("<stdin>", std::exchange(pending_, {}), first_line_), mode_); });
    for (syntax::Statement& statement : statements) {
      if (!done_ && !interrupt_) guarded([&] { done_ = !session_.enter(std::move(statement)); });
    }
  }

  template <typename Step>
  void guarded(Step step) {
    try {
      step();
      return;
    } catch (const InputError& error) {
      for (const Diagnostic& diagnostic : error.diagnostics())
        console_.errors(render(diagnostic, sources_, console_.colour));
    } catch (const std::bad_alloc&) {
      console_.errors(render(Location{}, "error", "this needs more memory than there is", console_.colour));
    }
    failed_ = true;
  }

  Sources& sources_;
  Session& session_;
  const Console& console_;
  std::atomic<bool>& interrupt_;
  std::optional<LineEditor> editor_;
  Mode mode_ = Mode::model;
  std::string pending_;
  std::size_t line_number_ = 0;
  std::size_t first_line_ = 1;
  bool waits_ = false;
  bool done_ = false;
  bool failed_ = false;
};

}  // namespace

bool run_repl(Sources& sources, Session& session, std::span<const std::string> files, const Console& console,
              std::atomic<bool>& interrupt) {
  return Repl(sources, session, console, interrupt).run(files);
}

}  // namespace conifer
