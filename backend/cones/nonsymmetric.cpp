#include "backend/cones/nonsymmetric.hpp"

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <Eigen/LU>
#include <cmath>

namespace conifer {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;
using Triple = NonsymmetricBarrier::Vector;

/// On the central path, (s · z) times the product of their shadows is 9. An iterate stays within this factor of that.
constexpr double widest_neighbourhood = 30;
/// Nearer than this to the central path, the differences that make up the primal-dual scaling are rounding error.
constexpr double least_distance_from_path = 1e-8;
/// The longest step is found by bisection, to this share of itself.
constexpr double step_bisection_accuracy = 0.01;
constexpr int most_step_bisections = 40;

Vector3d vector_of(Point x) { return {x[0], x[1], x[2]}; }
Triple triple(const Vector3d& x) { return {x[0], x[1], x[2]}; }
Triple moved(Point x, Point direction, double step) { return triple(vector_of(x) + step * vector_of(direction)); }

Matrix3d matrix_of(const NonsymmetricBarrier::Matrix& rows) {
  Matrix3d matrix;
  matrix << vector_of(rows[0]), vector_of(rows[1]), vector_of(rows[2]);
  return matrix;
}

/// weight_k / z_k^power, where members without a weight may be 0.
Vector3d weighted_reciprocal(const Triple& weights, Point z, int power) {
  Vector3d result;
  for (int k = 0; k < 3; ++k)
    result[k] = weights[k] == 0 ? 0 : weights[k] / (power == 1 ? z[k] : power == 2 ? z[k] * z[k] : z[k] * z[k] * z[k]);
  return result;
}

}  // namespace

Triple NonsymmetricBarrier::shadow(const Vector& z, const Derivatives& at) const {
  return triple(vector_of(at.gradient) / at.value + weighted_reciprocal(weights_, z, 1));
}

/// The shadows are s~ = -f'(z), and the z~ with -f'(z~) = s. On the central path s = mu s~ and z = mu z~, and H is
/// mu f''(z). Off it, H must map z to s and z~ to s~. With ds = s - mu s~ and dz = z - mu z~, that leaves one choice:
///
///     H = s s' / (s · z) + ds ds' / (ds · dz) + t a a',
///
/// where the unit vector a is orthogonal to z and z~. The size t is that of mu f'' once the directions z and z~ are
/// projected out of it.
bool NonsymmetricBarrier::update(Pair at) {
  const Vector3d s = vector_of(at.s);
  const Vector3d z = vector_of(at.z);
  psi_ = psi(triple(z));
  const Vector3d p = vector_of(psi_.gradient) / psi_.value;
  const Matrix3d rest =
      Matrix3d(weighted_reciprocal(weights_, at.z, 2).asDiagonal()) - matrix_of(psi_.hessian) / psi_.value;
  const Matrix3d hessian = p * p.transpose() + rest;
  const Vector3d s_shadow = vector_of(shadow(triple(z), psi_));
  const Vector3d z_shadow = vector_of(conjugate(triple(s)));
  const double mu = s.dot(z) / 3;
  const double mu_shadow = s_shadow.dot(z_shadow) / 3;
  const Vector3d s_off = s - mu * s_shadow;
  const Vector3d z_off = z - mu * z_shadow;
  const Vector3d bent = hessian * z_shadow - mu_shadow * s_shadow;
  Matrix3d scaling = mu * hessian;
  if (mu * mu_shadow - 1 > least_distance_from_path && s_off.dot(z_off) > 0 && bent.dot(z_shadow) > 0) {
    const Vector3d axis = z.cross(z_shadow).normalized();
    const double size =
        mu * (hessian - s_shadow * s_shadow.transpose() / 3 - bent * bent.transpose() / bent.dot(z_shadow)).norm();
    scaling =
        s * s.transpose() / (3 * mu) + s_off * s_off.transpose() / s_off.dot(z_off) + size * axis * axis.transpose();
  }
  for (int k = 0; k < 3; ++k) scaling_[k] = triple(scaling.col(k));
  return psi_.value > 0 && scaling.allFinite();
}

void NonsymmetricBarrier::block(std::vector<double>& values) const {
  for (int j = 0; j < 3; ++j) {
    for (int i = 0; i <= j; ++i) values.push_back(-scaling_[j][i]);
  }
}

void NonsymmetricBarrier::multiply(Point dz, Output result) const {
  Vector3d::Map(result.data()) = matrix_of(scaling_) * vector_of(dz);
}

/// s - target shadow(z) - correction f'''(z)[dz, f''(z)^-1 ds] / 2.
///
/// With p = psi' / psi and C = psi'' / psi, the third derivative of -log psi along a and b is
///
///     (a'C b - 2 (p · a) (p · b)) p + C ((p · b) a + (p · a) b) - psi'''[a, b] / psi,
///
/// and each -weight log |z| adds -2 weight a b / z^3.
void NonsymmetricBarrier::shift(Pair at, Pair predicted, double target, double correction, Output result) const {
  const Triple z = triple(vector_of(at.z));
  const Vector3d p = vector_of(psi_.gradient) / psi_.value;
  const Matrix3d curvature = matrix_of(psi_.hessian) / psi_.value;
  const Matrix3d hessian =
      p * p.transpose() - curvature + Matrix3d(weighted_reciprocal(weights_, at.z, 2).asDiagonal());
  const Vector3d a = vector_of(predicted.z);
  const Vector3d b = hessian.partialPivLu().solve(vector_of(predicted.s));
  const Vector3d third = (a.dot(curvature * b) - 2 * p.dot(a) * p.dot(b)) * p +
                         curvature * (p.dot(b) * a + p.dot(a) * b) -
                         vector_of(psi_third(z, triple(a), triple(b))) / psi_.value -
                         2 * weighted_reciprocal(weights_, at.z, 3).cwiseProduct(a).cwiseProduct(b);
  Vector3d::Map(result.data()) = vector_of(at.s) - target * vector_of(shadow(z, psi_));
  if (third.allFinite()) Vector3d::Map(result.data()) -= correction / 2 * third;
}

double NonsymmetricBarrier::step(Pair at, Pair direction, double limit) const {
  const auto fits = [&](double step) {
    return is_inside(moved(at.s, direction.s, step)) && is_inside_dual(moved(at.z, direction.z, step));
  };
  if (fits(limit)) return limit;
  double inside = 0;
  for (int halving = 0; halving < most_step_bisections && limit - inside > step_bisection_accuracy * limit; ++halving) {
    const double middle = (inside + limit) / 2;
    if (fits(middle)) {
      inside = middle;
    } else {
      limit = middle;
    }
  }
  return inside;
}

bool NonsymmetricBarrier::accepts(Pair at, Pair direction, double step) const {
  const Triple s = moved(at.s, direction.s, step);
  const Triple z = moved(at.z, direction.z, step);
  if (!is_inside(s) || !is_inside_dual(z)) return false;
  return vector_of(s).dot(vector_of(z)) * vector_of(shadow(z, psi(z))).dot(vector_of(conjugate(s))) <=
         degree() * degree() * widest_neighbourhood;
}

}  // namespace conifer
