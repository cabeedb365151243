#include "backend/driver/ranging.hpp"

#include <Eigen/SparseLU>

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/lp/linear_program.hpp"

namespace conifer {
namespace {

/// An entry of the tableau below this share of its terms is their rounding error.
constexpr double tableau_noise = 1e-10;

Point as_point(const Eigen::VectorXd& vector) { return {vector.data(), static_cast<std::size_t>(vector.size())}; }

/// Narrows the steps t to those with  room + t·rate >= 0.
void keep_room(Interval& steps, double room, double rate) {
  const double end = -std::max(0.0, room) / rate;
  steps =
      rate > 0 ? Interval{std::max(steps.lower, end), steps.upper} : Interval{steps.lower, std::min(steps.upper, end)};
}

}  // namespace

struct Ranging::Factors {
  Eigen::SparseLU<Eigen::SparseMatrix<double>> lu;
  Eigen::VectorXd row_sizes;    ///< The largest entry of each row of the basis,
  Eigen::VectorXd place_sizes;  ///< and of each column.

  /// With the basis or its transpose. Entries whose terms are lost beside the largest become 0.
  [[nodiscard]] Eigen::VectorXd solve(const Eigen::VectorXd& side, bool is_transposed) {
    if (side.size() == 0) return side;
    const Eigen::VectorXd result =
        is_transposed ? Eigen::VectorXd(lu.transpose().solve(side)) : Eigen::VectorXd(lu.solve(side));
    const Eigen::ArrayXd terms = result.array().abs() * (is_transposed ? row_sizes : place_sizes).array();
    return (terms > tolerance::noise * terms.maxCoeff()).select(result, 0);
  }
};

Ranging::Ranging(const ConicProblem& lp, Basis basis)
    : lp_(lp), basis_(std::move(basis)), columns_(lp.rows.transposed(lp.variable_count())) {
  for (int i = 0; i < lp.rows.size(); ++i) columns_.append(std::array{Entry{i, -1}});
  if (basis_.empty()) {
    Budget budget;
    LinearProgram own(lp, budget);
    if (own.solve() != LpStatus::optimal) return;
    basis_ = own.basis();
  }
  factor();
  if (!is_valid()) return;
  // B x_B = -N x_N, and B'y = c_B.
  Eigen::VectorXd side = Eigen::VectorXd::Zero(lp.rows.size());
  for (int k = 0; k < columns_.size(); ++k) {
    const auto [lower, upper] = bounds(k);
    const double bound = basis_[k] == BasisStatus::at_upper || lower == -infinity ? upper : lower;
    values_.push_back(basis_[k] == BasisStatus::basic || std::isinf(bound) ? 0 : bound);
    for (const auto [i, value] : columns_[k]) side[i] -= value * values_[k];
  }
  const Eigen::VectorXd basic_values = factors_->solve(side, false);
  for (int place = 0; place < side.size(); ++place) {
    values_[basic_[place]] = basic_values[place];
    side[place] = cost(basic_[place]);
  }
  const Eigen::VectorXd duals = factors_->solve(side, true);
  for (int k = 0; k < columns_.size(); ++k) reduced_costs_.push_back(cost(k) - dot(columns_[k], as_point(duals)));
}

Ranging::~Ranging() = default;

void Ranging::factor() {
  const int size = lp_.rows.size();
  for (int k = 0; k < columns_.size(); ++k) {
    if (basis_[k] == BasisStatus::basic) basic_.push_back(k);
  }
  if (std::ssize(basic_) != size) return;
  auto factors = std::make_unique<Factors>();
  factors->row_sizes = factors->place_sizes = Eigen::VectorXd::Zero(size);
  std::vector<Eigen::Triplet<double>> entries;
  for (int place = 0; place < size; ++place) {
    for (const auto [i, value] : columns_[basic_[place]]) {
      entries.emplace_back(i, place, value);
      factors->row_sizes[i] = std::max(factors->row_sizes[i], std::abs(value));
      factors->place_sizes[place] = std::max(factors->place_sizes[place], std::abs(value));
    }
  }
  if (size > 0) {
    Eigen::SparseMatrix<double> matrix(size, size);
    matrix.setFromTriplets(entries.begin(), entries.end());
    factors->lu.compute(matrix);
    if (factors->lu.info() != Eigen::Success) return;
  }
  factors_ = std::move(factors);
}

Interval Ranging::bounds(int variable) const {
  const int row = variable - lp_.variable_count();
  return row < 0 ? Interval{lp_.lower[variable], lp_.upper[variable]}
                 : Interval{lp_.row_lower[row], lp_.row_upper[row]};
}

double Ranging::cost(int variable) const {
  return variable < lp_.variable_count() ? (lp_.maximize ? -1 : 1) * lp_.cost[variable] : 0;
}

bool Ranging::is_nearer_upper(int variable) const {
  return bounds(variable).upper - values_[variable] < values_[variable] - bounds(variable).lower;
}

/// With t more on the cost of the basic column in place p, each reduced cost d_k becomes d_k - t (B⁻¹ a_k)_p. One that
/// is not basic changes only its own. All must keep their signs.
Interval Ranging::cost_range(int column) const {
  Interval steps;
  const auto keep_sign = [&](int k, double rate) {
    if (bounds(k).is_point()) return;
    if (values_[k] != bounds(k).upper) keep_room(steps, reduced_costs_[k], rate);
    if (values_[k] != bounds(k).lower) keep_room(steps, -reduced_costs_[k], -rate);
  };
  if (basis_[column] == BasisStatus::basic) {
    const Eigen::VectorXd row = factors_->solve(
        Eigen::VectorXd::Unit(lp_.rows.size(), std::ranges::lower_bound(basic_, column) - basic_.begin()), true);
    for (int k = 0; k < columns_.size(); ++k) {
      double terms = 0;
      for (const auto [i, value] : columns_[k]) terms += std::abs(value * row[i]);
      const double entry = dot(columns_[k], as_point(row));
      if (basis_[k] != BasisStatus::basic && std::abs(entry) > tableau_noise * terms) keep_sign(k, -entry);
    }
  } else {
    keep_sign(column, 1);
  }
  const double own = lp_.cost[column];
  return lp_.maximize ? Interval{own - steps.upper, own - steps.lower} : Interval{own + steps.lower, own + steps.upper};
}

/// A bound that holds its variable takes it along. A step t moves the basic variables by -t B⁻¹ a_k, and they must stay
/// within their bounds. Any other bound can come as far as the value.
Interval Ranging::bound_range(int variable, bool is_upper) const {
  const Interval own = bounds(variable);
  const double value = values_[variable];
  if (basis_[variable] == BasisStatus::basic && own.is_point()) return own;
  if (basis_[variable] == BasisStatus::basic || value != (is_upper ? own.upper : own.lower))
    return is_upper ? Interval{value, infinity} : Interval{-infinity, value};
  Eigen::VectorXd column = Eigen::VectorXd::Zero(lp_.rows.size());
  for (const auto [i, entry] : columns_[variable]) column[i] = entry;
  const Eigen::VectorXd rates = factors_->solve(column, false);
  Interval steps;
  if (!own.is_point()) keep_room(steps, own.upper - own.lower, is_upper ? 1 : -1);
  for (int place = 0; place < rates.size(); ++place) {
    if (rates[place] == 0) continue;
    const int k = basic_[place];
    keep_room(steps, values_[k] - bounds(k).lower, -rates[place]);
    keep_room(steps, bounds(k).upper - values_[k], rates[place]);
  }
  return {value + steps.lower, value + steps.upper};
}

}  // namespace conifer
