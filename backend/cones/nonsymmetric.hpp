#pragma once

#include <array>

#include "backend/cones/barrier.hpp"

namespace conifer {

/// A cone of three members that is not its own dual. It is described by a barrier of the dual cone,
/// f(z) = -log psi(z) - sum weight_k log |z_k|. The scaling and the corrector are those of Dahl and Andersen, "A
/// primal-dual interior-point algorithm for nonsymmetric exponential-cone optimization".
class NonsymmetricBarrier : public Barrier {
 public:
  using Vector = std::array<double, 3>;
  using Matrix = std::array<Vector, 3>;

  [[nodiscard]] int degree() const final { return 3; }
  bool update(Pair at) final;
  void pattern(const std::function<void(int, int)>& visit) const final { dense_pattern(3, visit); }
  void block(std::vector<double>& values) const final;
  void multiply(Point dz, Output result) const final;
  void shift(Pair at, Pair predicted, double target, double correction, Output result) const final;
  [[nodiscard]] double step(Pair at, Pair direction, double limit) const final;
  [[nodiscard]] bool accepts(Pair at, Pair direction, double step) const final;

 protected:
  struct Derivatives {
    double value;
    Vector gradient;
    Matrix hessian;
  };

  explicit NonsymmetricBarrier(Vector weights) : weights_(weights) {}

  [[nodiscard]] virtual bool is_inside(const Vector& s) const = 0;
  [[nodiscard]] virtual bool is_inside_dual(const Vector& z) const = 0;
  [[nodiscard]] virtual Derivatives psi(const Vector& z) const = 0;
  /// The third derivative of psi, applied to two directions.
  [[nodiscard]] virtual Vector psi_third(const Vector& z, const Vector& a, const Vector& b) const = 0;
  /// The z at which the barrier's gradient is -s.
  [[nodiscard]] virtual Vector conjugate(const Vector& s) const = 0;

 private:
  /// Minus the barrier's gradient.
  [[nodiscard]] Vector shadow(const Vector& z, const Derivatives& at) const;

  Vector weights_;
  Derivatives psi_{};
  Matrix scaling_{};
};

}  // namespace conifer
