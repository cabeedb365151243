#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "backend/active_set/on_off_relaxation.hpp"
#include "backend/methods/node_relaxation.hpp"
#include "backend/presolve/presolve.hpp"
#include "backend/strengthen/strengthen.hpp"

namespace conifer {

/// A problem on its way to the search: presolved, strengthened, and given the relaxation that suits it.
class Preparation {
 public:
  Preparation(const ConicProblem& original, const Settings& settings, Incumbent& incumbent, const Budget& budget);
  Preparation(const Preparation&) = delete;
  Preparation& operator=(const Preparation&) = delete;

  /// If so, nothing else may be asked.
  [[nodiscard]] bool is_infeasible() const { return problem_ == nullptr; }
  /// A minimisation. The incumbent takes its points.
  [[nodiscard]] const ConicProblem& problem() const { return *problem_; }
  [[nodiscard]] const KnownSolution& known() const { return known_; }
  [[nodiscard]] const Policy& policy() const { return policy_; }
  [[nodiscard]] Relaxation& relaxation() { return *relaxation_; }
  /// A point of `problem` in the original variables.
  [[nodiscard]] std::vector<double> restore(Point x) const;
  /// What was strengthened and what that did to the root bound, for which it may solve two relaxations. Empty if
  /// nothing was.
  [[nodiscard]] std::string describe_strengthening() const;

 private:
  void strengthen_problem(Strengthen choice);
  bool try_active_set();
  [[nodiscard]] std::unique_ptr<Relaxation> general_relaxation();

  void follow_known_solution();

  const ConicProblem& original_;
  const Settings& settings_;
  Incumbent& incumbent_;
  const Budget& budget_;
  std::optional<Presolved> presolved_;
  std::optional<Presolved> gathered_;
  Switches switches_;
  std::optional<Extension> extension_;
  std::optional<Strengthening> account_;
  const ConicProblem* problem_ = nullptr;
  KnownSolution known_;
  Policy policy_;
  std::unique_ptr<Relaxation> relaxation_;
};

}  // namespace conifer
