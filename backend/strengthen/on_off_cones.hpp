#pragma once

#include <map>
#include <set>

#include "backend/strengthen/extension.hpp"
#include "backend/strengthen/extraction.hpp"
#include "backend/strengthen/quadratics.hpp"

namespace conifer {

/// Writes quadratics |bases|^2 <= head * scale with their separable parts in perspective.
///
/// With u_j for z_j * scale, a square becomes x_j^2 <= w_j u_j, and the remainder is at most (head - sum d_j w_j) *
/// scale. A variable scale makes u_j a variable, tied to z_j by McCormick's rows and by each row over the binaries
/// multiplied by the scale. Quadratics with the same scale share their u and w.
class OnOffCones {
 public:
  /// How a 2 x 2 block is relaxed (Jeon, Linderoth and Miller, "Quadratic cone cutting surfaces for quadratic programs
  /// with on-off constraints").
  enum class Pairs { surfaces, hull };

  OnOffCones(Extension& target, const Switches& switches, Pairs pairs)
      : target_(target), switches_(switches), pairs_(pairs), given_rows_(target.problem.rows.size()) {}

  /// Returns, for each variable that gave something, how far it is on at a point: u_j / scale.
  std::function<std::vector<Entry>(Point)> add(const Quadratic& quadratic, const Decomposition& parts);

 private:
  /// What the quadratics of one scale share.
  struct Scale {
    Affine value;
    Interval range;
    std::map<int, Affine> products;   ///< By binary.
    std::map<int, Affine> quotients;  ///< By variable.
    std::set<int> multiplied_rows;
  };

  Scale& scale_for(const Affine& value);
  Affine product(Scale& scale, int binary);
  /// The scale times whether a variable is on.
  Affine on(Scale& scale, int column);
  void multiply_rows(Scale& scale);

  // These return an expression that is at least a block's x'Bx over the scale.
  Affine square(Scale& scale, const Block& block);
  Affine surfaces(Scale& scale, const Block& block);
  Affine hull(Scale& scale, const Block& block);

  Extension& target_;
  const Switches& switches_;
  Pairs pairs_;
  int given_rows_;
  std::vector<Scale> scales_;
};

}  // namespace conifer
