#include "runtime/solving/counsel.hpp"
#include <utility>

namespace conifer {
namespace {

/// Cuts that are not linear begin the solve again only so often.
constexpr int most_formulations_for_cuts = 10;

/// Equal rows have equal numbers.
std::vector<double> numbers_of(const AddedRow& added) {
  std::vector<double> numbers{added.row.lower, added.row.upper, static_cast<double>(added.columns.size())};
  numbers.insert(numbers.end(), added.columns.begin(), added.columns.end());
  const Graph& graph = *added.graph;
  for (std::size_t index = 0; index < graph.size(); ++index) {
    const Ref node = Ref::to_node(index);
    numbers.insert(numbers.end(), {static_cast<double>(graph.op(node)), static_cast<double>(graph.function(node)),
                                   static_cast<double>(graph.operands(node).size())});
    for (const Term& term : graph.operands(node))
      numbers.insert(numbers.end(), {static_cast<double>(term.ref.key()), term.coefficient});
    numbers.insert(numbers.end(), graph.parameters(node).begin(), graph.parameters(node).end());
  }
  return numbers;
}

}  // namespace

std::vector<Entry> linear_terms(const AddedRow& added) {
  std::vector<Entry> terms;
  for (const Term& term : Sum(*added.graph, {added.row.body}).terms)
    terms.push_back({static_cast<int>(added.columns[term.ref.index()]), term.coefficient});
  return terms;
}

Steering Counsel::steering(const Answer& named, const ConicProblem& problem, std::size_t variables) {
  const auto asking = [&, variables](const std::function<Advice(Answer)>& callback, bool is_optional) {
    return [this, &named, &problem, &callback, variables, is_optional](Point x) {
      Answer point = named;
      point.solution.status = Status::interrupted;
      point.solution.objective = problem.objective(x);
      point.solution.x.assign(x.begin(), x.begin() + static_cast<std::ptrdiff_t>(variables));
      return take(callback(std::move(point)), is_optional);
    };
  };
  Steering steering;
  if (observer_.lazy) steering.lazy = asking(observer_.lazy, false);
  if (observer_.cuts) steering.cuts = asking(observer_.cuts, true);
  if (is_on()) steering.proposal = [this] { return std::exchange(proposal_, {}); };
  return steering;
}

std::vector<Affine> Counsel::take(Advice advice, bool is_optional) {
  if (!advice.proposal.empty()) proposal_ = std::move(advice.proposal);
  if (!advice.sites.empty()) sites_ = std::move(advice.sites);
  std::vector<Affine> forms;
  bool needs_formulation = false;
  for (AddedRow& added : advice.rows) {
    const bool is_linear = added.graph->is_affine(added.row.body);
    if (!is_linear && is_optional && formulations_ >= most_formulations_for_cuts) continue;
    const bool is_new = known_.insert(numbers_of(added)).second;
    if (!is_new) continue;
    const Affine body{is_linear ? linear_terms(added) : std::vector<Entry>(), 0};
    if (is_linear && added.row.lower > -infinity) forms.push_back(body - Affine::number(added.row.lower));
    if (is_linear && added.row.upper < infinity) forms.push_back(Affine::number(added.row.upper) - body);
    needs_formulation = needs_formulation || !is_linear;
    rows_.push_back(std::move(added));
  }
  if (!needs_formulation) return forms;
  ++formulations_;
  throw NewFormulation();
}

}  // namespace conifer
