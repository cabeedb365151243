// Nesterov-Todd scaling of the semidefinite cone: H(X) = G X G with G = R R', where R'Z R = R^-1 S R^-T is diagonal.

#include <Eigen/Cholesky>
#include <numbers>

#include "backend/cones/barrier.hpp"
#include "dcp/conic/problem.hpp"
#include "dcp/conic/spectrum.hpp"

namespace conifer {
namespace {

using Eigen::MatrixXd;

class SemidefiniteBarrier final : public Barrier {
 public:
  explicit SemidefiniteBarrier(int order) : order_(order), lambda_(order) {}

  [[nodiscard]] int degree() const override { return order_; }
  void centre(Output point) const override { pack(MatrixXd::Identity(order_, order_), point); }

  /// With S = L L' and L'Z L = Q diag(lambda)^2 Q', the root is R = L Q diag(lambda)^(-1/2). Then R'Z R = diag(lambda),
  /// so R^-1 = diag(lambda)^-1 R'Z needs no solve.
  bool update(Pair at) override {
    const Eigen::LLT<MatrixXd> cholesky(unpack(at.s));
    if (cholesky.info() != Eigen::Success) return false;
    const MatrixXd factor = cholesky.matrixL();
    const MatrixXd z = unpack(at.z);
    const std::vector<Eigenpair> pairs = symmetric_eigenpairs(triangle(congruent(factor.transpose(), z)), order_);
    if (pairs.empty() || !(pairs[0].value > 0)) return false;
    MatrixXd rotation(order_, order_);
    for (int k = 0; k < order_; ++k) {
      lambda_[k] = std::sqrt(pairs[k].value);
      rotation.col(k) = Eigen::VectorXd::Map(pairs[k].vector.data(), order_);
    }
    root_ = product(factor, rotation * lambda_.cwiseSqrt().cwiseInverse().asDiagonal());
    inverse_root_ = product(lambda_.cwiseInverse().asDiagonal() * root_.transpose(), z);
    scaling_ = product(root_, root_.transpose());
    return true;
  }

  void pattern(const std::function<void(int, int)>& visit) const override {
    dense_pattern(triangle_index(order_, 0), visit);
  }

  /// Entry (ij, kl) of H is (G_ik G_jl + G_il G_jk) / 2, times sqrt(2) for each of ij and kl that is off the diagonal.
  void block(std::vector<double>& values) const override {
    const MatrixXd& g = scaling_;
    for (int i = 0; i < order_; ++i) {
      for (int j = 0; j <= i; ++j) {
        for (int k = 0; k <= i; ++k) {
          for (int l = 0; l <= (k < i ? k : j); ++l)
            values.push_back(-weight(i, j) * weight(k, l) * (g(i, k) * g(j, l) + g(i, l) * g(j, k)) / 2);
        }
      }
    }
  }

  void multiply(Point dz, Output result) const override { pack(congruent(scaling_, unpack(dz)), result); }

  /// S + R X R', where X solves  lambda o X = correction (R^-1 dS R^-T) o (R'dZ R) - target I  for the product A o B =
  /// (A B + B A) / 2. Since lambda is diagonal, that divides entry ij by (lambda_i + lambda_j) / 2.
  void shift(Pair at, Pair predicted, double target, double correction, Output result) const override {
    const MatrixXd both =
        product(congruent(inverse_root_, unpack(predicted.s)), congruent(root_.transpose(), unpack(predicted.z)));
    MatrixXd scaled(order_, order_);
    for (int i = 0; i < order_; ++i) {
      for (int j = 0; j < order_; ++j)
        scaled(i, j) = (correction * (both(i, j) + both(j, i)) - (i == j ? 2 * target : 0)) / (lambda_[i] + lambda_[j]);
    }
    pack(unpack(at.s) + congruent(root_, scaled), result);
  }

  /// In the frame where the point is the identity, the step ends where 1 + step * the least eigenvalue of the direction
  /// is 0.
  [[nodiscard]] double step(Pair /*at*/, Pair direction, double limit) const override {
    const Eigen::VectorXd unit = lambda_.cwiseSqrt().cwiseInverse();
    for (const MatrixXd& change : {congruent(unit.asDiagonal() * inverse_root_, unpack(direction.s)),
                                   congruent(unit.asDiagonal() * root_.transpose(), unpack(direction.z))}) {
      if (const double least = symmetric_eigenvalues(triangle(change), order_)[0]; least * limit < -1)
        limit = -1 / least;
    }
    return limit;
  }

 private:
  static double weight(int i, int j) { return i == j ? 1 : std::numbers::sqrt2; }
  static MatrixXd product(const MatrixXd& a, const MatrixXd& b) { return a * b; }
  static MatrixXd congruent(const MatrixXd& by, const MatrixXd& matrix) {
    return product(product(by, matrix), by.transpose());
  }

  [[nodiscard]] MatrixXd unpack(Point x) const {
    MatrixXd matrix(order_, order_);
    for (int i = 0; i < order_; ++i) {
      for (int j = 0; j < order_; ++j) matrix(i, j) = x[triangle_index(i, j)] / weight(i, j);
    }
    return matrix;
  }

  void pack(const MatrixXd& matrix, Output x) const {
    for (int i = 0; i < order_; ++i) {
      for (int j = 0; j <= i; ++j) x[triangle_index(i, j)] = matrix(i, j) * weight(i, j);
    }
  }

  [[nodiscard]] std::vector<double> triangle(const MatrixXd& matrix) const {
    std::vector<double> entries;
    for (int i = 0; i < order_; ++i) {
      for (int j = 0; j <= i; ++j) entries.push_back(matrix(i, j));
    }
    return entries;
  }

  int order_;
  Eigen::VectorXd lambda_;
  MatrixXd root_;
  MatrixXd inverse_root_;
  MatrixXd scaling_;
};

}  // namespace

std::unique_ptr<Barrier> semidefinite_barrier(int order) { return std::make_unique<SemidefiniteBarrier>(order); }

}  // namespace conifer
