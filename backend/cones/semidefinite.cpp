// The semidefinite cone. Its extreme cuts are v'Xv >= 0.

#include <algorithm>
#include <cmath>

#include "backend/cones/cone_cuts.hpp"
#include "dcp/conic/spectrum.hpp"

namespace conifer {
namespace {

/// Above this order, the initial cuts on pairs of rows would outnumber their use.
constexpr int largest_paired_order = 12;
/// Any vector gives a valid cut. Dropping its components below this share of the largest gives a sparser one.
constexpr double eigenvector_noise = 1e-7;
/// A round cuts off only the worst few minors, so that a large matrix does not flood the LP.
constexpr std::size_t most_minor_cuts = 3;

void emit_quadratic_form(std::vector<double> v, const DualSink& emit) {
  const auto order = static_cast<int>(v.size());
  const double noise = eigenvector_noise * largest_magnitude(v);
  for (double& component : v) component = std::abs(component) < noise ? 0 : component;
  std::vector<double> z;
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j <= i; ++j) z.push_back((i == j ? 1 : 2) * v[i] * v[j]);
  }
  emit(z);
}

/// Each principal minor [a b; b c] lies in the rotated cone a c >= b^2. This is the second-order cut of Lubin
/// ("Mixed-integer convex optimization", section 3.5.2) for a unit vector. Its tangents have three terms, where an
/// eigenvector's cut is dense. The least eigenvalue of the minor is (a + c) / 2 - hypot((a - c) / 2, b), and its vector
/// is (-sin t, cos t) for t = atan2(2 b, a - c) / 2.
void separate_minors(int order, Point values, const DualSink& emit) {
  struct Minor {
    double eigenvalue;
    double angle;
    int row;
    int column;
  };
  std::vector<Minor> violated;
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j < i; ++j) {
      const double a = values[triangle_index(i, i)];
      const double b = values[triangle_index(i, j)];
      const double c = values[triangle_index(j, j)];
      if (b == 0 || a * c >= b * b) continue;
      const double eigenvalue = (a + c) / 2 - std::hypot((a - c) / 2, b);
      if (eigenvalue < 0) violated.push_back({eigenvalue, std::atan2(2 * b, a - c) / 2, i, j});
    }
  }
  std::ranges::stable_sort(violated, {}, &Minor::eigenvalue);
  violated.resize(std::min(violated.size(), most_minor_cuts));
  for (const Minor& minor : violated) {
    std::vector<double> v(order);
    v[minor.row] = -std::sin(minor.angle);
    v[minor.column] = std::cos(minor.angle);
    emit_quadratic_form(std::move(v), emit);
  }
}

class SemidefiniteCuts final : public ConeCuts {
 public:
  /// X_ii >= 0, and X_ii + X_jj >= 2 |X_ij|.
  void initial(const Cone& cone, const DualSink& emit) const override {
    const int order = cone.order();
    for (int i = 0; i < order; ++i) {
      std::vector<double> v(order);
      v[i] = 1;
      emit_quadratic_form(v, emit);
      for (int j = 0; j < i && order <= largest_paired_order; ++j) {
        for (const double sign : {1, -1}) {
          v[j] = sign;
          emit_quadratic_form(v, emit);
        }
        v[j] = 0;
      }
    }
  }

  /// A dual matrix is the sum of value * v v' over its eigenpairs, and each of those is a cut. A dual vector counts
  /// each entry off the diagonal twice.
  void decompose(const Cone& cone, Point dual, const DualSink& emit) const override {
    std::vector<double> matrix(dual.begin(), dual.end());
    for (int k = 0; k < cone.size; ++k) matrix[k] /= cone.is_nonnegative(k) ? 1 : 2;
    for (Eigenpair& pair : symmetric_eigenpairs(matrix, cone.order())) {
      if (pair.value <= 0) continue;
      for (double& component : pair.vector) component *= std::sqrt(pair.value);
      emit_quadratic_form(std::move(pair.vector), emit);
    }
  }

  void separate(const Cone& cone, Point values, const DualSink& emit) const override {
    for (Eigenpair& pair : symmetric_eigenpairs(values, cone.order())) {
      if (pair.value < 0) emit_quadratic_form(std::move(pair.vector), emit);
    }
    if (cone.order() > 2) separate_minors(cone.order(), values, emit);
  }
};

}  // namespace

const ConeCuts& semidefinite_cuts() {
  static const SemidefiniteCuts cuts;
  return cuts;
}

}  // namespace conifer
