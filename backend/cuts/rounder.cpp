#include "backend/cuts/rounder.hpp"

#include <algorithm>
#include <cmath>

namespace conifer {
namespace {

constexpr double least_fraction = 0.02;
constexpr double least_efficacy = 1e-4;
constexpr std::size_t most_divisors = 8;

/// It is measured from the integer above, so that a tiny negative `a`, as on the slack of a large row, keeps its
/// digits.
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

bool Rounder::add_term(int index, double coefficient) {
  const Variable& own = variable(index);
  const bool from_above = own.above < own.below;
  const VariableBound* by_binary = own.range.is_point() ? nullptr : from_above ? own.ceiling : own.floor;
  const double bound = by_binary != nullptr ? by_binary->at_zero : from_above ? own.range.upper : own.range.lower;
  if (std::isinf(bound)) return false;
  side_ -= coefficient * bound;
  size_ += std::abs(coefficient * bound);
  if (by_binary != nullptr) accumulate(by_binary->binary, coefficient * by_binary->slope);
  if (!own.range.is_point())
    (own.is_integer ? integers_ : continuous_)
        .push_back({index, from_above, from_above ? -coefficient : coefficient,
                    std::max(0.0, from_above ? own.above : own.below), own.range.upper - own.range.lower});
  return true;
}

/// Writes 0 = sum of multiplier * (row - its value) as the terms = `side_`.
bool Rounder::transform(Entries multipliers) {
  integers_.clear();
  continuous_.clear();
  sum_.clear();
  side_ = size_ = 0;
  bool bounded = true;
  for (const auto [i, multiplier] : multipliers) {
    for (const Entry& entry : context_.lp.row(i)->entries) accumulate(entry.index, multiplier * entry.value);
    bounded = add_term(static_cast<int>(columns_.size()) + i, -multiplier) && bounded;
  }
  context_.lp.budget().spend(0.1 * static_cast<double>(touched_.size() + multipliers.size()));
  // The continuous columns go first, since their bounds add to the binaries.
  for (const bool integers : {false, true}) {
    // NOLINTNEXTLINE(modernize-loop-convert): `add_term` appends to the list.
    for (std::size_t k = 0; k < touched_.size(); ++k) {
      const int j = touched_[k];
      if (columns_[j].is_integer != integers) continue;
      const auto [coefficient, size] = std::exchange(dense_[j], {});
      // Only what has cancelled is zero. A coefficient that is merely tiny may belong to a huge variable.
      if (std::abs(coefficient) <= 1e-12 * size) continue;
      sum_.push_back({j, coefficient});
      bounded = add_term(j, coefficient) && bounded;
    }
  }
  touched_.clear();
  return bounded;
}

double Rounder::efficacy(double divisor) const {
  const double side = side_ / divisor;
  const double fraction = side - std::floor(side);
  if (fraction < least_fraction || fraction > 1 - least_fraction || size_ > 1e6 * std::abs(divisor)) return 0;
  const double steepness = 1 / (std::abs(divisor) * (1 - fraction));
  double excess = -std::floor(side) - steepness * continuous_value_;
  double squares = steepness * steepness * continuous_squares_;
  for (const Term& term : integers_) {
    const double coefficient = rounded_coefficient(term.coefficient / divisor, fraction);
    excess += coefficient * term.value;
    squares += coefficient * coefficient;
  }
  context_.lp.budget().spend(0.01 * static_cast<double>(integers_.size()));
  return squares > 0 ? excess / std::sqrt(squares) : 0;
}

void Rounder::complement(Term& term) {
  side_ -= term.coefficient * term.width;
  size_ += std::abs(term.coefficient * term.width);
  term = {term.index, !term.from_above, -term.coefficient, term.width - term.value, term.width};
}

std::pair<double, double> Rounder::choose_divisor(double sign) {
  continuous_value_ = continuous_squares_ = 0;
  for (const Term& term : continuous_) {
    if (sign * term.coefficient >= 0) continue;
    continuous_value_ += std::abs(term.coefficient) * term.value;
    continuous_squares_ += term.coefficient * term.coefficient;
  }
  std::pair best{0.0, least_efficacy};
  const auto consider = [&](double divisor) {
    if (const double value = efficacy(divisor); value > best.second) best = {divisor, value};
  };
  std::vector<double> tried;
  for (const Term& term : integers_) {
    const double size = std::abs(term.coefficient);
    if (term.value < 1e-4 || size < 1e-6 || tried.size() == most_divisors || std::ranges::count(tried, size) > 0)
      continue;
    tried.push_back(size);
    consider(sign * size);
  }
  if (const double first = best.first; first != 0) {
    for (const double part : {2, 4, 8}) consider(first / part);
    for (Term& term : integers_) {
      if (term.value < 1e-4 || term.width > 1e4) continue;
      const double before = best.second;
      complement(term);
      consider(best.first);
      if (best.second == before) complement(term);
    }
  }
  return best;
}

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

std::optional<Affine> Rounder::round(Entries multipliers) {
  if (!transform(multipliers)) return std::nullopt;
  std::optional<Affine> best;
  double most = 0;
  for (const double sign : {1, -1}) {
    if (const auto [divisor, efficacy] = choose_divisor(sign); divisor != 0 && efficacy > most) {
      best = cut(divisor);
      most = efficacy;
    }
  }
  return best;
}

}  // namespace conifer
