#pragma once

#include <string>
#include <vector>

#include "runtime/session/command.hpp"
#include "runtime/solving/answer.hpp"

namespace conifer {

/// What `reset` forgets: a model, with its evaluator and its checks. It has the commands that need nothing else, and
/// does no input or output.
class ActiveModel {
 public:
  explicit ActiveModel(const Sources& sources);
  ActiveModel(const ActiveModel&) = delete;
  ActiveModel& operator=(const ActiveModel&) = delete;

  /// These three require that the evaluator has the frame of the command.
  std::string text_of(const Formula& formula);
  /// What `display`, `print`, `printf`, `expand` or `show` would write.
  std::string text_of(const Command::Output& output, const DisplayOptions& options);
  /// Throws unless it holds.
  void require(const Command::Check& check);
  /// The same for one that has held for `covered`, which it brings up to date.
  void require(const Command::Check& check, Coverage& covered);

  /// Throws the failures of all `checks` at once.
  void require_checks();
  /// `reset data` or `update data`.
  void release_data(const Command::Directive& directive);
  /// Gives the variables, rounded to so many places, and `solve_result` their values. `message` becomes
  /// `solve_message`.
  void take_results(std::shared_ptr<Results> results, std::string message, std::int64_t places);
  /// The last answer to the current problem, or null.
  [[nodiscard]] const Answer* earlier_answer() const;

  /// Throws if the constraint or objective of this name is not proven convex, unless data or a bound may still come.
  void require_convex_if_complete(const std::string& name, const DiscreteSettings& settings);

  Model model;
  Evaluator evaluator{model};
  std::vector<std::pair<Command, Coverage>>
      checks;  ///< Those that stand before any `solve` belong to the model, and hold at each solve.
  bool is_solved = false;
  std::set<std::string> matched_names;  ///< Those that have been looked for in the sheets of the command line.

 private:
  std::string printed(const Command::Output& output);
  void require_condition(const Formula& condition);
};

}  // namespace conifer
