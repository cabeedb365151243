// The second-order cone t >= |y|. Its extreme cuts are t >= d · y for unit vectors d.

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "backend/cones/barrier.hpp"
#include "backend/cones/cone_cuts.hpp"
#include "backend/core/invariant.hpp"
#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

class SecondOrderCuts final : public ConeCuts {
 public:
  /// The box |y_k| <= t, and for a disc the octagon.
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

  void decompose(const Cone& /*cone*/, Point dual, const DualSink& emit) const override {
    std::vector<double> z(dual.begin(), dual.end());
    z[0] = norm(dual.subspan(1));
    emit(z);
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

/// Up to this size, the block of the linear system is dense.
constexpr int largest_dense_block = 4;

double tail_dot(Point a, Point b) { return std::inner_product(a.begin() + 1, a.end(), b.begin() + 1, 0.0); }

/// sqrt(x0^2 - |rest|^2), which is NaN outside the cone.
double lorentz_norm(Point x) {
  const double length = std::sqrt(tail_dot(x, x));
  return std::sqrt(x[0] - length) * std::sqrt(x[0] + length);
}

/// The least eigenvalue of the direction, in the frame where the point is the identity, limits the step. With
/// n = lorentz_norm(x), the direction there is (h, d_k - x_k (h + d0) / (x0 + n)) / n, where h = x'J d / n. The least
/// eigenvalue of a vector is its head less the norm of its tail, and the step ends where 1 + step * that is 0.
double step_in_cone(Point x, Point d, double limit) {
  const double size = lorentz_norm(x);
  const double head = (x[0] * d[0] - tail_dot(x, d)) / size;
  const double factor = (head + d[0]) / (x[0] + size);
  double squares = 0;
  for (std::size_t k = 1; k < x.size(); ++k) squares += (d[k] - factor * x[k]) * (d[k] - factor * x[k]);
  const double decline = (std::sqrt(squares) - head) / size;
  return decline * limit > 1 ? 1 / decline : limit;
}

/// Nesterov-Todd scaling: H = W^2 = eta^2 (2 w w' - J), with J = diag(1, -1, ..., -1) and W z = W^-1 s = lambda.
class SecondOrderBarrier final : public Barrier {
 public:
  explicit SecondOrderBarrier(int size) : size_(size), w_(size), lambda_(size), first_(size), second_(size) {}

  [[nodiscard]] int degree() const override { return 1; }
  void centre(Output point) const override {
    std::fill(point.begin(), point.end(), 0);
    point[0] = 1;
  }

  /// With s and z divided by their Lorentz norms, gamma^2 = (1 + s · z) / 2 and w = (s + J z) / (2 gamma), and eta^2 is
  /// the ratio of those norms. Lambda has a closed form too, which loses fewer digits than W z.
  bool update(Pair at) override {
    const double s = lorentz_norm(at.s);
    const double z = lorentz_norm(at.z);
    if (!(s > 0 && z > 0)) return false;
    eta_ = std::sqrt(s / z);
    determinant_ = s * z;
    const double gamma = std::sqrt((1 + std::max(1.0, (at.s[0] * at.z[0] + tail_dot(at.s, at.z)) / determinant_)) / 2);
    const double from_s = (gamma + at.z[0] / z) / s;
    const double from_z = (gamma + at.s[0] / s) / z;
    const double unit = std::sqrt(determinant_) / (at.s[0] / s + at.z[0] / z + 2 * gamma);
    for (int k = 1; k < size_; ++k) {
      w_[k] = (at.s[k] / s - at.z[k] / z) / (2 * gamma);
      lambda_[k] = unit * (from_s * at.s[k] + from_z * at.z[k]);
    }
    w_[0] = std::sqrt(1 + tail_dot(w_, w_));
    lambda_[0] = gamma * std::sqrt(determinant_);
    return true;
  }

  [[nodiscard]] std::vector<int> extra_signs() const override {
    return size_ <= largest_dense_block ? std::vector<int>{} : std::vector{-1, 1};
  }

  void pattern(const std::function<void(int, int)>& visit) const override {
    if (size_ <= largest_dense_block) return dense_pattern(size_, visit);
    for (int k = 0; k < size_; ++k) {
      for (const int column : {k, size_, size_ + 1}) visit(k, column);
    }
    visit(size_, size_);
    visit(size_ + 1, size_ + 1);
  }

  /// A large cone has H = eta^2 (D + u u' - v v') with D - v v' positive definite (Domahidi, Chu and Boyd, "ECOS: an
  /// SOCP solver for embedded systems"). Here D = diag(d, 1, ..., 1), and the tails of u and v are multiples of that of
  /// w. The two extra unknowns carry v and u, so the block has three entries a member.
  void block(std::vector<double>& values) const override {
    const double scale = eta_ * eta_;
    if (size_ <= largest_dense_block) {
      for (int j = 0; j < size_; ++j) {
        for (int i = 0; i <= j; ++i) values.push_back(-scale * (2 * w_[i] * w_[j] + (i != j ? 0 : i == 0 ? -1 : 1)));
      }
      return;
    }
    const double squares = 2 * w_[0] * w_[0] - 1;
    const double d = 0.5 / squares;
    const double u0 = std::sqrt(squares - d);
    const double v = std::sqrt(2 * (1 + d)) / u0;
    values.insert(values.end(), {-scale * d, 0, scale * u0});
    for (int k = 1; k < size_; ++k)
      values.insert(values.end(), {-scale, scale * v * w_[k], scale * 2 * w_[0] / u0 * w_[k]});
    values.insert(values.end(), {-scale, scale});
  }

  void multiply(Point dz, Output result) const override {
    const double twice = 2 * (w_[0] * dz[0] + tail_dot(w_, dz));
    for (int k = 0; k < size_; ++k) result[k] = eta_ * eta_ * (twice * w_[k] + (k == 0 ? -dz[k] : dz[k]));
  }

  /// s + W (lambda \ (correction (W^-1 ds) o (W dz) - target e)), in the cone's Jordan algebra. There a o b = (a · b,
  /// a0 b_k + b0 a_k), e = (1, 0, ..., 0), and lambda \ r is the x with lambda o x = r.
  void shift(Pair at, Pair predicted, double target, double correction, Output result) const override {
    scale(predicted.s, -1, first_);
    scale(predicted.z, 1, second_);
    const double head = correction * (first_[0] * second_[0] + tail_dot(first_, second_)) - target;
    for (int k = 1; k < size_; ++k) first_[k] = correction * (first_[0] * second_[k] + second_[0] * first_[k]);
    first_[0] = (lambda_[0] * head - tail_dot(lambda_, first_)) / determinant_;
    for (int k = 1; k < size_; ++k) first_[k] = (first_[k] - first_[0] * lambda_[k]) / lambda_[0];
    scale(first_, 1, result);
    for (int k = 0; k < size_; ++k) result[k] += at.s[k];
  }

  [[nodiscard]] double step(Pair at, Pair direction, double limit) const override {
    return step_in_cone(at.z, direction.z, step_in_cone(at.s, direction.s, limit));
  }

 private:
  /// W x for power 1, and W^-1 x for power -1. With w = (w0, t), W is eta [w0, t'; t, I + t t' / (1 + w0)], and its
  /// inverse has 1 / eta and -t.
  void scale(Point x, double power, Output result) const {
    const double unit = power > 0 ? eta_ : 1 / eta_;
    const double inner = tail_dot(w_, x);
    const double along = power * x[0] + inner / (1 + w_[0]);
    result[0] = unit * (w_[0] * x[0] + power * inner);
    for (int k = 1; k < size_; ++k) result[k] = unit * (x[k] + along * w_[k]);
  }

  int size_;
  double eta_ = 1;
  double determinant_ = 1;  ///< Of lambda.
  std::vector<double> w_;
  std::vector<double> lambda_;
  mutable std::vector<double> first_;
  mutable std::vector<double> second_;
};

}  // namespace

std::unique_ptr<Barrier> second_order_barrier(int size) {
  invariant(size > 0, "a second-order cone has a head");
  return std::make_unique<SecondOrderBarrier>(size);
}

const ConeCuts& second_order_cuts() {
  static const SecondOrderCuts cuts;
  return cuts;
}

}  // namespace conifer
