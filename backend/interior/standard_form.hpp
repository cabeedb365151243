#pragma once

#include <memory>
#include <vector>

#include "backend/cones/barrier.hpp"
#include "backend/interior/matrix_cone.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// A problem as the interior-point method takes it: minimise c · x + x'P x / 2 with A x + s = b, where s is zero in the
/// first rows and lies in cones in the others. Bounds are rows, and rotated cones are turned into plain ones. Rows and
/// columns are equilibrated, and b and c brought near 1.
class StandardForm {
 public:
  struct Rows {
    int first = 0;
    int size = 0;
  };
  struct Block : Rows {
    std::unique_ptr<Barrier> barrier;
  };
  struct MatrixBlock : Rows {
    MatrixCone cone;
  };

  /// A rotated cone loses digits when its heads differ much in size. They are balanced at `typical`, if it is a point.
  /// `hessian` may have no rows.
  StandardForm(const ConicProblem& problem, SparseRows hessian, Point typical);

  /// These take a vector of this form to the problem as given.
  [[nodiscard]] std::vector<double> original_point(Point x, double tau) const;
  /// The multipliers of the problem's rows, then those of its cones' members, for a minimisation.
  [[nodiscard]] std::vector<double> original_duals(Point z, double tau) const;
  [[nodiscard]] double objective_unit() const { return 1 / (cost_scale_ * constant_scale_); }
  /// The size in this form's row of a unit of the problem as given.
  [[nodiscard]] double row_scale(int row) const { return row_scales_[row] * constant_scale_; }

  SparseRows p;
  SparseRows a;
  std::vector<double> b;
  std::vector<double> c;
  int equations = 0;
  Rows bounds;
  std::vector<Block> blocks;  ///< The bounds, the other inequalities, and the cones but for those that follow.
  std::vector<MatrixBlock> matrices;

  [[nodiscard]] std::span<const Block> kept_blocks() const { return std::span(blocks).subspan(1); }

 private:
  enum class Linear { equations, bounds, inequalities };

  Rows add_linear(const ConicProblem& problem, Linear kind);
  void add_cone(const ConicProblem& problem, const Cone& cone, Point typical);
  /// Adds the row s = sum of weight * (row or member) over `origins`.
  void add(Affine slack, Entries origins);
  void equilibrate();
  void find_scales();

  std::vector<Rows> cones_;
  SparseRows origins_;
  int original_rows_;
  std::vector<double> row_scales_;
  std::vector<double> column_scales_;
  double cost_scale_ = 1;
  double constant_scale_ = 1;
};

}  // namespace conifer
