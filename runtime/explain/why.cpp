#include "runtime/explain/why.hpp"

#include <algorithm>

#include "dcp/atoms/atom.hpp"
#include "dcp/conic/violation.hpp"
#include "frontend/model/expression_text.hpp"
#include "runtime/explain/infeasibility.hpp"
#include "runtime/explain/patterns.hpp"
#include "runtime/output/display.hpp"
#include "runtime/solving/duals.hpp"

namespace conifer {
namespace {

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
                          place_of(sources, Instance::family(instance.constraints, i).span));
  }
  return text.empty() ? "" : "These logical constraints hold through:\n" + text;
}

/// Of a large group, only the members with the largest duals are named.
std::string list_duals(MemberGroup group, const std::vector<RowState>& states, const Instance& instance,
                       const Sources& sources) {
  constexpr std::size_t most_members = 12;
  constexpr std::size_t largest_members = 3;
  const std::string place = place_of(sources, group.family->span);
  const bool is_large = group.indices.size() > most_members;
  std::string text;
  if (is_large) {
    text = fmt::format("  {}, with the largest duals at{}\n", pattern_of(group, *instance.symbols), place);
    std::ranges::stable_sort(group.indices, std::greater(),
                             [&](std::size_t i) { return std::abs(states[i].dual.value_or(0)); });
    group.indices.resize(largest_members);
  }
  for (const std::size_t i : group.indices)
    text += fmt::format("  {}{}  dual {}{}\n", is_large ? "  " : "", instance.row_name(i),
                        states[i].dual ? display_number(*states[i].dual, 5) : "unknown", is_large ? "" : place);
  return text;
}

std::string why_optimal(const Answer& answer, const Sources& sources, const SolveContext& context) {
  const Instance& instance = answer.model->instance;
  const std::vector<RowState> states = row_states(answer, context);
  std::vector<std::size_t> binding;
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (states[i].binds()) binding.push_back(i);
  }
  std::string text;
  for (const MemberGroup& group : grouped_by_declaration(instance.constraints, binding))
    text += list_duals(group, states, instance, sources);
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
                      duals.empty() ? std::nullopt : std::optional(std::abs(dual) < 1e-9 ? 0 : dual),
                      condition_of(*instance.graph, row).has_value()});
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
