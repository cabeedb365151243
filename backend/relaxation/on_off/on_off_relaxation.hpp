#pragma once

#include <memory>

#include "backend/core/incumbent.hpp"
#include "backend/relaxation/on_off/diagonals.hpp"
#include "backend/relaxation/on_off/groups/reader.hpp"
#include "backend/relaxation/relaxation.hpp"

namespace conifer {

/// The nodes of an `OnOffProblem`, solved by the active-set method. The diagonals keep learning from the nodes for as
/// long as that takes a small share of the work. A node that the method can neither settle nor split goes to a general
/// relaxation of the same problem.
class OnOffRelaxation final : public Relaxation {
 public:
  OnOffRelaxation(const ConicProblem& conic, OnOffReading reading, const Incumbent& incumbent, Budget& budget,
                  std::unique_ptr<Relaxation> general);

  /// From now on a solve stops after so much work, and gives the point that it has. With a limit, no node goes to the
  /// general relaxation.
  void limit_solves(double work) { work_limit_ = work; }

  struct RootBounds {
    double plain;  ///< NaN if it would have taken long.
    double strengthened;
    int variables;  ///< That gave part of their diagonal.
  };
  [[nodiscard]] double work_to_prepare() const { return diagonals_.work_to_deepen(); }
  /// Chooses the first diagonals and solves the root, each time within some work. Returns nothing if it cannot.
  std::optional<RootBounds> prepare(double work);

  void begin_node() override;
  void set_bounds(int column, double lower, double upper) override;
  Outcome solve(double cutoff) override;
  bool refine(Effort effort) override;
  void set_precise(bool precise) override { general_->set_precise(precise); }

  [[nodiscard]] double bound() const override { return uses_general() ? general_->bound() : bound_; }
  [[nodiscard]] Point point() const override { return uses_general() ? general_->point() : point_; }
  [[nodiscard]] Point reduced_costs() const override {
    return uses_general() ? general_->reduced_costs() : reduced_costs_;
  }
  double probe(int column, double lower, double upper, double cutoff) override;

  [[nodiscard]] std::shared_ptr<const WarmStart> save() override;
  void restore(const WarmStart& start) override;
  [[nodiscard]] std::shared_ptr<const WarmStart> unpack(std::string_view packed) override;

 private:
  struct Snapshot;

  /// What is tried at the node in hand. Each `refine` goes on to the next.
  enum class Stage {
    rounding,  ///< A mixture that is no better than single points is given as those.
    mixing,
    general,
  };

  [[nodiscard]] bool uses_general() const { return stage_ == Stage::general; }
  [[nodiscard]] ActiveSet::Goal goal(double cutoff) const;
  [[nodiscard]] ActiveSet::Goal exact_goal(double cutoff) const;
  /// The solver's, as one of the conic problem.
  [[nodiscard]] double last_bound() const { return reading_.objective.outer(solver_.bound()); }
  bool solve_densely(double cutoff);
  bool solve_within(const ActiveSet::Goal& goal, double cutoff);
  double plain_bound(double work);

  const OnOffReading reading_;
  const Incumbent& incumbent_;
  Budget& budget_;
  std::unique_ptr<Relaxation> general_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  ActiveSet solver_;
  Diagonals diagonals_;
  double next_learning_ = infinity;
  double work_limit_ = infinity;

  Stage stage_ = Stage::rounding;
  bool has_rounded_ = false;
  double bound_ = -infinity;
  std::vector<double> point_;
  std::vector<double> reduced_costs_;
};

}  // namespace conifer
