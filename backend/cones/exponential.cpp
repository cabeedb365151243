// The exponential cone x0 >= x1 exp(x2 / x1). Its extreme cuts are x0 >= 0, x1 >= 0, and the tangents
// x0 >= exp(r) (x2 + (1 - r) x1), which touch it where x2 = r x1.

#include <algorithm>
#include <array>
#include <cmath>

#include "backend/cones/cone_cuts.hpp"

namespace conifer {
namespace {

void emit_exponential_tangent(double r, const DualSink& emit) {
  r = std::clamp(r, -500.0, 500.0);
  emit(std::array{std::exp(-r / 2), (r - 1) * std::exp(r / 2), -std::exp(r / 2)});
}

class ExponentialCuts final : public ConeCuts {
 public:
  void initial(const Cone& /*cone*/, const DualSink& emit) const override {
    emit(std::array{1.0, 0.0, 0.0});
    emit(std::array{0.0, 1.0, 0.0});
    for (const double r : {-2.0, 0.0, 2.0}) emit_exponential_tangent(r, emit);
  }

  void separate(const Cone& /*cone*/, Point x, const DualSink& emit) const override {
    if (x[0] < 0) emit(std::array{1.0, 0.0, 0.0});
    if (x[1] < 0) emit(std::array{0.0, 1.0, 0.0});
    if (x[1] <= 0 ? x[2] <= 0 : x[0] >= x[1] * std::exp(x[2] / x[1])) return;
    // Every r from log(x0/x1) to x2/x1 cuts the point off. The last is the deepest, but may be so steep that the cut
    // would be useless, so r grows in steps.
    constexpr double step = 3;
    const double deepest = x[1] > 0 ? x[2] / x[1] : infinity;
    const double unit = x[2] > 0 && deepest > 100 ? 2 * x[2] : x[1];
    emit_exponential_tangent(std::min(deepest, std::max(0.0, x[0] > 0 ? std::log(x[0] / unit) : 0) + step), emit);
  }
};

}  // namespace

const ConeCuts& exponential_cuts() {
  static const ExponentialCuts cuts;
  return cuts;
}

}  // namespace conifer
