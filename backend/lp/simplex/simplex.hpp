#pragma once

#include <random>

#include "backend/lp/engine.hpp"
#include "backend/lp/simplex/pricing.hpp"
#include "backend/lp/simplex/ratio_test.hpp"

namespace conifer::simplex {

/// The loops of the simplex method. The dual one goes first, under whatever shifts of the costs make its start dual
/// feasible. The primal one then takes the shifts back.
class Simplex {
 public:
  struct Limits {
    double dual_tolerance = 0;
    double cutoff = infinity;
    std::int64_t pivots = 0;
  };

  Simplex(Tableau& tableau, Budget& budget) : tableau_(tableau), budget_(budget) {}

  /// After `infeasible` the scratch's multipliers are the proof, and after `unbounded` its column belongs to the ray.
  Engine::Claim solve(const Limits& limits, Engine::Opening opening);
  std::function<bool()> goes_on;  ///< As in `Engine::watch`.
  [[nodiscard]] bool is_out_of_pivots() const { return pivots_ > limits_.pivots; }
  /// After `unbounded`, the variable that moves along the ray.
  [[nodiscard]] int ray_variable() const { return ray_variable_; }
  /// Charges the budget with what the tableau has done.
  void account();

 private:
  Engine::Claim run_first_phase();
  Engine::Claim run_dual();
  Engine::Claim run_primal(int patience = std::numeric_limits<int>::max());
  [[nodiscard]] bool favours_primal(bool is_cold);
  std::optional<Engine::Claim> pivot_dually(int row);
  [[nodiscard]] bool pivots_agree(int row, int entering) const;
  bool reaches_cutoff();
  void perturb_costs();
  bool may_pivot();

  Tableau& tableau_;
  Budget& budget_;
  DualRatioTest ratio_test_;
  Devex devex_;
  std::minstd_rand random_;
  Limits limits_;
  std::int64_t pivots_ = 0;
  int degenerate_pivots_ = 0;
  int ray_variable_ = -1;
};

}  // namespace conifer::simplex
