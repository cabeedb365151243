#pragma once

#include <optional>
#include <set>
#include <vector>

#include "backend/core/incumbent.hpp"
#include "backend/core/known_solution.hpp"
#include "backend/methods/policy.hpp"
#include "backend/methods/subproblem.hpp"
#include "backend/relaxation/outer/outer_approximation.hpp"

namespace conifer {

/// The LP and the conic solver, combined as a policy says. An approximate ray of the conic solver never closes a node
/// by itself: it becomes cuts, and the LP gives the proof.
class NodeRelaxation final : public Relaxation, public CuttingPlanes {
 public:
  NodeRelaxation(const ConicProblem& problem, const Policy& policy, Incumbent& incumbent, const KnownSolution& known,
                 Budget& budget);

  /// A master takes the LP for the whole problem, and is not refined.
  void act_as_master(bool master) { master_ = master; }

  void begin_node() override;
  void set_bounds(int column, double lower, double upper) override;
  Outcome solve(double cutoff) override;
  bool refine(Effort effort) override;
  void set_precise(bool precise) override { outer().set_precise(precise); }

  [[nodiscard]] double bound() const override { return conic_ ? conic_->bound : outer_->bound(); }
  [[nodiscard]] Point point() const override { return conic_ ? Point(conic_->x) : outer_->point(); }
  [[nodiscard]] Point reduced_costs() const override {
    return conic_ ? Point(conic_->reduced_costs) : outer_->reduced_costs();
  }
  double probe(int column, double lower, double upper, double cutoff) override {
    return conic_ ? -infinity : outer_->probe(column, lower, upper, cutoff);
  }

  [[nodiscard]] std::shared_ptr<const WarmStart> save() override {
    return policy_.conic_nodes == Policy::ConicNodes::always ? nullptr : outer().save();
  }
  void restore(const WarmStart& start) override { outer().restore(start); }
  [[nodiscard]] std::shared_ptr<const WarmStart> unpack(std::string_view packed) override {
    return outer().unpack(packed);
  }

  [[nodiscard]] CuttingPlanes* cutting_planes() override { return this; }
  [[nodiscard]] bool has_solved() const override { return !conic_; }
  bool separate(const CutRequest& request) override { return outer_->separate(&request, wants_tangents()); }
  [[nodiscard]] double excess(double value) const override { return outer_->excess(value); }
  [[nodiscard]] std::unique_ptr<LinearProgram> copy_of_lp() const override { return outer_->copy_of_lp(); }
  void hand_over_cuts(ConicProblem& problem) const override {
    if (outer_) outer_->hand_over_cuts(problem);
  }
  std::vector<LpRow> take_new_cuts() override { return outer_ ? outer_->take_new_cuts() : std::vector<LpRow>(); }
  [[nodiscard]] std::vector<LpRow> lasting_cuts() const override {
    return outer_ ? outer_->lasting_cuts(problem_.variable_count()) : std::vector<LpRow>();
  }
  void adopt_cuts(std::span<const LpRow> cuts, bool at_once) override {
    if (!cuts.empty()) outer().adopt_cuts(cuts, at_once);
  }

 private:
  /// How far the root's conic relaxation has shaped the LP.
  enum class Root {
    unsolved,
    cut,       ///< By whatever duals it gave.
    outlined,  ///< By optimal duals, so the LP needs no initial cuts.
  };
  /// Which solver has the node in hand.
  enum class Turn {
    lp,  ///< The conic solver may follow.
    conic,
    lp_alone,  ///< The conic solver has had its turn, or gets none.
  };

  /// The LP is built when it is first needed.
  OuterApproximation& outer();
  std::optional<Outcome> solve_conic_node(double cutoff);
  [[nodiscard]] bool wants_tangents() const;
  bool solve_subproblem();
  bool switch_to_conic();
  void offer(const ConicResult& result);
  void add_certificate(const ConicResult& result);

  const ConicProblem& problem_;
  Policy policy_;
  Incumbent& incumbent_;
  const KnownSolution& known_;
  Budget& budget_;
  std::optional<OuterApproximation> outer_;
  std::vector<double> lower_;
  std::vector<double> upper_;

  std::set<std::vector<double>> assignments_;  ///< Whose subproblems have been solved.
  bool master_ = false;
  Root root_ = Root::unsolved;
  double root_bound_ = -infinity;

  // The node in hand.
  std::optional<ConicResult> conic_;  ///< The last solve, if the conic solver did it.
  Turn turn_ = Turn::lp;
  Outcome outcome_ = Outcome::unknown;
};

}  // namespace conifer
