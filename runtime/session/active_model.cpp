#include "runtime/session/active_model.hpp"

#include <algorithm>
#include <utility>

#include <cmath>
#include "dcp/atoms/atom.hpp"
#include "dcp/discrete/scaffold.hpp"
#include "frontend/data/data_loader.hpp"
#include "frontend/evaluate/growth.hpp"
#include "frontend/evaluate/iteration.hpp"
#include "frontend/evaluate/printf.hpp"
#include "frontend/expand/instantiate.hpp"
#include "runtime/explain/findings.hpp"
#include "runtime/output/listing.hpp"

namespace conifer {
namespace {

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

ActiveModel::ActiveModel(const Sources& sources) : model(sources, atom_functions()) {}

std::string ActiveModel::text_of(const Formula& formula) { return model.symbols->text(evaluator.value(formula)); }

std::string ActiveModel::text_of(const Command::Output& output, const DisplayOptions& options) {
  using Kind = syntax::Output::Kind;
  if (output.kind == Kind::display) return display(evaluator, output.domain, output.items, options);
  if (output.kind == Kind::expand || output.kind == Kind::solexpand)
    return expand(evaluator, output.domain, output.items, output.kind == Kind::solexpand);
  return output.kind == Kind::show ? show(model, output.items) : printed(output);
}

/// To AMPL, an indexing without a colon belongs to the first item, so all is one line.
std::string ActiveModel::printed(const Command::Output& output) {
  const bool is_formatted = output.kind == syntax::Output::Kind::printf;
  std::string text;
  std::vector<Value> values;
  const auto gather = [&](std::span<const Formula> items) {
    for (const Formula& item : items)
      for_each_item(evaluator, item, [&](const Formula& single) { values.push_back(evaluator.value(single)); });
  };
  const auto end_line = [&] {
    for (std::size_t k = 0; k < values.size() && !is_formatted; ++k)
      text += (k > 0 ? " " : "") + model.symbols->text(values[k]);
    if (is_formatted && values.empty()) fail(output.values[0].span, "this list is empty, so there is no format");
    text += is_formatted ? format_like_printf(values, model, output.values[0].span) : "\n";
    values.clear();
  };
  const auto is_outside = [&](const Formula& item) {
    return std::cmp_greater_equal(item.lowest_slot, output.domain->first_slot + output.domain->dimension());
  };
  const bool may_be_list = output.domain && !output.has_colon && !is_formatted && !output.values.empty() &&
                           std::all_of(output.values.begin() + 1, output.values.end(), is_outside);
  if (may_be_list &&
      model.follows_ampl(
          output.domain->span,
          "without a colon after this, `print` gives a line for each member here, and one line in AMPL")) {
    evaluator.for_each(output.domain, [&] { gather(std::span(output.values).first(1)); });
    gather(std::span(output.values).subspan(1));
    end_line();
    return text;
  }
  evaluator.for_each(output.domain, [&] {
    gather(output.values);
    end_line();
  });
  return text;
}

void ActiveModel::require_condition(const Formula& condition) {
  if (evaluator.truth(condition)) return;
  if (condition.code != Formula::Code::logic || !syntax::is_comparison(condition.op) || condition.operands.size() != 2)
    fail(condition.span, "this check fails");
  fail(condition.span, "this check fails: the left side is {}, and the right side is {}",
       text_of(condition.operands[0]), text_of(condition.operands[1]));
}

void ActiveModel::require(const Command::Check& check) {
  evaluator.for_each(check.domain, [&] { require_condition(check.condition); });
}

void ActiveModel::require(const Command::Check& check, Coverage& covered) {
  const SetHandle tuples = check.domain && is_solved ? plain_tuples(evaluator, *check.domain) : nullptr;
  if (!tuples) return require(check);
  const std::size_t settled = settled_count(evaluator, *check.domain, *tuples, check.condition, covered);
  for_each_from(evaluator, *check.domain, *tuples, settled, [&] { require_condition(check.condition); });
  covered = cover(model, *check.domain, tuples, check.condition);
}

void ActiveModel::require_checks() {
  ErrorList errors;
  for (std::pair<Command, Coverage>& check : checks) {
    errors.attempt([&] {
      const Evaluator::Frame frame(evaluator, check.first.frame_size);
      require(std::get<Command::Check>(check.first.form), check.second);
    });
  }
  errors.throw_if_any();
}

void ActiveModel::release_data(const Command::Directive& directive) {
  for (const auto& entity : model.entities()) {
    const auto names_it = [&](const syntax::Name& name) { return name.text == entity->name; };
    if (!directive.names.empty() && std::ranges::none_of(directive.names, names_it)) continue;
    (directive.kind == syntax::Directive::Kind::reset_data ? forget_data : reopen_data)(model, *entity);
  }
}

void ActiveModel::take_results(std::shared_ptr<Results> results, std::string message, std::int64_t places) {
  const Answer& answer = answer_of(*results);
  auto [result, number] = ampl_result(answer.solution.status);
  model.outcome = {std::move(result), number, std::move(message), !answer.solution.objective};
  const std::string problem = model.problem_name();
  model.problems.outcomes[problem] = model.problems.outcomes[answer.objective_name] = model.outcome;
  std::erase_if(model.problems.results, [&](const auto& earlier) { return earlier.first == problem; });
  model.problems.results.emplace_back(problem, std::move(results));
  std::vector<double> x = answer.solution.x;
  const double scale = std::pow(10.0, static_cast<double>(places));
  for (double& value : x) value = std::abs(value * scale) < 0x1p52 ? std::round(value * scale) / scale : value;
  store_solution(evaluator, answer.model->instance, x, answer.node_values);
  is_solved = true;
}

const Answer* ActiveModel::earlier_answer() const {
  const auto& results = model.problems.results;
  const auto own =
      std::ranges::find(results, model.problem_name(), &std::pair<std::string, std::shared_ptr<Results>>::first);
  return own == results.end() ? nullptr : &answer_of(*own->second);
}

void ActiveModel::require_convex_if_complete(const std::string& name, const DiscreteSettings& settings) {
  Instance expanded;
  try {
    expanded = instantiate(evaluator);
  } catch (const InputError&) {
    return;  // The data may still come; `solve` reports what is missing then.
  }
  const Span own = model.find(name)->declaration;
  try {
    formulate(expanded, settings);
  } catch (const MissingBound&) {
    return;  // So may the bound.
  } catch (const InputError& error) {
    for (const Diagnostic& diagnostic : error.diagnostics()) {
      if (diagnostic.span.begin >= own.begin && diagnostic.span.end <= own.end) throw InputError(diagnostic);
    }
  }
}

}  // namespace conifer
