// The rotated cone 2 u v >= |y|^2. Its extreme cuts are v >= 0 and u + |r|^2 v / 2 >= r · y, which touches the cone
// where y = r v.

#include <algorithm>
#include <cmath>

#include "backend/cones/cone_cuts.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

/// The tangent with r = slope · direction / |direction|.
void emit_tangent(Point direction, double slope, const DualSink& emit) {
  std::vector<double> z(direction.size() + 2);
  z[0] = 1;
  z[1] = slope * slope / 2;
  const double length = norm(direction);
  for (std::size_t k = 0; length > 0 && k < direction.size(); ++k) z[k + 2] = -slope * direction[k] / length;
  emit(z);
}

class RotatedCuts final : public ConeCuts {
 public:
  void initial(const Cone& cone, const DualSink& emit) const override {
    std::vector<double> z(cone.size);
    for (int head = 0; head < 2; ++head) {
      z[head] = 1;
      emit(z);
      z[head] = 0;
    }
    std::vector<double> direction(cone.size - 2);
    for (double& component : direction) {
      for (const double sign : {1, -1}) {
        component = sign;
        emit_tangent(direction, 1, emit);
      }
      component = 0;
    }
  }

  /// The dual cone is 2 z0 z1 >= |rest|^2. Lowering the smaller head to its boundary gives a tangent, which is stronger
  /// since u, v >= 0.
  void decompose(const Cone& /*cone*/, Point dual, const DualSink& emit) const override {
    std::vector<double> z(dual.begin(), dual.end());
    const int larger = z[0] >= z[1] ? 0 : 1;
    if (!(z[larger] > 0)) return;
    z[1 - larger] = std::pow(norm(dual.subspan(2)), 2) / (2 * z[larger]);
    emit(z);
  }

  void separate(const Cone& cone, Point values, const DualSink& emit) const override {
    const double u = std::max(0.0, values[0]);
    const double v = std::max(0.0, values[1]);
    const double length = norm(values.subspan(2));
    for (int head = 0; head < 2; ++head) {
      if (values[head] >= 0 || length > -values[head]) continue;
      std::vector<double> z(cone.size);
      z[head] = 1;
      return emit(z);
    }
    if (2 * u * v >= length * length) return;
    // Every slope from 2u/|y| to |y|/v cuts the point off. The last is the deepest, but near v = 0 it is so steep that
    // the cut would be useless, so slopes grow in steps: to 8 times the first, or to a slope that is steep but
    // harmless.
    constexpr double steep = 30;
    constexpr double growth = 8;
    emit_tangent(values.subspan(2), std::min(length / v, std::max(steep, growth * 2 * u / length)), emit);
  }
};

}  // namespace

const ConeCuts& rotated_cuts() {
  static const RotatedCuts cuts;
  return cuts;
}

}  // namespace conifer
