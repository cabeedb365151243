#include "backend/interior/standard_form.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include "backend/core/invariant.hpp"

namespace conifer {
namespace {

constexpr int equilibration_rounds = 8;
/// A value below this share of the largest is what rounding has left of 0.
constexpr double least_counted_magnitude = 1e-12;
/// The ratio of a rotated cone's heads comes from a solve that failed, so it is believed only this far.
constexpr double least_head_ratio = 1e-6;
constexpr double most_head_ratio = 1e14;
/// An inequality whose side exceeds this many typical ones is scaled down, or its slack would dwarf all others.
constexpr double largest_scaled_side = 10;
/// The unit of the costs is a typical one, but at least this share of the largest.
constexpr double least_cost_unit = 1e-3;

/// The geometric mean of the magnitudes that are not 0, which a few huge bounds do not sway.
double typical_magnitude(Point values) {
  double logs = 0;
  int count = 0;
  const double noise = least_counted_magnitude * largest_magnitude(values);
  for (const double value : values) {
    if (std::abs(value) <= noise) continue;
    logs += std::log(std::abs(value));
    ++count;
  }
  return count == 0 ? 1 : std::exp(logs / count);
}

/// Kept in the system, a matrix makes a dense block among its members. Eliminated, it makes one among its variables,
/// which costs some digits. So a small one is kept.
bool is_better_eliminated(const ConicProblem& problem, const Cone& cone) {
  constexpr int largest_kept_order = 8;
  if (cone.kind != ConeKind::semidefinite || cone.order() <= largest_kept_order) return false;
  std::vector<Entry> variables;
  for (const Entry& term : problem.terms_of(cone)) variables.push_back({term.index, 1});
  normalize(variables);
  return std::ssize(variables) <= 2LL * cone.size;
}

std::unique_ptr<Barrier> barrier_of(const Cone& cone) {
  return cone.kind == ConeKind::exponential    ? exponential_barrier()
         : cone.kind == ConeKind::power        ? power_barrier(cone.weights[0])
         : cone.kind == ConeKind::semidefinite ? semidefinite_barrier(cone.order())
                                               : second_order_barrier(cone.size);
}

}  // namespace

StandardForm::StandardForm(const ConicProblem& problem, SparseRows hessian, Point typical)
    : p(std::move(hessian)), c(problem.cost), original_rows_(problem.rows.size() + problem.members.size()) {
  if (problem.maximize) std::transform(c.begin(), c.end(), c.begin(), std::negate());
  equations = add_linear(problem, Linear::equations).size;
  bounds = add_linear(problem, Linear::bounds);
  for (const Rows rows : {bounds, add_linear(problem, Linear::inequalities)})
    blocks.push_back({rows, nonnegative_barrier(rows.size)});
  for (const Cone& cone : problem.cones) add_cone(problem, cone, typical);
  equilibrate();
  for (std::size_t k = 0; k < cones_.size(); ++k) {
    const Cone& cone = problem.cones[k];
    if (is_better_eliminated(problem, cone)) {
      matrices.push_back({cones_[k], MatrixCone(cone.order(), a, cones_[k].first)});
    } else {
      blocks.push_back({cones_[k], barrier_of(cone)});
    }
  }
}

void StandardForm::add(Affine slack, Entries origins) {
  normalize(slack.terms);
  for (Entry& entry : slack.terms) entry.value = -entry.value;
  a.append(slack.terms);
  b.push_back(slack.constant);
  origins_.append(origins);
}

/// An inequality with one entry counts as a bound.
StandardForm::Rows StandardForm::add_linear(const ConicProblem& problem, Linear kind) {
  const int first = a.size();
  const bool equalities = kind == Linear::equations;
  const auto add_sides = [&](Entries entries, double lower, double upper, int row) {
    const bool is_bound = entries.size() == 1 && entries[0].value != 0;
    if (kind != (lower == upper ? Linear::equations : is_bound ? Linear::bounds : Linear::inequalities)) return;
    for (const double sign : {1, -1}) {
      const double side = sign > 0 ? lower : upper;
      const Entry origin{row, sign};
      if (std::isfinite(side) && (sign > 0 || !equalities))
        add(Affine{}.add(entries, -side, sign), {&origin, row >= 0 ? 1U : 0U});
    }
  };
  for (int i = 0; i < problem.rows.size(); ++i) {
    const bool trivial = problem.rows[i].empty() && problem.row_lower[i] <= 0 && problem.row_upper[i] >= 0;
    if (!trivial) add_sides(problem.rows[i], problem.row_lower[i], problem.row_upper[i], i);
  }
  for (int j = 0; j < problem.variable_count(); ++j)
    add_sides(std::array{Entry{j, 1}}, problem.lower[j], problem.upper[j], -1);
  return {first, a.size() - first};
}

/// A rotated cone 2 u v >= |y|^2 is the plain cone p u + q v >= |(p u - q v, y)| for any p, q > 0 with p q = 1 / 2. The
/// choice p u = q v keeps the most digits. A matrix has its entries off the diagonal times sqrt(2), so that the product
/// of two vectors is that of their matrices.
void StandardForm::add_cone(const ConicProblem& problem, const Cone& cone, Point typical) {
  invariant(cone.kind != ConeKind::power || cone.size == 3, "a power cone is split before the interior-point method");
  const int first = a.size();
  const int origin = problem.rows.size() + cone.first;
  if (cone.kind == ConeKind::rotated) {
    const Affine u = problem.member(cone.first);
    const Affine v = problem.member(cone.first + 1);
    const double ratio = typical.empty() ? 1 : std::abs(u.at(typical) / v.at(typical));
    const double balance = std::isnormal(ratio) ? std::sqrt(std::clamp(ratio, least_head_ratio, most_head_ratio)) : 1;
    const double p = std::sqrt(0.5) / balance;
    const double q = std::sqrt(0.5) * balance;
    for (const double sign : {1, -1})
      add(p * u + sign * q * v, std::array{Entry{origin, p}, Entry{origin + 1, sign * q}});
  }
  for (int k = a.size() - first; k < cone.size; ++k) {
    const double weight = cone.kind == ConeKind::semidefinite && !cone.is_nonnegative(k) ? std::numbers::sqrt2 : 1;
    add(weight * problem.member(cone.first + k), std::array{Entry{origin + k, weight}});
  }
  cones_.push_back({first, cone.size});
}

/// Ruiz's method: divide each row and column by the root of its largest entry, again and again. The rows of one cone
/// share a factor.
void StandardForm::find_scales() {
  row_scales_.assign(a.size(), 1);
  column_scales_.assign(c.size(), 1);
  for (int round = 0; round < equilibration_rounds; ++round) {
    std::vector<double> rows(a.size());
    std::vector<double> columns(c.size());
    for (int i = 0; i < a.size(); ++i) {
      // A bound takes any scale, so it says nothing about its column's.
      const bool is_bound = a[i].size() == 1 && i < bounds.first + bounds.size;
      for (const Entry& entry : a[i]) {
        const double size = std::abs(entry.value) * row_scales_[i] * column_scales_[entry.index];
        rows[i] = std::max(rows[i], is_bound ? size * size : size);
        if (!is_bound) columns[entry.index] = std::max(columns[entry.index], size);
      }
    }
    for (int j = 0; j < p.size(); ++j) {
      for (const auto [i, value] : p[j])
        columns[j] = std::max(columns[j], std::abs(value) * column_scales_[i] * column_scales_[j]);
    }
    for (const Rows& block : cones_) {
      const auto own = std::span(rows).subspan(block.first, block.size);
      std::fill(own.begin(), own.end(), largest_magnitude(own));
    }
    for (int i = 0; i < a.size(); ++i) row_scales_[i] /= rows[i] > 0 ? std::sqrt(rows[i]) : 1;
    for (std::size_t j = 0; j < c.size(); ++j) column_scales_[j] /= columns[j] > 0 ? std::sqrt(columns[j]) : 1;
  }
}

void StandardForm::equilibrate() {
  find_scales();
  for (int i = 0; i < a.size(); ++i) b[i] *= row_scales_[i];
  constant_scale_ = 1 / typical_magnitude(b);
  SparseRows scaled;
  std::vector<Entry> row;
  for (int i = 0; i < a.size(); ++i) {
    b[i] *= constant_scale_;
    const double excess =
        i >= equations && i < blocks[1].first + blocks[1].size ? std::max(1.0, b[i] / largest_scaled_side) : 1;
    b[i] /= excess;
    row_scales_[i] /= excess;
    row.assign(a[i].begin(), a[i].end());
    for (Entry& entry : row) entry.value *= row_scales_[i] * column_scales_[entry.index];
    scaled.append(row);
  }
  a = std::move(scaled);
  for (std::size_t j = 0; j < c.size(); ++j) c[j] *= column_scales_[j];
  // At a point of size 1, the curvature adds its diagonal to the costs.
  std::vector<double> slopes = c;
  for (int j = 0; j < p.size(); ++j) {
    const auto own = std::ranges::find(p[j], j, &Entry::index);
    if (own != p[j].end())
      slopes[j] = std::abs(c[j]) + own->value * column_scales_[j] * column_scales_[j] / constant_scale_;
  }
  cost_scale_ = 1 / std::max(typical_magnitude(slopes), least_cost_unit * largest_magnitude(slopes));
  for (double& cost : c) cost *= cost_scale_;
  scaled = {};
  for (int j = 0; j < p.size(); ++j) {
    row.assign(p[j].begin(), p[j].end());
    for (Entry& entry : row)
      entry.value *= column_scales_[j] * column_scales_[entry.index] * cost_scale_ / constant_scale_;
    scaled.append(row);
  }
  p = std::move(scaled);
}

std::vector<double> StandardForm::original_point(Point x, double tau) const {
  std::vector<double> point(x.size());
  for (std::size_t j = 0; j < x.size(); ++j) point[j] = x[j] * column_scales_[j] / (constant_scale_ * tau);
  return point;
}

std::vector<double> StandardForm::original_duals(Point z, double tau) const {
  std::vector<double> duals(original_rows_);
  for (int i = 0; i < origins_.size(); ++i) {
    for (const Entry& origin : origins_[i])
      duals[origin.index] += origin.value * z[i] * row_scales_[i] / (cost_scale_ * tau);
  }
  return duals;
}

}  // namespace conifer
