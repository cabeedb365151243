// Recognises a chance constraint: a weighted count of scenarios, each of which puts limits on the same quantities.

#include "dcp/discrete/chance.hpp"
#include "dcp/discrete/lowering.hpp"

namespace conifer {
namespace {

/// `sum weight * condition >= needed`, with the weights as the coefficients.
struct WeightedCount {
  std::vector<Term> conditions;
  double needed = 0;
};

std::optional<WeightedCount> as_weighted_count(Algebra& algebra, const Conditions& conditions, const Part& part) {
  if (part.needed() == Curvature::affine) return std::nullopt;
  const double sign = part.needed() == Curvature::concave ? 1 : -1;
  const Sum sum = algebra.spread({part.form.body, part.site, sign});
  WeightedCount count{{}, (sign > 0 ? part.form.lower : -part.form.upper) - sum.offset};
  for (Term term : sum.terms) {
    if (conditions.kind(term.ref) == Construct::choice) {
      const std::vector<Term> operands = algebra.operands(term.ref);
      if (!algebra.graph.is_constant(operands[1].ref) || !algebra.graph.is_constant(operands[2].ref))
        return std::nullopt;
      const double otherwise = algebra.graph.offset(operands[2].ref);
      count.needed -= term.coefficient * otherwise;
      term = {operands[0].ref, term.site, term.coefficient * (algebra.graph.offset(operands[1].ref) - otherwise)};
    }
    if (!is_condition(conditions.kind(term.ref))) return std::nullopt;
    if (term.coefficient != 0) count.conditions.push_back(term);
  }
  return std::isfinite(count.needed) ? std::optional(count) : std::nullopt;
}

/// Weights of both signs are fine in a count, but not in one sum that is held against a probability.
void require_probabilities(const WeightedCount& count, std::span<const Span> sites) {
  const auto [least, most] = std::ranges::minmax(count.conditions, {}, &Term::coefficient);
  const double level = std::abs(count.needed);
  if (least.coefficient > 0 || most.coefficient < 0 || least.site != most.site || level <= 0 || level >= 1) return;
  fail(sites[least.site],
       "a scenario has the probability {}, but none can be negative; correct the data, or write gains and losses as "
       "two sums",
       format_number(count.needed > 0 ? least.coefficient : -most.coefficient));
}

}  // namespace

bool Lowering::lower_chance_row(Part& part) {
  const std::optional<WeightedCount> count = as_weighted_count(algebra_, conditions_, part);
  if (!count || count->conditions.size() < 2) return false;
  require_probabilities(*count, instance_.sites);
  ChanceConstraint chance;
  double needed = count->needed;
  std::map<std::pair<std::uint32_t, double>, std::size_t> quantities;
  bool is_shared = false;
  for (const Term& term : count->conditions) {
    // A negative weight on a condition is a positive one on its negation.
    const Term scenario = conditions_.normal({term.ref, term.site}, term.coefficient > 0);
    const double weight = std::abs(term.coefficient);
    if (term.coefficient < 0) needed += weight;
    if (graph_.is_constant(scenario.ref)) {
      needed -= weight * graph_.offset(scenario.ref);
      continue;
    }
    for (const Term& comparison : conditions_.parts(scenario, Construct::all)) {
      if (conditions_.kind(comparison.ref) != Construct::comparison) return false;
      const Row row = conditions_.row_of(comparison.ref);
      if (!graph_.is_affine(row.body) || (row.lower == row.upper && conditions_.is_whole(row.body))) return false;
      for (const auto& [sign, level] : {std::pair(1.0, row.lower), std::pair(-1.0, -row.upper)}) {
        if (std::isinf(level)) continue;
        const auto [known, is_new] = quantities.try_emplace({row.body.key(), sign}, quantities.size());
        if (is_new) chance.quantities.push_back({affine({row.body, 0, sign}), {}});
        std::map<int, double>& levels = chance.quantities[known->second].levels;
        double& own = levels.try_emplace(static_cast<int>(chance.weights.size()), level).first->second;
        own = std::max(own, level);
        is_shared = is_shared || levels.size() > 1;
      }
    }
    chance.weights.push_back(weight);
    chance.risk += weight;
  }
  if (!is_shared) return false;
  chance.risk -= needed;
  const auto entry = charge(count->conditions[0]);
  const std::vector<Affine> met = formulate_chance(scaffold_, chance);
  // The row keeps its sense, and so its dual keeps its sign.
  const double sign = part.needed() == Curvature::concave ? 1 : -1;
  Affine total = Affine::number(sign > 0 ? part.form.lower - needed : part.form.upper + needed);
  for (std::size_t s = 0; s < met.size(); ++s) total.add(met[s], sign * chance.weights[s]);
  part.form.body = term_of(total, part.site).ref;
  return true;
}

}  // namespace conifer
