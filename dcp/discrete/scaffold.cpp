#include "dcp/discrete/scaffold.hpp"

#include "dcp/sizes.hpp"

namespace conifer {
namespace {

/// A big M that is this many times its row's side does the arithmetic more harm than it does the relaxation good.
constexpr double largest_useful_m = 1e7;
/// A bound is far if it is this many times its variable's size, which is only an estimate.
constexpr double far_multiple = 1e8;
/// It is also far from here on, for the data may suggest no size, or only idle ones. To call a bound far is always
/// safe, since branching is exact.
constexpr double far_bound = 1e10;
/// Stands for a declared bound that is infinite. No coefficient brings it back among the finite ones.
constexpr double vast_bound = 1e100;

}  // namespace

Scaffold::Charge::Charge(Scaffold& scaffold, Span span) : scaffold_(scaffold) {
  ConstructAccount& account =
      scaffold.accounts_.try_emplace({span.begin, span.end}, ConstructAccount{span}).first->second;
  if (std::ranges::find(scaffold.open_, &account) == scaffold.open_.end()) ++account.count;
  scaffold.open_.push_back(&account);
}

Scaffold::Scaffold(const Instance& instance, const DiscreteSettings& chosen,
                   std::function<std::string(int)> column_name)
    : settings(chosen), implied_(instance), sizes_(variable_sizes(instance)), column_name_(std::move(column_name)) {
  for (std::size_t j = 0; j < instance.variable_count(); ++j) {
    Interval own = implied_.of(problem.add_variable(instance.lower[j], instance.upper[j], instance.integer[j]));
    if (settings.branches && std::isfinite(instance.lower[j])) own.lower = std::max(own.lower, -vast_bound);
    if (settings.branches && std::isfinite(instance.upper[j])) own.upper = std::min(own.upper, vast_bound);
    ranges_.push_back(own);
  }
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

Interval Scaffold::near(int column, Interval range) const {
  const double own_size = size(Affine::variable(column));
  // The end that is nearer to 0 gives a size too, as the variable is never smaller.
  const double least = magnitude(range).lower;
  const double far = own_size > 0 ? std::min(far_bound, far_multiple * std::max(own_size, least)) : far_bound;
  if (range.is_point()) return range;
  return {range.lower <= -far ? -infinity : range.lower, range.upper >= far ? infinity : range.upper};
}

Interval Scaffold::near_range(Affine form) const {
  normalize(form.terms);
  Interval total{form.constant, form.constant};
  for (const Entry& term : form.terms) total = total + term.value * near(term.index, range(term.index));
  return total;
}

Interval Scaffold::range_given(int column, Affine indicator) {
  normalize(indicator.terms);
  if (indicator.terms.size() != 1 || indicator.terms[0].index >= std::ssize(ranges_)) return usable_range(column);
  const std::pair premise(indicator.terms[0].index, (1 - indicator.constant) / indicator.terms[0].value);
  const auto [known, is_new] = consequences_.try_emplace(premise);
  if (is_new) known->second = implied_.given(premise.first, premise.second);
  const auto found = std::ranges::lower_bound(known->second, column, {}, &std::pair<int, Interval>::first);
  return found != known->second.end() && found->first == column ? usable(column, found->second) : usable_range(column);
}

double Scaffold::size(const Affine& form) const {
  double largest = 0;
  for (const auto [j, value] : form.terms) {
    if (j < std::ssize(sizes_)) largest = std::max(largest, std::abs(value) * sizes_[j]);
  }
  return largest;
}

void Scaffold::keep_between(const Affine& form, Interval range, const Affine& one) {
  if (range.is_point()) return equal(form, range.lower * one);
  if (std::isfinite(range.lower)) at_most(range.lower * one, form);
  if (std::isfinite(range.upper)) at_most(form, range.upper * one);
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
  double smallest = infinity;
  bool uses_own = false;
  for (const Case& each : cases) {
    const double most = (sign * each.range).upper;
    limit.add(each.indicator, std::min(most, own));
    if (most < own) largest = std::max(largest, std::abs(most));
    if (most < own) smallest = std::min(smallest, std::abs(most));
    uses_own = uses_own || most >= own;
  }
  if (largest < 0) return;
  const double largest_m = settings.branches ? largest_useful_m * std::max(1.0, largest) : infinity;
  const bool is_own_usable = std::abs(usable_range(sign * form).upper) < largest_m;
  // The limit of one case is the big M of the others.
  const bool has_far_case = settings.branches && largest >= std::max(far_bound, largest_useful_m * smallest);
  if ((!uses_own || is_own_usable) && !has_far_case) {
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
