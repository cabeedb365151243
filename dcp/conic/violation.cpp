#include "dcp/conic/violation.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "dcp/conic/accurate_sum.hpp"
#include "dcp/conic/spectrum.hpp"

namespace conifer {
namespace {

/// What the doubles of a computed point may put a form off by, relative to its continuous terms.
constexpr double rounding_of_a_point = 1e-13;
/// What the doubles of a norm or an eigenvalue may be off by, relative to the cone's members.
constexpr double rounding_of_a_cone = 1e-15;
/// An allowance for rounding beyond this share of a form's own data would swallow them.
constexpr double largest_allowance = 1e-3;

/// The terms of a form at a point. Those of known variables, such as integers, are exact, and count as data.
struct Terms {
  double magnitude = 0;  ///< The sum of the other terms' magnitudes.
  double largest = 0;
  double known = 0;
  bool are_known = true;

  Terms(Entries entries, Point x, const auto& is_known) {
    for (const Entry& entry : entries) {
      const double term = entry.value * x[entry.index];
      largest = std::max(largest, std::abs(term));
      if (is_known(entry.index)) {
        known += term;
      } else {
        magnitude += std::abs(term);
        are_known = false;
      }
    }
  }

  /// The scale at which the tolerance covers one unit's share and the rounding error.
  [[nodiscard]] double scale_in_units(double constant) const {
    const double allowance = rounding_of_a_point * magnitude;
    const bool swallows = allowance > largest_allowance * std::max(1.0, std::abs(constant + known));
    return swallows ? 1 : 1 + allowance / feasibility_tolerance;
  }
};

/// Of `prod head_k ^ weight_k >= length`.
double mean_violation(Point heads, Point weights, Point scales, double length, double length_scale) {
  double negativity = 0;
  double mean = 1;
  for (std::size_t k = 0; k < heads.size(); ++k) {
    negativity = std::max(negativity, -heads[k] / std::max(1.0, scales[k]));
    mean *= std::pow(std::max(0.0, heads[k]), weights[k]);
  }
  if (mean >= length * (1 - rounding_of_a_cone)) return negativity;
  double shortfall = (length - mean) / length_scale;
  for (std::size_t k = 0; k < heads.size(); ++k) {
    if (scales[k] == 0) continue;
    double others = 1;
    for (std::size_t i = 0; i < heads.size(); ++i) others *= i == k ? 1 : std::pow(std::max(0.0, heads[i]), weights[i]);
    shortfall = std::min(shortfall, (std::pow(length / others, 1 / weights[k]) - heads[k]) / scales[k]);
  }
  return std::max(negativity, shortfall);
}

double exponential_violation(Point x, Point scales) {
  const double negativity = std::max({0.0, -x[0] / std::max(1.0, scales[0]), -x[1] / std::max(1.0, scales[1])});
  // The point is repaired by lowering x2 on the face x1 = 0, by lowering x2 where it is, or by raising x0.
  const double unit = std::max(1.0, scales[2]);
  double shortfall = std::max(x[1] > 0 ? x[1] / scales[1] : 0, x[2] / unit);
  if (x[1] > 0 && x[0] > 0) shortfall = std::min(shortfall, (x[2] - x[1] * std::log(x[0] / x[1])) / unit);
  if (x[1] > 0 && scales[0] > 0) shortfall = std::min(shortfall, (x[1] * std::exp(x[2] / x[1]) - x[0]) / scales[0]);
  return std::max(negativity, shortfall);
}

/// The least eigenvalue of D M D with D = diag(scale_ii)^(-1/2), which is -e where M + e diag(scale_ii) is singular.
/// A matrix so large that this has no digits left proves nothing.
double matrix_violation(Point triangle, int order, Point scales) {
  std::vector<double> scaled;
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j <= i; ++j) {
      const double both = std::max(1.0, scales[triangle_index(i, i)]) * std::max(1.0, scales[triangle_index(j, j)]);
      scaled.push_back(triangle[scaled.size()] / std::sqrt(both));
    }
  }
  return rounding_of_a_cone * largest_magnitude(scaled) - symmetric_eigenvalues(scaled, order).front();
}

std::vector<double> values_of(const SpecialSet& set, Point x) {
  std::vector<double> values;
  for (const int j : set.columns) values.push_back(x[j]);
  return values;
}

/// The worst violation of a row or a cone, each over the scale that `scale_of(form, terms, constant)` gives it. The
/// forms are numbered with the rows first, and the cones' members after them.
double worst_form(const ConicProblem& problem, Point x, bool with_integrality, const auto& scale_of) {
  double worst = 0;
  const auto record = [&](double violation) { worst = std::isnan(violation) ? infinity : std::max(worst, violation); };
  const auto is_known = [&](int j) {
    return (with_integrality && problem.integer[j]) || problem.lower[j] == problem.upper[j];
  };
  for (int i = 0; i < problem.rows.size(); ++i) {
    const AccurateSum activity = AccurateSum().add(problem.rows[i], x);
    for (const auto& [side, sign] : {std::pair(problem.row_lower[i], -1), std::pair(problem.row_upper[i], 1)}) {
      const double excess = sign * AccurateSum(activity).add(-side).value();
      if (!(excess <= 0)) record(excess / scale_of(i, Terms(problem.rows[i], x, is_known), -side));
    }
  }
  std::vector<double> values;
  std::vector<double> scales;
  for (const Cone& cone : problem.cones) {
    values.clear();
    scales.clear();
    for (int k = cone.first; k < cone.first + cone.size; ++k) {
      const Terms terms(problem.members[k], x, is_known);
      const bool is_exact_head = terms.are_known && cone.is_nonnegative(k - cone.first) && cone.heads() > 1;
      const bool is_exact = is_exact_head || (terms.are_known && cone.kind == ConeKind::exponential);
      values.push_back(accurate_value(problem.members[k], problem.member_constant[k], x));
      scales.push_back(is_exact ? 0 : scale_of(problem.rows.size() + k, terms, problem.member_constant[k]));
    }
    record(cone_violation(cone, values, scales));
  }
  return worst;
}

}  // namespace

double norm(Point values) {
  double squares = 0;
  for (const double value : values) squares += value * value;
  if (squares > 1e-280 && squares < 1e280) return std::sqrt(squares);
  double length = 0;
  for (const double value : values) length = std::hypot(length, value);
  return length;
}

double cone_violation(const Cone& cone, Point values, Point scales) {
  if (cone.kind == ConeKind::exponential) return exponential_violation(values, scales);
  if (cone.kind == ConeKind::semidefinite) return matrix_violation(values, cone.order(), scales);
  const double length = norm(values.subspan(cone.heads()));
  const double length_scale = std::max(1.0, largest_magnitude(scales.subspan(cone.heads())));
  if (cone.kind == ConeKind::second_order) return std::max(0.0, length - values[0]) / std::max(scales[0], length_scale);
  if (cone.kind == ConeKind::power)
    return mean_violation(values.first(cone.heads()), cone.weights, scales, length, length_scale);
  return mean_violation(std::array{2 * values[0], values[1]}, std::array{0.5, 0.5},
                        std::array{2 * scales[0], scales[1]}, length, length_scale);
}

std::size_t heaviest_window(Point values, std::size_t order) {
  std::size_t best = 0;
  double most = -1;
  for (std::size_t first = 0; first + order <= values.size(); ++first) {
    double weight = 0;
    for (const double value : values.subspan(first, order)) weight += std::abs(value);
    if (weight > most) best = first;
    most = std::max(most, weight);
  }
  return best;
}

double special_set_violation(Point values, std::size_t order) {
  if (values.size() <= order) return 0;
  const std::size_t first = heaviest_window(values, order);
  return std::max(largest_magnitude(values.first(first)), largest_magnitude(values.subspan(first + order)));
}

std::size_t keep_heaviest_window(const SpecialSet& set, Point x, std::vector<double>& lower,
                                 std::vector<double>& upper) {
  const std::size_t first = heaviest_window(values_of(set, x), set.order);
  for (std::size_t k = 0; k < set.columns.size(); ++k) {
    if (k >= first && k < first + set.order) continue;
    lower[set.columns[k]] = std::max(lower[set.columns[k]], 0.0);
    upper[set.columns[k]] = std::min(upper[set.columns[k]], 0.0);
  }
  return first;
}

double max_violation(const ConicProblem& problem, Point x, bool with_integrality) {
  if (largest_magnitude(x.first(problem.variable_count())) == infinity) return infinity;
  double worst = 0;
  for (int j = 0; j < problem.variable_count(); ++j) {
    worst = std::max({worst, problem.lower[j] - x[j], x[j] - problem.upper[j]});
    if (with_integrality && problem.integer[j]) worst = std::max(worst, std::abs(x[j] - std::round(x[j])));
  }
  for (const SpecialSet& set : problem.sets) {
    if (with_integrality) worst = std::max(worst, special_set_violation(values_of(set, x), set.order));
  }
  const auto in_units = [](int /*form*/, const Terms& terms, double constant) {
    return terms.scale_in_units(constant);
  };
  return std::max(worst, worst_form(problem, x, with_integrality, in_units));
}

double violation_of_terms(const ConicProblem& problem, Point x, Point least_scales) {
  return worst_form(problem, x, true, [&](int form, const Terms& terms, double constant) {
    return std::max({least_scales[form], terms.largest, std::abs(constant)});
  });
}

}  // namespace conifer
