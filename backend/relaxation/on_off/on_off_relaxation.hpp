#pragma once

#include <memory>

#include "backend/core/budget.hpp"
#include "backend/core/incumbent.hpp"
#include "backend/relaxation/on_off/active_set.hpp"
#include "backend/relaxation/relaxation.hpp"
#include "backend/strengthen/extraction.hpp"

namespace conifer {

/// The nodes of an `OnOffProblem`, solved by the active-set method. The diagonals keep learning from the nodes for as
/// long as that takes a small share of the work; every diagonal gives valid bounds, so the tree need not know. A node
/// that the method cannot settle goes to a general relaxation of the same problem.
class OnOffRelaxation final : public Relaxation {
 public:
  OnOffRelaxation(const ConicProblem& conic, OnOffProblem problem, const Switches& switches, const Incumbent& incumbent,
                  Budget& budget, std::unique_ptr<Relaxation> general);

  struct RootBounds {
    double plain;
    double strengthened;
    int variables;  ///< That gave part of their diagonal.
  };
  /// Solves the root and chooses the first diagonals. Returns nothing if the method does not cope with this problem.
  std::optional<RootBounds> prepare();

  void begin_node() override;
  void set_bounds(int column, double lower, double upper) override;
  Outcome solve(double cutoff) override;
  bool refine(Effort effort) override;
  void set_precise(bool precise) override { general_->set_precise(precise); }

  [[nodiscard]] double bound() const override { return uses_general_ ? general_->bound() : bound_; }
  [[nodiscard]] Point point() const override { return uses_general_ ? general_->point() : point_; }
  [[nodiscard]] Point reduced_costs() const override {
    return uses_general_ ? general_->reduced_costs() : reduced_costs_;
  }
  double probe(int column, double lower, double upper, double cutoff) override;

  [[nodiscard]] std::shared_ptr<const WarmStart> save() override;
  void restore(const WarmStart& start) override;
  [[nodiscard]] std::shared_ptr<const WarmStart> unpack(std::string_view packed) override;

 private:
  struct Snapshot;

  void describe_node();
  [[nodiscard]] ActiveSet::Goal goal(double cutoff) const;
  /// Whether the solver's point is one of the integer problem, with the value that the relaxation gives it.
  [[nodiscard]] bool is_integral();
  [[nodiscard]] double share(int j);
  void write_point(bool integral);
  void observe();
  void reweigh(double share);
  void use_diagonals();

  OnOffProblem problem_;
  const Switches& switches_;
  const Incumbent& incumbent_;
  Budget& budget_;
  std::unique_ptr<Relaxation> general_;
  ActiveSet solver_;
  std::vector<int> variables_;  ///< Of each column.
  std::vector<double> lower_;
  std::vector<double> upper_;

  std::vector<Extraction> extractions_;
  std::vector<std::vector<double>> gains_;  ///< For each term and column, summed since the last reweighing.
  double reweighing_cost_ = 0;
  double next_reweighing_ = 0;

  bool uses_general_ = false;
  double bound_ = -infinity;
  std::vector<double> point_;
  std::vector<double> reduced_costs_;
};

}  // namespace conifer
