#pragma once

#include "backend/lp/simplex/tableau.hpp"

namespace conifer::simplex {

/// The dual steepest edge of Forrest and Goldfarb: the row with the greatest violation^2 / weight, where the weight is
/// the squared length of its row of the inverse. Leaves that row in the scratch's multipliers. Returns -1 if no row is
/// violated.
int choose_leaving_row(Tableau& tableau);

/// Harris's Devex rule for the primal method: the variable with the greatest reduced cost^2 / weight, where the weights
/// estimate the squared lengths of the edges in the variables that were not basic at the start.
class Devex {
 public:
  void reset(int variables) { weights_.assign(variables, 1); }
  /// -1 if no reduced cost is wrong by more than the tolerance.
  [[nodiscard]] int choose_entering(const Tableau& tableau, double tolerance) const;
  /// Before an exchange, with the leaving row in the scratch.
  void update(const Tableau& tableau, int row, int entering);

 private:
  std::vector<double> weights_;
};

}  // namespace conifer::simplex
