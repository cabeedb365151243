#pragma once

#include <optional>
#include <string>

#include "dcp/conic/problem.hpp"

namespace conifer {

/// A cone as a CBF file names it.
struct CbfCone {
  enum class Family {
    second_order,
    rotated,
    exponential,
    power,            ///< prod p_k ^ w_k >= |x|.
    power_hypograph,  ///< prod p_k ^ w_k >= x, for one x.
    one_norm,         ///< t >= sum |x_k|.
    infinity_norm,    ///< t >= max |x_k|.
    scaled_triangle,  ///< A semidefinite matrix, by the columns of its lower triangle, times sqrt 2 off the diagonal.
    plain_triangle,   ///< The same in the order of `triangle_index`, and not scaled.
  };

  Family family = Family::second_order;
  int size = 0;
  bool is_dual = false;
  std::vector<double> weights = {};  ///< They sum to 1. A geometric mean has none, and counts all heads alike.

  /// For all names but those of power cones, whose weights are in a table.
  static std::optional<CbfCone> named(std::string_view name, int size);
  /// What is wrong with the size, or nothing.
  [[nodiscard]] std::optional<std::string> objection() const;
};

/// A CBF cone in Conifer's terms. Its forms are over the cone's own members, and after those over new free variables.
struct ConeImage {
  int new_variables = 0;
  std::vector<Affine> nonnegative;
  std::optional<ConeKind> kind;
  std::vector<Affine> members;
  std::vector<double> weights;
};

ConeImage image_of(const CbfCone& cone);

}  // namespace conifer
