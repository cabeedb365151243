#include "runtime/session/active_model.hpp"

#include <algorithm>
#include <utility>

#include "dcp/atoms/atom.hpp"
#include "dcp/discrete/scaffold.hpp"
#include "frontend/data/data_loader.hpp"
#include "frontend/evaluate/printf.hpp"
#include "frontend/expand/instantiate.hpp"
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

std::string ActiveModel::text_of(const Command::Output& output, int digits) {
  using Kind = syntax::Output::Kind;
  if (output.kind == Kind::display) return display(evaluator, output.domain, output.items, digits);
  if (output.kind == Kind::expand) return expand(evaluator, output.domain, output.items);
  if (output.kind == Kind::show) return show(model, output.items);
  const Symbols& symbols = *model.symbols;
  std::string text;
  std::vector<Value> values;
  evaluator.for_each(output.domain, [&] {
    values.clear();
    for (const DisplayItem& item : output.items) values.push_back(evaluator.value(item.formula));
    if (output.kind == Kind::printf) {
      text += format_like_printf(values, symbols, output.items[0].formula.span);
      return;
    }
    for (std::size_t k = 0; k < values.size(); ++k) text += (k > 0 ? " " : "") + symbols.text(values[k]);
    text += '\n';
  });
  return text;
}

void ActiveModel::require(const Command::Check& check) {
  const Formula& condition = check.condition;
  evaluator.for_each(check.domain, [&] {
    if (evaluator.truth(condition)) return;
    if (condition.code != Formula::Code::logic || !syntax::is_comparison(condition.op) ||
        condition.operands.size() != 2)
      fail(condition.span, "this check fails");
    fail(condition.span, "this check fails: the left side is {}, and the right side is {}",
         text_of(condition.operands[0]), text_of(condition.operands[1]));
  });
}

void ActiveModel::require_checks() {
  ErrorList errors;
  for (const Command& check : checks) {
    errors.attempt([&] {
      const Evaluator::Frame frame(evaluator, check.frame_size);
      require(std::get<Command::Check>(check.form));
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

void ActiveModel::take_answer(const Answer& answer, std::string message) {
  const Solution& solution = answer.solution;
  auto [result, number] = ampl_result(solution.status);
  model.outcome = {std::move(result), number, std::move(message), !solution.objective};
  store_solution(evaluator, solution.x, solution.reduced_costs, solution.row_duals, answer.node_values);
  is_solved = true;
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
