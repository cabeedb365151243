#pragma once

#include <optional>
#include <vector>

#include "backend/lp/linear_program.hpp"
#include "backend/outer/lifting.hpp"
#include "backend/search/relaxation.hpp"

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
    bool polyhedron;
    bool keeps_cuts;
    Point known_solution;
  };

  OuterApproximation(const ConicProblem& problem, const Setup& setup, const Budget& budget);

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
  void set_precise(bool precise) { lp_.set_precise(precise); }

  [[nodiscard]] double bound() const { return lp_.bound(); }
  [[nodiscard]] Point point() const { return lp_.point(); }
  [[nodiscard]] Point reduced_costs() const { return lp_.reduced_costs(); }
  double probe(int column, double lower, double upper, double cutoff);

  [[nodiscard]] std::shared_ptr<const WarmStart> save();
  void restore(const WarmStart& start);
  [[nodiscard]] double work() const { return static_cast<double>(lp_.iterations() + solves_); }

 private:
  struct Snapshot;

  /// The cut `dual · members >= 0`, unless it is empty or not finite.
  [[nodiscard]] std::optional<LpRow> make_cut(const Cone& cone, Point dual) const;
  /// The largest coefficient of a cut, in the units of the scaled LP.
  [[nodiscard]] double size_of(Entries entries) const;
  /// For y^2 <= 2 u v with a constant v and y over one integer: the chord between the integers around `value`.
  [[nodiscard]] std::optional<LpRow> make_chord(const Cone& cone, double value) const;
  [[nodiscard]] int chord_variable(const Cone& cone) const;
  void add_dual_cuts(Point member_duals, double allowance, double spread);
  void add_cuts(std::span<const RowHandle> cuts);
  void remove_cuts(std::span<const int> rows);
  void age_cuts();
  void remove_old_cuts();
  bool cut_off_ray();
  bool cut_off_point(Effort effort);

  const ConicProblem& problem_;
  Setup setup_;
  Lifting lifting_;
  std::vector<double> known_solution_;
  LinearProgram lp_;
  int fixed_rows_ = 0;     ///< The cuts come after these.
  std::vector<int> ages_;  ///< For each cut, the solves since it last mattered.
  LpStatus status_ = LpStatus::failed;
  std::int64_t solves_ = 0;
};

}  // namespace conifer
