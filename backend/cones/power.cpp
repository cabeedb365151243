// The power cone x^a y^(1-a) >= |z|. Its extreme cuts are x >= 0, y >= 0, and the tangents
// a r^(a-1) x + (1-a) r^a y >= |z|, which touch it where x = r y.

#include <algorithm>
#include <array>
#include <cmath>

#include "backend/cones/cone_cuts.hpp"

namespace conifer {
namespace {

void emit_power_tangent(double a, double log_ratio, double side, const DualSink& emit) {
  log_ratio = std::clamp(log_ratio, -200.0, 200.0);
  emit(std::array{a * std::exp((a - 1) * log_ratio), (1 - a) * std::exp(a * log_ratio), -std::copysign(1, side)});
}

class PowerCuts final : public ConeCuts {
 public:
  void initial(const Cone& cone, const DualSink& emit) const override {
    emit(std::array{1.0, 0.0, 0.0});
    emit(std::array{0.0, 1.0, 0.0});
    for (const double side : {1, -1}) emit_power_tangent(cone.weights[0], 0, side, emit);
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

}  // namespace

const ConeCuts& power_cuts() {
  static const PowerCuts cuts;
  return cuts;
}

}  // namespace conifer
