#pragma once

#include "backend/core/kernels.hpp"
#include "backend/interior/interior_point.hpp"
#include "backend/interior/standard_form.hpp"

namespace conifer::interior {

/// An iterate that falls short of the tolerance but reaches this is still put to the check.
inline constexpr double nearly_converged = 1e-6;

inline double inner(Point a, Point b) { return wide::inner_product(a.data(), b.data(), static_cast<int>(a.size())); }

inline void add_multiple(std::vector<double>& target, double scale, Point other) {
  wide::add_multiple(scale, other.data(), target.data(), static_cast<int>(target.size()));
}

/// A point of a standard form with its slacks and multipliers, all times tau; or a direction of those.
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

/// What an iterate is nearest to being, and how far it is from that.
struct Assessment {
  ConicResult::Kind kind = ConicResult::Kind::unknown;
  double error = infinity;
};

/// How an iterate meets  P x + A'z + c tau = 0  and  A x + s = b tau.
class Residuals {
 public:
  Residuals(const ConicProblem& problem, const StandardForm& form) : problem_(problem), form_(form) {}

  void compute(const Iterate& at);
  /// The worst of the two equations' relative residuals, and of the relative gap.
  [[nodiscard]] Assessment as_optimum(const Iterate& at) const;
  /// A'z = 0 with b·z < 0 proves infeasibility. The error is the residual over that product.
  [[nodiscard]] Assessment as_dual_ray() const;
  /// A x + s = 0 and P x = 0 with c·x < 0 is an improving direction. The error is the residual over that product.
  [[nodiscard]] Assessment as_primal_ray() const;
  /// In the variables of the problem, unchecked.
  [[nodiscard]] ConicResult result_of(const Iterate& at, const Assessment& assessment, int iterations) const;

  std::vector<double> primal;
  std::vector<double> dual;
  std::vector<double> px;
  double curvature = 0;  ///< x'P x / tau.
  double cx = 0;
  double bz = 0;

 private:
  const ConicProblem& problem_;
  const StandardForm& form_;
  std::vector<double> atz_;
  double relative_primal_ = 0;
  double largest_activity_ = 0;  ///< Of A x + s.
};

/// Counts the iterations since the last one that made progress.
class StallWatch {
 public:
  void record(double best_error, double mu);
  [[nodiscard]] bool has_stalled() const { return stalled_ > patience_; }

 private:
  double best_ = infinity;
  int stalled_ = 0;
  int patience_ = 0;
};

}  // namespace conifer::interior
