// The nonnegative orthant, whose barrier is -sum log z_i, and where H = diag(s / z).

#include <algorithm>

#include "backend/cones/barrier.hpp"

namespace conifer {
namespace {

class NonnegativeBarrier final : public Barrier {
 public:
  explicit NonnegativeBarrier(int size) : ratios_(size) {}

  [[nodiscard]] int degree() const override { return static_cast<int>(ratios_.size()); }
  void centre(Output point) const override { std::fill(point.begin(), point.end(), 1); }

  bool update(Pair at) override {
    std::transform(at.s.begin(), at.s.end(), at.z.begin(), ratios_.begin(), std::divides());
    return true;
  }
  void pattern(const std::function<void(int, int)>& visit) const override {
    for (int i = 0; i < degree(); ++i) visit(i, i);
  }
  void block(std::vector<double>& values) const override {
    for (const double ratio : ratios_) values.push_back(-ratio);
  }
  void multiply(Point dz, Output result) const override {
    std::transform(dz.begin(), dz.end(), ratios_.begin(), result.begin(), std::multiplies());
  }

  /// The central path has s z = target in each member. With the predicted ds dz standing in for the product of the
  /// steps, that is  z ds + s dz = target - s z - ds dz,  which is divided by z.
  void shift(Pair at, Pair predicted, double target, double correction, Output result) const override {
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] = at.s[i] + (correction * predicted.s[i] * predicted.z[i] - target) / at.z[i];
  }

  [[nodiscard]] double step(Pair at, Pair direction, double limit) const override {
    for (std::size_t i = 0; i < ratios_.size(); ++i) {
      if (at.s[i] + limit * direction.s[i] < 0) limit = -at.s[i] / direction.s[i];
      if (at.z[i] + limit * direction.z[i] < 0) limit = -at.z[i] / direction.z[i];
    }
    return limit;
  }

 private:
  std::vector<double> ratios_;
};

}  // namespace

std::unique_ptr<Barrier> nonnegative_barrier(int size) { return std::make_unique<NonnegativeBarrier>(size); }

}  // namespace conifer
