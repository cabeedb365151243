#pragma once

#include <atomic>
#include <deque>
#include <filesystem>
#include <memory>
#include <optional>
#include <set>

#include "backend/core/budget.hpp"
#include "frontend/tables/table.hpp"
#include "grammar/parser.hpp"
#include "runtime/files/output_options.hpp"
#include "runtime/files/redirections.hpp"
#include "runtime/session/command.hpp"
#include "runtime/session/script.hpp"
#include "runtime/solving/answer.hpp"
#include "runtime/solving/overrides.hpp"

namespace conifer {

/// What the caller decides for one run.
struct SessionSetup {
  Overrides overrides = {};               ///< They win over `option` statements.
  std::optional<Deadline> deadline = {};  ///< Of the whole run. Without it, `option time_limit` counts for each solve.
  SolveMeans means = {};
  /// Run only up to the first `solve`, print nothing and write no files.
  bool translate_only = false;
  StartValues start = {};                  ///< For the first solve.
  std::vector<OutputOption> outputs = {};  ///< Files that the caller will write, so the script may not read them.
};

/// Runs statements against one model.
class Session {
 public:
  Session(Sources& sources, const Console& console);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Begins a run.
  void configure(SessionSetup setup);
  [[nodiscard]] SessionSetup& setup() { return setup_; }

  /// Takes a script, and checks its names. The next three run it, each from where the last ended or failed.
  void open(Script script);
  /// Runs all that is left, and then solves if that did not. Returns the last answer, unless it quit before any.
  std::shared_ptr<const Answer> run();
  /// Runs up to the next command.
  void run_declarations();
  /// Runs up to the declaration of a name, so that it can be given data.
  Model& model_with(const std::string& name);

  /// For a session that goes on: runs a script without that last solve, or one statement, which changes nothing if it
  /// fails. These return false after `quit`.
  bool load(Script script);
  bool enter(syntax::Statement statement);

  [[nodiscard]] const Model& model() const { return state_->model; }

  /// The model as it stands, expanded, once its checks have passed.
  Instance instance();
  /// Whether the script printed anything after its last solve.
  [[nodiscard]] bool reported() const { return reported_; }
  [[nodiscard]] Options options() const;
  /// Gives a formulation's warning, unless its place has had one.
  void warn_about(const Formulation& formulation);
  /// The conic problem as a file can hold it.
  ConicProblem problem_for_a_file(const Instance& expanded);

 private:
  /// How a command ends.
  struct Flow {
    enum class Kind { next, break_loop, continue_loop, stop };
    Kind kind = Kind::next;
    std::string label = {};
  };

  /// What `reset` forgets.
  struct State {
    explicit State(const Session& session);
    Model model;
    Evaluator evaluator{model};
    std::vector<Command> checks;  ///< Those that stand before any `solve` belong to the model, and hold at each solve.
    bool solved = false;
  };

  // session.cpp
  Flow run_script(std::size_t end);
  Flow run_statements(const syntax::Block& statements);
  /// Moves `next` past each statement that has had its effect.
  Flow run_statements(const syntax::Block& statements, std::size_t& next, std::size_t end);
  Flow run_statement(const syntax::Statement& statement);
  void warn_if_unterminated(const syntax::Block& statements) const;
  void wait_for_declarations(syntax::Block data);
  void load_waiting_data(bool all);
  const SourceFile& read_input(const std::filesystem::path& path, Span request);
  Flow include(const Formula& name, Mode mode);
  void transfer(const Table& table, bool read);
  void note_table_commands(const syntax::Block& statements);
  Flow solve();
  void warn(Span span, std::string message) const;
  [[nodiscard]] bool interrupted() const { return setup_.means.interrupt != nullptr && *setup_.means.interrupt; }

  // interaction.cpp
  void require_convex_if_complete(const std::string& name);

  // execution.cpp
  Flow run_command(const Command& command);
  Flow execute(const Command::Block& block);
  Flow execute(const Command::Directive& directive, Span span);
  Flow execute(const Command::Output& output, Span span);
  Flow execute(const Command::Check& check, Span span);
  Flow execute(const Assignment& assignment, Span span);
  Flow execute(const Command::Option& option, Span span);
  Flow execute(const Command::For& loop, Span span);
  Flow execute(const Command::Repeat& loop, Span span);
  Flow execute(const Command::If& branch, Span span);
  bool iterate(const Command::Block& body, const std::string& label, Flow& flow);
  std::string output_text(const Command::Output& output);
  void write_problem(const Formula& name);
  void set_option(const Command::Option::Setting& setting);
  std::string text_of(const Formula& formula);

  Sources& sources_;
  const Console& console_;
  SessionSetup setup_;
  Options options_;
  std::shared_ptr<State> state_;
  syntax::Block script_;
  std::size_t next_ = 0;  ///< Of the script.
  std::deque<syntax::Statement> waiting_data_;
  std::vector<std::filesystem::path> includes_;
  std::set<std::string> ignored_options_;
  std::set<std::uint32_t> warned_places_;
  std::set<std::string> commanded_tables_;  ///< Named in `read table` or `write table`, so they wait for it.
  Redirections files_;
  int open_commands_ = 0;
  std::shared_ptr<const Answer> answer_;
  bool reported_ = false;
  bool mid_line_ = false;  ///< The script has printed part of a line.
};

}  // namespace conifer
