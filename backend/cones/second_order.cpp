// The second-order cone t >= |y|. Its extreme cuts are t >= d · y for unit vectors d.

#include <array>
#include <cmath>

#include "backend/cones/cone_cuts.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

class SecondOrderCuts final : public ConeCuts {
 public:
  void initial(const Cone& cone, const DualSink& emit) const override {
    std::vector<double> z(cone.size);
    z[0] = 1;
    for (int k = 1; k < cone.size; ++k) {
      for (const double sign : {1, -1}) {
        z[k] = sign;
        emit(z);
      }
      z[k] = 0;
    }
    if (cone.size != 3) return;
    const double diagonal = std::sqrt(0.5);
    for (const double a : {diagonal, -diagonal}) {
      for (const double b : {diagonal, -diagonal}) emit(std::array{1.0, a, b});
    }
  }

  void separate(const Cone& cone, Point values, const DualSink& emit) const override {
    const double length = norm(values.subspan(1));
    if (length <= values[0]) return;
    std::vector<double> z(cone.size);
    z[0] = 1;
    for (int k = 1; length > 0 && k < cone.size; ++k) z[k] = -values[k] / length;
    emit(z);
  }
};

}  // namespace

const ConeCuts& second_order_cuts() {
  static const SecondOrderCuts cuts;
  return cuts;
}

}  // namespace conifer
