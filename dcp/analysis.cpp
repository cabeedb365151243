#include "dcp/analysis.hpp"

#include <unordered_set>

namespace conifer {

std::vector<Interval> variable_ranges(const Instance& instance) {
  std::vector<Interval> ranges(instance.variable_count());
  for (std::size_t j = 0; j < ranges.size(); ++j) ranges[j] = {instance.lower[j], instance.upper[j]};
  for (const Row& row : instance.rows) {
    const auto terms = instance.graph->operands(row.body);
    if (terms.size() != 1 || !terms[0].ref.is_variable()) continue;
    const Interval implied = between(row.lower / terms[0].coefficient, row.upper / terms[0].coefficient);
    Interval& range = ranges[terms[0].ref.index()];
    range = {std::max(range.lower, implied.lower), std::min(range.upper, implied.upper)};
  }
  for (std::size_t j = 0; j < ranges.size(); ++j) {
    constexpr double rounding = 1e-6;
    Interval& range = ranges[j];
    if (instance.integer[j]) range = {std::ceil(range.lower - rounding), std::floor(range.upper + rounding)};
    // Contradicting bounds make the model infeasible, whatever is concluded from them.
    if (range.lower > range.upper) range = between(range.lower, range.upper);
  }
  return ranges;
}

std::set<int> variables_under(const Graph& graph, std::vector<Ref> expressions) {
  std::set<int> variables;
  std::unordered_set<std::size_t> seen;
  while (!expressions.empty()) {
    const Ref ref = expressions.back();
    expressions.pop_back();
    if (ref.is_variable()) {
      variables.insert(static_cast<int>(ref.index()));
    } else if (seen.insert(ref.index()).second) {
      for (const Term& operand : graph.operands(ref)) expressions.push_back(operand.ref);
    }
  }
  return variables;
}

std::string_view name_of(Curvature curvature) {
  switch (curvature) {
    case Curvature::affine: return "affine";
    case Curvature::convex: return "convex";
    case Curvature::concave: return "concave";
    default: return "of unknown curvature";
  }
}

Curvature required_curvature(Curvature atom, Monotonicity monotonicity) {
  return monotonicity == Monotonicity::increasing   ? atom
         : monotonicity == Monotonicity::decreasing ? opposite(atom)
                                                    : Curvature::affine;
}

Analysis::Call Analysis::call(Ref ref) {
  const Numbers parameters = graph_.parameters(ref);
  Call result{*atoms()[graph_.function(ref)], {}, {parameters.begin(), parameters.end()}};
  result.ranges.reserve(graph_.operands(ref).size());
  for (const Term& argument : graph_.operands(ref)) result.ranges.push_back(range(argument.ref));
  return result;
}

Analysis::Facts Analysis::facts(Ref ref) {
  while (nodes_.size() <= ref.index()) nodes_.push_back(derive(Ref::to_node(nodes_.size())));
  return nodes_[ref.index()];
}

Analysis::Facts Analysis::derive_sum(Ref ref) {
  Facts sum{{graph_.offset(ref), graph_.offset(ref)}, Curvature::affine};
  for (const Term& term : graph_.operands(ref)) {
    sum.range = sum.range + term.coefficient * range(term.ref);
    const Curvature own = term.coefficient > 0 ? curvature(term.ref) : opposite(curvature(term.ref));
    if (own != Curvature::affine) sum.curvature = fits(sum.curvature, own) ? own : Curvature::unknown;
  }
  return sum;
}

Analysis::Facts Analysis::derive(Ref ref) {
  const auto operands = graph_.operands(ref);
  switch (graph_.op(ref)) {
    case Graph::Op::sum: return derive_sum(ref);
    case Graph::Op::product: return {range(operands[0].ref) * range(operands[1].ref)};
    case Graph::Op::quotient: return {range(operands[0].ref) * reciprocal(range(operands[1].ref))};
    case Graph::Op::power: return {};
    case Graph::Op::call: break;
  }
  const Call applied = call(ref);
  const Curvature own = applied.curvature();
  Facts result{applied.atom.range(applied.arguments()), own};
  for (std::size_t k = 0; k < operands.size(); ++k) {
    const Curvature inner = curvature(operands[k].ref);
    if (inner != Curvature::affine && inner != required_curvature(own, applied.monotonicity(k)))
      result.curvature = Curvature::unknown;
  }
  return result;
}

}  // namespace conifer
