#include "runtime/session/interpreter.hpp"

#include <utility>

#include "frontend/data/data_loader.hpp"
#include "frontend/expand/instantiate.hpp"
#include "frontend/model/rollback.hpp"
#include "frontend/resolve/declare.hpp"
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
  if (statement.directive(Do::reset) != nullptr && open_commands_ == 0) {
    reset();
    return {};
  }
  Command command = resolve_command(active_->model, statement);
  if (std::holds_alternative<Command::Check>(command.form) && !active_->is_solved && open_commands_ == 0) {
    for (Entity* used : command.uses) used->in_command = true;
    active_->checks.push_back(std::move(command));
    return {};
  }
  waiting_data_.load(WaitingData::Which::declared);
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
    print(*output);
  } else if (const auto* check = std::get_if<Command::Check>(&command.form)) {
    active_->require(*check);
  } else if (const auto& settings = std::get<Command::Option>(command.form).settings; settings.empty()) {
    for (const OptionSpec& spec : option_table()) show_option(spec);
  } else {
    for (const Command::Option::Setting& setting : settings) set_option(setting);
  }
  return {};
}

Flow Interpreter::direct(const Command::Directive& directive, Span span) {
  const std::string label = directive.names.empty() ? "" : directive.names[0].text;
  switch (directive.kind) {
    case Do::solve: return solve();
    case Do::model:
    case Do::include: return directive.argument ? include(*directive.argument, Mode::model) : Flow{};
    case Do::data: return directive.argument ? include(*directive.argument, Mode::data) : Flow{};
    case Do::end:
    case Do::quit: return {Flow::Kind::stop};
    case Do::break_loop: return {Flow::Kind::break_loop, label};
    case Do::continue_loop: return {Flow::Kind::continue_loop, label};
    case Do::reset: fail(span, "`reset` cannot stand inside a loop or a branch; `reset data` can");
    case Do::remove:
      if (open_commands_ > 0) fail(span, "`delete` cannot stand inside a loop or a branch; `drop` can");
      undeclare(active_->model, directive.names);
      break;
    case Do::write_problem: write_problem(directive.argument.value()); break;
    case Do::why:
      if (!answer_) fail(span, "`why` explains the last solve, and there has been none");
      transcript_.explain(why(*answer_, sources_, {options(), transcript_.console(), {means_.interrupt}}));
      break;
    case Do::reset_options: options_.stated = {}; break;
    case Do::suffix: break;
    case Do::close: files_.flush(); break;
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
    waiting_data_.load(WaitingData::Which::declared);
  });
  return flow;
}

void Interpreter::transfer(const Table& table, bool read) {
  Evaluator& evaluator = active_->evaluator;
  const std::string name = table_file(evaluator, table);
  const Span request = table.arguments.back().span;
  if (read) {
    read_table(evaluator, table, files_.read(name, request));
  } else if (!translates_only_) {
    files_.write(name, table_text(evaluator, table), false, request);
  }
}

void Interpreter::print(const Command::Output& output) {
  if (translates_only_ && !output.file) return;
  const std::string text = active_->text_of(output, static_cast<int>(options().display_precision));
  const std::string path = output.file ? active_->text_of(*output.file) : "/dev/stdout";
  if (translates_only_) return;
  if (path == "/dev/stdout") {
    transcript_.print(text);
  } else if (path == "/dev/stderr") {
    transcript_.console().errors(text);
  } else {
    files_.write(path, text, output.append, output.file.value().span);
  }
}

void Interpreter::show_option(const OptionSpec& spec) const {
  if (!translates_only_) transcript_.console().out(fmt::format("option {} {};\n", spec.name, spec.get(options())));
}

void Interpreter::set_option(const Command::Option::Setting& setting) {
  const OptionSpec* spec = find_option(setting.name.text);
  if (spec == nullptr) return transcript_.warn_of_unknown_option(setting.name);
  if (!setting.value) return show_option(*spec);
  const Value value = active_->evaluator.value(*setting.value);
  const std::string text = active_->model.symbols->text(value);
  const OptionInput input = value.is_number() ? OptionInput(value.number(), text) : OptionInput(text);
  if (const auto objection = spec->set(options_.stated, input))
    fail(setting.value->span, "`{}` {}", setting.name.text, *objection);
  if (spec->name == "seed") active_->model.random.seed(options().seed);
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

Flow Interpreter::solve() {
  if (translates_only_) return {Flow::Kind::stop};
  // A script goes on after a solve that has met the time limit, and so it does after the solves that are left.
  const Deadline deadline = options_.deadline.value_or(Deadline());
  std::optional<Watch> watch(std::in_place, look_at_limits(has_solved_ && deadline.has_passed() ? Deadline() : deadline,
                                                           options().memory_limit, means_.interrupt));
  Instance expanded = instance();
  const bool has_problem = expanded.variable_count() > 0 || !expanded.rows.empty() || !expanded.objective_name.empty();
  SolveContext context{options(), transcript_.console(), means_, std::exchange(start_, {})};
  context.formulated = [this](const Formulation& formulation) { transcript_.warn_about(formulation); };
  context.options.quiet = context.options.quiet || !has_problem;
  answer_ =
      std::make_shared<const Answer>(solve_instance(std::move(expanded), starting_point(active_->evaluator), context));
  has_solved_ = true;
  watch.emplace(nullptr);
  const std::string line = status_line(*answer_, static_cast<int>(context.options.display_precision));
  active_->take_answer(*answer_, line.substr(0, line.size() - 1));
  transcript_.end_solve(has_problem ? line : "");
  return {answer_->solution.status == Status::interrupted ? Flow::Kind::stop : Flow::Kind::next};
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
