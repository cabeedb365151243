// Logical constraints, and conditions as numbers.

#include <utility>
#include "dcp/discrete/lowering.hpp"
#include "dcp/discrete/ordered_sets.hpp"

namespace conifer {
namespace {

bool is_one(Affine guard) {
  normalize(guard.terms);
  return guard.terms.empty() && guard.constant == 1;
}

}  // namespace

bool Lowering::lower_logical_row(Part& part) {
  const Term condition{part.form.body, part.site};
  const auto allows = [&](double value) { return value >= part.form.lower && value <= part.form.upper; };
  if (!is_condition(conditions_.kind(condition.ref)) || allows(0) == allows(1)) return false;
  if (conditions_.kind(condition.ref) == Construct::negation && allows(1)) {
    const Ref inner = algebra_.operand(condition.ref, 0).ref;
    if (conditions_.kind(inner) == Construct::comparison) {
      const Row row = conditions_.row_of(inner);
      if (row.lower == row.upper && !conditions_.is_whole(row.body))
        fail(instance_.sites[part.site],
             "`!=` compares whole numbers, since leaving out a single point leaves no optimum; declare the variables "
             "`integer`, or ask for a distance, as in `x <= y - 1 or x >= y + 1`");
    }
  }
  const auto entry = charge(condition);
  enforce(conditions_.normal(condition, allows(1)), Affine::number(1));
  part.form = {graph_.constant(0), -infinity, infinity};
  return true;
}

Affine Lowering::truth(Term condition, Curvature needed) {
  if (std::optional<Affine> own = literal(conditions_.normal(condition, true))) return std::move(*own);
  if (needed == Curvature::concave) return witness(conditions_.normal(condition, true));
  if (needed == Curvature::convex) return complement(witness(conditions_.normal(condition, false)));
  const std::array sides{conditions_.normal(condition, true), conditions_.normal(condition, false)};
  if (std::optional<Affine> own = literal(sides[1])) return complement(*own);
  // Each point is on one side, so the witness of the other side can serve for both.
  const std::size_t known = witnesses_.contains(sides[1].ref.key()) ? 1 : 0;
  const Affine first = witness(sides[known]);
  if (const auto second = witnesses_.find(sides[1 - known].ref.key()); second != witnesses_.end()) {
    scaffold_.equal(second->second, complement(first));
  } else {
    enforce(sides[1 - known], complement(first));
    witnesses_.emplace(sides[1 - known].ref.key(), complement(first));
  }
  return known == 0 ? first : complement(first);
}

Affine Lowering::witness(Term condition) {
  if (std::optional<Affine> own = literal(condition)) return std::move(*own);
  if (const auto known = witnesses_.find(condition.ref.key()); known != witnesses_.end()) return known->second;
  Affine indicator = scaffold_.binary();
  witnesses_.emplace(condition.ref.key(), indicator);
  enforce(condition, indicator);
  return indicator;
}

std::optional<Affine> Lowering::literal(Term condition) {
  if (graph_.is_constant(condition.ref)) return affine(condition);
  if (conditions_.kind(condition.ref) != Construct::comparison) return std::nullopt;
  const Row row = conditions_.row_of(condition.ref);
  if (!graph_.is_affine(row.body)) return std::nullopt;
  const Interval range = ranges_.range(row.body);
  if (has_two_values(row.body)) {
    const Affine is_upper = affine({row.body}) - Affine::number(range.lower);
    return row.lower > range.lower ? is_upper : complement(is_upper);
  }
  const auto column = static_cast<int>(row.body.index());
  if (!row.body.is_variable() || !conditions_.is_whole(row.body) || equations_[column] < 2 ||
      range.upper - range.lower + 1 > values_per_equation * equations_[column])
    return std::nullopt;
  Affine inside;
  double value = range.lower;
  for (const Affine& indicator : value_indicators(column)) {
    if (value >= row.lower && value <= row.upper) inside.add(indicator);
    ++value;
  }
  return inside;
}

const std::vector<Affine>& Lowering::value_indicators(int column) {
  scaffold_.note("a binary for each value of an integer");
  std::vector<Affine>& indicators = value_indicators_[column];
  if (!indicators.empty()) return indicators;
  const Interval range = scaffold_.range(column);
  indicators = scaffold_.partition(Affine::number(1), static_cast<std::size_t>(range.upper - range.lower + 1));
  Affine value = Affine::number(range.lower);
  for (std::size_t k = 1; k < indicators.size(); ++k) value.add(indicators[k], static_cast<double>(k));
  scaffold_.equal(value, Affine::variable(column));
  return indicators;
}

void Lowering::enforce(Term condition, const Affine& guard) {
  std::vector<Term> comparisons;
  for (const Term& part : conditions_.parts(condition, Construct::all)) {
    switch (conditions_.kind(part.ref)) {
      case Construct::any: enforce_any(algebra_.operands(part.ref), guard); break;
      case Construct::sos1:
      case Construct::sos2: enforce_special_set(part, guard); break;
      default: comparisons.push_back(part);
    }
  }
  if (!comparisons.empty()) unite({comparisons}, guard);
}

void Lowering::enforce_any(const std::vector<Term>& options, Affine guard) {
  Affine covered;
  std::vector<Term> open;
  for (const Term& option : options) {
    if (const std::optional<Affine> own = literal(option)) {
      covered.add(*own);
    } else {
      open.push_back(option);
    }
  }
  // In `b ==> ...`, the binary is the guard.
  bool has_literals = open.size() < options.size();
  if (open.size() + 1 == options.size() && is_one(guard)) {
    guard = complement(std::exchange(covered, {}));
    has_literals = false;
    if (open.size() == 1) return enforce(open[0], guard);
  }
  std::vector<std::vector<Term>> sets;
  for (const Term& option : open) sets.push_back(conditions_.parts(option, Construct::all));
  const auto is_convex_set = [&](const std::vector<Term>& parts) {
    return std::ranges::all_of(parts,
                               [&](const Term& part) { return conditions_.kind(part.ref) == Construct::comparison; });
  };
  if (!has_literals && std::ranges::all_of(sets, is_convex_set)) return unite(sets, guard);
  for (const Term& option : open) covered.add(witness(option));
  scaffold_.note("rows");
  scaffold_.at_most(guard, covered);
}

void Lowering::enforce_special_set(Term set, const Affine& guard) {
  const int order = conditions_.kind(set.ref) == Construct::sos1 ? 1 : 2;
  std::vector<Affine> members;
  for (const Term& member : algebra_.operands(set.ref)) {
    std::optional<Affine> form = fit_affine(member);
    if (!form) fail(instance_.sites[member.site], "the members of a special ordered set must be affine");
    // Under a guard, the set is one of copies that need equal the members only there.
    members.push_back(is_one(guard) ? *form : scaffold_.variable(hull(scaffold_.range(*form), {0, 0})));
    if (!is_one(guard)) scaffold_.bound_by_cases(members.back() - *form, {{guard, {0, 0}}, {complement(guard)}});
  }
  formulate_special_set(scaffold_, order, members);
}

/// Where the guard is 1, all comparisons of one conjunction hold.
void Lowering::unite(const std::vector<std::vector<Term>>& conjunctions, const Affine& guard) {
  const std::vector<Affine> indicators = scaffold_.partition(guard, conjunctions.size());
  std::vector<Alternative> alternatives;
  for (std::size_t k = 0; k < conjunctions.size(); ++k) {
    Alternative alternative{indicators[k], {}};
    for (const Term& comparison : conjunctions[k]) {
      if (const std::optional<Affine> own = literal(comparison)) {
        scaffold_.note("rows");
        scaffold_.at_most(indicators[k], *own);
        continue;
      }
      Part part{row_, conditions_.row_of(comparison.ref), comparison.site, Part::Origin::condition};
      prove(part);
      if (part.is_proven(algebra_.analysis)) alternative.rows.push_back(part.form);
    }
    alternatives.push_back(std::move(alternative));
  }
  if (!is_one(guard)) alternatives.push_back({complement(guard), {}});
  formulate_union(scaffold_, algebra_.analysis, instance_.sites, alternatives);
}

}  // namespace conifer
