#include "backend/relaxation/on_off/perspective_term.hpp"

#include <algorithm>
#include <cmath>

namespace conifer {
namespace {

/// A relative change of the knapsack's multiplier lets its load exceed the capacity by this share of an item.
constexpr double soft = 1e-2;

}  // namespace

PerspectiveTerm::PerspectiveTerm(const OnOffProblem& problem, const OnOffProblem::Term& term, const OnOffNode& node)
    : diagonal(problem.size()), problem_(problem), term_(term), node_(node), head_(problem.size()) {
  for (const Entry& entry : term.head.terms) head_[entry.index] += entry.value;
  for (const auto& variable : problem.variables)
    own_prices_.push_back(variable.price > 0 ? variable.price / term.cost : 0);
}

void PerspectiveTerm::calibrate(std::span<const int> support) {
  double worth = 0;
  double weights = 0;
  for (const int j : support) {
    worth += diagonal[j] * x_[j] * x_[j];
    weights += std::pow(problem_.variables[j].weight, 2);
  }
  worth = std::max(worth, 1e-6 * plain_);
  if (worth > 0 && weights > 0) softness_ = soft * weights / worth;
}

Interval PerspectiveTerm::ratios(int j, double side) const {
  if (term_.is_root) return nonnegative_numbers;
  const Interval range = problem_.variables[j].range;
  return positive_part(side > 0 ? range : Interval{-range.upper, -range.lower});
}

double PerspectiveTerm::ratio(int j, double side) const {
  const Interval allowed = ratios(j, side);
  return diagonal[j] > 0 ? std::clamp(std::sqrt(price(j) / diagonal[j]), allowed.lower, allowed.upper) : allowed.upper;
}

double PerspectiveTerm::fractional_ratio(int j, double direction) const {
  if (!node_.is_open(j)) return 0;
  const double x = x_[j];
  const double found = ratio(j, x != 0 ? x : direction);
  return found < infinity && (std::abs(x) < found || (std::abs(x) == found && x * direction < 0)) ? found : 0;
}

double PerspectiveTerm::share(int j) const { return x_[j] == 0 ? 0 : std::min(1.0, std::abs(x_[j]) / ratio(j, x_[j])); }

double PerspectiveTerm::overload(std::span<const int> support) {
  double load = -node_.capacity - softness_ * (mu_ - anchor);
  give_ = softness_;
  for (const int j : support) {
    const double weight = problem_.variables[j].weight;
    if (!node_.is_open(j) || weight == 0) continue;
    const double found = ratio(j, x_[j]);
    const double z = std::min(1.0, std::abs(x_[j]) / found);
    load += weight * z;
    if (const Interval allowed = ratios(j, x_[j]); z < 1 && found > allowed.lower && found < allowed.upper)
      give_ += weight * weight * z / (2 * price(j));
  }
  return load;
}

/// Newton's method inside a bracket, from the last multiplier.
void PerspectiveTerm::find_multiplier(std::span<const int> support) {
  double most_load = -node_.capacity;
  for (const int j : support) most_load += node_.is_open(j) ? problem_.variables[j].weight : 0;
  Interval bracket{0, anchor + most_load / softness_};
  mu_ = std::max(0.0, std::min(mu_, bracket.upper));
  if (!(bracket.upper > 0)) return;
  bool tried_zero = false;
  for (int step = 0; step < 100; ++step) {
    const double excess = overload(support);
    tried_zero = tried_zero || mu_ == 0;
    (excess > 0 ? bracket.lower : bracket.upper) = mu_;
    if (std::abs(excess) <= 1e-12 * node_.capacity || bracket.upper - bracket.lower <= 1e-15 * bracket.upper) return;
    const double next = mu_ + excess / give_;
    if (next <= 0 && bracket.lower == 0 && !tried_zero) {
      mu_ = 0;
    } else {
      mu_ = next > bracket.lower && next < bracket.upper ? next : (bracket.lower + bracket.upper) / 2;
    }
  }
}

void PerspectiveTerm::evaluate(Point x, std::span<const int> support) {
  x_ = x;
  const std::size_t n = x.size();
  product_ = term_.linear;
  for (const int j : support) {
    const double* column = &term_.matrix[j * n];
    const double factor = x[j];
    for (std::size_t i = 0; i < n; ++i) product_[i] += factor * column[i];
  }
  find_multiplier(support);
  linear_part_ = 0;
  plain_ = term_.constant;
  double head = term_.head.constant;
  double excess = std::isinf(node_.capacity) ? 0 : -mu_ * node_.capacity - softness_ / 2 * std::pow(mu_ - anchor, 2);
  for (const int j : support) {
    linear_part_ += term_.linear[j] * x[j];
    plain_ += (product_[j] + term_.linear[j]) * x[j];
    head += head_[j] * x[j];
    if (const double z = node_.is_open(j) ? share(j) : 0; z > 0)
      excess += diagonal[j] * x[j] * x[j] * (1 / z - 1) + price(j) * z;
  }
  const double quadratic = plain_ + excess;
  const double root = std::sqrt(std::max(quadratic, 1e-30));
  value_ = (term_.is_root ? root : quadratic) - head;
  outer_slope_ = term_.is_root ? 0.5 / root : 1;
}

double PerspectiveTerm::inner_slope(int j, double direction) const {
  const double found = fractional_ratio(j, direction);
  if (found == 0) return 2 * product_[j];
  return 2 * (product_[j] - diagonal[j] * x_[j]) +
         std::copysign(diagonal[j] * found + price(j) / found, x_[j] != 0 ? x_[j] : direction);
}

double PerspectiveTerm::slope_scale(std::span<const int> support) const {
  double largest = 0;
  for (const int j : support)
    largest =
        std::max({largest, 2 * outer_slope_ * (std::abs(product_[j]) + std::abs(term_.linear[j])), std::abs(head_[j])});
  return largest;
}

void PerspectiveTerm::add_hessian(double factor, Entries free, std::span<double> hessian) const {
  const std::size_t size = free.size();
  const double inner = factor * outer_slope_;
  scratch_.resize(size);
  for (std::size_t a = 0; a < size; ++a) {
    const auto [j, direction] = free[a];
    const double* column = &term_.matrix[j * x_.size()];
    for (std::size_t b = a; b < size; ++b) hessian[a * size + b] += 2 * inner * column[free[b].index];
    const double found = fractional_ratio(j, direction);
    if (found > 0) hessian[a * size + a] -= 2 * inner * diagonal[j];
    scratch_[a] = found > 0 ? std::copysign(problem_.variables[j].weight / found, x_[j] != 0 ? x_[j] : direction) : 0;
  }
  if (mu_ > 0) add_outer_product(inner / give_, scratch_, hessian);
  if (!term_.is_root) return;
  for (std::size_t a = 0; a < size; ++a) scratch_[a] = inner_slope(free[a].index, free[a].value);
  add_outer_product(-2 * inner * outer_slope_ * outer_slope_, scratch_, hessian);
}

/// A quadratic is at least the tangent of its remainder, plus its diagonal, plus mu times the knapsack's excess.
///
/// A root N is at least an inner product over a length. By Cauchy and Schwarz, for any r,
/// N(y) sqrt(x'(Q - D)x + the sum of d_j r_j^2 over the j that are on) >= x'(Q - D)y + sum d_j r_j |y_j|,
/// and with r_j = max(|x_j|, ratio_j) the knapsack bounds that sum through mu.
void PerspectiveTerm::add_minorant(double factor, SeparableMinorant& minorant) const {
  const int n = problem_.size();
  const double knapsack = mu_ > 0 ? mu_ * node_.capacity : 0;
  minorant.add_constant(-factor * term_.head.constant);
  for (const Entry& entry : term_.head.terms) minorant.add_slope(entry.index, -factor * entry.value);
  if (!term_.is_root) {
    minorant.add_constant(2 * factor * (term_.constant + linear_part_));
    minorant.add_constant(-factor * (plain_ + knapsack));
    for (int j = 0; j < n; ++j) {
      minorant.add_slope(j, 2 * factor * (product_[j] - diagonal[j] * x_[j]));
      minorant.parts[j].magnitude += 2 * factor * std::abs(term_.linear[j]);
      minorant.parts[j].curvature += factor * diagonal[j];
      minorant.parts[j].price += factor * mu_ * problem_.variables[j].weight;
      minorant.constant += factor * diagonal[j] * x_[j] * x_[j];
    }
    return;
  }
  double length = plain_ + knapsack + 1e-13 * (term_.constant + std::abs(plain_));
  for (int j = 0; j < n; ++j) length -= node_.is_open(j) ? std::min(diagonal[j] * x_[j] * x_[j], price(j)) : 0;
  if (!(length > 0)) return;
  const double unit = factor / std::sqrt(length);
  minorant.add_constant(unit * (term_.constant + linear_part_));
  for (int j = 0; j < n; ++j) {
    minorant.add_slope(j, unit * (product_[j] - (node_.is_open(j) ? diagonal[j] * x_[j] : 0)));
    if (node_.is_open(j))
      minorant.parts[j].kink += unit * std::max(diagonal[j] * std::abs(x_[j]), std::sqrt(diagonal[j] * price(j)));
  }
}

}  // namespace conifer
