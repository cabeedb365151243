// The commands on options, and on the problems and environments that they belong to.

#include "frontend/evaluate/selection.hpp"
#include "frontend/expand/instantiate.hpp"
#include "frontend/resolve/problems.hpp"
#include "runtime/session/interpreter.hpp"

namespace conifer {

void Interpreter::add_problem(const syntax::Problem& statement, Span span) {
  if (open_commands_ > 0)
    fail(span, "a problem cannot be declared inside a loop or a branch; declare it before, and choose it there");
  const Problem& problem = declare_problem(active_->model, statement, span);
  options_.stated.add(problem.environment ? problem.environment->name.text : problem.heading.name);
  if (!statement.domain) choose_problem({{problem.heading.name, problem.heading.span}, {}});
}

void Interpreter::choose_problem(const NamedPart& problem) {
  Model& model = active_->model;
  const auto declared = model.problems.declared.find(problem.name.text);
  if (declared == model.problems.declared.end() && problem.name.text != initial_problem)
    fail(problem.name.span, "`{}` is no longer a problem", problem.name.text);
  make_current(model, problem.name.text, subscripts_of(active_->evaluator, problem));
  if (declared == model.problems.declared.end() || !declared->second->environment)
    return enter_environment(model.problem_name());
  const Evaluator::Frame frame(active_->evaluator, declared->second->heading, model.problems.subscripts);
  enter_environment(whole_name(declared->second->environment.value()));
}

void Interpreter::enter_environment(const std::string& name) {
  options_.stated.enter(name);
  active_->model.dialect = options().dialect;
  active_->model.values_changed();
}

std::string Interpreter::whole_name(const NamedPart& part) {
  return active_->model.symbols->subscripted(part.name.text, subscripts_of(active_->evaluator, part));
}

/// Without a subject, most of these show what is current.
void Interpreter::direct_problems(const Command::Directive& directive) {
  using Do = syntax::Directive::Kind;
  Model& model = active_->model;
  const std::optional<NamedPart>& subject = directive.subject;
  if (directive.kind == Do::reset_options) {
    options_.stated.current() = {};
    enter_environment(options_.stated.current_name());
  } else if (directive.kind == Do::reset_problem) {
    model.problems.changes.erase(subject ? whole_name(*subject) : model.problem_name());
    model.values_changed();
  } else if (directive.kind == Do::show_objective) {
    send(fmt::format("objective {};\n", instantiate(active_->evaluator).objective_name), {}, false);
  } else if (!subject) {
    send(directive.kind == Do::problem ? fmt::format("problem {};\n", model.problem_name())
                                       : fmt::format("environ {};\n", options_.stated.current_name()),
         {}, false);
  } else if (directive.kind == Do::problem) {
    choose_problem(*subject);
  } else {
    enter_environment(whole_name(*subject));
  }
}

std::string Interpreter::option_text(const Environment& environment, const std::string& name) const {
  if (const OptionSpec* spec = find_option(name)) return spec->get(options_.overrides.over(environment.options));
  const auto text = environment.texts.find(name);
  return text != environment.texts.end() ? text->second : "";
}

void Interpreter::show_option(const std::string& name, const std::string& value) const {
  if (!translates_only_) transcript_.console().out(fmt::format("option {} {};\n", name, value));
}

void Interpreter::set_option(const Command::Option::Setting& setting) {
  Environment* environment = &options_.stated.current();
  if (const std::optional<NamedPart>& named = setting.environment) {
    environment = options_.stated.find(whole_name(*named));
    if (environment == nullptr)
      fail(named->name.span, "`{}` is neither a problem nor an environment", named->name.text);
  }
  const std::string& name = setting.name.text;
  const OptionSpec* spec = find_option(name);
  if (spec == nullptr) transcript_.warn_of_unknown_option(setting.name);
  if (!setting.value) {
    if (spec != nullptr || environment->texts.contains(name))
      show_option(spec != nullptr ? std::string(spec->name) : name, option_text(*environment, name));
    return;
  }
  Model& model = active_->model;
  const Value value = active_->evaluator.value(*setting.value);
  const std::string text = model.symbols->text(value);
  const OptionInput input = value.is_number() ? OptionInput(value.number(), text) : OptionInput(text);
  if (spec == nullptr) {
    environment->texts[name] = text;
  } else if (spec->name == "solution_round" && text.empty()) {
    spec->copy(environment->options, {});
  } else if (const auto objection = spec->set(environment->options, input)) {
    fail(setting.value->span, "`{}` {}", name, *objection);
  }
  if (spec != nullptr && spec->name == "seed") model.random.seed(options().seed);
  model.dialect = options().dialect;
  model.values_changed();
}

}  // namespace conifer
