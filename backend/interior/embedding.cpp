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

#include "backend/core/kernels.hpp"
#include "backend/interior/newton_system.hpp"

namespace conifer {
namespace {

constexpr int most_iterations = 200;
/// The iterations end after this many without a better iterate.
constexpr int patience = 12;
/// An iterate that falls short of the tolerance but reaches this is still put to the check.
constexpr double nearly_converged = 1e-6;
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
constexpr double weight_of_tau = 0.01;
/// A matrix problem often has no strictly feasible dual, and its gap then lags behind its residuals.
constexpr double weight_of_a_matrix_gap = 0.03;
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

double inner(Point a, Point b) { return wide::inner_product(a.data(), b.data(), static_cast<int>(a.size())); }

void add_multiple(std::vector<double>& target, double scale, Point other) {
  wide::add_multiple(scale, other.data(), target.data(), static_cast<int>(target.size()));
}

struct Iterate {
  std::vector<double> x;
  std::vector<double> s;
  std::vector<double> z;
  double tau = 1;
  double kappa = 1;

  [[nodiscard]] Barrier::Pair in(const StandardForm::Rows& block) const {
    return {Point(s).subspan(block.first, block.size), Point(z).subspan(block.first, block.size)};
  }
};

/// Counts the iterations since the last one that made progress.
class StallWatch {
 public:
  void record(double best_error, double mu) {
    const bool is_near_the_end = best_error < nearly_converged;
    const bool is_at_the_end = best_error < converged;
    patience_ = is_at_the_end ? patience_when_converged : is_near_the_end ? patience_near_the_end : patience;
    // Far from the end, the errors need not fall while the embedding's own gap does.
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

  [[nodiscard]] bool has_stalled() const { return stalled_ > patience_; }

 private:
  double best_ = infinity;
  int stalled_ = 0;
  int patience_ = patience;
};

class InteriorPoint final : public Embedding {
 public:
  InteriorPoint(const ConicProblem& problem, SparseRows hessian, Point typical, Budget& budget)
      : problem_(problem),
        form_(problem, std::move(hessian), typical),
        n_(problem.variable_count()),
        m_(form_.a.size()),
        system_(form_, budget) {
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
    if (!form_.matrices.empty()) tolerance = std::max(tolerance, tolerance::accurate);
    Iterate best = at_;
    double best_error = infinity;
    StallWatch watch;
    ConicResult result;
    for (;; ++result.iterations) {
      compute_residuals();
      const auto [kind, error] = assess();
      if (error < best_error) {
        best = at_;
        best_error = error;
        result.kind = kind;
      }
      watch.record(best_error, mu_);
      const bool has_collapsed = at_.tau < collapsed_tau || std::max(at_.tau, at_.kappa) < collapsed_scale;
      if (best_error <= tolerance || result.iterations == most_iterations || watch.has_stalled() || has_collapsed)
        break;
      const bool has_moved = advance();
      const bool tries_again = !has_moved && best_error >= nearly_converged && system_.regularize_more();
      if (!has_moved && !tries_again) break;
    }
    const double tau = result.kind == ConicResult::Kind::optimal ? best.tau : 1;
    if (!(best_error < nearly_converged) && result.kind == ConicResult::Kind::optimal)
      result.kind = ConicResult::Kind::unknown;
    result.x = form_.original_point(best.x, tau);
    result.row_duals = form_.original_duals(best.z, tau);
    result.member_duals.assign(result.row_duals.begin() + problem_.rows.size(), result.row_duals.end());
    result.row_duals.resize(problem_.rows.size());
    return result;
  }

 private:
  static Output part(std::vector<double>& vector, const StandardForm::Rows& block) {
    return Output(vector).subspan(block.first, block.size);
  }

  [[nodiscard]] std::vector<double> hessian_times(Point x) const {
    std::vector<double> result(n_);
    for (int j = 0; j < form_.p.size(); ++j) result[j] = dot(form_.p[j], x);
    return result;
  }

  void compute_residuals() {
    ax_plus_s_.resize(m_);
    largest_terms_.resize(m_);
    atz_.assign(n_, 0);
    for (int i = 0; i < m_; ++i) {
      double sum = at_.s[i];
      double largest = 0;
      for (const auto [j, value] : form_.a[i]) {
        sum += value * at_.x[j];
        largest = std::max(largest, std::abs(value * at_.x[j]));
        atz_[j] += value * at_.z[i];
      }
      ax_plus_s_[i] = sum;
      largest_terms_[i] = largest;
    }
    px_ = hessian_times(at_.x);
    curvature_ = inner(px_, at_.x) / at_.tau;
    primal_residual_ = ax_plus_s_;
    add_multiple(primal_residual_, -at_.tau, form_.b);
    dual_residual_ = atz_;
    add_multiple(dual_residual_, at_.tau, form_.c);
    add_multiple(dual_residual_, 1, px_);
    cx_ = inner(form_.c, at_.x);
    bz_ = inner(form_.b, at_.z);
    mu_ = (inner(at_.s, at_.z) + at_.tau * at_.kappa) / (degree_ + 1);
  }

  /// What the iterate is nearest to being, and how far it is from that.
  ///
  /// As an optimum, its error is the worst of the relative residuals of the first two equations, and of the
  /// relative gap. Once kappa has overtaken tau, it may be a ray: A'z = 0 with b·z < 0 proves infeasibility, and A x +
  /// s = 0 and P x = 0 with c·x < 0 is an improving direction. The error of a ray is its residual over that product.
  [[nodiscard]] std::pair<ConicResult::Kind, double> assess() const {
    double primal = 0;
    double dual = 0;
    double drift = 0;  // What the dual residuals can do to the bound.
    for (int i = 0; i < m_; ++i) {
      const double size = std::max({at_.tau * std::min(1.0, 1 / form_.row_unit(i)), std::abs(form_.b[i]) * at_.tau,
                                    std::abs(at_.s[i]), largest_terms_[i]});
      primal = std::max(primal, std::abs(primal_residual_[i]) / size);
    }
    for (int j = 0; j < n_; ++j) {
      const double residual = std::abs(dual_residual_[j]);
      dual = std::max(dual, residual);
      drift += residual * std::abs(at_.x[j]) / at_.tau;
    }
    dual /= std::max({at_.tau, largest_magnitude(at_.z), largest_magnitude(px_)});
    const double unit = form_.objective_unit() / at_.tau;
    const double value = unit * (cx_ + curvature_ / 2) + (problem_.maximize ? -problem_.offset : problem_.offset);
    const double gap = unit * std::max(std::abs(cx_ + bz_ + curvature_), weight_of_drift * drift) /
                       std::max(std::abs(value), std::min(1.0, form_.objective_unit()));
    std::pair result{
        ConicResult::Kind::optimal,
        std::max({primal / primal_leeway, dual, (form_.matrices.empty() ? 1 : weight_of_a_matrix_gap) * gap})};
    if (at_.kappa < at_.tau) return result;
    if (const double error = largest_magnitude(atz_) / -bz_; bz_ < 0 && error < result.second)
      result = {ConicResult::Kind::infeasible, error};
    // The way to a very low optimum looks like a ray, until tau stops falling.
    const double residual = std::max(largest_magnitude(ax_plus_s_), largest_magnitude(px_));
    if (const double error = std::max(residual / -cx_, weight_of_tau * at_.tau / at_.kappa);
        cx_ < 0 && error < result.second)
      result = {ConicResult::Kind::unbounded, error};
    return result;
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
    add_multiple(d.x, -share, dual_residual_);
    add_multiple(d.z, -share, scaled_residual_);
    system_.solve(d.x, d.z, tolerance);
    d.tau = (share * (cx_ + bz_ + curvature_ + at_.kappa) + inner(slope_, d.x) + inner(form_.b, d.z) -
             tau_shift / at_.tau) /
            ((at_.kappa + curvature_) / at_.tau - inner(slope_, per_tau_.x) - inner(form_.b, per_tau_.z));
    d.kappa = -(tau_shift + at_.kappa * d.tau) / at_.tau;
    add_multiple(d.x, d.tau, per_tau_.x);
    add_multiple(d.z, d.tau, per_tau_.z);
    if (!form_.matrices.empty() && tolerance < prediction_accuracy) meet_dual_equation(d, share);
    for (const auto& block : form_.blocks) block.barrier->multiply(part(d.z, block), part(d.s, block));
    for (int i = 0; i < m_; ++i) d.s[i] = -d.s[i] - shift[i];
    for (const auto& matrix : form_.matrices) {
      for (int i = matrix.first; i < matrix.first + matrix.size; ++i)
        d.s[i] = form_.b[i] * d.tau - dot(form_.a[i], d.x) - share * primal_residual_[i];
    }
    return d;
  }

  /// The entries of a Schur complement have rounding errors of their own, which its solver does not see.
  void meet_dual_equation(Iterate& d, double share) {
    const double enough = tolerated_miss * largest_magnitude(dual_residual_);
    double before = infinity;
    for (int round = 0; round < most_corrections; ++round) {
      Iterate miss{hessian_times(d.x), {}, std::vector<double>(m_)};
      add_multiple(miss.x, d.tau, form_.c);
      add_multiple(miss.x, share, dual_residual_);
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
    scaled_residual_ = primal_residual_;
    for (auto& matrix : form_.matrices) {
      const bool is_inside = matrix.cone.update(at_.in(matrix));
      if (!is_inside) return false;
      std::ranges::copy(at_.in(matrix).z, part(full_shift_, matrix).begin());
      matrix.cone.scale(part(primal_residual_, matrix), part(scaled_residual_, matrix));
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
    add_multiple(per_tau_.x, -1, dual_residual_);
    add_multiple(per_tau_.z, 1, full_shift_);
    add_multiple(per_tau_.z, -1, scaled_residual_);
    system_.solve(per_tau_.x, per_tau_.z, direction_accuracy);
    for (int j = 0; j < n_; ++j) per_tau_.x[j] = (per_tau_.x[j] + at_.x[j]) / at_.tau;
    for (int i = 0; i < m_; ++i) per_tau_.z[i] = (per_tau_.z[i] + at_.z[i]) / at_.tau;
    slope_ = form_.c;
    add_multiple(slope_, 2 / at_.tau, px_);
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
  int degree_ = 0;

  Iterate at_;
  Iterate per_tau_;  ///< How x and z change with tau.
  std::vector<double> ax_plus_s_;
  std::vector<double> atz_;
  std::vector<double> px_;
  std::vector<double> largest_terms_;  ///< Of each row.
  std::vector<double> primal_residual_;
  std::vector<double> dual_residual_;
  std::vector<double> slope_;
  // In the rows of matrix cones, these two are multiplied by G.
  std::vector<double> scaled_residual_;
  std::vector<double> full_shift_;  ///< That of a step to the solution.
  double curvature_ = 0;            ///< x'P x / tau.
  double cx_ = 0;
  double bz_ = 0;
  double mu_ = 1;
};

}  // namespace

std::unique_ptr<Embedding> embed(const ConicProblem& problem, Budget& budget, SparseRows hessian, Point typical) {
  return std::make_unique<InteriorPoint>(problem, std::move(hessian), typical, budget);
}

}  // namespace conifer
