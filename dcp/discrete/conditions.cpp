#include "dcp/discrete/conditions.hpp"

#include <map>
#include <unordered_set>
#include <utility>
#include "grammar/watch.hpp"

namespace conifer {
namespace {

/// What rounding may have done to a side of a comparison.
double rounding_of(double side) { return std::isinf(side) ? 0 : 1e-9 + 1e-14 * std::abs(side); }

}  // namespace

Term Conditions::normal(Term condition, bool holds) {
  auto& known = normal_[holds ? 1 : 0];
  if (!known.contains(condition.ref.key())) {
    const Ref derived = derive(condition, holds).ref;
    known[condition.ref.key()] = derived;
  }
  return {known[condition.ref.key()], condition.site};
}

Term Conditions::derive(Term condition, bool holds) {
  const Site site = condition.site;
  if (graph_.is_constant(condition.ref))
    return algebra_.constant((graph_.offset(condition.ref) != 0) == holds ? 1 : 0, site);
  std::vector<Term> operands = algebra_.operands(condition.ref);
  const auto implies = [&](bool premise, Term conclusion, bool conclusion_holds) {
    return join(Construct::any, {normal(operands[0], !premise), normal(conclusion, conclusion_holds)}, site);
  };
  switch (kind(condition.ref)) {
    case Construct::comparison: {
      const Row row = row_of(condition.ref);
      return holds ? compare({row.body, site}, {row.lower, row.upper}) : outside(row, site);
    }
    case Construct::negation: return normal(operands[0], !holds);
    case Construct::implication:
      if (operands.size() > 2)
        return join(Construct::all, {implies(true, operands[1], holds), implies(false, operands[2], holds)}, site);
      return join(holds ? Construct::any : Construct::all, {normal(operands[0], !holds), normal(operands[1], holds)},
                  site);
    case Construct::equivalence:
      return join(Construct::all, {implies(true, operands[1], holds), implies(false, operands[1], !holds)}, site);
    case Construct::sos1:
    case Construct::sos2: return holds ? condition : outside_special_set(condition);
    case Construct::all_different:
      return holds && has_few_values(operands) ? each_value_once(operands, site) : pairs_differ(operands, holds, site);
    default:
      for (Term& operand : operands) operand = normal(operand, holds);
      return join((kind(condition.ref) == Construct::all) == holds ? Construct::all : Construct::any, operands, site);
  }
}

Term Conditions::compare(Term body, Interval sides) {
  Sum sum = algebra_.spread(body);
  const double offset = std::exchange(sum.offset, 0);
  const Term bare = algebra_.store(std::move(sum), body.site);
  sides = {sides.lower - offset, sides.upper - offset};
  if (is_whole(bare.ref))
    sides = {std::ceil(sides.lower - rounding_of(sides.lower)), std::floor(sides.upper + rounding_of(sides.upper))};
  const Interval range = ranges_.range(bare.ref);
  if (sides.lower > sides.upper || range.upper < sides.lower - rounding_of(sides.lower) ||
      range.lower > sides.upper + rounding_of(sides.upper))
    return algebra_.constant(0, body.site);
  // An atom's range says nothing about its domain, which the comparison also demands.
  if (graph_.is_affine(bare.ref) && range.lower >= sides.lower && range.upper <= sides.upper)
    return algebra_.constant(1, body.site);
  return algebra_.call(atom::comparison, {bare}, body.site, std::array{sides.lower + 0.0, sides.upper + 0.0});
}

/// The outside of a closed set is open, so it is closed by a step of 1 over whole numbers, and else by the margin.
Term Conditions::outside(const Row& row, Site site) {
  const auto beyond = [&](double side) {
    return is_whole(row.body) ? std::floor(side + rounding_of(side)) + 1
                              : side + strict_margin_ * std::max(1.0, std::abs(side));
  };
  std::vector<Term> sides;
  if (std::isfinite(row.lower)) sides.push_back(compare({row.body, site}, {-infinity, -beyond(-row.lower)}));
  if (std::isfinite(row.upper)) sides.push_back(compare({row.body, site}, {beyond(row.upper), infinity}));
  return join(Construct::any, sides, site);
}

/// Some member is not 0, and neither is one that is too far after it.
Term Conditions::outside_special_set(Term set) {
  const std::size_t order = kind(set.ref) == Construct::sos1 ? 1 : 2;
  std::vector<Term> nonzero;
  for (const Term& member : algebra_.operands(set.ref)) nonzero.push_back(outside({member.ref, 0, 0}, set.site));
  std::vector<Term> ways;
  for (std::size_t k = 0; k + order < nonzero.size(); ++k) {
    const Term later =
        join(Construct::any, {nonzero.begin() + static_cast<std::ptrdiff_t>(k + order), nonzero.end()}, set.site);
    ways.push_back(join(Construct::all, {nonzero[k], later}, set.site));
  }
  return join(Construct::any, ways, set.site);
}

bool Conditions::has_few_values(const std::vector<Term>& members) {
  return std::ranges::all_of(members, [&](const Term& member) {
    const Interval range = ranges_.range(member.ref);
    return algebra_.spread(member).terms.size() <= 1 && is_whole(member.ref) &&
           range.upper - range.lower + 1 <= values_per_equation * static_cast<double>(members.size());
  });
}

/// With a binary for each value of a member, this is the assignment polytope.
Term Conditions::each_value_once(const std::vector<Term>& members, Site site) {
  std::map<double, Sum> takers;
  for (const Term& member : members) {
    const Interval range = ranges_.range(member.ref);
    for (int k = 0; std::ceil(range.lower) + k <= range.upper; ++k) {
      const double value = std::ceil(range.lower) + k;
      takers[value].add(graph_, compare(member, {value, value}));
    }
  }
  std::vector<Term> limits;
  for (auto& [value, count] : takers)
    limits.push_back(
        compare(algebra_.store(std::move(count), site), {takers.size() == members.size() ? 1 : -infinity, 1}));
  return join(Construct::all, limits, site);
}

Term Conditions::pairs_differ(const std::vector<Term>& members, bool holds, Site site) {
  std::vector<Term> pairs;
  for (std::size_t a = 0; a < members.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      Watch::step();
      Sum sum = algebra_.spread(members[a]);
      sum.add(graph_, {members[b].ref, site, -1});
      const Term difference = algebra_.store(std::move(sum), site);
      pairs.push_back(holds ? outside({difference.ref, 0, 0}, site) : compare(difference, {0, 0}));
    }
  }
  return join(holds ? Construct::all : Construct::any, pairs, site);
}

Term Conditions::join(Construct kind, const std::vector<Term>& parts, Site site) {
  const double neutral = kind == Construct::all ? 1 : 0;
  std::vector<Term> open;
  std::unordered_set<std::uint32_t> seen;
  for (const Term& part : parts) {
    if (graph_.is_constant(part.ref) && graph_.offset(part.ref) != neutral) return part;
    for (const Term& inner : this->parts(part, kind)) {
      if (!graph_.is_constant(inner.ref) && seen.insert(inner.ref.key()).second) open.push_back(inner);
    }
  }
  if (open.empty()) return algebra_.constant(neutral, site);
  return open.size() == 1 ? open[0] : algebra_.call(kind == Construct::all ? atom::all : atom::any, open, site);
}

bool Conditions::is_whole(Ref ref) {
  if (ref.is_variable() && columns_.integer[ref.index()]) return true;
  if (const auto known = whole_.find(ref.key()); known != whole_.end()) return known->second;
  const bool result = !ref.is_variable() && derive_whole(ref);
  return whole_[ref.key()] = result;
}

bool Conditions::derive_whole(Ref ref) {
  if (is_condition(kind(ref))) return true;
  const auto is_integer = [](double value) { return value == std::floor(value); };
  const bool keeps_whole =
      graph_.is(ref, Graph::Op::sum) || graph_.is(ref, Graph::Op::product) ||
      std::ranges::any_of(std::array{&atom::abs, &atom::max, &atom::min, &atom::square, &atom::choice, &atom::slopes},
                          [&](const Atom* atom) { return algebra_.is_call(ref, *atom); });
  return keeps_whole && std::ranges::all_of(graph_.parameters(ref), is_integer) &&
         std::ranges::all_of(graph_.operands(ref),
                             [&](const Term& t) { return is_integer(t.coefficient) && is_whole(t.ref); });
}

}  // namespace conifer
