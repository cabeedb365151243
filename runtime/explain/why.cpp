#include "runtime/explain/why.hpp"

#include <algorithm>

#include "backend/interior/interior_point.hpp"
#include "backend/presolve/power_cones.hpp"
#include "dcp/atoms/atom.hpp"
#include "dcp/conic/violation.hpp"
#include "frontend/model/expression_text.hpp"
#include "runtime/explain/conflict.hpp"
#include "runtime/output/display.hpp"
#include "runtime/solving/duals.hpp"

namespace conifer {
namespace {

std::string place(const Sources& sources, Span span) {
  if (!span.known()) return "";
  const Location location = sources.locate(span);
  return fmt::format("  ({}:{})", location.file, location.line);
}

std::string describe(const Demand& demand, const Instance& instance, const Sources& sources) {
  using enum Demand::Kind;
  const auto k = static_cast<std::size_t>(demand.index);
  if (demand.kind == objective_domain)
    return "the domain of " + instance.objective_name + place(sources, instance.objective_span);
  if (demand.kind == row) {
    return fmt::format("{}: {}{}", instance.row_name(k),
                       ExpressionText(instance, *instance.graph, atom_functions(), 5).of(instance.rows[k]),
                       place(sources, Instance::family(instance.constraints, k).span));
  }
  const std::string condition = demand.kind == integrality   ? "is integer"
                                : demand.kind == lower_bound ? ">= " + format_number(instance.lower[k])
                                                             : "<= " + format_number(instance.upper[k]);
  return fmt::format("{} {}{}", instance.variable_name(k), condition,
                     place(sources, Instance::family(instance.variables, k).span));
}

std::string why_infeasible(const SolvedModel& model, const Sources& sources, const SolveContext& context) {
  const Conflict conflict =
      find_conflict(model.instance, model.formulation, context.options.deadline, context.means.interrupt);
  std::string text = conflict.is_minimal
                         ? "These cannot all hold, and without any one of them the rest can:\n"
                         : "These cannot all hold. The search was cut short, so the set may not be minimal:\n";
  for (const Demand& demand : conflict.demands) text += "  " + describe(demand, model.instance, sources) + "\n";
  return text;
}

std::string why_unbounded(const SolvedModel& model, const Sources& sources, const SolveContext& context) {
  const Instance& instance = model.instance;
  Budget budget(context.options.deadline, context.means.interrupt);
  const ConicResult ray = solve_conic(split_power_cones(model.formulation.problem), budget);
  // A ray of the relaxation may cross from one alternative to another.
  if (ray.kind != ConicResult::Kind::unbounded || !model.formulation.problem.sets.empty())
    return "The objective improves without end, but no single direction was found.\n";
  const Point steps = Point(ray.x).first(instance.variable_count());
  std::string text = "The objective improves without end as these run away:\n";
  for (std::size_t j = 0; j < steps.size(); ++j) {
    if (std::abs(steps[j]) <= 1e-6 * largest_magnitude(steps)) continue;
    text += fmt::format("  {} {}{}\n", instance.variable_name(j), steps[j] > 0 ? "rises" : "falls",
                        place(sources, Instance::family(instance.variables, j).span));
  }
  return text;
}

std::vector<double> node_values(const Answer& answer) {
  return answer.node_values.empty() ? answer.model->instance.graph->values(answer.solution.x, atom_functions())
                                    : answer.node_values;
}

Construct construct_of(const Graph& graph, Ref ref) {
  return graph.is(ref, Graph::Op::call) ? atom_functions()[graph.function(ref)].construct : Construct::none;
}

/// The condition of a logical constraint.
std::optional<Ref> condition_of(const Graph& graph, const Row& row) {
  const auto terms = graph.operands(row.body);
  return terms.size() == 1 && is_condition(construct_of(graph, terms[0].ref)) ? std::optional(terms[0].ref)
                                                                              : std::nullopt;
}

/// For each `or` and `==>`, the part that makes it true.
std::string alternatives_taken(const Answer& answer, const Sources& sources) {
  const Instance& instance = answer.model->instance;
  const Graph& graph = *instance.graph;
  const ExpressionText writer(instance, graph, atom_functions(), 5);
  const auto holds = [&](const Term& part) { return answer.node_values[part.ref.index()] != 0; };
  std::string text;
  for (std::size_t i = 0; i < instance.rows.size() && !answer.node_values.empty(); ++i) {
    const std::optional<Ref> condition = condition_of(graph, instance.rows[i]);
    if (!condition || !holds({*condition})) continue;
    const auto parts = graph.operands(*condition);
    auto taken = parts.end();
    if (construct_of(graph, *condition) == Construct::any) taken = std::ranges::find_if(parts, holds);
    if (construct_of(graph, *condition) == Construct::implication) taken = parts.begin() + (holds(parts[0]) ? 1 : 2);
    if (taken != parts.end())
      text += fmt::format("  {}  {}{}\n", instance.row_name(i), writer.of(taken->ref),
                          place(sources, Instance::family(instance.constraints, i).span));
  }
  return text.empty() ? "" : "These logical constraints hold through:\n" + text;
}

std::string why_optimal(const Answer& answer, const Sources& sources, const SolveContext& context) {
  const Instance& instance = answer.model->instance;
  const std::vector<RowState> states = row_states(answer, context);
  std::string text;
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (condition_of(*instance.graph, instance.rows[i]) ||
        states[i].slack > 10 * feasibility_tolerance * std::max(1.0, std::abs(states[i].value)))
      continue;
    text += fmt::format("  {}  dual {}{}\n", instance.row_name(i),
                        states[i].dual ? display_number(*states[i].dual, 5) : "unknown",
                        place(sources, Instance::family(instance.constraints, i).span));
  }
  const std::string logic = alternatives_taken(answer, sources);
  if (text.empty()) return logic.empty() ? "No constraint binds.\n" : logic;
  return fmt::format("These constraints bind. A dual is the objective's change for one unit more of the bound{}:\n{}{}",
                     answer.model->formulation.problem.is_continuous() ? "" : ", with the integers fixed", text, logic);
}

}  // namespace

std::vector<RowState> row_states(const Answer& answer, const SolveContext& context) {
  const Instance& instance = answer.model->instance;
  const std::vector<double> duals = duals_with_integers_fixed(answer, context);
  const std::vector<double> nodes = node_values(answer);
  std::vector<RowState> states;
  for (const Row& row : instance.rows) {
    const double value = value_of(row.body, answer.solution.x, nodes);
    const double dual = duals.empty() ? 0 : duals[states.size()];
    states.push_back({value, std::max(0.0, std::min(value - row.lower, row.upper - value)),
                      duals.empty() ? std::nullopt : std::optional(std::abs(dual) < 1e-9 ? 0 : dual)});
  }
  return states;
}

std::string why(const Answer& answer, const Sources& sources, const SolveContext& context) {
  if (answer.solution.status == Status::infeasible) return why_infeasible(*answer.model, sources, context);
  if (answer.solution.status == Status::unbounded) return why_unbounded(*answer.model, sources, context);
  return answer.solution.objective
             ? why_optimal(answer, sources, context)
             : "The solve stopped before it had a point or a proof, so there is nothing to explain.\n";
}

}  // namespace conifer
