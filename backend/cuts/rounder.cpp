#include "backend/cuts/rounder.hpp"

#include <algorithm>
#include <cmath>
#include "backend/core/invariant.hpp"

namespace conifer {
namespace {

/// A side nearer than this to a whole number gives a weak cut, or one that rounding error has made.
constexpr double least_fraction = 0.02;
constexpr double least_efficacy = 1e-4;
constexpr std::size_t most_divisors = 8;
constexpr double smallest_divisor = 1e-6;
/// If the terms of the side exceed the divisor by this factor, its fraction has too few digits.
constexpr double most_side_over_divisor = 1e6;
/// An integer this near its bound adds nothing to the violation, so it is neither a divisor nor complemented.
constexpr double least_integer_distance = 1e-4;
/// Complementing a wider integer would put a large term into the side.
constexpr double widest_complemented = 1e4;
/// A coefficient below this share of its terms has cancelled. One that is merely tiny may belong to a huge variable.
constexpr double cancelled_coefficient = 1e-12;
constexpr double work_per_summed_term = 0.1;
constexpr double work_per_rounded_term = 0.01;

/// floor(a) + max(0, frac(a) - f) / (1 - f), for the side's fraction f. It is measured from the integer above, so that
/// a tiny negative `a`, as on the slack of a large row, keeps its digits.
double rounded_coefficient(double a, double fraction) {
  const double above = std::floor(a) + 1;
  return above - std::min(1.0, (above - a) / (1 - fraction));
}

}  // namespace

Rounder::Rounder(const CutContext& context) : context_(context), dense_(context.lp.column_count()) {
  const Point x = context.x();
  for (int j = 0; j < std::ssize(x); ++j) {
    Variable column{{context.lower[j], context.upper[j]}, context.integer[j]};
    if (!column.is_integer) {
      column.floor = context.nearest_bound(j, false);
      column.ceiling = context.nearest_bound(j, true);
    }
    column.below = x[j] - (column.floor != nullptr ? column.floor->at(x) : column.range.lower);
    column.above = (column.ceiling != nullptr ? column.ceiling->at(x) : column.range.upper) - x[j];
    columns_.push_back(column);
  }
  for (int i = 0; i < context.lp.row_count(); ++i) {
    const LpRow& row = *context.lp.row(i);
    const auto is_whole = [](double value) { return value == std::round(value); };
    const bool is_integer =
        is_whole(row.lower) && is_whole(row.upper) &&
        std::ranges::all_of(row.entries, [&](const Entry& e) { return context.integer[e.index] && is_whole(e.value); });
    const double value = dot(row.entries, x);
    rows_.push_back({{row.lower, row.upper}, is_integer, value - row.lower, row.upper - value});
  }
}

const Rounder::Variable& Rounder::variable(int index) const {
  return index < std::ssize(columns_) ? columns_[index] : rows_[index - columns_.size()];
}

void Rounder::accumulate(int column, double value) {
  Sum& sum = dense_[column];
  if (sum.size == 0) touched_.push_back(column);
  sum.value += value;
  sum.size += std::abs(value);
}

/// Writes c x as c bound + c y, or as c bound - c y from an upper bound, and moves the constant to the side. A bound
/// at_zero + slope z also adds c slope to the coefficient of z. Returns false if the variable has no bound.
bool Rounder::add_term(int index, double coefficient) {
  const Variable& own = variable(index);
  const bool from_above = own.above < own.below;
  const VariableBound* by_binary = own.range.is_point() ? nullptr : from_above ? own.ceiling : own.floor;
  const double bound = by_binary != nullptr ? by_binary->at_zero : from_above ? own.range.upper : own.range.lower;
  if (std::isinf(bound)) return false;
  side_ -= coefficient * bound;
  size_ += std::abs(coefficient * bound);
  if (by_binary != nullptr) accumulate(by_binary->binary, coefficient * by_binary->slope);
  if (own.range.is_point()) return true;
  std::vector<Term>& terms = own.is_integer ? integers_ : continuous_;
  terms.push_back({index, from_above, from_above ? -coefficient : coefficient,
                   std::max(0.0, from_above ? own.above : own.below), own.range.upper - own.range.lower});
  return true;
}

/// Writes 0 = sum of multiplier * (row - its value) as the terms = `side_`. Returns false if a variable in it has no
/// bound.
bool Rounder::transform(Entries multipliers) {
  integers_.clear();
  continuous_.clear();
  sum_.clear();
  side_ = size_ = 0;
  bool bounded = true;
  for (const auto [i, multiplier] : multipliers) {
    for (const Entry& entry : context_.lp.row(i)->entries) accumulate(entry.index, multiplier * entry.value);
    bounded &= add_term(static_cast<int>(columns_.size()) + i, -multiplier);
  }
  context_.lp.budget().spend(work_per_summed_term * static_cast<double>(touched_.size() + multipliers.size()));
  // The continuous columns go first, since their bounds add to the binaries.
  for (const bool integers : {false, true}) {
    // NOLINTNEXTLINE(modernize-loop-convert): `add_term` appends to the list.
    for (std::size_t k = 0; k < touched_.size(); ++k) {
      const int j = touched_[k];
      if (columns_[j].is_integer != integers) continue;
      const auto [coefficient, size] = std::exchange(dense_[j], {});
      if (std::abs(coefficient) <= cancelled_coefficient * size) continue;
      sum_.push_back({j, coefficient});
      bounded &= add_term(j, coefficient);
    }
  }
  touched_.clear();
  return bounded;
}

/// The violation of `cut(divisor)` over its length, both in the distances y, without forming it.
double Rounder::efficacy(double divisor) const {
  const double side = side_ / divisor;
  const double fraction = side - std::floor(side);
  if (fraction < least_fraction || fraction > 1 - least_fraction) return 0;
  if (size_ > most_side_over_divisor * std::abs(divisor)) return 0;
  const double steepness = 1 / (std::abs(divisor) * (1 - fraction));
  double excess = -std::floor(side) - steepness * continuous_value_;
  double squares = steepness * steepness * continuous_squares_;
  for (const Term& term : integers_) {
    const double coefficient = rounded_coefficient(term.coefficient / divisor, fraction);
    excess += coefficient * term.value;
    squares += coefficient * coefficient;
  }
  context_.lp.budget().spend(work_per_rounded_term * static_cast<double>(integers_.size()));
  return squares > 0 ? excess / std::sqrt(squares) : 0;
}

/// a y = a width - a (width - y).
void Rounder::complement(Term& term) {
  side_ -= term.coefficient * term.width;
  size_ += std::abs(term.coefficient * term.width);
  term = {term.index, !term.from_above, -term.coefficient, term.width - term.value, term.width};
}

void Rounder::keep_if_better(double divisor, Divisor& best) const {
  const double own = efficacy(divisor);
  if (own > best.efficacy) best = {divisor, own};
}

/// Complements each integer in turn, and takes that back unless the cut gains.
void Rounder::try_complements(Divisor& best) {
  for (Term& term : integers_) {
    if (term.value < least_integer_distance || term.width > widest_complemented) continue;
    const double before = best.efficacy;
    complement(term);
    keep_if_better(best.value, best);
    if (best.efficacy == before) complement(term);
  }
}

/// The candidates are the coefficients of the integers that are off their bounds, and then a half, a quarter and an
/// eighth of the best of those.
Rounder::Divisor Rounder::choose_divisor(double sign, double meant) {
  continuous_value_ = continuous_squares_ = 0;
  for (const Term& term : continuous_) {
    if (sign * term.coefficient >= 0) continue;
    continuous_value_ += std::abs(term.coefficient) * term.value;
    continuous_squares_ += term.coefficient * term.coefficient;
  }
  Divisor best{0, least_efficacy};
  std::vector<double> tried;
  if (meant > 0) keep_if_better(sign * tried.emplace_back(meant), best);
  for (const Term& term : integers_) {
    const double size = std::abs(term.coefficient);
    if (term.value < least_integer_distance || size < smallest_divisor) continue;
    if (tried.size() == most_divisors || std::ranges::count(tried, size) > 0) continue;
    tried.push_back(size);
    keep_if_better(sign * size, best);
  }
  if (best.value == 0) return best;
  const double whole = best.value;
  for (const double parts : {2, 4, 8}) keep_if_better(whole / parts, best);
  try_complements(best);
  return best;
}

/// Adds factor * y to a form, with the distance y written in the LP's columns again.
void Rounder::add_distance(Affine& form, const Term& term, double factor) const {
  const Variable& own = variable(term.index);
  const double scale = term.from_above ? -factor : factor;
  if (term.index < std::ssize(columns_)) {
    form.terms.push_back({term.index, scale});
  } else {
    form.add(context_.lp.row(term.index - static_cast<int>(columns_.size()))->entries, 0, scale);
  }
  if (const VariableBound* bound = term.from_above ? own.ceiling : own.floor) {
    form.terms.push_back({bound->binary, -scale * bound->slope});
    form.constant -= scale * bound->at_zero;
  } else {
    form.constant -= scale * (term.from_above ? own.range.upper : own.range.lower);
  }
}

Affine Rounder::cut(double divisor) const {
  invariant(divisor != 0, "a row is rounded only after a divisor was found");
  const double side = side_ / divisor;
  const double fraction = side - std::floor(side);
  Affine form = Affine::number(-std::floor(side));
  for (const Term& term : integers_) {
    if (const double coefficient = rounded_coefficient(term.coefficient / divisor, fraction); coefficient != 0)
      add_distance(form, term, coefficient);
  }
  for (const Term& term : continuous_) {
    if (term.coefficient / divisor < 0) add_distance(form, term, term.coefficient / divisor / (1 - fraction));
  }
  return form;
}

std::optional<Affine> Rounder::round(Entries multipliers, double meant_divisor) {
  const bool is_bounded = transform(multipliers);
  if (!is_bounded) return std::nullopt;
  std::optional<Affine> best;
  double most = 0;
  for (const double sign : {1, -1}) {
    const Divisor divisor = choose_divisor(sign, meant_divisor);
    if (divisor.value == 0 || divisor.efficacy <= most) continue;
    best = cut(divisor.value);
    most = divisor.efficacy;
  }
  return best;
}

}  // namespace conifer
