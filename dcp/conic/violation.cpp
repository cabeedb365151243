#include "dcp/conic/violation.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "dcp/conic/spectrum.hpp"

namespace conifer {
namespace {

/// What a form's violation is measured against. The terms of known variables, such as integers, earn no tolerance
/// beyond their rounding error, or a big M would leak.
struct Scale {
  double terms = 1;
  double constant = 0;   ///< With the known terms.
  bool is_exact = true;  ///< All terms are known.

  Scale(Entries entries, double offset, Point x, const auto& is_known) : constant(offset) {
    for (const Entry& entry : entries) {
      const double term = entry.value * x[entry.index];
      const bool known = is_known(entry.index);
      terms = std::max(terms, (known ? 1e-8 : 1) * std::abs(term));
      constant += known ? term : 0;
      is_exact = is_exact && known;
    }
  }
};

/// Of `prod head_k ^ weight_k >= length`.
double mean_violation(Point heads, Point weights, Point scales, double length) {
  double negativity = 0;
  double mean = 1;
  for (std::size_t k = 0; k < heads.size(); ++k) {
    negativity = std::max(negativity, -heads[k] / std::max(1.0, scales[k]));
    mean *= std::pow(std::max(0.0, heads[k]), weights[k]);
  }
  if (mean >= length) return negativity;
  double shortfall = (length - mean) / std::max(1.0, length);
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

std::vector<double> values_of(const SpecialSet& set, Point x) {
  std::vector<double> values;
  for (const int j : set.columns) values.push_back(x[j]);
  return values;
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
  switch (cone.kind) {
    case ConeKind::second_order: {
      const double length = norm(values.subspan(1));
      return std::max(0.0, length - values[0]) / std::max({1.0, scales[0], length});
    }
    case ConeKind::exponential: return exponential_violation(values, scales);
    case ConeKind::power:
      return mean_violation(values.first(cone.heads()), cone.weights, scales, norm(values.subspan(cone.heads())));
    case ConeKind::semidefinite: {
      return -symmetric_eigenvalues(values, cone.order()).front() / std::max(1.0, largest_magnitude(values));
    }
    case ConeKind::rotated:
      return mean_violation(std::array{2 * values[0], values[1]}, std::array{0.5, 0.5},
                            std::array{2 * scales[0], scales[1]}, norm(values.subspan(2)));
  }
  return infinity;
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
  double worst = 0;
  const auto record = [&](double violation) { worst = std::isnan(violation) ? infinity : std::max(worst, violation); };
  const auto is_whole = [&](int j) { return with_integrality && problem.integer[j]; };
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (!std::isfinite(x[j])) return infinity;
    const double size = is_whole(j) ? 1 : std::max(1.0, std::abs(x[j]));
    record(std::max(problem.lower[j] - x[j], x[j] - problem.upper[j]) / size);
    if (is_whole(j)) record(std::abs(x[j] - std::round(x[j])));
  }
  for (int i = 0; i < problem.rows.size(); ++i) {
    const double activity = dot(problem.rows[i], x);
    const double excess = std::max(problem.row_lower[i] - activity, activity - problem.row_upper[i]);
    if (!(excess <= 0)) record(excess / Scale(problem.rows[i], 0, x, is_whole).terms);
  }
  for (const SpecialSet& set : problem.sets) {
    if (with_integrality) record(special_set_violation(values_of(set, x), set.order));
  }
  const auto is_known = [&](int j) { return is_whole(j) || problem.lower[j] == problem.upper[j]; };
  std::vector<double> scales;
  for (const Cone& cone : problem.cones) {
    scales.clear();
    for (int k = cone.first; k < cone.first + cone.size; ++k) {
      const Scale scale(problem.members[k], problem.member_constant[k], x, is_known);
      scales.push_back(scale.is_exact ? 0 : std::max(scale.terms, std::abs(scale.constant)));
    }
    record(cone_violation(cone, problem.member_values(cone, x), scales));
  }
  return worst;
}

}  // namespace conifer
