#include "runtime/session/interpreter.hpp"

#include <utility>

#include "frontend/data/data_loader.hpp"
#include "frontend/evaluate/builtins.hpp"
#include "frontend/expand/instantiate.hpp"
#include "frontend/model/rollback.hpp"
#include "frontend/resolve/declare.hpp"
#include "frontend/resolve/problems.hpp"
#include "frontend/tables/matching.hpp"
#include "runtime/explain/findings.hpp"
#include "runtime/explain/why.hpp"
#include "runtime/files/problem_files.hpp"
#include "runtime/output/answer_text.hpp"
#include "runtime/session/script.hpp"

namespace conifer {
namespace {

using syntax::Statement;
using Do = syntax::Directive::Kind;

}  // namespace

Interpreter::Interpreter(const Sources& sources, ScriptFiles& files, Transcript& transcript)
    : sources_(sources),
      files_(files),
      transcript_(transcript),
      waiting_data_([this]() -> Model& { return active_->model; },
                    [this](const Statement& statement) { run_statement(statement); }) {
  reset();
}

void Interpreter::begin_run(RunSetup setup) {
  options_.overrides = std::move(setup.overrides);
  options_.deadline = setup.deadline;
  means_ = std::move(setup.means);
  start_ = std::move(setup.start);
  translates_only_ = setup.translate_only;
  allows_shell_ = setup.allows_shell;
  keeps_outline_ = setup.keeps_outline;
  outline_ = {};
  read_line_ = std::move(setup.read_line);
  active_->model.dialect = options().dialect;
  run_clock_ = {};
  has_solved_ = false;
  files_.reserve(std::move(setup.outputs));
  if (options_.overrides.has("seed")) active_->model.random.seed(options().seed);
}

void Interpreter::reset() {
  // The time may live on in an option, in a file, or in the branch that a script took.
  const bool has_read_clock = active_ && active_->model.has_read_clock;
  active_ = std::make_shared<ActiveModel>(sources_);
  Model& model = active_->model;
  model.has_read_clock = has_read_clock;
  options_.stated.reset();
  model.dialect = options().dialect;
  model.option_text = [this](const std::string& name) {
    const std::size_t point = name.find('.');
    const Environment* own =
        point == std::string::npos ? &options_.stated.current() : options_.stated.find(name.substr(0, point));
    return own != nullptr ? option_text(*own, name.substr(point + 1)) : "";
  };
  model.random.seed(options().seed);
  model.warn = [this](Span span, std::string message) { transcript_.warn(span, std::move(message)); };
}

Interpreter::Savepoint Interpreter::savepoint(bool with_model) const {
  return {active_, active_->checks.size(), options_.stated,
          with_model ? std::optional(active_->model.snapshot()) : std::nullopt};
}

void Interpreter::roll_back(Savepoint saved) {
  active_ = std::move(saved.active);
  while (active_->checks.size() > saved.checks) active_->checks.pop_back();
  options_.stated = saved.stated;
  active_->model.dialect = options().dialect;
  if (saved.model) active_->model.restore(std::move(*saved.model));
  waiting_data_.clear();
  files_.discard();
}

void Interpreter::add_waiting_data(syntax::Block data) {
  transcript_.warn_if_unterminated(data);
  waiting_data_.add(std::move(data));
}

void Interpreter::prepare(const syntax::Block& statements) {
  note_table_commands(statements);
  transcript_.warn_if_unterminated(statements);
}

void Interpreter::note_table_commands(const syntax::Block& statements) {
  for (const Statement& statement : statements) {
    for (const Do kind : {Do::read_table, Do::write_table}) {
      if (const auto* command = statement.directive(kind)) commanded_tables_.insert(command->names[0].text);
    }
    for (const syntax::Block* inner : statement.blocks()) note_table_commands(*inner);
  }
}

Flow Interpreter::run(const syntax::Block& statements) {
  prepare(statements);
  std::size_t next = 0;
  return run(statements, next, statements.size());
}

Flow Interpreter::run(const syntax::Block& statements, std::size_t& next, std::size_t end) {
  ErrorList errors;
  for (; next < end; ++next) {
    const Statement& statement = statements[next];
    // Faults in consecutive data statements are reported together.
    if (const auto* data = std::get_if<syntax::Data>(&statement.form)) {
      errors.attempt([&] { load_data(active_->model, *data, statement.span); });
      continue;
    }
    errors.throw_if_any();
    if (Flow flow = run_statement(statement); flow.stops()) return flow;
  }
  errors.throw_if_any();
  return {};
}

Flow Interpreter::run_statement(const Statement& statement) {
  if (const auto* declaration = std::get_if<syntax::Declaration>(&statement.form)) {
    if (declaration->replaces && open_commands_ > 0)
      fail(statement.span, "`redeclare` cannot stand inside a loop or a branch");
    declare(active_->model, *declaration, statement.span);
    return {};
  }
  if (const auto* declaration = std::get_if<syntax::Table>(&statement.form)) {
    const Table& table = declare_table(active_->model, *declaration);
    waiting_data_.load(WaitingData::Which::declared);
    if (table.runs_at_once && !commanded_tables_.contains(table.name.text)) transfer(table, table.reads);
    return {};
  }
  if (const auto* suffix = std::get_if<syntax::SuffixDeclaration>(&statement.form)) {
    declare_suffix(active_->model, *suffix, statement.span);
    return {};
  }
  if (const auto* problem = std::get_if<syntax::Problem>(&statement.form);
      problem != nullptr && declares_problem(active_->model, *problem)) {
    add_problem(*problem, statement.span);
    return {};
  }
  if (statement.directive(Do::reset) != nullptr && open_commands_ == 0) {
    reset();
    return {};
  }
  Command command = resolve_command(active_->model, statement);
  if (std::holds_alternative<Command::Check>(command.form) && !active_->is_solved && open_commands_ == 0) {
    for (Entity* used : command.uses) used->in_command = true;
    active_->checks.emplace_back(std::move(command), Coverage());
    return {};
  }
  load_waiting_data(WaitingData::Which::declared);
  return run_command(command);
}

Flow Interpreter::run_command(const Command& command) {
  // An included file may declare and reset, unless a loop or a branch around it still needs the model.
  if (std::holds_alternative<Command::Directive>(command.form) && command.frame_size == 0) return act(command);
  ++open_commands_;
  const Rollback done([&] { --open_commands_; });
  const Evaluator::Frame frame(active_->evaluator, command.frame_size);
  return ControlFlow(active_->evaluator, means_.interrupt, [this](const Command& inner) { return act(inner); })
      .run(command);
}

/// Any command but a loop or a branch.
Flow Interpreter::act(const Command& command) {
  if (const auto* directive = std::get_if<Command::Directive>(&command.form)) return direct(*directive, command.span);
  if (const auto* assignment = std::get_if<Assignment>(&command.form)) {
    assign(active_->evaluator, *assignment);
  } else if (const auto* output = std::get_if<Command::Output>(&command.form)) {
    output->kind == syntax::Output::Kind::read ? read(*output, command.span) : print(*output);
  } else if (const auto* check = std::get_if<Command::Check>(&command.form)) {
    active_->require(*check);
  } else if (const auto& settings = std::get<Command::Option>(command.form).settings; settings.empty()) {
    for (const OptionSpec& spec : option_table()) show_option(std::string(spec.name), spec.get(options()));
  } else {
    for (const Command::Option::Setting& setting : settings) set_option(setting);
  }
  return {};
}

Flow Interpreter::direct(const Command::Directive& directive, Span span) {
  const std::string label = directive.names.empty() ? "" : directive.names[0].text;
  const std::string problem = active_->model.problems.current;
  switch (directive.kind) {
    case Do::solve: return solve(directive);
    case Do::model:
    case Do::include: return directive.argument ? include(*directive.argument, Mode::model) : Flow{};
    case Do::data: return directive.argument ? include(*directive.argument, Mode::data) : Flow{};
    case Do::end:
    case Do::quit: return {Flow::Kind::stop};
    case Do::break_loop: return {Flow::Kind::break_loop, label};
    case Do::continue_loop: return {Flow::Kind::continue_loop, label};
    case Do::reset: fail(span, "`reset` cannot stand inside a loop or a branch; `reset data` can");
    case Do::remove:
    case Do::purge:
      if (open_commands_ > 0) fail(span, "`delete` cannot stand inside a loop or a branch; `drop` can");
      undeclare(active_->model, directive.names, directive.kind == Do::purge);
      if (active_->model.problems.current != problem) enter_environment(std::string(initial_problem));
      break;
    case Do::write_problem: write_problem(directive.argument.value()); break;
    case Do::why:
      if (!answer_) fail(span, "`why` explains the last solve, and there has been none");
      transcript_.explain(why(*answer_, sources_, {options(), transcript_.console(), {means_.interrupt}}));
      break;
    case Do::reset_options:
    case Do::problem:
    case Do::environment:
    case Do::reset_problem:
    case Do::show_objective: direct_problems(directive); break;
    case Do::reset_suffix:
      for (const syntax::Name& name : directive.names) forget_suffix(active_->model, name.text);
      break;
    case Do::check_all: active_->require_checks(); break;
    case Do::shell: run_shell(directive, span); break;
    case Do::close:
      files_.close(directive.argument ? std::optional(active_->text_of(*directive.argument)) : std::nullopt);
      break;
    case Do::reset_data:
    case Do::update_data: active_->release_data(directive); break;
    case Do::read_table:
    case Do::write_table:
      transfer(find_table(active_->model, directive.names[0]), directive.kind == Do::read_table);
      break;
  }
  return {};
}

Flow Interpreter::include(const Formula& name, Mode mode) {
  Flow flow;
  files_.include(active_->text_of(name), name.span, [&](const SourceFile& file) {
    if (mode == Mode::data) {
      flow = run(parse(file, mode));
      return;
    }
    Script script;
    append_model(script, file);
    add_waiting_data(std::move(script.data));
    flow = run(script.statements);
    load_waiting_data(WaitingData::Which::declared);
  });
  return flow;
}

void Interpreter::transfer(const Table& table, bool read) {
  Evaluator& evaluator = active_->evaluator;
  const Evaluator::Frame frame(evaluator, table.frame_size);
  if (read) {
    evaluator.for_each(table.collection, [&] {
      const TableAddress address = address_of(evaluator, table);
      read_table(evaluator, table, address, files_.read_table(address));
    });
  } else if (!translates_only_) {
    const TableAddress address = address_of(evaluator, table);
    files_.write_table(address, table_rows(evaluator, table, address), table.reads);
  }
}

void Interpreter::load_waiting_data(WaitingData::Which which) {
  waiting_data_.load(which);
  if (sheets_.empty()) return;
  for (const std::string& line : match_sheets(active_->evaluator, sheets_, active_->matched_names)) {
    if (!options().quiet) transcript_.console().log("Matched:   " + line + "\n");
  }
}

Instance Interpreter::instance() {
  active_->require_checks();
  try {
    return instantiate(active_->evaluator);
  } catch (const InputError&) {
    // Data that is missing may be waiting under a misspelt name, which is the better message.
    waiting_data_.load(WaitingData::Which::all);
    throw;
  }
}

ExtendedProblem Interpreter::problem_for_a_file(const Instance& expanded, const std::string& path) {
  if (expanded.stages.size() > 1)
    fail(expanded.stages[1].span,
         "this objective comes after another, and a file holds only one; choose that with `objective`");
  return problem_for_file(expanded, options(), path,
                          [this](const Formulation& formulation) { transcript_.warn_about(formulation); });
}

void Interpreter::write_problem(const Formula& name) {
  if (translates_only_) return;
  const Instance expanded = instance();
  const std::string path = active_->text_of(name);
  write_problem_file(problem_for_a_file(expanded, path), labels_of(expanded), path, transcript_.console().out,
                     name.span);
}

Flow Interpreter::solve() { return solve({}); }

Flow Interpreter::solve(const Command::Directive& directive) {
  if (directive.subject) choose_problem(*directive.subject);
  if (translates_only_) return {Flow::Kind::stop};
  Model& model = active_->model;
  const Model::Times::Taken before = time_taken(model);
  const std::string line = solve_current();
  const Model::Times::Taken after = time_taken(model);
  for (const auto clock : {&Model::Times::Taken::elapsed, &Model::Times::Taken::user, &Model::Times::Taken::system})
    model.times.all_solves.*clock += model.times.last_solve.*clock = after.*clock - before.*clock;
  const bool is_told = options().solver_msg != 0;
  transcript_.end_solve(is_told && !directive.file ? line : "");
  if (is_told && directive.file) send(line, directive.file, directive.append);
  return {answer_->solution.status == Status::interrupted ? Flow::Kind::stop : Flow::Kind::next};
}

std::string Interpreter::solve_current() {
  // A script goes on after a solve that has met the time limit, and so it does after the solves that are left.
  const Deadline deadline = options_.deadline.value_or(Deadline());
  std::optional<Watch> watch(std::in_place, look_at_limits(has_solved_ && deadline.has_passed() ? Deadline() : deadline,
                                                           options().memory_limit, means_.interrupt));
  Instance expanded = instance();
  const bool has_problem = expanded.variable_count() > 0 || !expanded.rows.empty() || !expanded.objective_name.empty();
  SolveContext context{options(), transcript_.console(), means_, std::exchange(start_, {})};
  context.formulated = [this](const Formulation& formulation) { transcript_.warn_about(formulation); };
  context.options.quiet = context.options.quiet || !has_problem || context.options.solver_msg == 0;
  context.earlier = active_->earlier_answer();
  std::vector<double> start = starting_point(active_->evaluator, expanded);
  answer_ = std::make_shared<const Answer>(solve_instance(std::move(expanded), std::move(start), context));
  has_solved_ = true;
  watch.emplace(nullptr);
  const std::string line = status_line(*answer_, static_cast<int>(context.options.display_precision));
  const auto later = [this] { return SolveContext{options(), transcript_.console(), {means_.interrupt}}; };
  active_->take_results(findings_of(answer_, context.options.relax, later), line.substr(0, line.size() - 1),
                        context.options.solution_round);
  if (keeps_outline_) outline_.add(active_->evaluator, *answer_);
  return has_problem ? line : "";
}

std::function<void()> Interpreter::look_at_statements() const {
  return
      [this, before = look_at_limits(options_.deadline.value_or(Deadline()), options().memory_limit, means_.interrupt),
       after = look_at_limits({}, infinity, means_.interrupt)] { has_solved_ ? after() : before(); };
}

void Interpreter::give_up(const Stopped& stop) {
  answer_ = std::make_shared<const Answer>(answer_for(stop, run_clock_.elapsed()));
  if (!options().quiet) transcript_.console().log("Stopped:   before the problem reached the solver\n");
  transcript_.end_solve(status_line(*answer_, static_cast<int>(options().display_precision)));
}

}  // namespace conifer
