#include "backend/units/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "backend/core/kernels.hpp"
#include "backend/units/spread.hpp"

namespace conifer {
namespace {

/// Sizes within two binary digits of each other agree.
constexpr double agreement = 2;
/// Sizes are wanted only to a digit or so, which takes few steps from a good start.
constexpr int reweightings = 5;
constexpr int steps_per_weighting = 8;
constexpr double fit_accuracy = 1e-3;
constexpr double settled_digits = 1;
constexpr double work_per_weighed_equation = 0.003;

/// The weight with which a squared residual has the slope of the robust loss. At the distance d, counted in agreements,
/// that is 1 / (1 + d^2) for Cauchy's loss and 1 / max(1, d) for Huber's.
double weight_at(const Evidence::Trust& trust, double residual) {
  const Evidence::Pull& pull = residual > agreement / 4 ? trust.above : trust.below;
  const double distance = std::abs(residual) / agreement;
  return pull.weight / (pull.lets_go ? 1 + distance * distance : std::max(1.0, distance));
}

/// The least squares of the equations A x = b, with the weights W that they have at a point.
class WeightedFit {
 public:
  WeightedFit(const Evidence::Equations& equations, Point x)
      : equations_(equations), gradient_(x.size()), anchors_(x.size()) {
    for (const Evidence::Equation& own : equations.values) {
      const double residual = x[own.first] - own.target;
      const double weight = weigh(own, residual);
      anchors_[own.first] += weight;
      gradient_[own.first] -= weight * residual;
    }
    diagonal_ = anchors_;
    links_.reserve(equations.differences.size());
    for (const Evidence::Equation& own : equations.differences) {
      const double residual = x[own.first] - x[own.second] - own.target;
      const double weight = links_.emplace_back(Link{own.first, own.second, weigh(own, residual)}).weight;
      diagonal_[own.first] += weight;
      diagonal_[own.second] += weight;
      gradient_[own.first] -= weight * residual;
      gradient_[own.second] += weight * residual;
    }
    for (int i = 0; i < equations.terms.size(); ++i) {
      const double residual = dot(equations.terms[i], x) - equations.sums[i].target;
      const double weight = sum_weights_.emplace_back(weigh(equations.sums[i], residual));
      for (const auto [j, value] : equations.terms[i]) {
        diagonal_[j] += weight * value * value;
        gradient_[j] -= weight * value * residual;
      }
    }
  }

  /// Conjugate gradients on A'WA x = A'Wb, with its diagonal D as the preconditioner. With g = A'W(b - Ax), each step
  /// goes along p = g/D + (g'g/D) / (the same of the step before) * p, to the minimum on that line.
  void improve(std::vector<double>& x, Budget& budget) {
    const int size = static_cast<int>(x.size());
    std::vector<double> inverse(size);
    std::vector<double> scaled(size);
    std::vector<double> direction(size);
    std::vector<double> product(size);
    for (int j = 0; j < size; ++j) inverse[j] = diagonal_[j] > 0 ? 1 / diagonal_[j] : 0;
    double last_slope = infinity;
    for (int iteration = 0; iteration < steps_per_weighting; ++iteration) {
      budget.spend(work_per_weighed_equation * static_cast<double>(equations_.size()));
      for (int j = 0; j < size; ++j) scaled[j] = gradient_[j] * inverse[j];
      const double slope = wide::inner_product(scaled.data(), gradient_.data(), size);
      if (slope <= fit_accuracy * fit_accuracy * squares_) return;
      const double kept = slope / std::exchange(last_slope, slope);
      for (int j = 0; j < size; ++j) direction[j] = scaled[j] + kept * direction[j];
      multiply(direction, product);
      const double step = slope / wide::inner_product(direction.data(), product.data(), size);
      if (!std::isfinite(step)) return;
      wide::add_multiple(step, direction.data(), x.data(), size);
      wide::add_multiple(-step, product.data(), gradient_.data(), size);
      squares_ -= step * slope;
      if (squares_ <= 0) return;
    }
  }

 private:
  struct Link {
    int first;
    int second;
    double weight;
  };

  double weigh(const Evidence::Equation& equation, double residual) {
    const double weight = weight_at(*equation.trust, residual);
    squares_ += weight * residual * residual;
    return weight;
  }

  /// A'WA p.
  void multiply(Point p, std::vector<double>& product) const {
    for (std::size_t j = 0; j < p.size(); ++j) product[j] = anchors_[j] * p[j];
    for (const auto [first, second, weight] : links_) {
      const double pull = weight * (p[first] - p[second]);
      product[first] += pull;
      product[second] -= pull;
    }
    for (int i = 0; i < equations_.terms.size(); ++i) {
      const double pull = sum_weights_[i] * dot(equations_.terms[i], p);
      for (const auto [j, value] : equations_.terms[i]) product[j] += pull * value;
    }
  }

  const Evidence::Equations& equations_;
  std::vector<double> gradient_;
  std::vector<double> anchors_;  ///< For each unknown, the weight of the equations that have it alone.
  std::vector<double> diagonal_;
  std::vector<Link> links_;
  std::vector<double> sum_weights_;
  double squares_ = 0;
};

}  // namespace

void Evidence::add_value(int unknown, double target, const Trust& trust) {
  if (std::isfinite(target)) equations_.values.push_back({unknown, -1, target, &trust});
}

void Evidence::add_difference(int first, int second, double target, const Trust& trust) {
  if (std::isfinite(target)) equations_.differences.push_back({first, second, target, &trust});
}

void Evidence::add_balance(Entries sum, const Trust& trust) {
  equations_.sums.push_back({-1, -1, 0, &trust});
  equations_.terms.append(sum);
}

/// Iteratively reweighted least squares.
std::vector<double> Evidence::weigh(Point defaults, Care care, Budget& budget) {
  const bool has_grown = std::exchange(estimated_equations_, equations_.size()) != equations_.size();
  if (has_grown || std::ssize(estimate_) != unknowns_) estimate_ = spread_values(equations_, unknowns_, defaults);
  std::vector<double> values = estimate_;
  for (int round = 0; round < reweightings && care == Care::fit; ++round) {
    const std::vector<double> before = values;
    WeightedFit(equations_, before).improve(values, budget);
    const auto has_settled = [](double a, double b) { return std::abs(a - b) < settled_digits; };
    if (std::ranges::equal(values, before, has_settled)) break;
  }
  return values;
}

}  // namespace conifer
