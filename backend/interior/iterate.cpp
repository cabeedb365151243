#include "backend/interior/iterate.hpp"

#include <algorithm>
#include <cmath>

namespace conifer::interior {
namespace {

/// The iterations end after this many without a better iterate.
constexpr int patience = 12;
constexpr int patience_near_the_end = 4;
/// From this on, rounding limits the accuracy, and the iterations end sooner.
constexpr double converged = 5e-8;
constexpr int patience_when_converged = 2;
/// An iterate is better if it brings the measure of progress below this share of its best.
constexpr double progress_factor = 0.9;
constexpr double late_progress_factor = 0.6;
/// The primal residual may be this many times the tolerance, and so may what the dual residuals do to the bound.
constexpr double primal_leeway = 10;
constexpr double weight_of_drift = 0.1;
/// A matrix problem often has no strictly feasible dual, and its gap then lags behind its residuals.
constexpr double weight_of_a_matrix_gap = 0.03;

}  // namespace

void Residuals::compute(const Iterate& at) {
  primal.resize(at.s.size());
  atz_.assign(at.x.size(), 0);
  relative_primal_ = largest_activity_ = 0;
  for (int i = 0; i < form_.a.size(); ++i) {
    const double side = form_.b[i] * at.tau;
    const double multiplier = at.z[i];
    double sum = at.s[i];
    double size = std::max({at.tau * std::min(1.0, form_.row_scale(i)), std::abs(side), std::abs(sum)});
    for (const auto [j, value] : form_.a[i]) {
      sum += value * at.x[j];
      size = std::max(size, std::abs(value * at.x[j]));
      atz_[j] += value * multiplier;
    }
    primal[i] = sum - side;
    largest_activity_ = std::max(largest_activity_, std::abs(sum));
    if (std::abs(primal[i]) > relative_primal_ * size) relative_primal_ = std::abs(primal[i]) / size;
  }
  px.resize(at.x.size());
  for (int j = 0; j < form_.p.size(); ++j) px[j] = dot(form_.p[j], at.x);
  curvature = inner(px, at.x) / at.tau;
  dual = atz_;
  add_multiple(dual, at.tau, form_.c);
  add_multiple(dual, 1, px);
  cx = inner(form_.c, at.x);
  bz = inner(form_.b, at.z);
}

Assessment Residuals::as_optimum(const Iterate& at) const {
  double largest = 0;
  double size = at.tau;
  double drift = 0;  // What the dual residuals can do to the bound.
  for (std::size_t j = 0; j < dual.size(); ++j) {
    largest = std::max(largest, std::abs(dual[j]));
    size = std::max(size, std::abs(px[j]));
    drift += std::abs(dual[j] * at.x[j]);
  }
  const double unit = form_.objective_unit() / at.tau;
  const double value = unit * (cx + curvature / 2) + (problem_.maximize ? -problem_.offset : problem_.offset);
  const double gap = unit * std::max(std::abs(cx + bz + curvature), weight_of_drift * drift / at.tau) /
                     std::max(std::abs(value), std::min(1.0, form_.objective_unit()));
  if (std::isnan(gap)) return {};
  return {ConicResult::Kind::optimal,
          std::max({relative_primal_ / primal_leeway, largest / std::max(size, largest_magnitude(at.z)),
                    (form_.matrices.empty() ? 1 : weight_of_a_matrix_gap) * gap})};
}

Assessment Residuals::as_dual_ray() const {
  return {ConicResult::Kind::infeasible, bz < 0 ? largest_magnitude(atz_) / -bz : infinity};
}

Assessment Residuals::as_primal_ray() const {
  return {ConicResult::Kind::unbounded, cx < 0 ? std::max(largest_activity_, largest_magnitude(px)) / -cx : infinity};
}

ConicResult Residuals::result_of(const Iterate& at, const Assessment& assessment, int iterations) const {
  ConicResult result;
  const bool is_point = assessment.kind == ConicResult::Kind::optimal;
  result.kind = is_point && !(assessment.error < nearly_converged) ? ConicResult::Kind::unknown : assessment.kind;
  result.error = assessment.error;
  result.iterations = iterations;
  result.x = form_.original_point(at.x, is_point ? at.tau : 1);
  result.row_duals = form_.original_duals(at.z, is_point ? at.tau : 1);
  result.member_duals.assign(result.row_duals.begin() + problem_.rows.size(), result.row_duals.end());
  result.row_duals.resize(problem_.rows.size());
  return result;
}

void StallWatch::record(double best_error, double mu) {
  const bool is_near_the_end = best_error < nearly_converged;
  const bool is_at_the_end = best_error < converged;
  patience_ = is_at_the_end ? patience_when_converged : is_near_the_end ? patience_near_the_end : patience;
  // Far from the end, the errors need not fall while mu does.
  const double progress = is_near_the_end ? best_error : mu;
  // The best so far is then a mu, which the errors are not to be held against.
  const bool has_changed_measure = is_near_the_end && best_ < best_error;
  if (progress < (is_at_the_end ? late_progress_factor : progress_factor) * best_ || has_changed_measure) {
    best_ = progress;
    stalled_ = 0;
  } else {
    ++stalled_;
  }
}

}  // namespace conifer::interior
