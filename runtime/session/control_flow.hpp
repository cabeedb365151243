#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "runtime/session/command.hpp"

namespace conifer {

/// How a command ends.
struct Flow {
  enum class Kind { next, break_loop, continue_loop, stop };
  Kind kind = Kind::next;
  std::string label = {};  ///< Of the loop that is meant, or empty for the innermost.

  [[nodiscard]] bool stops() const { return kind == Kind::stop; }
};

/// Runs loops and branches, and knows no other command.
class ControlFlow {
 public:
  using Action = std::function<Flow(const Command&)>;

  /// `act` gets each command that is neither. Once `interrupt`, which may be null, is set, no loop begins a round.
  ControlFlow(Evaluator& evaluator, const std::atomic<bool>* interrupt, Action act)
      : evaluator_(evaluator), interrupt_(interrupt), act_(std::move(act)) {}

  /// Requires that the evaluator has the frame of the outermost command.
  Flow run(const Command& command);

 private:
  Flow run_block(const Command::Block& block);
  Flow run_for(const Command::For& loop);
  Flow run_repeat(const Command::Repeat& loop);
  bool iterate(const Command::Block& body, const std::string& label, Flow& flow);

  Evaluator& evaluator_;
  const std::atomic<bool>* interrupt_;
  Action act_;
};

}  // namespace conifer
