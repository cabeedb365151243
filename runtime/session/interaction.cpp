// Statements that are entered one at a time, where a failure must change nothing.

#include "dcp/discrete/scaffold.hpp"
#include "dcp/formulation.hpp"
#include "frontend/expand/instantiate.hpp"
#include "frontend/model/rollback.hpp"
#include "runtime/session/session.hpp"

namespace conifer {

bool Session::load(Script script) {
  check_names(sources_, state_->model.functions, script.statements);
  wait_for_declarations(std::move(script.data));
  const Flow flow = run_statements(script.statements);
  load_waiting_data(true);
  files_.flush();
  return flow.kind != Flow::Kind::stop || interrupted();
}

bool Session::enter(syntax::Statement statement) {
  using Do = syntax::Directive::Kind;
  // Other statements compute all that can fail before they store anything.
  const auto* declaration = std::get_if<syntax::Declaration>(&statement.form);
  const auto* directive = std::get_if<syntax::Directive>(&statement.form);
  const bool declares_row = declaration != nullptr && declaration->kind >= syntax::Declaration::Kind::constraint;
  const bool has_steps = declares_row || !statement.blocks().empty() ||
                         std::holds_alternative<syntax::Table>(statement.form) ||
                         std::holds_alternative<syntax::Option>(statement.form) ||
                         (directive != nullptr && directive->kind != Do::write_problem && directive->argument);
  const std::shared_ptr<State> state = state_;
  const std::size_t checks = state->checks.size();
  const Options options = options_;
  std::optional<Model::Snapshot> snapshot;
  if (has_steps) snapshot = state->model.snapshot();
  Rollback undo([&] {
    state_ = state;
    while (state->checks.size() > checks) state->checks.pop_back();
    options_ = options;
    if (snapshot) state->model.restore(std::move(*snapshot));
    waiting_data_.clear();
    files_ = {};
  });
  syntax::Block block;
  block.push_back(std::move(statement));
  const Flow flow = run_statements(block);
  load_waiting_data(true);
  if (declares_row) require_convex_if_complete(std::get<syntax::Declaration>(block[0].form).name.text);
  files_.flush();
  undo.dismiss();
  return flow.kind != Flow::Kind::stop || interrupted();
}

void Session::require_convex_if_complete(const std::string& name) {
  Instance expanded;
  try {
    expanded = instantiate(state_->evaluator);
  } catch (const InputError&) {
    return;  // The data may still come; `solve` reports what is missing then.
  }
  const Span own = state_->model.find(name)->declaration;
  try {
    formulate(expanded, options());
  } catch (const MissingBound&) {
    return;  // So may the bound.
  } catch (const InputError& error) {
    for (const Diagnostic& diagnostic : error.diagnostics()) {
      if (diagnostic.span.begin >= own.begin && diagnostic.span.end <= own.end) throw InputError(diagnostic);
    }
  }
}

}  // namespace conifer
