#pragma once

#include <optional>
#include <vector>

#include "backend/core/task.hpp"
#include "backend/methods/relaxation_factory.hpp"
#include "backend/methods/transformations.hpp"
#include "backend/presolve/components.hpp"
#include "backend/search/state.hpp"

namespace conifer {

/// A problem on its way to the search: presolved, strengthened, and given the relaxation that suits it.
class Preparation {
 public:
  Preparation(const ConicProblem& original, const Task& task, Incumbent& incumbent,
              const ComponentSolver& solve_component = {});
  /// For what is left of an earlier one's problem.
  Preparation(const ConicProblem& remainder, const Preparation& earlier);
  /// For a tree that was begun elsewhere. `best` and `known` are points of the restated problem, or empty.
  Preparation(const Restatement& restatement, const Task& task, Incumbent& incumbent, std::vector<double> best,
              std::vector<double> known = {});
  Preparation(const Preparation&) = delete;
  Preparation& operator=(const Preparation&) = delete;

  /// If so, nothing else may be asked.
  [[nodiscard]] bool is_infeasible() const { return is_infeasible_; }
  /// A minimisation. The incumbent takes its points.
  [[nodiscard]] const ConicProblem& problem() const { return stack_.top(); }
  [[nodiscard]] const KnownSolution& known() const { return known_; }
  [[nodiscard]] const Policy& policy() const { return policy_; }
  [[nodiscard]] Relaxation& relaxation() { return *relaxation_.nodes; }
  /// The LP and the conic solver. They are the relaxation, or else what it falls back on.
  [[nodiscard]] NodeRelaxation& general_relaxation() { return *relaxation_.general; }
  /// Whether the relaxation's nodes cost about as much as those of a sub-search would.
  [[nodiscard]] bool suits_sub_searches() const { return !relaxation_.is_dense(); }
  /// Whether the relaxation is of the kind that the restated tree's warm starts are for.
  [[nodiscard]] bool takes_warm_starts_of(const Restatement& restatement) const {
    return relaxation_.is_dense() == restatement.uses_active_set;
  }
  [[nodiscard]] bool is_restated() const { return is_restated_; }
  [[nodiscard]] Restatement restate() const;
  /// A point of `problem` in the original variables.
  [[nodiscard]] std::vector<double> restore(Point x) const { return stack_.restore(x); }
  /// What was strengthened and what that did to the root bound, for which it may solve two relaxations. Empty if
  /// nothing was.
  [[nodiscard]] std::string describe_strengthening() const;
  void log_strengthening() const;

 private:
  void set_method(Method method);
  void reduce(const ConicProblem& problem);
  void strengthen_problem(Strengthen choice);
  void try_dense_relaxation(bool must_win);
  void view_top();
  void finish(Point known);
  void follow_known_solution(Point given);
  [[nodiscard]] RelaxationFactory factory() const { return {policy_, incumbent_, known_, task_.hooks, task_.budget}; }

  const Task task_;
  Incumbent& incumbent_;
  /// The incumbent as it was at the start, in the variables of the stack's base.
  const double first_value_ = incumbent_.value();
  const std::vector<double> first_point_{incumbent_.point().begin(), incumbent_.point().end()};
  Transformations stack_;
  std::size_t presolved_depth_ = 0;  ///< One more reduction may gather the quadratics.
  bool is_infeasible_ = false;
  bool is_restated_ = false;
  Method method_ = Method::automatic;
  Policy policy_;
  std::optional<Strengthening> account_;
  KnownSolution known_;
  ChosenRelaxation relaxation_;
};

}  // namespace conifer
