#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "dcp/conic/sparse.hpp"

namespace conifer {

/// Members are in the order of the Conic Benchmark Format.
enum class ConeKind {
  second_order,  ///< x0 >= |(x1, ...)|.
  rotated,       ///< 2 x0 x1 >= |(x2, ...)|^2, with x0, x1 >= 0.
  exponential,   ///< x0 >= x1 exp(x2 / x1), with x1 >= 0, and its closure.
  power,         ///< prod x_k ^ weight_k >= |the rest|, over as many heads as there are weights, which sum to 1.
  semidefinite,  ///< The lower triangle of a symmetric matrix, row by row and unscaled.
};

std::string_view name_of(ConeKind kind);

struct Cone {
  ConeKind kind = ConeKind::second_order;
  int first = 0;  ///< Its members are consecutive rows of `ConicProblem::members`.
  int size = 0;
  std::vector<double> weights = {};

  /// Whether this is a bound on a norm, and then how many leading members form the bound.
  [[nodiscard]] bool bounds_a_norm() const { return kind != ConeKind::exponential && kind != ConeKind::semidefinite; }
  [[nodiscard]] int heads() const;
  /// The side of a semidefinite cone's matrix.
  [[nodiscard]] int order() const;
  [[nodiscard]] bool is_nonnegative(int member) const;
  /// 1 if raising a member never leaves the cone, -1 if lowering it never does, and otherwise 0.
  [[nodiscard]] int safe_direction(int member) const;
  bool operator==(const Cone&) const = default;
};

/// A special ordered set: all of its variables are 0 but for `order` consecutive ones.
struct SpecialSet {
  int order = 1;
  std::vector<int> columns;
  bool operator==(const SpecialSet&) const = default;
};

/// The position of entry (i, j) among the members of a semidefinite cone.
inline int triangle_index(int i, int j) { return i >= j ? i * (i + 1) / 2 + j : j * (j + 1) / 2 + i; }

/// Optimise `cost · x + offset` over bounds, integrality, linear rows, and affine expressions that lie in cones. All
/// numbers are finite but for bounds, and each sparse row is sorted.
struct ConicProblem {
  bool maximize = false;
  std::vector<double> cost;
  double offset = 0;

  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<bool> integer;

  SparseRows rows;
  std::vector<double> row_lower;
  std::vector<double> row_upper;

  SparseRows members;
  std::vector<double> member_constant;
  std::vector<Cone> cones;

  std::vector<SpecialSet> sets;  ///< Like integrality, these are no part of the continuous relaxation.

  [[nodiscard]] int variable_count() const { return static_cast<int>(cost.size()); }
  [[nodiscard]] int integer_count() const;
  [[nodiscard]] bool is_continuous() const { return integer_count() == 0 && sets.empty(); }
  [[nodiscard]] std::vector<int> integer_columns() const;
  [[nodiscard]] bool is_binary(int column) const { return integer[column] && lower[column] == 0 && upper[column] == 1; }
  [[nodiscard]] double objective(Point x) const;
  [[nodiscard]] Affine member(int index) const {
    return {{members[index].begin(), members[index].end()}, member_constant[index]};
  }
  /// The terms of all members of a cone.
  [[nodiscard]] Entries terms_of(const Cone& cone) const {
    return {members[cone.first].begin(), members[cone.first + cone.size - 1].end()};
  }
  /// The values of a cone's members at a point.
  [[nodiscard]] std::vector<double> member_values(const Cone& cone, Point x) const;

  /// These return the index of what they add.
  int add_variable(double lower_bound = -infinity, double upper_bound = infinity, bool is_integer = false);
  int add_row(Entries entries, double lower_bound, double upper_bound);
  int add_row(Affine body, double lower_bound, double upper_bound);
  int add_cone(ConeKind kind, std::vector<Affine> cone_members, std::vector<double> weights = {});

  /// Drops integrality and the special ordered sets.
  void relax();
  /// Removes all cones, and returns each with its members.
  std::vector<std::pair<Cone, std::vector<Affine>>> take_cones();

  bool operator==(const ConicProblem&) const = default;
};

/// "60 variables (30 integer), 32 linear rows, 1 second-order cone".
std::string summary(const ConicProblem& problem);

}  // namespace conifer
