#pragma once

#include <memory>
#include <string>

#include "runtime/session/interpreter.hpp"
#include "runtime/session/script.hpp"

namespace conifer {

/// Decides which statements run against one model: it keeps the place in a script, solves where a script does not, and
/// takes back an entered statement that fails. What a statement does is the `Interpreter`'s job.
class Session {
 public:
  /// Both must outlive it.
  Session(Sources& sources, const Console& console);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// The setup holds until the next call. The model, and the options that statements have set, stay.
  void begin_run(RunSetup setup) { interpreter_.begin_run(std::move(setup)); }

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

  /// For a solve that is running: the rows of a constraint without its name, as in `x + y <= 1` or `{i in I}: x[i] <=
  /// 1`.
  std::vector<AddedRow> rows_for(const Instance& instance, const std::string& constraint);

  [[nodiscard]] const Model& model() const { return interpreter_.active().model; }
  /// For work that begins now, with its deadline.
  [[nodiscard]] Options options() const { return interpreter_.options(); }
  /// The model as it stands, expanded, once its checks have passed.
  Instance instance() { return interpreter_.instance(); }
  /// The problem as a file of that name can hold it.
  ExtendedProblem problem_for_a_file(const Instance& expanded, const std::string& path) {
    return interpreter_.problem_for_a_file(expanded, path);
  }
  [[nodiscard]] const Outline& outline() const { return interpreter_.outline(); }
  [[nodiscard]] Transcript& transcript() { return transcript_; }

 private:
  Flow run_script(std::size_t end);
  /// An interrupt stops the statements, but not the session.
  [[nodiscard]] bool goes_on_after(const Flow& flow) const { return !flow.stops() || interpreter_.is_interrupted(); }

  Sources& sources_;
  Transcript transcript_;
  ScriptFiles files_;
  Interpreter interpreter_;
  syntax::Block script_;
  std::size_t next_ = 0;  ///< Of the script.
};

}  // namespace conifer
