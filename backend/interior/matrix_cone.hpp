#pragma once

#include "backend/cones/barrier.hpp"
#include "backend/core/budget.hpp"
#include "dcp/conic/dense.hpp"

namespace conifer {

/// A large semidefinite cone, which is eliminated from the Newton system. Its vectors are those of
/// `semidefinite_barrier`, but its scaling is that of Helmberg, Kojima and Monteiro, which needs no eigenvalues:
///
///     dZ + G(dS) = -shift,  where G(U) = (Z U inverse(S) + its transpose) / 2.
///
/// With the rows A of the cone, the system gains the Schur complement A'G A among the cone's variables. Nothing has
/// more than the square of the cone's order, or of the number of those variables, for its size.
class MatrixCone {
 public:
  MatrixCone(int order, const SparseRows& rows, int first_row);

  [[nodiscard]] int order() const { return order_; }
  void centre(Output point) const;
  /// Returns false if rounding has put the point on the boundary.
  bool update(Barrier::Pair at);
  /// For a whole iteration, but for the factorisation of the Schur complement.
  [[nodiscard]] double work() const { return work_; }

  [[nodiscard]] std::vector<int> variables() const;
  /// Appends the entries of A'G A: for each of those variables, the ones with itself and with all later ones. Returns
  /// false if the budget ran out.
  bool append_schur_complement(std::vector<double>& values, const Budget& budget);
  /// result = G(u), which may take the place of u.
  void scale(Point u, Output result);

  /// Z - target inverse(S) + correction (dZ dS inverse(S) + its transpose) / 2.
  void shift(Barrier::Pair predicted, double target, double correction, Output result);
  /// About how far, up to `limit`, the point can move and stay inside.
  [[nodiscard]] double step(Barrier::Pair direction, double limit);
  [[nodiscard]] bool accepts(Barrier::Pair at, Barrier::Pair direction, double step);

 private:
  /// An entry of a lower triangle, doubled if it is off the diagonal.
  struct Element {
    int row;
    int column;
    double value;
  };
  /// The matrix that a variable multiplies.
  struct Coefficient {
    int variable = 0;
    std::size_t first = 0;  ///< Of its elements.
    std::size_t end = 0;
    std::vector<int> support = {};  ///< The rows in which it has any.
  };
  enum class Way { by_elements, by_support, by_product };

  [[nodiscard]] std::pair<Way, double> cheapest_way(const Coefficient& own) const;
  [[nodiscard]] std::span<const Element> elements_of(const Coefficient& own) const {
    return {elements_.data() + own.first, elements_.data() + own.end};
  }
  dense::View square(std::vector<double>& values) const { return dense::shaped(values, order_, order_); }
  dense::View unpack(Point x, std::vector<double>& to) const;
  void pack(dense::ConstView matrix, Output x) const;
  dense::View inverse_times(Point u);
  void multiply_on_support(const Coefficient& own);
  [[nodiscard]] double least_eigenvalue(dense::ConstView factor, Point direction, double limit);

  int order_;
  std::vector<Coefficient> coefficients_;  ///< The densest first.
  std::vector<Element> elements_;
  double work_ = 0;

  std::vector<double> z_;
  std::vector<double> inverse_;  ///< Of S.
  std::vector<double> s_factor_;
  std::vector<double> z_factor_;
  std::vector<double> left_;  ///< These three are work space.
  std::vector<double> right_;
  std::vector<double> product_;
};

}  // namespace conifer
