// The exponential cone x0 >= x1 exp(x2 / x1). Its extreme cuts are x0 >= 0, x1 >= 0, and the tangents
// x0 >= exp(r) (x2 + (1 - r) x1), which touch it where x2 = r x1.

#include <algorithm>
#include <array>
#include <cmath>

#include "backend/cones/cone_cuts.hpp"
#include "backend/cones/nonsymmetric.hpp"

namespace conifer {
namespace {

/// A tangent's coefficients are exp(r / 2) and its inverse, whose products must stay within the range of doubles.
constexpr double steepest_exponent = 500;
/// Where x2 / x1 exceeds this, the point is all but on the face x1 = 0, and x1 is no measure for x0.
constexpr double exponent_of_the_face = 100;
/// Newton's method has found the conjugate point when its step is below this share.
constexpr double exponential_conjugate_accuracy = 1e-9;

/// The tangent at r, divided by exp(r / 2) to balance its coefficients.
void emit_exponential_tangent(double r, const DualSink& emit) {
  r = std::clamp(r, -steepest_exponent, steepest_exponent);
  emit(std::array{std::exp(-r / 2), (r - 1) * std::exp(r / 2), -std::exp(r / 2)});
}

class ExponentialCuts final : public ConeCuts {
 public:
  void initial(const Cone& /*cone*/, const DualSink& emit) const override {
    emit(std::array{1.0, 0.0, 0.0});
    emit(std::array{0.0, 1.0, 0.0});
    for (const double r : {-2.0, 0.0, 2.0}) emit_exponential_tangent(r, emit);
  }

  /// Lowering z1 to the boundary of the dual cone gives a tangent, which is stronger since x1 >= 0.
  void decompose(const Cone& /*cone*/, Point z, const DualSink& emit) const override {
    if (z[0] > 0 && z[2] < 0) emit(std::array{z[0], z[2] * (1 + std::log(-z[0] / z[2])), z[2]});
  }

  void separate(const Cone& /*cone*/, Point x, const DualSink& emit) const override {
    if (x[0] < 0) emit(std::array{1.0, 0.0, 0.0});
    if (x[1] < 0) emit(std::array{0.0, 1.0, 0.0});
    if (x[1] <= 0 ? x[2] <= 0 : x[0] >= x[1] * std::exp(x[2] / x[1])) return;
    // Every r from log(x0/x1) to x2/x1 cuts the point off. The last is the deepest, but may be so steep that the cut
    // would be useless, so r grows in steps.
    constexpr double step = 3;
    const double deepest = x[1] > 0 ? x[2] / x[1] : infinity;
    const double unit = x[2] > 0 && deepest > exponent_of_the_face ? 2 * x[2] : x[1];
    emit_exponential_tangent(std::min(deepest, std::max(0.0, x[0] > 0 ? std::log(x[0] / unit) : 0) + step), emit);
  }
};

/// With u = z0 and v = -z2, the dual cone is psi = z1 + v + v log(u/v) >= 0. Its barrier is -log psi - log u - log v.
class ExponentialBarrier final : public NonsymmetricBarrier {
 public:
  ExponentialBarrier() : NonsymmetricBarrier({1, 0, 1}) {}

  void centre(Output point) const override {
    // The solution of z = -f'(z), which has no closed form.
    constexpr Vector own_shadow{1.258967884768947, 0.556409619469370, -1.051383945322714};
    std::copy(own_shadow.begin(), own_shadow.end(), point.begin());
  }

 private:
  [[nodiscard]] bool is_inside(const Vector& s) const override {
    return s[0] > 0 && s[1] > 0 && s[1] * std::log(s[0] / s[1]) > s[2];
  }
  [[nodiscard]] bool is_inside_dual(const Vector& z) const override {
    return z[0] > 0 && z[2] < 0 && z[1] - z[2] * (1 + std::log(-z[0] / z[2])) > 0;
  }

  [[nodiscard]] Derivatives psi(const Vector& z) const override {
    const double u = z[0];
    const double v = -z[2];
    const double logarithm = std::log(u / v);
    return {z[1] + v * (1 + logarithm),
            {v / u, 1, -logarithm},
            {{{-v / (u * u), 0, -1 / u}, {0, 0, 0}, {-1 / u, 0, -1 / v}}}};
  }

  [[nodiscard]] Vector psi_third(const Vector& z, const Vector& a, const Vector& b) const override {
    const double u = z[0];
    const double v = -z[2];
    return {(2 * v / u * a[0] * b[0] + a[0] * b[2] + a[2] * b[0]) / (u * u), 0,
            a[0] * b[0] / (u * u) - a[2] * b[2] / (v * v)};
  }

  /// With w = 1 / (v s1), the conditions reduce to w + log(1 + w) = log(s0/s1) - s2/s1, which Newton's method solves
  /// from below.
  [[nodiscard]] Vector conjugate(const Vector& s) const override {
    const double margin = std::log(s[0] / s[1]) - s[2] / s[1];
    double w = margin / 2;
    double change = w;
    while (change > exponential_conjugate_accuracy * w) {
      change = (margin - w - std::log1p(w)) * (1 + w) / (2 + w);
      w += change;
    }
    const double v = 1 / (w * s[1]);
    const double u = (1 / w + 1) / s[0];
    return {u, 1 / s[1] - v * (1 + std::log(u / v)), -v};
  }
};

}  // namespace

std::unique_ptr<Barrier> exponential_barrier() { return std::make_unique<ExponentialBarrier>(); }

const ConeCuts& exponential_cuts() {
  static const ExponentialCuts cuts;
  return cuts;
}

}  // namespace conifer
