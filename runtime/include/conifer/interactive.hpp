#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "conifer/model.hpp"

namespace conifer::api {

/// The REPL without its terminal: takes lines, and runs each statement once it is whole. It answers `help` too.
///
/// Bad input does not throw. Its message goes to `Streams::warnings`, and the statement has changed nothing.
class CONIFER_API InteractiveSession {
 public:
  /// The whole session is one run: the options win over its statements, and their time limit is for all its solves.
  /// The host's `interrupt` stops what is running, and the caller clears it before the next line.
  explicit InteractiveSession(Streams streams, const Options& options = {}, Host host = {});
  InteractiveSession(InteractiveSession&& other) noexcept;
  InteractiveSession& operator=(InteractiveSession&& other) noexcept;
  ~InteractiveSession();

  /// Runs model and data files, and solves only where they say so.
  void load(const std::vector<std::string>& paths);
  /// Takes a line without its line feed. An `if` or a `repeat` waits for the next one, which may continue it.
  void enter(const std::string& line);
  /// For input from a pipe: if a line shows that it is binary, says so, ends the session and returns false.
  bool accepts_as_text(const std::string& line);
  /// In place of a line: forgets the statement that has been begun.
  void cancel();
  /// At the end of the input: runs what is waiting, whole or not.
  void finish();

  /// Whether a statement has been begun, and not run.
  [[nodiscard]] bool is_mid_statement() const;
  /// After `quit`. Further lines are ignored.
  [[nodiscard]] bool has_ended() const;
  [[nodiscard]] bool has_had_errors() const;
  /// The topics of `help`, and the names, that begin so. After a point, the suffixes.
  [[nodiscard]] std::vector<std::string> completions(std::string_view prefix = {}) const;

  class State;

 private:
  std::unique_ptr<State> state_;
};

/// Every statement, atom and option.
CONIFER_API std::vector<std::string> help_topics();
/// For an empty topic, an overview.
CONIFER_API std::string help(std::string_view topic = {});

}  // namespace conifer::api
