#pragma once

#include <optional>
#include <vector>

#include "backend/lp/linear_program.hpp"
#include "backend/outer/lifting.hpp"
#include "backend/search/relaxation.hpp"

namespace conifer {

/// A polyhedral relaxation of a conic problem: its lifted linear rows, and cuts that come and go. All cuts are valid at
/// every node.
class OuterApproximation final : public Relaxation {
 public:
  OuterApproximation(const ConicProblem& problem, const Budget& budget);

  void set_bounds(int column, double lower, double upper) override { lp_.set_bounds(column, lower, upper); }
  Outcome solve(double cutoff) override;
  bool refine(Effort effort) override;
  void set_precise(bool precise) override { lp_.set_precise(precise); }

  [[nodiscard]] double bound() const override { return lp_.bound(); }
  [[nodiscard]] Point point() const override { return lp_.point(); }
  [[nodiscard]] Point reduced_costs() const override { return lp_.reduced_costs(); }
  double probe(int column, double lower, double upper, double cutoff) override;

  [[nodiscard]] std::shared_ptr<const WarmStart> save() override;
  void restore(const WarmStart& start) override;
  [[nodiscard]] double work() const override { return static_cast<double>(lp_.iterations() + solves_); }

 private:
  struct Snapshot;

  /// The cut `dual · members >= 0`, unless it is empty or not finite.
  [[nodiscard]] std::optional<LpRow> make_cut(const Cone& cone, Point dual) const;
  void add_initial_cuts();
  void add_cuts(std::span<const RowHandle> cuts);
  void remove_cuts(std::span<const int> rows);
  void age_cuts();
  void remove_old_cuts();
  bool cut_off_ray();
  bool cut_off_point(Effort effort);

  Lifting lifting_;
  LinearProgram lp_;
  int fixed_rows_ = 0;     ///< The cuts come after these.
  std::vector<int> ages_;  ///< For each cut, the solves since it last mattered.
  LpStatus status_ = LpStatus::failed;
  std::int64_t solves_ = 0;
};

}  // namespace conifer
