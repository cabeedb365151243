#pragma once

#include <optional>
#include <vector>

#include "backend/cuts/pool.hpp"
#include "backend/lp/linear_program.hpp"
#include "backend/relaxation/cutting_planes.hpp"
#include "backend/relaxation/outer/cone_separator.hpp"
#include "backend/relaxation/outer/row_set.hpp"
#include "backend/relaxation/relaxation.hpp"

namespace conifer {

/// A polyhedral relaxation of a conic problem: its lifted linear rows, and cuts that come and go. All cuts are valid at
/// every node.
class OuterApproximation {
 public:
  using Outcome = Relaxation::Outcome;
  using Effort = Relaxation::Effort;
  using WarmStart = Relaxation::WarmStart;

  struct Setup {
    Lift lift;
    std::optional<double> polyhedron_accuracy;  ///< If the second-order cones get fixed polyhedra.
    bool keeps_cuts;
    Point known_solution;
    Pieces pieces;
    LpEngine lp = LpEngine::automatic;
  };

  OuterApproximation(const ConicProblem& problem, const Setup& setup, Budget& budget);

  /// Adds the cuts of a dual vector over the problem's cone members, as extreme rays of the lifted cones. They are
  /// scaled so that the LP's tolerance on all of them together is worth at most `allowance`.
  void add_certificate(Point member_duals, double allowance);
  /// Outlines the cones around the optimum of the conic relaxation. Its own cuts would give the LP its bound, but on a
  /// whole face of optima, far from it and slow to leave. So a small rotated cone gets a tangent on either side
  /// instead.
  void add_bracket(Point member_duals, double allowance);
  /// Outlines the cones with no point to go by.
  void add_initial_cuts();

  // These are as in `Relaxation`.

  void set_bounds(int column, double lower, double upper) { lp_.set_bounds(column, lower, upper); }
  Outcome solve(double cutoff);
  bool refine(Effort effort);
  /// Without `tangents`, cones get only the cuts that rest on integrality.
  bool separate(const CutRequest* request, bool tangents);
  void set_precise(bool precise) { lp_.set_precise(precise); }

  [[nodiscard]] double bound() const { return lp_.bound(); }
  [[nodiscard]] Point point() const { return lp_.point(); }
  [[nodiscard]] Point reduced_costs() const { return lp_.reduced_costs(); }
  double probe(int column, double lower, double upper, double cutoff);

  [[nodiscard]] std::shared_ptr<const WarmStart> save() const { return rows_.save(); }
  void restore(const WarmStart& start) { rows_.restore(start); }
  [[nodiscard]] std::shared_ptr<const WarmStart> unpack(std::string_view packed) const { return rows_.unpack(packed); }
  [[nodiscard]] double excess(double value) const {
    return status_ == LpStatus::infeasible ? lp_.infeasibility() : lp_.bound() - value;
  }
  [[nodiscard]] std::unique_ptr<LinearProgram> copy_of_lp() const;
  void hand_over_cuts(ConicProblem& problem) const;
  std::vector<LpRow> take_new_cuts() { return pool_.take_news(); }
  [[nodiscard]] std::vector<LpRow> lasting_cuts(int own_columns) const;
  void adopt_cuts(std::span<const LpRow> cuts, bool at_once);

 private:
  /// Returns whether there are any.
  bool add_new_cuts(std::span<const RowHandle> cuts);

  Setup setup_;
  Lifting lifting_;
  std::vector<double> known_solution_;
  LinearProgram lp_;
  ConeSeparator cones_;
  CutPool pool_;
  RowSet rows_;
  LpStatus status_ = LpStatus::failed;
  bool is_scaled_ = false;
};

}  // namespace conifer
