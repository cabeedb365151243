#include "runtime/session/control_flow.hpp"

#include <utility>

#include "grammar/watch.hpp"

namespace conifer {

Flow ControlFlow::run(const Command& command) {
  if (const auto* loop = std::get_if<Command::For>(&command.form)) return run_for(*loop);
  if (const auto* loop = std::get_if<Command::Repeat>(&command.form)) return run_repeat(*loop);
  if (const auto* branch = std::get_if<Command::If>(&command.form))
    return run_block(evaluator_.truth(branch->condition) ? branch->then : branch->otherwise);
  return act_(command);
}

Flow ControlFlow::run_block(const Command::Block& block) {
  for (const Command& command : block) {
    if (Flow flow = run(command); flow.kind != Flow::Kind::next) return flow;
  }
  return {};
}

Flow ControlFlow::run_for(const Command::For& loop) {
  Flow flow;
  // The body may change the sets, so the loop runs over them as they were at its start.
  const SetHandle tuples = evaluator_.collect(loop.domain);
  evaluator_.for_each_of(loop.domain, *tuples, [&] { return iterate(loop.body, loop.label, flow); });
  return flow;
}

Flow ControlFlow::run_repeat(const Command::Repeat& loop) {
  const auto holds = [&](const std::optional<Formula>& test) { return !test || evaluator_.truth(*test); };
  Flow flow;
  while (holds(loop.before) && iterate(loop.body, loop.label, flow) && holds(loop.after)) {
  }
  return flow;
}

/// Runs a loop's body once. Returns whether the loop goes on, and leaves in `flow` what the loop itself ends with.
bool ControlFlow::iterate(const Command::Block& body, const std::string& label, Flow& flow) {
  Watch::step();
  flow = interrupt_ != nullptr && *interrupt_ ? Flow{Flow::Kind::stop} : run_block(body);
  if (flow.stops() || (!flow.label.empty() && flow.label != label)) return false;
  return std::exchange(flow, {}).kind != Flow::Kind::break_loop;
}

}  // namespace conifer
