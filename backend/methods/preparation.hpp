#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "backend/methods/node_relaxation.hpp"
#include "backend/presolve/components.hpp"
#include "backend/presolve/presolve.hpp"
#include "backend/relaxation/on_off/on_off_relaxation.hpp"
#include "backend/search/state.hpp"
#include "backend/strengthen/strengthen.hpp"

namespace conifer {

/// A problem on its way to the search: presolved, strengthened, and given the relaxation that suits it.
class Preparation {
 public:
  Preparation(const ConicProblem& original, const Settings& settings, Incumbent& incumbent, Budget& budget,
              const ComponentSolver& solve_component = {});
  /// For what is left of an earlier one's problem. That one must outlive this.
  Preparation(const ConicProblem& remainder, const Preparation& earlier);
  /// For a tree that was begun elsewhere. `best` and `known` are points of the restated problem, or empty.
  Preparation(const Restatement& restatement, const Settings& settings, Incumbent& incumbent, Budget& budget,
              std::vector<double> best, std::vector<double> known = {});
  Preparation(const Preparation&) = delete;
  Preparation& operator=(const Preparation&) = delete;

  /// If so, nothing else may be asked.
  [[nodiscard]] bool is_infeasible() const { return problem_ == nullptr; }
  /// A minimisation. The incumbent takes its points.
  [[nodiscard]] const ConicProblem& problem() const { return *problem_; }
  [[nodiscard]] const KnownSolution& known() const { return known_; }
  [[nodiscard]] const Policy& policy() const { return policy_; }
  [[nodiscard]] Relaxation& relaxation() { return *relaxation_; }
  /// The LP and the conic solver. They are the relaxation, or else what it falls back on.
  [[nodiscard]] NodeRelaxation& general_relaxation() { return *general_; }
  /// Whether the relaxation's nodes cost about as much as those of a sub-search would.
  [[nodiscard]] bool suits_sub_searches() const { return !uses_active_set_; }
  /// Whether the relaxation is of the kind that the restated tree's warm starts are for.
  [[nodiscard]] bool takes_warm_starts_of(const Restatement& restatement) const {
    return uses_active_set_ == restatement.uses_active_set;
  }
  [[nodiscard]] bool is_restated() const { return restatement_ != nullptr; }
  [[nodiscard]] Restatement restate() const;
  /// A point of `problem` in the original variables.
  [[nodiscard]] std::vector<double> restore(Point x) const;
  /// What was strengthened and what that did to the root bound, for which it may solve two relaxations. Empty if
  /// nothing was.
  [[nodiscard]] std::string describe_strengthening() const;
  void log_strengthening() const;

 private:
  bool reduce(const ConicProblem& problem);
  void finish(Point known);
  [[nodiscard]] std::vector<double> project(Point x, std::size_t stages) const;
  void strengthen_problem(Strengthen choice);
  bool try_active_set();
  [[nodiscard]] std::unique_ptr<Relaxation> make_general_relaxation();

  void follow_known_solution(Point given);

  const ConicProblem& original_;
  const Settings& settings_;
  Incumbent& incumbent_;
  Budget& budget_;
  const Preparation* earlier_ = nullptr;
  const Restatement* restatement_ = nullptr;
  Method method_ = Method::automatic;
  std::deque<Presolved> stages_;
  std::size_t presolve_stages_ = 0;  ///< One more may gather the quadratics.
  Switches switches_;
  std::optional<Extension> extension_;
  std::optional<Strengthening> account_;
  const ConicProblem* problem_ = nullptr;
  KnownSolution known_;
  Policy policy_;
  bool uses_active_set_ = false;
  std::unique_ptr<Relaxation> relaxation_;
  NodeRelaxation* general_ = nullptr;  ///< That, or owned by it.
};

}  // namespace conifer
