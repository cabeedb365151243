#include "runtime/session/session.hpp"

#include <algorithm>
#include <utility>

#include "frontend/model/rollback.hpp"
#include "frontend/resolve/declare.hpp"
#include "grammar/parser.hpp"

namespace conifer {
namespace {

using syntax::Statement;
using Do = syntax::Directive::Kind;

bool is_declaration(const Statement& statement) {
  return std::holds_alternative<syntax::Declaration>(statement.form) ||
         std::holds_alternative<syntax::Check>(statement.form) ||
         std::holds_alternative<syntax::Data>(statement.form) ||
         std::holds_alternative<syntax::Problem>(statement.form) ||
         std::holds_alternative<syntax::SuffixDeclaration>(statement.form) ||
         std::holds_alternative<syntax::Table>(statement.form) ||
         std::holds_alternative<syntax::Option>(statement.form) || statement.directive(Do::data) != nullptr ||
         statement.directive(Do::model) != nullptr || statement.directive(Do::include) != nullptr;
}

/// Null unless the statement declares a constraint or an objective.
const syntax::Declaration* row_declaration(const Statement& statement) {
  const auto* declaration = std::get_if<syntax::Declaration>(&statement.form);
  return declaration != nullptr && declaration->kind >= syntax::Declaration::Kind::constraint ? declaration : nullptr;
}

/// Other statements compute all that can fail before they store anything.
bool can_fail_halfway(const Statement& statement) {
  const auto* directive = std::get_if<syntax::Directive>(&statement.form);
  const auto* output = std::get_if<syntax::Output>(&statement.form);
  return row_declaration(statement) != nullptr || !statement.blocks().empty() ||
         (output != nullptr && output->kind == syntax::Output::Kind::read) ||
         std::holds_alternative<syntax::Table>(statement.form) ||
         std::holds_alternative<syntax::Option>(statement.form) ||
         (directive != nullptr && directive->kind != Do::write_problem && (directive->argument || directive->subject));
}

}  // namespace

Session::Session(Sources& sources, const Console& console)
    : sources_(sources), transcript_(sources, console), files_(sources), interpreter_(sources, files_, transcript_) {}

void Session::open(Script script) {
  check_names(sources_, model().functions, script.statements);
  interpreter_.add_waiting_data(std::move(script.data));
  interpreter_.add_sheets(script.sheets);
  script_ = std::move(script.statements);
  interpreter_.prepare(script_);
}

Flow Session::run_script(std::size_t end) {
  Flow flow = interpreter_.run(script_, next_, end);
  // A translation stops before a solve, which a later run may yet do.
  if (flow.stops() && !interpreter_.translates_only()) next_ = script_.size();
  return flow;
}

std::shared_ptr<const Answer> Session::run() {
  const std::shared_ptr<const Answer> earlier = interpreter_.answer();
  try {
    const Watch watch(interpreter_.look_at_statements());
    const Flow flow = run_script(script_.size());
    if (!flow.stops()) interpreter_.load_waiting_data(WaitingData::Which::all);
    if (interpreter_.answer() == earlier && goes_on_after(flow)) interpreter_.solve();
  } catch (const Stopped& stop) {
    if (interpreter_.translates_only()) throw;
    // An interrupt of what follows a solve leaves its answer standing.
    if (interpreter_.answer() == earlier || stop.status != Status::interrupted) interpreter_.give_up(stop);
  }
  files_.flush();
  return interpreter_.answer() == earlier ? nullptr : interpreter_.answer();
}

void Session::run_declarations() {
  while (next_ < script_.size() && is_declaration(script_[next_])) run_script(next_ + 1);
  interpreter_.load_waiting_data(WaitingData::Which::declared);
}

Model& Session::model_with(const std::string& name) {
  run_declarations();
  const auto declares_it = [&](const Statement& statement) {
    const auto* own = std::get_if<syntax::Declaration>(&statement.form);
    return own != nullptr && own->name.text == name;
  };
  const auto declaration =
      std::find_if(script_.begin() + static_cast<std::ptrdiff_t>(next_), script_.end(), declares_it);
  if (model().find(name) == nullptr && declaration != script_.end()) {
    run_script(declaration - script_.begin());
    run_declarations();
  }
  return interpreter_.active().model;
}

bool Session::load(Script script) {
  check_names(sources_, model().functions, script.statements);
  interpreter_.add_waiting_data(std::move(script.data));
  interpreter_.add_sheets(script.sheets);
  const Flow flow = interpreter_.run(script.statements);
  interpreter_.load_waiting_data(WaitingData::Which::all);
  files_.flush();
  return goes_on_after(flow);
}

std::vector<AddedRow> Session::rows_for(const Instance& instance, const std::string& constraint) {
  const std::size_t first = constraint.find_first_not_of(" \t\n");
  const std::size_t last = constraint.find_last_not_of(" \t\n;");
  if (last == std::string::npos) fail({}, "the constraint to add is empty");
  const std::string text =
      fmt::format("s.t. added{} {};", constraint[first] == '{' ? "" : ":", constraint.substr(first, last + 1 - first));
  const syntax::Block block = parse(sources_.add("<callback>", text), Mode::model);
  if (block.size() != 1) fail(block.back().span, "a callback adds one constraint at a time, and runs no statements");
  ActiveModel& active = interpreter_.active();
  Entity entity = passing_constraint(active.model, *row_declaration(block[0]), block[0].span);
  return expand_for(instance, active.evaluator, entity);
}

bool Session::enter(Statement statement) {
  Interpreter::Savepoint saved = interpreter_.savepoint(can_fail_halfway(statement));
  Rollback undo([&] { interpreter_.roll_back(std::move(saved)); });
  const Watch watch(interpreter_.look_at_statements());
  syntax::Block block;
  block.push_back(std::move(statement));
  const Flow flow = interpreter_.run(block);
  interpreter_.load_waiting_data(WaitingData::Which::all);
  if (const syntax::Declaration* row = row_declaration(block[0]))
    interpreter_.active().require_convex_if_complete(row->name.text, options());
  files_.flush();
  undo.dismiss();
  return goes_on_after(flow);
}

}  // namespace conifer
