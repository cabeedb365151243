// Files, declarations, data and solves.

#include "runtime/session/session.hpp"

#include <algorithm>
#include <utility>

#include "dcp/atoms/atom.hpp"
#include "frontend/data/data_loader.hpp"
#include "frontend/expand/instantiate.hpp"
#include "frontend/model/rollback.hpp"
#include "frontend/resolve/declare.hpp"
#include "runtime/output/answer_text.hpp"

namespace conifer {
namespace {

using syntax::Statement;
using Do = syntax::Directive::Kind;

/// AMPL's `solve_result` and `solve_result_num`.
std::pair<std::string, int> ampl_result(Status status) {
  switch (status) {
    case Status::optimal: return {"solved", 0};
    case Status::infeasible: return {"infeasible", 200};
    case Status::unbounded: return {"unbounded", 300};
    case Status::numerical_trouble: return {"failure", 500};
    default: return {"limit", 400};
  }
}

}  // namespace

Session::State::State(const Session& session) : model(session.sources_, atom_functions()) {
  model.random.seed(session.options().seed);
  model.warn = [&session](Span span, std::string message) { session.warn(span, std::move(message)); };
}

Session::Session(Sources& sources, const Console& console)
    : sources_(sources), console_(console), state_(std::make_shared<State>(*this)) {}

void Session::configure(SessionSetup setup) {
  setup_ = std::move(setup);
  if (setup_.overrides.has("seed")) state_->model.random.seed(options().seed);
}

Options Session::options() const {
  Options merged = setup_.overrides.over(options_);
  merged.deadline = setup_.deadline.value_or(Deadline::after(merged.time_limit));
  return merged;
}

void Session::warn(Span span, std::string message) const {
  console_.errors(render({span, std::move(message), {}, Severity::warning}, sources_, console_.colour));
}

void Session::warn_about(const Formulation& formulation) {
  if (formulation.warning && warned_places_.insert(formulation.warning->span.begin).second)
    console_.errors(render(*formulation.warning, sources_, console_.colour));
}

ConicProblem Session::problem_for_a_file(const Instance& expanded) {
  Formulation formulation = formulate(expanded, options().for_a_file());
  warn_about(formulation);
  return std::move(formulation.problem);
}

/// A file that ends inside a data statement may have been cut short.
void Session::warn_if_unterminated(const syntax::Block& statements) const {
  for (const Statement& statement : statements) {
    if (!std::holds_alternative<syntax::Data>(statement.form) || sources_.text(statement.span).ends_with(';')) continue;
    warn({statement.span.end, statement.span.end},
         "the file ends without the `;` of this data statement; is it complete?");
  }
}

void Session::wait_for_declarations(syntax::Block data) {
  warn_if_unterminated(data);
  std::move(data.begin(), data.end(), std::back_inserter(waiting_data_));
}

void Session::open(Script script) {
  check_names(sources_, atom_functions(), script.statements);
  wait_for_declarations(std::move(script.data));
  script_ = std::move(script.statements);
  note_table_commands(script_);
  warn_if_unterminated(script_);
}

Session::Flow Session::run_script(std::size_t end) {
  Flow flow = run_statements(script_, next_, end);
  // A translation stops before a solve, which a later run may yet do.
  if (flow.kind == Flow::Kind::stop && !setup_.translate_only) next_ = script_.size();
  return flow;
}

std::shared_ptr<const Answer> Session::run() {
  const std::shared_ptr<const Answer> earlier = answer_;
  const Flow flow = run_script(script_.size());
  if (flow.kind != Flow::Kind::stop) load_waiting_data(true);
  if (answer_ == earlier && (flow.kind != Flow::Kind::stop || interrupted())) solve();
  files_.flush();
  return answer_ == earlier ? nullptr : answer_;
}

void Session::run_declarations() {
  const auto is_declaration = [](const Statement& statement) {
    return std::holds_alternative<syntax::Declaration>(statement.form) ||
           std::holds_alternative<syntax::Check>(statement.form) ||
           std::holds_alternative<syntax::Data>(statement.form) ||
           std::holds_alternative<syntax::Table>(statement.form) ||
           std::holds_alternative<syntax::Option>(statement.form) || statement.directive(Do::data) != nullptr ||
           statement.directive(Do::model) != nullptr || statement.directive(Do::include) != nullptr;
  };
  while (next_ < script_.size() && is_declaration(script_[next_])) run_script(next_ + 1);
  load_waiting_data(false);
}

Model& Session::model_with(const std::string& name) {
  run_declarations();
  const auto declaration = std::find_if(script_.begin() + static_cast<std::ptrdiff_t>(next_), script_.end(),
                                        [&](const Statement& statement) {
                                          const auto* own = std::get_if<syntax::Declaration>(&statement.form);
                                          return own != nullptr && own->name.text == name;
                                        });
  if (state_->model.find(name) == nullptr && declaration != script_.end()) {
    run_script(declaration - script_.begin());
    run_declarations();
  }
  return state_->model;
}

Session::Flow Session::run_statements(const syntax::Block& statements) {
  note_table_commands(statements);
  warn_if_unterminated(statements);
  std::size_t next = 0;
  return run_statements(statements, next, statements.size());
}

Session::Flow Session::run_statements(const syntax::Block& statements, std::size_t& next, std::size_t end) {
  ErrorList errors;
  for (; next < end; ++next) {
    const Statement& statement = statements[next];
    // Faults in consecutive data statements are reported together.
    if (const auto* data = std::get_if<syntax::Data>(&statement.form)) {
      errors.attempt([&] { load_data(state_->model, *data, statement.span); });
      continue;
    }
    errors.throw_if_any();
    if (Flow flow = run_statement(statement); flow.kind == Flow::Kind::stop) return flow;
  }
  errors.throw_if_any();
  return {};
}

Session::Flow Session::run_statement(const Statement& statement) {
  if (const auto* declaration = std::get_if<syntax::Declaration>(&statement.form)) {
    if (declaration->replaces && open_commands_ > 0)
      fail(statement.span, "`redeclare` cannot stand inside a loop or a branch");
    declare(state_->model, *declaration, statement.span);
    return {};
  }
  if (const auto* declaration = std::get_if<syntax::Table>(&statement.form)) {
    const Table& table = declare_table(state_->model, *declaration);
    load_waiting_data(false);
    if (table.runs_at_once && !commanded_tables_.contains(table.name.text)) transfer(table, table.reads);
    return {};
  }
  if (statement.directive(Do::reset) != nullptr && open_commands_ == 0) {
    const bool has_read_clock = state_->model.has_read_clock;
    state_ = std::make_shared<State>(*this);
    state_->model.has_read_clock = has_read_clock;
    return {};
  }
  Command command = resolve_command(state_->model, statement);
  if (std::holds_alternative<Command::Check>(command.form) && !state_->solved && open_commands_ == 0) {
    for (Entity* used : command.uses) used->in_command = true;
    state_->checks.push_back(std::move(command));
    return {};
  }
  load_waiting_data(false);
  return run_command(command);
}

void Session::load_waiting_data(bool all) {
  ErrorList errors;
  std::deque<Statement> queue = std::exchange(waiting_data_, {});
  std::deque<Statement> later;
  for (; !queue.empty(); queue.pop_front()) {
    Statement& statement = queue.front();
    auto* data = std::get_if<syntax::Data>(&statement.form);
    bool done = data != nullptr || all || later.empty();
    if (data != nullptr && all) {
      errors.attempt([&] { load_data(state_->model, *data, statement.span); });
    } else if (data != nullptr) {
      errors.attempt([&] { done = load_declared_data(state_->model, *data, statement.span); });
    } else if (done) {
      errors.throw_if_any();
      run_statement(statement);
    }
    if (!done) later.push_back(std::move(statement));
  }
  waiting_data_ = std::move(later);
  errors.throw_if_any();
}

const SourceFile& Session::read_input(const std::filesystem::path& path, Span request) {
  require_no_output_to(path, setup_.outputs, request);
  return sources_.load(path, request);
}

Session::Flow Session::include(const Formula& name, Mode mode) {
  files_.flush();
  const std::filesystem::path path = sources_.find(text_of(name), name.span);
  std::error_code ignored;
  const std::filesystem::path identity = std::filesystem::weakly_canonical(path, ignored);
  const std::filesystem::path includer = std::filesystem::weakly_canonical(sources_.file(name.span).name, ignored);
  if (identity == includer || std::find(includes_.begin(), includes_.end(), identity) != includes_.end()) {
    fail(name.span, "this is an include cycle: {} is already being read", path.string());
  }
  if (includes_.size() >= limits::include_depth)
    fail(name.span, "files include each other more than {} levels deep, which is the limit", limits::include_depth);
  includes_.push_back(includer);
  const Rollback done([&] { includes_.pop_back(); });
  const SourceFile& file = read_input(path, name.span);
  try {
    if (mode == Mode::data) return run_statements(parse(file, mode));
    Script script;
    append_model(script, file);
    wait_for_declarations(std::move(script.data));
    Flow flow = run_statements(script.statements);
    load_waiting_data(false);
    return flow;
  } catch (InputError& error) {
    error.add_note("in the file that is read here", name.span);
    throw;
  }
}

void Session::note_table_commands(const syntax::Block& statements) {
  for (const Statement& statement : statements) {
    for (const Do kind : {Do::read_table, Do::write_table}) {
      if (const auto* command = statement.directive(kind)) commanded_tables_.insert(command->names[0].text);
    }
    for (const syntax::Block* inner : statement.blocks()) note_table_commands(*inner);
  }
}

void Session::transfer(const Table& table, bool read) {
  const std::string name = table_file(state_->evaluator, table);
  const Span request = table.arguments.back().span;
  if (read) {
    files_.flush();
    read_table(state_->evaluator, table, read_input(sources_.find(name, request), request));
  } else if (!setup_.translate_only) {
    files_.write(name, table_text(state_->evaluator, table), false, request);
  }
}

Instance Session::instance() {
  ErrorList errors;
  for (const Command& check : state_->checks) errors.attempt([&] { run_command(check); });
  errors.throw_if_any();
  try {
    return instantiate(state_->evaluator);
  } catch (const InputError&) {
    // Data that is missing may be waiting under a misspelt name, which is the better message.
    load_waiting_data(true);
    throw;
  }
}

Session::Flow Session::solve() {
  if (setup_.translate_only) return {Flow::Kind::stop};
  Instance expanded = instance();
  const bool has_problem = expanded.variable_count() > 0 || !expanded.rows.empty() || !expanded.objective_name.empty();
  SolveContext context{options(), console_, setup_.means, std::exchange(setup_.start, {})};
  context.formulated = [this](const Formulation& formulation) { warn_about(formulation); };
  context.options.quiet = context.options.quiet || !has_problem;
  answer_ =
      std::make_shared<const Answer>(solve_instance(std::move(expanded), starting_point(state_->evaluator), context));
  const Answer& answer = *answer_;
  const Solution& solution = answer.solution;
  const std::string line = status_line(answer, static_cast<int>(context.options.display_precision));
  auto [result, number] = ampl_result(solution.status);
  state_->model.outcome = {std::move(result), number, line.substr(0, line.size() - 1), !solution.objective};
  store_solution(state_->evaluator, solution.x, solution.reduced_costs, solution.row_duals, answer.node_values);
  state_->solved = true;
  reported_ = false;
  if (has_problem) console_.out(std::exchange(mid_line_, false) ? "\n" + line : line);
  return {solution.status == Status::interrupted ? Flow::Kind::stop : Flow::Kind::next};
}

}  // namespace conifer
