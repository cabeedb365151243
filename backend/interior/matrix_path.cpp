// An optimum has A x + s = b and A'z + c = 0, with s and z in their cones and s · z = 0. With r for the residuals of
// those equations, and G and the shift as in `MatrixCone`, a Newton step towards the central path solves
//
//     A dx + ds = -r_primal,     A'dz = -share r_dual,     dz + G ds = -shift.
//
// That comes to  A'G A dx = A'h - share r_dual  and  dz = G A dx - h,  with h = shift - G r_primal.

#include "backend/interior/matrix_path.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "backend/core/kernels.hpp"
#include "backend/interior/schur_system.hpp"

namespace conifer {
namespace {

constexpr int most_matrix_steps = 100;
constexpr double usual_matrix_steps = 18;
/// An iteration has about half the products of one of the embedding.
constexpr double share_of_a_cones_work = 0.5;
/// For each entry of a triangle, in the matrices of its cone and the vectors of the method.
constexpr double path_bytes_per_member = 300;
/// The first iterate is at least this far inside its cones, in the problem's units.
constexpr double least_starting_size = 10;

/// The gap may be this many times the tolerance. It lags behind the residuals, and costs an iteration a digit.
constexpr double gap_leeway = 10;
/// An iterate that falls short of the tolerance but reaches this may still pass the certificate.
constexpr double checkable_error = 1e-6;
/// The iterations end after so many steps that leave more than this share of mu and the residuals.
constexpr int idle_steps_far_away = 6;
constexpr double progress_far_away = 0.8;
/// Near the end rounding sets a floor, so the error itself must fall, and fast.
constexpr int idle_steps_near_the_end = 2;
constexpr double progress_near_the_end = 0.3;
/// Once an objective has outgrown the other side's equations by this factor, the iterate is more of a ray than a point.
constexpr double divergent_ratio = 1e8;

/// A step goes between these shares of the way to the boundary: the further, the longer the predicted step was.
constexpr double cautious_matrix_share = 0.9;
constexpr double bold_matrix_share = 0.99;
/// The distance to the boundary is an estimate. A step that has crossed it shrinks by this factor, so many times.
constexpr double retreat_factor = 0.8;
constexpr int most_retreats = 12;

/// The drift and the gap that a step aims at are kept between these ratios. See `aim`.
constexpr double least_gap_over_drift = 1.5;
constexpr double least_drift_over_gap = 0.03;
/// Waiting for the drift leaves at most this share of mu.
constexpr double slowest_centring = 0.5;

/// A direction is refined while its miss of the dual equation exceeds this share of the error, or of the tolerance.
constexpr double harmless_miss = 0.1;
constexpr int most_gradient_rounds = 12;
/// And only until so many rounds have failed to halve the miss.
constexpr int idle_gradient_rounds = 2;

double product_of(Point a, Point b) { return wide::inner_product(a.data(), b.data(), static_cast<int>(a.size())); }

void add_times(Output target, double scale, Point other) {
  wide::add_multiple(scale, other.data(), target.data(), static_cast<int>(target.size()));
}

struct MatrixIterate {
  std::vector<double> x;
  std::vector<double> s;
  std::vector<double> z;
};

struct StepPair {
  double primal = 1;
  double dual = 1;

  [[nodiscard]] double shorter() const { return std::min(primal, dual); }
};

/// Counts the steps since a measure last fell to a share of what it was.
class IdleSteps {
 public:
  IdleSteps(int most, double share) : most_(most), share_(share) {}

  void record(double measure) {
    count_ = measure < share_ * mark_ ? 0 : count_ + 1;
    if (count_ == 0) mark_ = measure;
  }
  [[nodiscard]] bool are_too_many() const { return count_ >= most_; }

 private:
  int most_;
  double share_;
  double mark_ = infinity;
  int count_ = 0;
};

/// The multiples of the identity at which the slack and the multiplier of some rows start. They are meant to exceed the
/// optimum, since steps are short while an iterate has to grow.
std::pair<double, double> starting_sizes(const InequalityForm& form, int first, int size, double order) {
  std::vector<Entry> squares;
  for (int i = first; i < first + size; ++i) {
    for (const auto [j, value] : form.a[i]) squares.push_back({j, value * value});
  }
  normalize(squares);
  const Point b = Point(form.b).subspan(first, size);
  double multiplier = std::max(least_starting_size, std::sqrt(order));
  double slack = std::max(multiplier, std::sqrt(product_of(b, b)));
  for (const auto [j, square] : squares) {
    slack = std::max(slack, std::sqrt(square));
    multiplier = std::max(multiplier, order * (1 + std::abs(form.c[j])) / (1 + std::sqrt(square)));
  }
  return {slack, multiplier};
}

class MatrixFollower final : public MatrixPath {
 public:
  MatrixFollower(const ConicProblem& problem, Budget& budget)
      : form_(problem),
        system_(form_),
        budget_(budget),
        n_(problem.variable_count()),
        m_(form_.a.size()),
        degree_(form_.linear_rows - form_.equations) {
    for (const auto& matrix : form_.matrices) {
      degree_ += matrix.cone.order();
      cone_work_ += share_of_a_cones_work * matrix.cone.work();
    }
  }

  [[nodiscard]] double expected_work() const override {
    const bool fits = budget_.has_room_for(system_.bytes() + path_bytes_per_member * m_);
    return fits ? usual_matrix_steps * (cone_work_ + system_.work()) : infinity;
  }

  [[nodiscard]] bool may_waste_work() const override {
    return system_.work() > 2 * (cone_work_ + system_.unavoidable_work());
  }

  ConicResult run(double tolerance, const Certifier& certified) override {
    tolerance_ = std::max(tolerance, tolerance::accurate);
    start();
    ConicResult result;
    std::multimap<double, ConicResult> second_best;
    IdleSteps far(idle_steps_far_away, progress_far_away);
    IdleSteps near(idle_steps_near_the_end, progress_near_the_end);
    int steps = 0;
    for (; steps < most_matrix_steps; ++steps) {
      const double error = measure();
      if (error <= tolerance_) {
        result = certified(claim());
        if (result.kind == ConicResult::Kind::optimal) break;
      } else if (error <= checkable_error) {
        second_best.emplace(error, claim());
      }
      far.record(mu_ + std::max(largest_magnitude(primal_residual_), largest_magnitude(dual_residual_) / dual_size_));
      if (error <= checkable_error || !second_best.empty()) near.record(error);
      if (far.are_too_many() || near.are_too_many() || diverges()) break;
      const bool has_moved = advance();
      if (!has_moved) break;
    }
    for (auto& [error, candidate] : second_best) {
      if (result.kind != ConicResult::Kind::optimal) result = certified(std::move(candidate));
    }
    if (result.kind != ConicResult::Kind::optimal) result = {};
    result.iterations = steps;
    return result;
  }

 private:
  [[nodiscard]] ConicResult claim() const {
    ConicResult result = form_.restore(at_.x, at_.z);
    result.kind = ConicResult::Kind::optimal;
    return result;
  }

  void start() {
    at_ = {std::vector<double>(n_), std::vector<double>(m_), std::vector<double>(m_)};
    const int inequalities = form_.linear_rows - form_.equations;
    const auto [slack, multiplier] = starting_sizes(form_, form_.equations, inequalities, std::sqrt(inequalities));
    std::fill_n(at_.s.begin() + form_.equations, inequalities, slack);
    std::fill_n(at_.z.begin() + form_.equations, inequalities, multiplier);
    for (auto& matrix : form_.matrices) {
      const auto [s, z] = starting_sizes(form_, matrix.first, matrix.size, matrix.cone.order());
      for (int i = 0; i < matrix.cone.order(); ++i) {
        matrix.in(at_.s)[triangle_index(i, i)] = s;
        matrix.in(at_.z)[triangle_index(i, i)] = z;
      }
      matrix.cone.update({matrix.of(at_.s), matrix.of(at_.z)});
    }
    primal_residual_ = at_.s;
    add_times(primal_residual_, -1, form_.b);
    step_ = trial_ = at_;
    scaled_residual_ = at_.s;
  }

  /// What a residual of the dual equation can do to the bound.
  [[nodiscard]] double drift_of(Point residual) const {
    double sum = 0;
    for (int j = 0; j < n_; ++j) sum += std::abs(residual[j] * at_.x[j]);
    return sum;
  }

  [[nodiscard]] double dual_error(Point residual) const {
    return std::max(largest_magnitude(residual) / dual_size_, drift_of(residual) / (gap_leeway * value_size_));
  }

  /// The worst of the relative residuals, and of the gap that the certificate will find.
  double measure() {
    dual_residual_ = form_.c;
    for (int j = 0; j < n_; ++j) dual_residual_[j] += dot(form_.columns[j], at_.z);
    mu_ = product_of(at_.s, at_.z) / degree_;
    dual_size_ = std::max({1.0, largest_magnitude(form_.c), largest_magnitude(at_.z)});
    value_size_ = std::max(1.0, std::abs(product_of(form_.c, at_.x) + form_.offset));
    const double gap = std::abs(degree_ * mu_ - product_of(primal_residual_, at_.z)) + drift_of(dual_residual_);
    return std::max(
        {gap / (gap_leeway * value_size_), largest_magnitude(primal_residual_), dual_error(dual_residual_)});
  }

  /// A ray of the multipliers has A'z = 0 with b · z < 0, and one of the point has A x + s = 0 with c · x < 0.
  [[nodiscard]] bool diverges() const {
    const double sides = 1 + largest_magnitude(form_.b);
    const double costs = 1 + largest_magnitude(form_.c);
    return -product_of(form_.b, at_.z) > divergent_ratio * sides * (costs + largest_magnitude(dual_residual_)) ||
           -product_of(form_.c, at_.x) > divergent_ratio * costs * (sides + largest_magnitude(primal_residual_));
  }

  /// Returns false if rounding or the budget prevents it.
  bool linearize() {
    budget_.spend(cone_work_ + system_.work());
    weights_.assign(form_.linear_rows, 0);
    for (int i = form_.equations; i < form_.linear_rows; ++i) weights_[i] = at_.z[i] / at_.s[i];
    for (int i = 0; i < form_.linear_rows; ++i) scaled_residual_[i] = weights_[i] * primal_residual_[i];
    for (auto& matrix : form_.matrices) matrix.cone.scale(matrix.of(primal_residual_), matrix.in(scaled_residual_));
    return !budget_.exhausted() && system_.factor(weights_, budget_);
  }

  /// result = G A x, and 0 in the equations.
  void scale_combination(Point x, std::vector<double>& result) {
    for (int i = 0; i < form_.linear_rows; ++i) result[i] = weights_[i] * dot(form_.a[i], x);
    for (auto& matrix : form_.matrices) matrix.cone.scale_combination(x, matrix.in(result));
  }

  /// ds = -r_primal - A dx.
  void find_slack_step() {
    for (int i = 0; i < m_; ++i) step_.s[i] = -primal_residual_[i];
    for (int j = 0; j < n_; ++j) {
      for (const auto [i, value] : form_.columns[j]) step_.s[i] -= value * step_.x[j];
    }
  }

  /// Puts the direction for `shift_` in `step_`, and leaves h in `shift_`.
  void find_direction(double share) {
    add_times(shift_, -1, scaled_residual_);
    for (int j = 0; j < n_; ++j) step_.x[j] = dot(form_.columns[j], shift_) - share * dual_residual_[j];
    std::vector<double> y(form_.equations);
    add_times(y, -1, primal_residual_);
    system_.solve(step_.x, y);
    find_slack_step();
    scale_combination(step_.x, step_.z);
    add_times(step_.z, -1, shift_);
    std::ranges::copy(y, step_.z.begin());
  }

  /// The Schur complement and its factor have rounding errors, which show as a miss of the dual equation. Conjugate
  /// gradients on A'G A itself remove it, with the factor as their preconditioner. The best round is kept.
  void refine(double share) {
    std::vector<double> miss(n_);
    const auto find_miss = [&](Point z) {
      for (int j = 0; j < n_; ++j) miss[j] = -share * dual_residual_[j] - dot(form_.columns[j], z);
      return dual_error(miss);
    };
    const double harmless = harmless_miss * std::max(tolerance_, dual_error(dual_residual_));
    double least = find_miss(step_.z);
    if (least <= harmless) return;
    trial_ = step_;
    std::vector<double> along(n_);
    std::vector<double> change(m_);
    double energy = infinity;
    for (int round = 0, idle = 0; round < most_gradient_rounds && idle < idle_gradient_rounds && least > harmless;
         ++round) {
      std::vector<double> solved = miss;
      std::vector<double> y(form_.equations);
      system_.solve(solved, y);
      add_times(Output(trial_.z).first(y.size()), 1, y);
      const double before = std::exchange(energy, product_of(solved, miss));
      add_times(solved, energy / before, along);
      along = std::move(solved);
      scale_combination(along, change);
      double curvature = 0;
      for (int j = 0; j < n_; ++j) curvature += along[j] * dot(form_.columns[j], change);
      if (!(curvature > 0)) break;
      add_times(trial_.x, energy / curvature, along);
      add_times(trial_.z, energy / curvature, change);
      const double size = find_miss(trial_.z);
      idle = size < least / 2 ? 0 : idle + 1;
      if (size < least) step_ = trial_;
      least = std::min(least, size);
    }
    find_slack_step();
  }

  /// Steps of at most 1 that go this share of the way to the boundary.
  StepPair step_lengths(double share) {
    StepPair limit{1 / share, 1 / share};
    for (int i = form_.equations; i < form_.linear_rows; ++i) {
      if (step_.s[i] < 0) limit.primal = std::min(limit.primal, -at_.s[i] / step_.s[i]);
      if (step_.z[i] < 0) limit.dual = std::min(limit.dual, -at_.z[i] / step_.z[i]);
    }
    for (auto& matrix : form_.matrices) {
      limit.primal = matrix.cone.room(MatrixCone::Side::slack, matrix.of(at_.s), matrix.of(step_.s), limit.primal);
      limit.dual = matrix.cone.room(MatrixCone::Side::multiplier, matrix.of(at_.z), matrix.of(step_.z), limit.dual);
    }
    // A whole step is exactly 1, so that it leaves no primal residual to be scaled.
    const auto shortened = [&](double length) { return length == 1 / share ? 1 : share * length; };
    return {shortened(limit.primal), shortened(limit.dual)};
  }

  /// Puts the slacks and multipliers after a step in `trial_`.
  void try_step(StepPair lengths) {
    trial_.s = at_.s;
    trial_.z = at_.z;
    add_times(trial_.s, lengths.primal, step_.s);
    add_times(trial_.z, lengths.dual, step_.z);
    std::fill_n(trial_.s.begin(), form_.equations, 0);
  }

  /// Takes the step and scales the matrices after it. Returns false if no such point is inside them.
  bool move(StepPair lengths) {
    for (int retreats = 0; retreats <= most_retreats; ++retreats) {
      try_step(lengths);
      const bool is_inside = std::ranges::all_of(form_.matrices, [&](InequalityForm::Matrix& matrix) {
        return matrix.cone.update({matrix.of(trial_.s), matrix.of(trial_.z)});
      });
      if (is_inside) {
        at_.s.swap(trial_.s);
        at_.z.swap(trial_.z);
        add_times(at_.x, lengths.primal, step_.x);
        for (double& residual : primal_residual_) residual *= 1 - lengths.primal;
        for (int i = 0; i < form_.equations; ++i) primal_residual_[i] = dot(form_.a[i], at_.x) - form_.b[i];
        return true;
      }
      lengths = {retreat_factor * lengths.primal, retreat_factor * lengths.dual};
    }
    return false;
  }

  struct Aim {
    double mu;
    double share;  ///< Of the dual residual, to be removed.
  };

  /// Mehrotra's rule: if the predicted step would leave the share r of mu, the step aims at r^e mu, where e falls from
  /// 3 to 1 as that step gets shorter.
  ///
  /// Without strictly feasible multipliers no step removes all of the dual residual, and x grows like mu over that
  /// residual. If mu runs ahead, the system loses its digits before x is large enough, so mu waits for the drift. If
  /// the residual runs ahead, x grows to no purpose, so a residual with a small drift falls only as mu does.
  Aim aim(StepPair reach) {
    try_step(reach);
    const double gap = degree_ * mu_;
    const double left = std::clamp(product_of(trial_.s, trial_.z) / gap, 0.0, 1.0);
    double centring = std::pow(left, std::max(1.0, 3 * reach.shorter() * reach.shorter()));
    const double drift = drift_of(dual_residual_) / gap;
    if (reach.dual < 1) centring = std::max(centring, std::min(slowest_centring, least_gap_over_drift * drift));
    return {centring * mu_, 1 - centring * least_drift_over_gap / std::max(drift, least_drift_over_gap)};
  }

  /// A prediction towards mu = 0, and a step with its second-order term. Returns whether the iterate has moved.
  bool advance() {
    const bool is_linearized = linearize();
    if (!is_linearized) return false;
    shift_ = at_.z;
    std::fill_n(shift_.begin(), form_.equations, 0);
    find_direction(1);
    const StepPair reach = step_lengths(1);
    const auto [mu, share] = aim(reach);
    for (int i = form_.equations; i < form_.linear_rows; ++i)
      shift_[i] = at_.z[i] + (step_.s[i] * step_.z[i] - mu) / at_.s[i];
    for (auto& matrix : form_.matrices)
      matrix.cone.shift({matrix.of(step_.s), matrix.of(step_.z)}, mu, 1, matrix.in(shift_));
    find_direction(share);
    refine(share);
    return move(step_lengths(std::lerp(cautious_matrix_share, bold_matrix_share, reach.shorter())));
  }

  InequalityForm form_;
  SchurSystem system_;
  Budget& budget_;
  int n_;
  int m_;
  int degree_;
  double cone_work_ = 0;
  double tolerance_ = 0;

  MatrixIterate at_;
  std::vector<double> primal_residual_;
  std::vector<double> dual_residual_;
  double mu_ = 1;
  double dual_size_ = 1;   ///< What the dual residual is relative to.
  double value_size_ = 1;  ///< And the gap.

  std::vector<double> weights_;          ///< G in the linear rows.
  std::vector<double> scaled_residual_;  ///< G r_primal.
  std::vector<double> shift_;
  MatrixIterate step_;
  MatrixIterate trial_;
};

}  // namespace

std::unique_ptr<MatrixPath> matrix_path(const ConicProblem& problem, Budget& budget) {
  const auto is_matrix = [](const Cone& cone) { return cone.kind == ConeKind::semidefinite; };
  if (problem.cones.empty() || !std::ranges::all_of(problem.cones, is_matrix)) return nullptr;
  return std::make_unique<MatrixFollower>(problem, budget);
}

}  // namespace conifer
