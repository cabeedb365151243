// The iterates keep s, z > 0 in the rows of inequalities, and approach  P x + A'z + c = 0,  A x + s = b  and  s z = 0
// together. A direction that moves each product s_i z_i by t_i solves
//
//     P dx + A'dz = -r_dual,      A dx - (s / z) dz = -r_primal - t / z,      ds = (t - s dz) / z.
//
// Without refinement, the factor's regularisation acts as a proximal term around the iterate, which changes the steps
// but not their goal. So directions are refined only once a step has left more of the residuals than it should.

#include "backend/interior/path_following.hpp"

#include <algorithm>
#include <cmath>

namespace conifer::interior {
namespace {

constexpr int longest_path = 150;
/// A step goes at least the first share of the way to the boundary, and at most the second.
constexpr double cautious_share = 0.99;
constexpr double boldest_share = 0.9999;
/// The method gives up after so many iterations in which neither mu nor the residuals have fallen to this share.
constexpr int patience_without_headway = 8;
constexpr double headway = 0.9;
/// Refined directions have this relative residual.
constexpr double refined_accuracy = 1e-10;
/// A residual lags if a step leaves this share of it more than it should.
constexpr double tolerated_lag = 0.1;
/// No slack or multiplier starts below this, in the units of the standard form.
constexpr double least_start = 1e-2;

/// A corrector aims at a step that is longer by this much, and is kept if it gains this share of that.
constexpr double corrector_reach = 0.25;
constexpr double least_corrector_gain = 0.1;
/// It moves the products into this range around the target.
constexpr double widest_product_ratio = 10;
constexpr double nearly_full_step = 0.9;

struct Steps {
  double primal;
  double dual;
};

class PathFollowing {
 public:
  PathFollowing(const ConicProblem& problem, const StandardForm& form, NewtonSystem& system)
      : form_(form),
        system_(system),
        residuals_(problem, form),
        first_(form.equations),
        m_(form.a.size()),
        changes_(m_) {}

  ConicResult run(double tolerance) {
    const bool has_started = start();
    if (!has_started) return {};
    Iterate best = at_;
    Assessment best_so_far;
    StallWatch watch;
    int iterations = 0;
    for (;; ++iterations) {
      const Assessment now = measure(tolerance);
      if (now.error < best_so_far.error) {
        best = at_;
        best_so_far = now;
      }
      watch.record(best_so_far.error, mu_);
      const bool is_over =
          best_so_far.error < nearly_converged ? watch.has_stalled() : idle_ > patience_without_headway;
      if (best_so_far.error <= tolerance || best_so_far.kind == ConicResult::Kind::infeasible || is_over ||
          iterations == longest_path)
        break;
      const bool has_moved = advance();
      if (!has_moved) break;
    }
    return residuals_.result_of(best, best_so_far, iterations);
  }

 private:
  bool factor() {
    return system_.factor(at_.s, at_.z, (largest_magnitude(at_.z) + 1) / (largest_magnitude(at_.x) + 1));
  }

  /// The point with the least slacks, and the least multipliers that pay the costs. Both are then raised above 0, and
  /// further until their products are alike.
  bool start() {
    at_ = {std::vector<double>(form_.c.size()), std::vector<double>(m_, 1), std::vector<double>(m_, 1), 1, 0};
    for (const auto& block : form_.blocks) block.barrier->update(at_.in(block));
    const bool is_factored = m_ > first_ && system_.factor(at_.s, at_.z, 1);
    if (!is_factored) return false;
    at_.s = form_.b;
    system_.solve(at_.x, at_.s, infinity);
    for (int i = 0; i < m_; ++i) at_.s[i] = i < first_ ? 0 : -at_.s[i];
    std::vector<double> slopes(at_.x.size());
    add_multiple(slopes, -1, form_.c);
    for (int j = 0; j < form_.p.size(); ++j) slopes[j] -= dot(form_.p[j], at_.x);
    at_.z.assign(m_, 0);
    system_.solve(slopes, at_.z, infinity);
    const auto s = std::span(at_.s).subspan(first_);
    const auto z = std::span(at_.z).subspan(first_);
    const auto raise = [](std::span<double> values, double by) {
      double sum = 0;
      for (double& value : values) sum += value += by;
      return sum;
    };
    const double slacks = raise(s, std::max(0.0, least_start - 1.5 * std::ranges::min(s)));
    const double multipliers = raise(z, std::max(0.0, least_start - 1.5 * std::ranges::min(z)));
    const double products = inner(s, z);
    raise(s, products / multipliers / 2);
    raise(z, products / slacks / 2);
    return std::isfinite(products);
  }

  Assessment measure(double tolerance) {
    residuals_.compute(at_);
    mu_ = inner(Point(at_.s).subspan(first_), Point(at_.z).subspan(first_)) / (m_ - first_);
    const Steps sizes{largest_magnitude(residuals_.primal), largest_magnitude(residuals_.dual)};
    const Assessment optimum = residuals_.as_optimum(at_);
    const auto lags = [&](double size, double expected, double scale) {
      return size > expected && size > tolerance * scale;
    };
    const bool primal_lags = lags(sizes.primal, expected_.primal, 1);
    // Where refinement does not help either, the system has eigenvalues below the regularisation.
    if (primal_lags && accuracy_ < infinity && optimum.error < nearly_converged) system_.regularize_less();
    if (primal_lags || lags(sizes.dual, expected_.dual, 1 + largest_magnitude(at_.z))) accuracy_ = refined_accuracy;
    expected_ = sizes;
    const double distance = std::max({mu_ / (1 + largest_magnitude(at_.z)), sizes.primal, sizes.dual});
    const bool is_nearer = distance < headway * least_distance_ || optimum.error < headway * least_error_;
    idle_ = is_nearer ? 0 : idle_ + 1;
    if (is_nearer) least_distance_ = std::min(least_distance_, distance);
    if (is_nearer) least_error_ = std::min(least_error_, optimum.error);
    const Assessment ray = residuals_.as_dual_ray();
    return ray.error <= tolerance::rounding && ray.error < optimum.error ? ray : optimum;
  }

  /// The direction that removes the residuals, and moves the products by `changes_`.
  void find_direction(Iterate& d, double accuracy) {
    d.x.resize(at_.x.size());
    d.z.resize(m_);
    d.s.resize(m_);
    for (std::size_t j = 0; j < d.x.size(); ++j) d.x[j] = -residuals_.dual[j];
    for (int i = 0; i < first_; ++i) d.z[i] = -residuals_.primal[i];
    for (int i = first_; i < m_; ++i) d.z[i] = -residuals_.primal[i] - changes_[i] * inverse_z_[i];
    system_.solve(d.x, d.z, accuracy);
    for (int i = first_; i < m_; ++i) d.s[i] = (changes_[i] - at_.s[i] * d.z[i]) * inverse_z_[i];
  }

  /// To the boundary, or to a little beyond 1.
  [[nodiscard]] Steps longest_steps(const Iterate& d) const {
    Steps declines{cautious_share, cautious_share};
    for (int i = first_; i < m_; ++i) {
      declines.primal = std::max(declines.primal, -d.s[i] * inverse_s_[i]);
      declines.dual = std::max(declines.dual, -d.z[i] * inverse_z_[i]);
    }
    return {1 / declines.primal, 1 / declines.dual};
  }

  [[nodiscard]] double product_after(const Iterate& d, Steps steps, int i) const {
    return (at_.s[i] + steps.primal * d.s[i]) * (at_.z[i] + steps.dual * d.z[i]);
  }

  /// Gondzio, "Multiple centrality corrections in a primal-dual method for linear programming": the products that a
  /// longer step would leave far from the target are moved towards it.
  void correct_centrality(Steps& steps, double target) {
    for (int round = 0; round < system_.affordable_correctors(); ++round) {
      if (std::min(steps.primal, steps.dual) >= nearly_full_step) return;
      const Steps wanted{std::min(1.0, steps.primal + corrector_reach), std::min(1.0, steps.dual + corrector_reach)};
      for (int i = first_; i < m_; ++i) {
        const double product = product_after(direction_, wanted, i);
        const double nearest = std::clamp(product, target / widest_product_ratio, target * widest_product_ratio);
        changes_[i] += std::max(nearest - product, -target * widest_product_ratio);
      }
      find_direction(trial_, accuracy_);
      const Steps reached = longest_steps(trial_);
      const double gain = reached.primal + reached.dual - steps.primal - steps.dual;
      if (!(gain > 0) || std::min(reached.primal, reached.dual) < std::min(steps.primal, steps.dual)) return;
      std::swap(direction_, trial_);
      steps = reached;
      if (gain < 2 * least_corrector_gain * corrector_reach) return;
    }
  }

  /// If the step to s z = 0 leaves the share r of mu, the next one aims at r^3 mu, with that step's second-order term.
  bool advance() {
    for (const auto& block : form_.blocks) block.barrier->update(at_.in(block));
    const bool is_factored = factor();
    if (!is_factored) return false;
    inverse_s_.resize(m_);
    inverse_z_.resize(m_);
    for (int i = first_; i < m_; ++i) {
      inverse_s_[i] = 1 / at_.s[i];
      inverse_z_[i] = 1 / at_.z[i];
      changes_[i] = -at_.s[i] * at_.z[i];
    }
    find_direction(trial_, std::sqrt(accuracy_));
    Steps steps = longest_steps(trial_);
    steps = {std::min(1.0, steps.primal), std::min(1.0, steps.dual)};
    double left = 0;
    for (int i = first_; i < m_; ++i) left += product_after(trial_, steps, i);
    left = std::clamp(left / (m_ - first_) / mu_, 0.0, 1.0);
    const double target = left * left * left * mu_;
    // A prediction that reaches little says little about the curvature.
    const double trust = std::min(1.0, 10 * std::min(steps.primal, steps.dual));
    for (int i = first_; i < m_; ++i) changes_[i] += target - trust * trial_.s[i] * trial_.z[i];
    find_direction(direction_, accuracy_);
    steps = longest_steps(direction_);
    correct_centrality(steps, target);
    const double share = std::clamp(1 - left, cautious_share, boldest_share);
    move(reconciled({std::min(1.0, share * steps.primal), std::min(1.0, share * steps.dual)}));
    return true;
  }

  /// With curvature, unequal steps leave the dual residual  (1 - dual) r + (primal - dual) P dx.  They stay unequal
  /// only if that is no larger than what the shorter step for both leaves.
  [[nodiscard]] Steps reconciled(Steps steps) const {
    const double shorter = std::min(steps.primal, steps.dual);
    double left = 0;
    for (int j = 0; j < form_.p.size(); ++j) {
      const double bend = (steps.primal - steps.dual) * dot(form_.p[j], direction_.x);
      left = std::max(left, std::abs((1 - steps.dual) * residuals_.dual[j] + bend));
    }
    return left <= (1 - shorter) * expected_.dual ? steps : Steps{shorter, shorter};
  }

  void move(Steps steps) {
    add_multiple(at_.x, steps.primal, direction_.x);
    add_multiple(at_.s, steps.primal, direction_.s);
    add_multiple(at_.z, steps.dual, direction_.z);
    expected_.primal *= 1 - steps.primal + tolerated_lag;
    expected_.dual *= 1 - steps.dual + tolerated_lag;
  }

  const StandardForm& form_;
  NewtonSystem& system_;
  Residuals residuals_;
  int first_;  ///< Inequality.
  int m_;

  Iterate at_;
  Iterate direction_;
  Iterate trial_;
  std::vector<double> changes_;
  std::vector<double> inverse_s_;
  std::vector<double> inverse_z_;
  double mu_ = 1;
  double accuracy_ = infinity;
  Steps expected_{infinity, infinity};  ///< The most that the last step should have left of the residuals.
  double least_distance_ = infinity;
  double least_error_ = infinity;
  int idle_ = 0;
};

}  // namespace

ConicResult follow_path(const ConicProblem& problem, const StandardForm& form, NewtonSystem& system, double tolerance) {
  return PathFollowing(problem, form, system).run(tolerance);
}

}  // namespace conifer::interior
