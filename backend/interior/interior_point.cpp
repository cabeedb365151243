// The embedding asks for  A'z + c tau = 0,  A x + s = b tau,  c·x + b·z + kappa = 0,  with s, z in their cones and
// tau, kappa >= 0. A solution with tau > 0 is an optimum, and one with kappa > 0 a ray.
//
// The iterates follow the central path, on which each cone's s and z, and tau kappa, are complementary up to one mu.
// A step first predicts how far a Newton step to mu = 0 could go, and from that chooses the mu that it aims at. All of
// its directions come from one factorisation of [0 A'; A -H], where H is the cones' scaling.

#include "backend/interior/interior_point.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backend/interior/certificate.hpp"
#include "backend/interior/ldl.hpp"
#include "backend/interior/standard_form.hpp"

namespace conifer {
namespace {

constexpr int most_iterations = 200;
/// The iterations end after this many without a better iterate.
constexpr int patience = 12;
/// An iterate that falls short of the tolerance but reaches this is still put to the check.
constexpr double nearly_converged = 1e-6;
/// From there on, rounding limits the accuracy, and the iterations end sooner.
constexpr int patience_when_converged = 2;
/// An iterate is better if it brings the measure of progress below this share of its best.
constexpr double progress_factor = 0.9;
/// The primal residual may be this many times the tolerance, and so may what the dual residuals do to the bound.
constexpr double primal_leeway = 10;
constexpr double weight_of_drift = 0.1;

/// A step goes this share of the way to the boundary, and shrinks by this factor while a cone objects.
constexpr double to_the_boundary = 0.99;
constexpr double backtracking_factor = 0.85;
constexpr double shortest_backtracked_step = 1e-8;
/// A step this short ends the iterations.
constexpr double stuck_step = 1e-7;
/// A step this short means that the iterate is near a boundary. It then also tries aiming at this share of mu.
constexpr double short_newton_step = 0.1;
constexpr double recentring_share = 0.8;

/// This is added to each pivot, with its sign. Iterative refinement takes it out again.
constexpr double newton_regularization = 1e-9;
/// The relative residuals of the linear systems. A prediction only guides the step, so it needs fewer digits.
constexpr double direction_accuracy = 1e-11;
constexpr double prediction_accuracy = 1e-6;
constexpr double work_per_newton_entry = 0.15;

double inner(Point a, Point b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

void add_multiple(std::vector<double>& target, double scale, Point other) {
  for (std::size_t k = 0; k < target.size(); ++k) target[k] += scale * other[k];
}

struct Iterate {
  std::vector<double> x;
  std::vector<double> s;
  std::vector<double> z;
  double tau = 1;
  double kappa = 1;

  [[nodiscard]] Barrier::Pair in(const StandardForm::Block& block) const {
    return {Point(s).subspan(block.first, block.size), Point(z).subspan(block.first, block.size)};
  }
};

/// Counts the iterations since the last one that made progress.
class StallWatch {
 public:
  void record(double best_error, double mu) {
    is_near_the_end_ = best_error < nearly_converged;
    // Far from the end, the errors need not fall while the embedding's own gap does.
    const double progress = is_near_the_end_ ? best_error : mu;
    // The best so far is then a mu, which the errors are not to be held against.
    const bool has_changed_measure = is_near_the_end_ && best_ < best_error;
    if (progress < progress_factor * best_ || has_changed_measure) {
      best_ = progress;
      stalled_ = 0;
    } else {
      ++stalled_;
    }
  }

  [[nodiscard]] bool has_stalled() const { return stalled_ > (is_near_the_end_ ? patience_when_converged : patience); }

 private:
  double best_ = infinity;
  int stalled_ = 0;
  bool is_near_the_end_ = false;
};

class InteriorPoint {
 public:
  InteriorPoint(const ConicProblem& problem, Point typical, Budget& budget)
      : problem_(problem),
        budget_(budget),
        form_(problem, typical),
        n_(problem.variable_count()),
        m_(form_.a.size()),
        solver_(lay_out()) {
    at_ = {std::vector<double>(n_), std::vector<double>(m_), {}};
    for (const auto& block : form_.blocks) {
      block.barrier->centre(part(at_.s, block));
      degree_ += block.barrier->degree();
    }
    at_.z = at_.s;
  }

  ConicResult run(double tolerance) {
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
      if (best_error <= tolerance || result.iterations == most_iterations || watch.has_stalled()) break;
      const bool has_moved = advance();
      if (!has_moved) break;
    }
    const double tau = result.kind == ConicResult::Kind::optimal ? best.tau : 1;
    if (!(best_error < nearly_converged) && result.kind == ConicResult::Kind::optimal)
      result.kind = ConicResult::Kind::unknown;
    result.x = form_.original_point(best.x, tau);
    result.row_duals = form_.original_duals(best.z, tau);
    result.member_duals.assign(result.row_duals.begin() + problem_.rows.size(), result.row_duals.end());
    result.row_duals.resize(problem_.rows.size());
    certify(problem_, result);
    return result;
  }

 private:
  static Output part(std::vector<double>& vector, const StandardForm::Block& block) {
    return Output(vector).subspan(block.first, block.size);
  }

  /// The matrix [0 A'; A -H], with the cones' extra unknowns last.
  QuasiDefiniteSolver lay_out() {
    std::vector<QuasiDefiniteSolver::Position> pattern;
    std::vector<int> signs(n_, 1);
    signs.resize(n_ + m_, -1);
    for (int k = 0; k < n_ + form_.equations; ++k) pattern.push_back({k, k});
    entries_.resize(pattern.size());
    for (int i = 0; i < m_; ++i) {
      for (const Entry& entry : form_.a[i]) {
        pattern.push_back({entry.index, n_ + i});
        entries_.push_back(entry.value);
      }
    }
    constant_entries_ = entries_.size();
    for (const auto& block : form_.blocks) {
      const auto place = [&, extra = static_cast<int>(signs.size())](int k) {
        return k < block.size ? n_ + block.first + k : extra + k - block.size;
      };
      block.barrier->pattern([&](int i, int j) { pattern.push_back({place(i), place(j)}); });
      for (const int sign : block.barrier->extra_signs()) signs.push_back(sign);
    }
    unknowns_ = signs.size();
    return {pattern, signs};
  }

  void compute_residuals() {
    ax_plus_s_ = at_.s;
    atz_.assign(n_, 0);
    for (int i = 0; i < m_; ++i) {
      for (const Entry& entry : form_.a[i]) {
        ax_plus_s_[i] += entry.value * at_.x[entry.index];
        atz_[entry.index] += entry.value * at_.z[i];
      }
    }
    cx_ = inner(form_.c, at_.x);
    bz_ = inner(form_.b, at_.z);
    mu_ = (inner(at_.s, at_.z) + at_.tau * at_.kappa) / (degree_ + 1);
  }

  /// What the iterate is nearest to being, and how far it is from that.
  ///
  /// As an optimum, its error is the worst of the relative residuals of A x + s = b tau and A'z + c tau = 0, and of the
  /// relative gap. Once kappa has overtaken tau, it may be a ray: A'z = 0 with b·z < 0 proves infeasibility, and A x +
  /// s = 0 with c·x < 0 is an improving direction. The error of a ray is its residual over that product.
  [[nodiscard]] std::pair<ConicResult::Kind, double> assess() const {
    double primal = 0;
    double dual = 0;
    double drift = 0;  // What the dual residuals can do to the bound.
    for (int i = 0; i < m_; ++i) {
      const double size = std::max({at_.tau * std::min(1.0, 1 / form_.row_unit(i)), std::abs(form_.b[i]) * at_.tau,
                                    std::abs(at_.s[i]), largest_term(i)});
      primal = std::max(primal, std::abs(ax_plus_s_[i] - form_.b[i] * at_.tau) / size);
    }
    for (int j = 0; j < n_; ++j) {
      const double residual = std::abs(atz_[j] + form_.c[j] * at_.tau);
      dual = std::max(dual, residual);
      drift += residual * std::abs(at_.x[j]) / at_.tau;
    }
    dual /= std::max(at_.tau, largest_magnitude(at_.z));
    const double unit = form_.objective_unit() / at_.tau;
    const double value = unit * cx_ + (problem_.maximize ? -problem_.offset : problem_.offset);
    const double gap = unit * std::max(std::abs(cx_ + bz_), weight_of_drift * drift) /
                       std::max(std::abs(value), std::min(1.0, form_.objective_unit()));
    std::pair result{ConicResult::Kind::optimal, std::max({primal / primal_leeway, dual, gap})};
    if (at_.kappa < at_.tau) return result;
    if (const double error = largest_magnitude(atz_) / -bz_; bz_ < 0 && error < result.second)
      result = {ConicResult::Kind::infeasible, error};
    if (const double error = largest_magnitude(ax_plus_s_) / -cx_; cx_ < 0 && error < result.second)
      result = {ConicResult::Kind::unbounded, error};
    return result;
  }

  [[nodiscard]] double largest_term(int row) const {
    double largest = 0;
    for (const Entry& entry : form_.a[row]) largest = std::max(largest, std::abs(entry.value * at_.x[entry.index]));
    return largest;
  }

  /// Solves [0 A'; A -H] [x; z] = [top; bottom].
  Iterate solve(Point top, Point bottom, double tolerance) {
    std::vector<double> both(top.begin(), top.end());
    both.insert(both.end(), bottom.begin(), bottom.end());
    both.resize(unknowns_);
    solver_.solve(both, tolerance);
    return {{both.begin(), both.begin() + n_}, {}, {both.begin() + n_, both.begin() + n_ + m_}};
  }

  /// The Newton direction that removes a share of the residuals, under the cones' shifts and that of tau kappa:
  ///
  ///     A'dz + c dtau = -share (A'z + c tau),              ds + H dz = -shift,
  ///     A dx + ds - b dtau = -share (A x + s - b tau),     kappa dtau + tau dkappa = -tau_shift,
  ///     c·dx + b·dz + dkappa = -share (c·x + b·z + kappa).
  ///
  /// Without ds, the first two on the left are the factored system. Their solution is that for dtau = 0, plus dtau
  /// times `per_tau_`. Putting that into the last gives dtau.
  Iterate direction(double share, const std::vector<double>& shift, double tau_shift, double tolerance) {
    std::vector<double> top(n_);
    std::vector<double> bottom(m_);
    for (int j = 0; j < n_; ++j) top[j] = -share * (atz_[j] + form_.c[j] * at_.tau);
    for (int i = 0; i < m_; ++i) bottom[i] = shift[i] - share * (ax_plus_s_[i] - form_.b[i] * at_.tau);
    Iterate d = solve(top, bottom, tolerance);
    d.tau = (share * (cx_ + bz_ + at_.kappa) + inner(form_.c, d.x) + inner(form_.b, d.z) - tau_shift / at_.tau) /
            (at_.kappa / at_.tau - inner(form_.c, per_tau_.x) - inner(form_.b, per_tau_.z));
    d.kappa = -(tau_shift + at_.kappa * d.tau) / at_.tau;
    add_multiple(d.x, d.tau, per_tau_.x);
    add_multiple(d.z, d.tau, per_tau_.z);
    d.s.resize(m_);
    for (const auto& block : form_.blocks) block.barrier->multiply(part(d.z, block), part(d.s, block));
    for (int i = 0; i < m_; ++i) d.s[i] = -d.s[i] - shift[i];
    return d;
  }

  /// How far, up to `limit`, the iterate can move and stay in its cones.
  [[nodiscard]] double longest_step(const Iterate& d, double limit) const {
    if (d.tau < 0) limit = std::min(limit, -at_.tau / d.tau);
    if (d.kappa < 0) limit = std::min(limit, -at_.kappa / d.kappa);
    for (const auto& block : form_.blocks) limit = block.barrier->step(at_.in(block), d.in(block), limit);
    return std::isfinite(d.tau) ? limit : 0;
  }

  /// A step of at most 1 that stops short of the boundary, and that every cone accepts.
  [[nodiscard]] double safe_step(const Iterate& d) const {
    double step = to_the_boundary * longest_step(d, 1 / to_the_boundary);
    for (const auto& block : form_.blocks) {
      while (step > shortest_backtracked_step && !block.barrier->accepts(at_.in(block), d.in(block), step))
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
    return direction(1 - centring, shift,
                     at_.tau * at_.kappa + correction * predicted.tau * predicted.kappa - centring * mu_,
                     direction_accuracy);
  }

  /// Scales the cones at the iterate, and factors the system. Returns false if rounding or the budget prevents that.
  bool linearize() {
    entries_.resize(constant_entries_);
    for (const auto& block : form_.blocks) {
      const bool is_inside = block.barrier->update(at_.in(block));
      if (!is_inside) return false;
      block.barrier->block(entries_);
    }
    budget_.spend(work_per_newton_entry * static_cast<double>(entries_.size() + unknowns_));
    const bool is_factored = solver_.factor(entries_, newton_regularization, budget_);
    if (!is_factored) return false;
    std::vector<double> minus_c(n_);
    add_multiple(minus_c, -1, form_.c);
    per_tau_ = solve(minus_c, form_.b, direction_accuracy);
    return true;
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
    const Iterate predicted = direction(1, at_.s, at_.tau * at_.kappa, prediction_accuracy);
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
    move(d, step);
    return step > stuck_step;
  }

  const ConicProblem& problem_;
  Budget& budget_;
  StandardForm form_;
  int n_;
  int m_;
  std::vector<double> entries_;
  std::size_t constant_entries_ = 0;
  std::size_t unknowns_ = 0;
  QuasiDefiniteSolver solver_;
  int degree_ = 0;

  Iterate at_;
  Iterate per_tau_;  ///< How x and z change with tau.
  std::vector<double> ax_plus_s_;
  std::vector<double> atz_;
  double cx_ = 0;
  double bz_ = 0;
  double mu_ = 1;
};

}  // namespace

ConicResult solve_conic(const ConicProblem& problem, Budget& budget, double tolerance) {
  ConicResult result = InteriorPoint(problem, {}, budget).run(tolerance);
  const bool has_rotated = std::any_of(problem.cones.begin(), problem.cones.end(),
                                       [](const Cone& cone) { return cone.kind == ConeKind::rotated; });
  if (result.kind != ConicResult::Kind::unknown || !has_rotated || budget.exhausted()) return result;
  // The failed solve has shown the sizes of the rotated cones' heads, by which a second one balances them.
  ConicResult balanced = InteriorPoint(problem, result.x, budget).run(tolerance);
  balanced.iterations += result.iterations;
  return balanced.kind != ConicResult::Kind::unknown ? balanced : result;
}

}  // namespace conifer
