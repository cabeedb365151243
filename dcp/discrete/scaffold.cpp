#include "dcp/discrete/scaffold.hpp"

#include "dcp/discrete/ranges.hpp"

namespace conifer {
namespace {

/// A big M that is this many times its row's side does the arithmetic more harm than it does the relaxation good.
constexpr double largest_useful_m = 1e7;

}  // namespace

Scaffold::Charge::Charge(Scaffold& scaffold, Span span) : scaffold_(scaffold) {
  ConstructAccount& account =
      scaffold.accounts_.try_emplace({span.begin, span.end}, ConstructAccount{span}).first->second;
  if (std::ranges::find(scaffold.open_, &account) == scaffold.open_.end()) ++account.count;
  scaffold.open_.push_back(&account);
}

Scaffold::Scaffold(const Instance& instance, const DiscreteSettings& chosen,
                   std::function<std::string(int)> column_name)
    : settings(chosen), ranges_(implied_ranges(instance)), column_name_(std::move(column_name)) {
  for (std::size_t j = 0; j < instance.variable_count(); ++j)
    problem.add_variable(instance.lower[j], instance.upper[j], instance.integer[j]);
}

Affine Scaffold::binary() {
  ++open_.back()->binaries;
  return Affine::variable(problem.add_variable(0, 1, true));
}

std::vector<Affine> Scaffold::partition(const Affine& total, std::size_t count) {
  if (count == 1) return {total};
  if (count == 2) {
    const Affine first = binary();
    if (!total.terms.empty() || total.constant != 1) at_most(first, total);
    return {first, total - first};
  }
  std::vector<Affine> parts;
  Affine sum;
  while (parts.size() < count) sum.add(parts.emplace_back(binary()));
  equal(sum, total);
  return parts;
}

int Scaffold::column_for(Affine form) {
  normalize(form.terms);
  if (form.terms.size() == 1 && form.terms[0].value == 1 && form.constant == 0) return form.terms[0].index;
  const Affine alias = variable(range(form));
  equal(form, alias);
  return alias.terms[0].index;
}

Interval Scaffold::range(int column) const {
  return column < std::ssize(ranges_) ? ranges_[column] : Interval{problem.lower[column], problem.upper[column]};
}

Interval Scaffold::range(Affine form) const {
  normalize(form.terms);
  Interval total{form.constant, form.constant};
  for (const Entry& term : form.terms) total = total + term.value * range(term.index);
  return total;
}

void Scaffold::bound_by_cases(const Affine& form, const std::vector<Case>& cases) {
  // An empty range has no ends to take limits from: its case cannot be.
  std::vector<Case> possible;
  for (const Case& each : cases) {
    if (each.range.lower <= each.range.upper) {
      possible.push_back(each);
    } else {
      equal(each.indicator, {});
    }
  }
  limit_by_cases(form, possible, 1);
  limit_by_cases(form, possible, -1);
}

/// The upper limits of `sign` times the form.
void Scaffold::limit_by_cases(const Affine& form, const std::vector<Case>& cases, double sign) {
  const double own = (sign * range(form)).upper;
  Affine limit;
  double largest = -1;  // Of the limits that say something.
  bool uses_own = false;
  for (const Case& each : cases) {
    const double most = (sign * each.range).upper;
    limit.add(each.indicator, std::min(most, own));
    if (most < own) largest = std::max(largest, std::abs(most));
    uses_own = uses_own || most >= own;
  }
  if (largest < 0) return;
  if (!uses_own || std::abs(own) < (settings.branches ? largest_useful_m * std::max(1.0, largest) : infinity)) {
    note(uses_own ? "rows with a big M from bounds" : "rows");
    return at_most(sign * form, limit);
  }
  require_branching(form, sign > 0);
  for (const Case& each : cases) {
    const double most = (sign * each.range).upper;
    if (most >= own) continue;
    const Affine excess = variable(nonnegative_numbers);
    at_most(sign * form - excess, Affine::number(most));
    branch_to_zero(excess, each.indicator);
  }
}

void Scaffold::branch_to_zero(const Affine& form, const Affine& indicator) { add_special_set(1, {indicator, form}); }

void Scaffold::add_special_set(int order, const std::vector<Affine>& members) {
  if (std::ssize(members) <= order) return;
  SpecialSet set{order, {}};
  for (const Affine& member : members) set.columns.push_back(column_for(member));
  problem.sets.push_back(std::move(set));
  note("branching");
}

std::string Scaffold::missing_bound(Affine form, bool is_upper) const {
  normalize(form.terms);
  for (const Entry& term : form.terms) {
    const bool needs_upper = is_upper == (term.value > 0);
    if (std::isinf(needs_upper ? range(term.index).upper : range(term.index).lower))
      return fmt::format("{} has no {} bound", column_name_(term.index), needs_upper ? "upper" : "lower");
  }
  return "a bound is missing";
}

void Scaffold::require_branching(const Affine& form, bool is_upper) const {
  if (settings.branches) return;
  throw MissingBound(Diagnostic{
      span(),
      fmt::format("this cannot be written to a file, because {}; give it one", missing_bound(form, is_upper)),
      {{"`solve` needs none, since it can branch on the alternatives themselves"}}});
}

std::vector<ConstructAccount> Scaffold::accounts() const {
  std::vector<ConstructAccount> list;
  for (const auto& [place, account] : accounts_) list.push_back(account);
  return list;
}

}  // namespace conifer
