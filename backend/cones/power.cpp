// The power cone x^a y^(1-a) >= |z|. Its extreme cuts are x >= 0, y >= 0, and the tangents
// a r^(a-1) x + (1-a) r^a y >= |z|, which touch it where x = r y.

#include <algorithm>
#include <array>
#include <cmath>

#include "backend/cones/cone_cuts.hpp"
#include "backend/cones/nonsymmetric.hpp"
#include "backend/core/invariant.hpp"

namespace conifer {
namespace {

/// A tangent's coefficients are powers of the ratio of the heads, whose products must stay within the range of doubles.
constexpr double largest_log_ratio = 200;
/// Beyond this margin, s2 is 0 to all digits beside the heads, and the conjugate point has a closed form.
constexpr double margin_of_the_axis = 100;
/// Newton's method for the conjugate point takes steps in log r up to this length, until they are this short.
constexpr double longest_conjugate_step = 2;
constexpr double power_conjugate_accuracy = 1e-9;
constexpr int most_conjugate_steps = 50;

void emit_power_tangent(double a, double log_ratio, double side, const DualSink& emit) {
  log_ratio = std::clamp(log_ratio, -largest_log_ratio, largest_log_ratio);
  emit(std::array{a * std::exp((a - 1) * log_ratio), (1 - a) * std::exp(a * log_ratio), -std::copysign(1, side)});
}

class PowerCuts final : public ConeCuts {
 public:
  void initial(const Cone& cone, const DualSink& emit) const override {
    invariant(cone.size == 3, "a power cone is split before it is cut");
    emit(std::array{1.0, 0.0, 0.0});
    emit(std::array{0.0, 1.0, 0.0});
    for (const double side : {1, -1}) emit_power_tangent(cone.weights[0], 0, side, emit);
  }

  /// Shrinking both heads to the boundary of the dual cone gives a tangent, which is stronger since x, y >= 0.
  void decompose(const Cone& cone, Point z, const DualSink& emit) const override {
    const double a = cone.weights[0];
    if (!(z[0] > 0 && z[1] > 0)) return;
    const double shrink = std::abs(z[2]) / (std::pow(z[0] / a, a) * std::pow(z[1] / (1 - a), 1 - a));
    emit(std::array{shrink * z[0], shrink * z[1], z[2]});
  }

  void separate(const Cone& cone, Point values, const DualSink& emit) const override {
    if (values[0] < 0) emit(std::array{1.0, 0.0, 0.0});
    if (values[1] < 0) emit(std::array{0.0, 1.0, 0.0});
    const double a = cone.weights[0];
    const double x = std::max(0.0, values[0]);
    const double y = std::max(0.0, values[1]);
    if (std::pow(x, a) * std::pow(y, 1 - a) >= std::abs(values[2])) return;
    // The tangent at the point's own ratio is the deepest, but near a face it is too steep. So the smaller head is
    // raised, at most to the other, until the mean is half of |z|; that tangent still cuts the point off.
    const double target = std::log(std::abs(values[2]) / 2);
    double log_ratio = 0;
    if (x < y) log_ratio = std::min(0.0, std::max(std::log(x / y), (target - std::log(y)) / a));
    if (y < x) log_ratio = -std::min(0.0, std::max(std::log(y / x), (target - std::log(x)) / (1 - a)));
    emit_power_tangent(a, log_ratio, values[2], emit);
  }
};

/// With b = 1 - a, the dual cone is psi = (z0/a)^2a (z1/b)^2b - z2^2 >= 0. Its barrier is -log psi - b log z0 - a log
/// z1.
class PowerBarrier final : public NonsymmetricBarrier {
 public:
  explicit PowerBarrier(double a) : NonsymmetricBarrier({1 - a, a, 0}), a_(a), b_(1 - a) {}

  void centre(Output point) const override {
    point[0] = std::sqrt(1 + a_);
    point[1] = std::sqrt(1 + b_);
    point[2] = 0;
  }

 private:
  [[nodiscard]] double mean(double x, double y) const { return y * std::pow(x / y, a_); }
  [[nodiscard]] bool is_inside(const Vector& s) const override {
    return s[0] > 0 && s[1] > 0 && mean(s[0], s[1]) > std::abs(s[2]);
  }
  [[nodiscard]] bool is_inside_dual(const Vector& z) const override { return is_inside({z[0] / a_, z[1] / b_, z[2]}); }

  [[nodiscard]] Derivatives psi(const Vector& z) const override {
    const double root = mean(z[0] / a_, z[1] / b_);
    const double phi = root * root;
    const double g0 = 2 * a_ / z[0];
    const double g1 = 2 * b_ / z[1];
    return {
        (root - z[2]) * (root + z[2]),
        {phi * g0, phi * g1, -2 * z[2]},
        {{{phi * g0 * (g0 - 1 / z[0]), phi * g0 * g1, 0}, {phi * g0 * g1, phi * g1 * (g1 - 1 / z[1]), 0}, {0, 0, -2}}}};
  }

  /// In relative changes, the third derivative of a monomial is a polynomial in its exponents.
  [[nodiscard]] Vector psi_third(const Vector& z, const Vector& a, const Vector& b) const override {
    const std::array exponents{2 * a_, 2 * b_};
    const std::array p{a[0] / z[0], a[1] / z[1]};
    const std::array q{b[0] / z[0], b[1] / z[1]};
    const double along_p = exponents[0] * p[0] + exponents[1] * p[1];
    const double along_q = exponents[0] * q[0] + exponents[1] * q[1];
    const double second = along_p * along_q - exponents[0] * p[0] * q[0] - exponents[1] * p[1] * q[1];
    const double phi = std::pow(mean(z[0] / a_, z[1] / b_), 2);
    const auto component = [&](int k) {
      return phi * exponents[k] / z[k] * (second - along_p * q[k] - along_q * p[k] + 2 * p[k] * q[k]);
    };
    return {component(0), component(1), 0};
  }

  /// With r = psi / z2^2, the conditions reduce to 2a log(1 + c r) + 2b log(1 + d r) - log(1 + r) = margin, which
  /// Newton's method solves in log r.
  [[nodiscard]] Vector conjugate(const Vector& s) const override {
    const double margin = 2 * std::log(mean(s[0], s[1]) / std::abs(s[2]));
    if (margin > margin_of_the_axis) return {(1 + a_) / s[0], (1 + b_) / s[1], 0};
    const double c = 1 + b_ / (2 * a_);
    const double d = 1 + a_ / (2 * b_);
    double r = std::expm1(margin) / 2;
    double change = 1;
    for (int iteration = 0; iteration < most_conjugate_steps && std::abs(change) > power_conjugate_accuracy;
         ++iteration) {
      const double value = 2 * a_ * std::log1p(c * r) + 2 * b_ * std::log1p(d * r) - std::log1p(r);
      const double slope = r * (2 * a_ * c / (1 + c * r) + 2 * b_ * d / (1 + d * r) - 1 / (1 + r));
      change = std::clamp((margin - value) / slope, -longest_conjugate_step, longest_conjugate_step);
      r *= std::exp(change);
    }
    return {(1 + a_ + 2 * a_ / r) / s[0], (1 + b_ + 2 * b_ / r) / s[1], -2 / (r * s[2])};
  }

  double a_;
  double b_;
};

}  // namespace

std::unique_ptr<Barrier> power_barrier(double weight) { return std::make_unique<PowerBarrier>(weight); }

const ConeCuts& power_cuts() {
  static const PowerCuts cuts;
  return cuts;
}

}  // namespace conifer
