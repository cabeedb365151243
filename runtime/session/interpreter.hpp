#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>

#include "frontend/tables/table.hpp"
#include "grammar/parser.hpp"
#include "runtime/output/outline.hpp"
#include "runtime/session/active_model.hpp"
#include "runtime/session/control_flow.hpp"
#include "runtime/session/run_options.hpp"
#include "runtime/session/script_files.hpp"
#include "runtime/session/transcript.hpp"
#include "runtime/session/waiting_data.hpp"
#include "runtime/solving/limits.hpp"

namespace conifer {

/// What the caller decides for one run.
struct RunSetup {
  Overrides overrides = {};  ///< They win over `option` statements.
  /// Of the whole run. Without it, `option time_limit` counts for each solve.
  std::optional<Deadline> deadline = {};
  SolveMeans means = {};
  /// Run only up to the first `solve`, print nothing and write no files.
  bool translate_only = false;
  StartValues start = {};                  ///< For the first solve.
  std::vector<OutputOption> outputs = {};  ///< Files that the caller will write, so the script may not read them.
  bool allows_shell = false;
  std::function<std::optional<std::string>()> read_line = {};  ///< Of standard input.
  bool keeps_outline = false;
};

/// Gives each statement its effect, through the part whose job that is. Which statements run, and when waiting data
/// must be complete, is for its caller to say. A statement that throws may have had a part of its effect.
class Interpreter {
 public:
  /// What `roll_back` returns to.
  struct Savepoint {
    std::shared_ptr<ActiveModel> active;
    std::size_t checks = 0;
    Environments stated;
    std::optional<Model::Snapshot> model;
  };

  /// All three must outlive it.
  Interpreter(const Sources& sources, ScriptFiles& files, Transcript& transcript);
  Interpreter(const Interpreter&) = delete;
  Interpreter& operator=(const Interpreter&) = delete;

  void begin_run(RunSetup setup);

  /// Takes the statements of `Script::data`.
  void add_waiting_data(syntax::Block data);
  /// Takes `Script::sheets`. They give what the other data leaves open.
  void add_sheets(const std::vector<TableSource>& sheets) {
    sheets_.insert(sheets_.end(), sheets.begin(), sheets.end());
  }
  void load_waiting_data(WaitingData::Which which);

  /// Looks over a block before any of it runs.
  void prepare(const syntax::Block& statements);
  /// Runs a prepared block up to `end`, and moves `next` past each statement that has had its effect.
  Flow run(const syntax::Block& statements, std::size_t& next, std::size_t end);
  /// Prepares and runs a whole block.
  Flow run(const syntax::Block& statements);
  Flow solve();
  /// For a `Watch` over statements. What follows a solve reports it, so there the time limit does not count.
  [[nodiscard]] std::function<void()> look_at_statements() const;
  /// Takes a stop for the answer.
  void give_up(const Stopped& stop);

  /// The model as it stands, expanded, once its checks have passed.
  Instance instance();
  /// The conic problem as a file can hold it.
  ExtendedProblem problem_for_a_file(const Instance& expanded, const std::string& path);

  /// A snapshot of the model takes time, and is needed only before a statement that can fail after it has stored.
  [[nodiscard]] Savepoint savepoint(bool with_model) const;
  /// Also forgets waiting data, and output that has not reached its file.
  void roll_back(Savepoint saved);

  /// It lasts until the next `reset`.
  [[nodiscard]] ActiveModel& active() const { return *active_; }
  /// For work that begins now.
  [[nodiscard]] Options options() const { return options_.now(); }
  /// Of the last solve, or null.
  [[nodiscard]] const std::shared_ptr<const Answer>& answer() const { return answer_; }
  [[nodiscard]] const Outline& outline() const { return outline_; }
  [[nodiscard]] bool translates_only() const { return translates_only_; }
  [[nodiscard]] bool is_interrupted() const { return means_.interrupt != nullptr && *means_.interrupt; }

 private:
  Flow run_statement(const syntax::Statement& statement);
  Flow run_command(const Command& command);
  Flow act(const Command& command);
  Flow direct(const Command::Directive& directive, Span span);
  void reset();
  Flow include(const Formula& name, Mode mode);
  void note_table_commands(const syntax::Block& statements);
  void transfer(const Table& table, bool read);
  void write_problem(const Formula& name);
  /// Returns the status line, or nothing if there is no problem.
  std::string solve_current();
  Flow solve(const Command::Directive& directive);

  // interpreter_text.cpp
  void print(const Command::Output& output);
  void send(const std::string& text, const std::optional<Formula>& file, bool append);
  void read(const Command::Output& input, Span span);
  void run_shell(const Command::Directive& directive, Span span);

  // interpreter_options.cpp
  void add_problem(const syntax::Problem& statement, Span span);
  void choose_problem(const NamedPart& problem);
  void direct_problems(const Command::Directive& directive);
  void enter_environment(const std::string& name);
  std::string whole_name(const NamedPart& part);
  void set_option(const Command::Option::Setting& setting);
  void show_option(const std::string& name, const std::string& value) const;
  [[nodiscard]] std::string option_text(const Environment& environment, const std::string& name) const;

  const Sources& sources_;
  ScriptFiles& files_;
  Transcript& transcript_;
  RunOptions options_;
  SolveMeans means_;
  StartValues start_;
  bool translates_only_ = false;
  bool allows_shell_ = false;
  bool keeps_outline_ = false;
  Outline outline_;  ///< Of this run.
  std::function<std::optional<std::string>()> read_line_;
  Stopwatch run_clock_;
  bool has_solved_ = false;  ///< In this run.
  std::shared_ptr<ActiveModel> active_;
  WaitingData waiting_data_;
  std::vector<TableSource> sheets_;
  std::set<std::string> commanded_tables_;  ///< Named in `read table` or `write table`, so they wait for it.
  int open_commands_ = 0;                   ///< Those that are running, and need the model to last.
  std::shared_ptr<const Answer> answer_;
};

}  // namespace conifer
