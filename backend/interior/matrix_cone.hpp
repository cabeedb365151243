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
  enum class Side { slack, multiplier };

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
  /// The same, added to the lower triangle of a matrix over all variables.
  bool add_schur_complement(dense::View sum, const Budget& budget);
  /// result = G(u), which may take the place of u.
  void scale(Point u, Output result);
  /// result = G(A x), for a value of each variable. It is more accurate, and cheaper, where coefficients have rank one.
  void scale_combination(Point x, Output result);

  /// Z - target inverse(S) + correction (dZ dS inverse(S) + its transpose) / 2.
  void shift(Barrier::Pair predicted, double target, double correction, Output result);
  /// About how far, up to `limit`, one side of the point of the last `update` is from the boundary.
  [[nodiscard]] double room(Side side, Point at, Point direction, double limit);
  /// A step for both sides, up to `limit`, that stops short of the boundary.
  [[nodiscard]] double step(Barrier::Pair direction, double limit);
  [[nodiscard]] bool accepts(Barrier::Pair at, Barrier::Pair direction, double step);

 private:
  /// An entry of a lower triangle, doubled if it is off the diagonal.
  struct Element {
    int row;
    int column;
    double value;
  };
  enum class Way { by_elements, by_support, by_product };
  /// The matrix that a variable multiplies.
  struct Coefficient {
    int variable = 0;
    std::size_t first = 0;  ///< Of its elements.
    std::size_t end = 0;
    std::vector<int> support = {};  ///< The rows in which it has any.
    Way way = Way::by_product;
    /// If the matrix is taken as weight * v v', then v on the support.
    std::vector<double> root = {};
    double weight = 0;
    /// Rows whose crosses hold all elements, if they are few. The matrix is then the sum of e a' + a e' over them, with
    /// e a unit vector, as in the inequality of Lyapunov.
    std::vector<int> hubs = {};

    /// The columns of the two factors of inverse(S) A Z.
    [[nodiscard]] int width() const {
      return static_cast<int>(!root.empty() ? 1 : !hubs.empty() ? 2 * hubs.size() : support.size());
    }
  };

  [[nodiscard]] std::pair<Way, double> cheapest_way(const Coefficient& own) const;
  [[nodiscard]] std::span<const Element> elements_of(const Coefficient& own) const {
    return {elements_.data() + own.first, elements_.data() + own.end};
  }
  dense::View square(std::vector<double>& values) const { return dense::shaped(values, order_, order_); }
  dense::View unpack(Point x, std::vector<double>& to) const;
  void pack(dense::ConstView matrix, Output x) const;
  dense::View inverse_times(Point u);
  void find_root(Coefficient& own) const;
  void find_hubs(Coefficient& own) const;
  void multiply_crosses(const Coefficient& own, dense::View left, dense::View right);
  void multiply_root(const Coefficient& own, double* left, double* right);
  void multiply_on_support(const Coefficient& own);
  void find_sparse_column(std::size_t place, Output column);
  void find_columns_by_product(std::size_t place, dense::View columns);
  template <typename Sink>
  bool for_each_schur_column(const Budget& budget, const Sink& sink);
  [[nodiscard]] bool stays_inside(Point at, Point direction, double step);
  [[nodiscard]] double least_eigenvalue(dense::ConstView factor, Point direction, double limit);

  int order_;
  std::vector<Coefficient> coefficients_;  ///< The densest first.
  std::vector<Element> elements_;
  std::vector<Entry> positions_;  ///< The same elements, by their places in a triangle.
  double work_ = 0;

  std::vector<double> z_;
  std::vector<double> inverse_;  ///< Of S.
  std::vector<double> s_factor_;
  std::vector<double> z_factor_;
  std::vector<double> left_;  ///< These are work space.
  std::vector<double> right_;
  std::vector<double> product_;
  std::vector<double> batch_;  ///< Several triangles, with the entries of one position side by side.
};

}  // namespace conifer
