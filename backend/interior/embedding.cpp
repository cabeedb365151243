// The embedding asks for  P x + A'z + c tau = 0,  A x + s = b tau,  c·x + b·z + x'P x / tau + kappa = 0,  with s, z in
// their cones and tau, kappa >= 0. A solution with tau > 0 is an optimum, and one with kappa > 0 a ray.
//
// The iterates follow the central path, on which each cone's s and z, and tau kappa, are complementary up to one mu.
// A step first predicts how far a Newton step to mu = 0 could go, and from that chooses the mu that it aims at. All of
// its directions come from one factorisation of the Newton system.

#include "backend/interior/embedding.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "backend/interior/newton_system.hpp"
#include "backend/interior/path_following.hpp"

namespace conifer {
namespace {

constexpr int most_iterations = 200;
/// The way to a very low optimum looks like a ray, until tau stops falling. So tau / kappa counts in its error.
constexpr double weight_of_tau = 0.01;
/// With tau below the first, or both tau and kappa below the second, the iterate is neither a point nor a ray.
constexpr double collapsed_tau = 1e-20;
constexpr double collapsed_scale = 1e-10;

/// A step goes this share of the way to the boundary, and shrinks by this factor while a cone objects.
constexpr double to_the_boundary = 0.99;
constexpr double backtracking_factor = 0.85;
constexpr double shortest_backtracked_step = 1e-8;
/// A step this short ends the iterations.
constexpr double stuck_step = 1e-7;
/// A step this short means that the iterate is near a boundary. It then also tries aiming at this share of mu.
constexpr double short_newton_step = 0.1;
constexpr double recentring_share = 0.8;

/// The relative residuals of the linear systems. A prediction only guides the step, so it needs fewer digits.
constexpr double direction_accuracy = 1e-11;
constexpr double prediction_accuracy = 1e-6;
/// A direction through a Schur complement is corrected while it misses its dual equation by this share of the residual.
constexpr double tolerated_miss = 0.01;
constexpr int most_corrections = 3;
constexpr double usual_iterations = 35;

using interior::add_multiple;
using interior::Assessment;
using interior::inner;
using interior::Iterate;

class InteriorPoint final : public Embedding {
 public:
  InteriorPoint(const ConicProblem& problem, SparseRows hessian, Point typical, Budget& budget)
      : problem_(problem),
        form_(problem, std::move(hessian), typical),
        n_(problem.variable_count()),
        m_(form_.a.size()),
        system_(form_, budget),
        residuals_(problem, form_) {
    at_ = {std::vector<double>(n_), std::vector<double>(m_), {}};
    for (const auto& block : form_.blocks) {
      block.barrier->centre(part(at_.s, block));
      degree_ += block.barrier->degree();
    }
    for (const auto& matrix : form_.matrices) {
      matrix.cone.centre(part(at_.s, matrix));
      degree_ += matrix.cone.order();
    }
    at_.z = at_.s;
  }

  [[nodiscard]] double expected_work() const override { return usual_iterations * system_.work(); }

  void regularize_more() override { system_.regularize_more(); }

  ConicResult run(double tolerance) override {
    if (!problem_.cones.empty()) return follow_embedding(tolerance);
    ConicResult quick = interior::follow_path(problem_, form_, system_, tolerance);
    if (quick.error <= std::max(tolerance, tolerance::rounding)) return quick;
    system_.regularize_as_usual();
    ConicResult result = follow_embedding(tolerance);
    quick.iterations = result.iterations += quick.iterations;
    const bool is_better = quick.error < result.error || result.kind != ConicResult::Kind::optimal;
    return quick.kind == ConicResult::Kind::optimal && is_better ? std::move(quick) : std::move(result);
  }

 private:
  ConicResult follow_embedding(double tolerance) {
    if (!form_.matrices.empty()) tolerance = std::max(tolerance, tolerance::accurate);
    Iterate best = at_;
    Assessment best_so_far;
    interior::StallWatch watch;
    int iterations = 0;
    for (;; ++iterations) {
      const Assessment now = measure();
      if (now.error < best_so_far.error) {
        best = at_;
        best_so_far = now;
      }
      watch.record(best_so_far.error, mu_);
      const bool has_collapsed = at_.tau < collapsed_tau || std::max(at_.tau, at_.kappa) < collapsed_scale;
      if (best_so_far.error <= tolerance || iterations == most_iterations || watch.has_stalled() || has_collapsed)
        break;
      const bool has_moved = advance();
      const bool tries_again =
          !has_moved && best_so_far.error >= interior::nearly_converged && system_.regularize_more();
      if (!has_moved && !tries_again) break;
    }
    return residuals_.result_of(best, best_so_far, iterations);
  }

  static Output part(std::vector<double>& vector, const StandardForm::Rows& block) {
    return Output(vector).subspan(block.first, block.size);
  }

  [[nodiscard]] std::vector<double> hessian_times(Point x) const {
    std::vector<double> result(n_);
    for (int j = 0; j < form_.p.size(); ++j) result[j] = dot(form_.p[j], x);
    return result;
  }

  /// Once kappa has overtaken tau, the iterate may be a ray.
  Assessment measure() {
    residuals_.compute(at_);
    mu_ = (inner(at_.s, at_.z) + at_.tau * at_.kappa) / (degree_ + 1);
    const Assessment optimum = residuals_.as_optimum(at_);
    if (at_.kappa < at_.tau) return optimum;
    Assessment ray = residuals_.as_primal_ray();
    ray.error = std::max(ray.error, weight_of_tau * at_.tau / at_.kappa);
    return std::min({optimum, residuals_.as_dual_ray(), ray},
                    [](const Assessment& a, const Assessment& b) { return a.error < b.error; });
  }

  /// The Newton direction that removes a share of the residuals r, under the cones' shifts and that of tau kappa:
  ///
  ///     P dx + A'dz + c dtau = -share r_dual,          ds + H dz = -shift,
  ///     A dx + ds - b dtau = -share r_primal,          kappa dtau + tau dkappa = -tau_shift,
  ///     slope·dx + b·dz - x'P x dtau / tau^2 + dkappa = -share r_gap,  with slope = c + 2 P x / tau.
  ///
  /// Without ds, the first two on the left are the factored system. Their solution is that for dtau = 0, plus dtau
  /// times `per_tau_`. Putting that into the last gives dtau. A matrix cone has G shift for its shift.
  Iterate direction(double share, const std::vector<double>& shift, double tau_shift, double tolerance) {
    Iterate d{std::vector<double>(n_), std::vector<double>(m_), shift};
    add_multiple(d.x, -share, residuals_.dual);
    add_multiple(d.z, -share, scaled_residual_);
    system_.solve(d.x, d.z, tolerance);
    d.tau = (share * (residuals_.cx + residuals_.bz + residuals_.curvature + at_.kappa) + inner(slope_, d.x) +
             inner(form_.b, d.z) - tau_shift / at_.tau) /
            ((at_.kappa + residuals_.curvature) / at_.tau - inner(slope_, per_tau_.x) - inner(form_.b, per_tau_.z));
    d.kappa = -(tau_shift + at_.kappa * d.tau) / at_.tau;
    add_multiple(d.x, d.tau, per_tau_.x);
    add_multiple(d.z, d.tau, per_tau_.z);
    if (!form_.matrices.empty() && tolerance < prediction_accuracy) meet_dual_equation(d, share);
    for (const auto& block : form_.blocks) block.barrier->multiply(part(d.z, block), part(d.s, block));
    for (int i = 0; i < m_; ++i) d.s[i] = -d.s[i] - shift[i];
    for (const auto& matrix : form_.matrices) {
      for (int i = matrix.first; i < matrix.first + matrix.size; ++i)
        d.s[i] = form_.b[i] * d.tau - dot(form_.a[i], d.x) - share * residuals_.primal[i];
    }
    return d;
  }

  /// The entries of a Schur complement have rounding errors of their own, which its solver does not see.
  void meet_dual_equation(Iterate& d, double share) {
    const double enough = tolerated_miss * largest_magnitude(residuals_.dual);
    double before = infinity;
    for (int round = 0; round < most_corrections; ++round) {
      Iterate miss{hessian_times(d.x), {}, std::vector<double>(m_)};
      add_multiple(miss.x, d.tau, form_.c);
      add_multiple(miss.x, share, residuals_.dual);
      for (int i = 0; i < m_; ++i) {
        for (const auto [j, value] : form_.a[i]) miss.x[j] += value * d.z[i];
      }
      const double size = largest_magnitude(miss.x);
      if (size <= enough || !(size < std::exchange(before, size) / 2)) return;
      system_.solve(miss.x, miss.z, direction_accuracy);
      add_multiple(d.x, -1, miss.x);
      add_multiple(d.z, -1, miss.z);
    }
  }

  /// How far, up to `limit`, the iterate can move and stay in its cones.
  [[nodiscard]] double longest_step(const Iterate& d, double limit) {
    if (d.tau < 0) limit = std::min(limit, -at_.tau / d.tau);
    if (d.kappa < 0) limit = std::min(limit, -at_.kappa / d.kappa);
    for (const auto& block : form_.blocks) limit = block.barrier->step(at_.in(block), d.in(block), limit);
    if (!std::isfinite(d.tau)) return 0;
    for (auto& matrix : form_.matrices) limit = matrix.cone.step(d.in(matrix), limit);
    return limit;
  }

  /// A step of at most 1 that stops short of the boundary, and that every cone accepts.
  [[nodiscard]] double safe_step(const Iterate& d) {
    double step = to_the_boundary * longest_step(d, 1 / to_the_boundary);
    for (const auto& block : form_.blocks) {
      while (step > shortest_backtracked_step && !block.barrier->accepts(at_.in(block), d.in(block), step))
        step *= backtracking_factor;
    }
    for (auto& matrix : form_.matrices) {
      while (step > shortest_backtracked_step && !matrix.cone.accepts(at_.in(matrix), d.in(matrix), step))
        step *= backtracking_factor;
    }
    return step;
  }

  /// The direction to the central path at `centring` times mu. The residuals fall at the same rate as mu, and
  /// `correction` weighs the second-order term that the prediction has shown.
  Iterate corrected(const Iterate& predicted, double centring, double correction) {
    std::vector<double> shift(m_);
    for (const auto& block : form_.blocks)
      block.barrier->shift(at_.in(block), predicted.in(block), centring * mu_, correction, part(shift, block));
    for (auto& matrix : form_.matrices)
      matrix.cone.shift(predicted.in(matrix), centring * mu_, correction, part(shift, matrix));
    return direction(1 - centring, shift,
                     at_.tau * at_.kappa + correction * predicted.tau * predicted.kappa - centring * mu_,
                     direction_accuracy);
  }

  /// Scales the cones at the iterate, and factors the system. Returns false if rounding or the budget prevents that.
  bool linearize() {
    for (const auto& block : form_.blocks) {
      const bool is_inside = block.barrier->update(at_.in(block));
      if (!is_inside) return false;
    }
    full_shift_ = at_.s;
    scaled_residual_ = residuals_.primal;
    for (auto& matrix : form_.matrices) {
      const bool is_inside = matrix.cone.update(at_.in(matrix));
      if (!is_inside) return false;
      std::ranges::copy(at_.in(matrix).z, part(full_shift_, matrix).begin());
      matrix.cone.scale(part(residuals_.primal, matrix), part(scaled_residual_, matrix));
    }
    const bool is_factored =
        system_.factor(at_.s, at_.z, (largest_magnitude(at_.z) + at_.tau) / (largest_magnitude(at_.x) + at_.tau));
    if (is_factored) solve_per_tau();
    return is_factored;
  }

  /// The system with -c and b on its right. Near the end G b is huge, so the iterate over tau, which nearly solves it,
  /// is taken out first. That leaves -r_dual / tau, and (s + H z - r_primal) / tau.
  void solve_per_tau() {
    per_tau_ = {std::vector<double>(n_), {}, full_shift_};
    for (const auto& block : form_.blocks) block.barrier->multiply(part(at_.z, block), part(per_tau_.z, block));
    add_multiple(per_tau_.x, -1, residuals_.dual);
    add_multiple(per_tau_.z, 1, full_shift_);
    add_multiple(per_tau_.z, -1, scaled_residual_);
    system_.solve(per_tau_.x, per_tau_.z, direction_accuracy);
    for (int j = 0; j < n_; ++j) per_tau_.x[j] = (per_tau_.x[j] + at_.x[j]) / at_.tau;
    for (int i = 0; i < m_; ++i) per_tau_.z[i] = (per_tau_.z[i] + at_.z[i]) / at_.tau;
    slope_ = form_.c;
    add_multiple(slope_, 2 / at_.tau, residuals_.px);
  }

  void move(const Iterate& d, double step) {
    add_multiple(at_.x, step, d.x);
    add_multiple(at_.s, step, d.s);
    add_multiple(at_.z, step, d.z);
    at_.tau += step * d.tau;
    at_.kappa += step * d.kappa;
  }

  /// Mehrotra's step. If the direction to mu = 0 reaches the share r of its length, the step aims at (1 - r)^3 mu. A
  /// prediction that reaches little says little about the curvature, so its correction is damped. Returns whether the
  /// iterate has moved.
  bool advance() {
    const bool is_linearized = linearize();
    if (!is_linearized) return false;
    const Iterate predicted = direction(1, full_shift_, at_.tau * at_.kappa, prediction_accuracy);
    const double reach = longest_step(predicted, 1);
    Iterate d = corrected(predicted, std::pow(1 - reach, 3), reach < short_newton_step ? reach : 1);
    double step = safe_step(d);
    if (step < short_newton_step) {
      Iterate centring = corrected(predicted, recentring_share, 0);
      // It gains less for its length, so it must go much further.
      if (const double longer = safe_step(centring); longer > 2 * step) {
        d = std::move(centring);
        step = longer;
      }
    }
    if (step > stuck_step) move(d, step);
    return step > stuck_step;
  }

  const ConicProblem& problem_;
  StandardForm form_;
  int n_;
  int m_;
  NewtonSystem system_;
  interior::Residuals residuals_;
  int degree_ = 0;

  Iterate at_;
  Iterate per_tau_;  ///< How x and z change with tau.
  std::vector<double> slope_;
  // In the rows of matrix cones, these two are multiplied by G.
  std::vector<double> scaled_residual_;
  std::vector<double> full_shift_;  ///< That of a step to the solution.
  double mu_ = 1;
};

}  // namespace

std::unique_ptr<Embedding> embed(const ConicProblem& problem, Budget& budget, SparseRows hessian, Point typical) {
  return std::make_unique<InteriorPoint>(problem, std::move(hessian), typical, budget);
}

}  // namespace conifer
