// Commands and control flow.

#include <algorithm>
#include <utility>

#include "frontend/evaluate/printf.hpp"
#include "frontend/model/rollback.hpp"
#include "frontend/resolve/declare.hpp"
#include "runtime/explain/why.hpp"
#include "runtime/files/problem_files.hpp"
#include "runtime/output/listing.hpp"
#include "runtime/session/session.hpp"

namespace conifer {

using Do = syntax::Directive::Kind;
using Prints = syntax::Output::Kind;

std::string Session::text_of(const Formula& formula) {
  return state_->model.symbols->text(state_->evaluator.value(formula));
}

Session::Flow Session::run_command(const Command& command) {
  // An included file may declare and reset, unless a loop or a branch around it still needs the model.
  const auto* directive = std::get_if<Command::Directive>(&command.form);
  if (directive != nullptr && command.frame_size == 0) return execute(*directive, command.span);
  ++open_commands_;
  const Rollback done([&] { --open_commands_; });
  const Evaluator::Frame frame(state_->evaluator, command.frame_size);
  return std::visit([&](const auto& form) { return execute(form, command.span); }, command.form);
}

Session::Flow Session::execute(const Command::Block& block) {
  for (const Command& command : block) {
    Flow flow = std::visit([&](const auto& form) { return execute(form, command.span); }, command.form);
    if (flow.kind != Flow::Kind::next) return flow;
  }
  return {};
}

/// Runs a loop's body once. Returns whether the loop goes on, and leaves in `flow` what the loop itself ends with.
bool Session::iterate(const Command::Block& body, const std::string& label, Flow& flow) {
  flow = interrupted() ? Flow{Flow::Kind::stop} : execute(body);
  if (flow.kind == Flow::Kind::stop || (!flow.label.empty() && flow.label != label)) return false;
  return std::exchange(flow, {}).kind != Flow::Kind::break_loop;
}

Session::Flow Session::execute(const Command::For& loop, Span /*span*/) {
  Flow flow;
  Evaluator& evaluator = state_->evaluator;
  // The body may change the sets, so the loop runs over them as they were at its start.
  const SetHandle tuples = evaluator.collect(loop.domain);
  evaluator.for_each_of(loop.domain, *tuples, [&] { return iterate(loop.body, loop.label, flow); });
  return flow;
}

Session::Flow Session::execute(const Command::Repeat& loop, Span /*span*/) {
  const auto holds = [&](const std::optional<Formula>& test) { return !test || state_->evaluator.truth(*test); };
  Flow flow;
  while (holds(loop.before) && iterate(loop.body, loop.label, flow) && holds(loop.after)) {
  }
  return flow;
}

Session::Flow Session::execute(const Command::If& branch, Span /*span*/) {
  return execute(state_->evaluator.truth(branch.condition) ? branch.then : branch.otherwise);
}

Session::Flow Session::execute(const Assignment& assignment, Span /*span*/) {
  assign(state_->evaluator, assignment);
  return {};
}

Session::Flow Session::execute(const Command::Check& check, Span /*span*/) {
  Evaluator& evaluator = state_->evaluator;
  const Formula& condition = check.condition;
  evaluator.for_each(check.domain, [&] {
    if (evaluator.truth(condition)) return;
    if (condition.code != Formula::Code::logic || !syntax::is_comparison(condition.op) ||
        condition.operands.size() != 2)
      fail(condition.span, "this check fails");
    fail(condition.span, "this check fails: the left side is {}, and the right side is {}",
         text_of(condition.operands[0]), text_of(condition.operands[1]));
  });
  return {};
}

std::string Session::output_text(const Command::Output& output) {
  Evaluator& evaluator = state_->evaluator;
  if (output.kind == Prints::display)
    return display(evaluator, output.domain, output.items, static_cast<int>(options().display_precision));
  if (output.kind == Prints::expand) return expand(evaluator, output.domain, output.items);
  if (output.kind == Prints::show) return show(state_->model, output.items);
  const Symbols& symbols = *state_->model.symbols;
  std::string text;
  std::vector<Value> values;
  evaluator.for_each(output.domain, [&] {
    values.clear();
    for (const DisplayItem& item : output.items) values.push_back(evaluator.value(item.formula));
    if (output.kind == Prints::printf) {
      text += format_like_printf(values, symbols, output.items[0].formula.span);
      return;
    }
    for (std::size_t k = 0; k < values.size(); ++k) text += (k > 0 ? " " : "") + symbols.text(values[k]);
    text += '\n';
  });
  return text;
}

Session::Flow Session::execute(const Command::Output& output, Span /*span*/) {
  if (setup_.translate_only && !output.file) return {};
  const std::string text = output_text(output);
  const std::string path = output.file ? text_of(*output.file) : "/dev/stdout";
  if (setup_.translate_only) return {};
  if (path == "/dev/stdout") {
    console_.out(text);
    reported_ = true;
    if (!text.empty()) mid_line_ = !text.ends_with('\n');
  } else if (path == "/dev/stderr") {
    console_.errors(text);
  } else {
    files_.write(path, text, output.append, output.file.value().span);
  }
  return {};
}

void Session::write_problem(const Formula& name) {
  if (setup_.translate_only) return;
  const Instance expanded = instance();
  write_problem_file(problem_for_a_file(expanded), labels_of(expanded), text_of(name), console_.out, name.span);
}

void Session::set_option(const Command::Option::Setting& setting) {
  const syntax::Name& name = setting.name;
  const OptionSpec* spec = find_option(name.text);
  if (spec == nullptr) {
    if (ignored_options_.insert(name.text).second)
      warn(name.span, fmt::format("`{}` is not an option of Conifer, and is ignored{}", name.text,
                                  did_you_mean(name.text, option_names())));
  } else if (!setting.value) {
    if (!setup_.translate_only) console_.out(fmt::format("option {} {};\n", spec->name, spec->get(options())));
  } else if (const auto objection = spec->set(options_, OptionInput(text_of(*setting.value)))) {
    fail(setting.value->span, "`{}` {}", name.text, *objection);
  } else if (spec->name == "seed") {
    state_->model.random.seed(options().seed);
  }
}

Session::Flow Session::execute(const Command::Option& option, Span span) {
  for (const Command::Option::Setting& setting : option.settings) set_option(setting);
  for (const OptionSpec& spec : option_table()) {
    if (option.settings.empty()) set_option({{std::string(spec.name), span}, std::nullopt});
  }
  return {};
}

Session::Flow Session::execute(const Command::Directive& directive, Span span) {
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
      undeclare(state_->model, directive.names);
      break;
    case Do::write_problem: write_problem(directive.argument.value()); break;
    case Do::why:
      if (!answer_) fail(span, "`why` explains the last solve, and there has been none");
      console_.out(why(*answer_, sources_, {options(), console_, {setup_.means.interrupt}}));
      reported_ = true;
      break;
    case Do::reset_options: options_ = {}; break;
    case Do::suffix: break;
    case Do::close: files_.flush(); break;
    case Do::reset_data:
    case Do::update_data:
      for (const auto& entity : state_->model.entities()) {
        const auto names_it = [&](const syntax::Name& name) { return name.text == entity->name; };
        if (!directive.names.empty() && std::none_of(directive.names.begin(), directive.names.end(), names_it))
          continue;
        (directive.kind == Do::reset_data ? forget_data : reopen_data)(state_->model, *entity);
      }
      break;
    case Do::read_table:
    case Do::write_table:
      transfer(find_table(state_->model, directive.names[0]), directive.kind == Do::read_table);
      break;
  }
  return {};
}

}  // namespace conifer
