#include "conifer/interactive.hpp"

#include <utility>

#include <algorithm>
#include "grammar/binary_file.hpp"
#include "runtime/api/state.hpp"
#include "runtime/session/completeness.hpp"
#include "runtime/session/vocabulary.hpp"

namespace conifer {

/// Gathers lines into statements for a model's session.
class api::InteractiveSession::State {
 public:
  State(Streams streams, const Options& options, Host host) : model(std::move(streams)) {
    model.host = std::move(host);
    model.session.begin_run(model.setup_for(options));
  }

  void take(const std::string& line) {
    ++line_number_;
    const auto own = tokens_of(line);
    const std::string_view first = own.empty() ? "" : own[0];
    if (std::exchange(waits_, false) && first != "else" && first != "until" && first != "while") run_pending();
    if (has_ended) return;
    if (pending_.empty()) {
      first_line_ = line_number_;
      if (first == "help" && !(own.size() > 1 && (own[1] == ":" || own[1] == "{")))
        return model.console.out(help(own.size() > 1 && own[1] != ";" ? own[1] : ""));
      has_ended = own.size() == 1 && (first == "quit" || first == "exit");
      if (own.empty() || has_ended) return;
    }
    pending_ += line + "\n";
    const auto tokens = tokens_of(pending_);
    const Completeness state = tokens.empty() ? Completeness::complete : completeness(tokens);
    waits_ = state == Completeness::unless_continued;
    if (state == Completeness::complete) run_pending();
  }

  void cancel() {
    ++line_number_;
    pending_.clear();
    waits_ = false;
  }

  void run_pending() {
    syntax::Block statements;
    guarded([&] {
      statements = parse_part(model.sources->add("<stdin>", std::exchange(pending_, {}), first_line_), mode_);
    });
    for (syntax::Statement& statement : statements) {
      if (has_ended || (model.host.interrupt != nullptr && *model.host.interrupt)) return;
      guarded([&] { has_ended = !model.session.enter(std::move(statement)); });
    }
  }

  /// Reports the errors of a step.
  void guarded(const std::function<void()>& step) {
    const Console& console = model.console;
    try {
      return step();
    } catch (const InputError& error) {
      for (const auto& diagnostic : error.diagnostics())
        console.errors(render(diagnostic, *model.sources, console.colour));
    } catch (const Stopped& stop) {
      console.errors(render(Location{}, "error", stop.what(), console.colour));
    } catch (const std::bad_alloc&) {
      console.errors(render(Location{}, "error", "this needs more memory than there is", console.colour));
    }
    has_had_errors = true;
  }

  [[nodiscard]] bool is_mid_statement() const { return !pending_.empty(); }

  Model::State model;
  bool has_ended = false;
  bool has_had_errors = false;

 private:
  Mode mode_ = Mode::model;
  std::string pending_;
  std::size_t line_number_ = 0;
  std::size_t first_line_ = 1;  ///< Of what is pending.
  bool waits_ = false;          ///< What is pending is whole, unless the next line continues it.
};

namespace api {

InteractiveSession::InteractiveSession(Streams streams, const Options& options, Host host)
    : state_(std::make_unique<State>(std::move(streams), options, std::move(host))) {}
InteractiveSession::InteractiveSession(InteractiveSession&& other) noexcept = default;
InteractiveSession& InteractiveSession::operator=(InteractiveSession&& other) noexcept = default;
InteractiveSession::~InteractiveSession() = default;

void InteractiveSession::load(const std::vector<std::string>& paths) {
  if (has_ended()) return;
  Model::State& model = state_->model;
  state_->guarded([&] { state_->has_ended = !model.session.load(read_script(*model.sources, paths)); });
}

void InteractiveSession::enter(const std::string& line) { state_->take(line); }

bool InteractiveSession::accepts_as_text(const std::string& line) {
  const auto binary = describe_binary(line);
  if (!binary) return true;
  state_->guarded([&] { fail_on_file({}, "cannot read standard input: it is {}", *binary); });
  state_->has_ended = true;
  return false;
}

void InteractiveSession::cancel() { state_->cancel(); }

void InteractiveSession::finish() {
  if (!has_ended()) state_->run_pending();
}

bool InteractiveSession::is_mid_statement() const { return state_->is_mid_statement(); }
bool InteractiveSession::has_ended() const { return state_->has_ended; }
bool InteractiveSession::has_had_errors() const { return state_->has_had_errors; }

std::vector<std::string> InteractiveSession::completions(std::string_view prefix) const {
  const conifer::Model& model = state_->model.session.model();
  std::vector<std::string> words = help_topics();
  std::ranges::move(names_in(model), std::back_inserter(words));
  if (const std::size_t point = prefix.rfind('.'); point != std::string_view::npos) {
    for (const std::string& suffix : suffixes_in(model))
      words.push_back(std::string(prefix.substr(0, point + 1)) + suffix);
  }
  std::ranges::sort(words);
  words.erase(std::unique(words.begin(), words.end()), words.end());
  std::erase_if(words, [&](const std::string& word) { return !word.starts_with(prefix); });
  return words;
}

}  // namespace api
}  // namespace conifer
