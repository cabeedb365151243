#pragma once

#include <memory>
#include <optional>

#include "backend/methods/node_relaxation.hpp"
#include "backend/strengthen/strengthen.hpp"

namespace conifer {

/// The relaxation of a tree's nodes.
struct ChosenRelaxation {
  std::unique_ptr<Relaxation> nodes;
  /// The LP and the conic solver. They are `nodes`, or else what that owns and falls back on.
  NodeRelaxation* general = nullptr;
  /// What the relaxation strengthens by itself, without a change to the problem.
  std::optional<Strengthening> account = {};

  [[nodiscard]] bool is_dense() const { return nodes.get() != general; }
};

/// Makes relaxations, which refer to its members and to their problem.
struct RelaxationFactory {
  const Policy& policy;
  Incumbent& incumbent;
  const KnownSolution& known;
  const Hooks& hooks;
  Budget& budget;

  [[nodiscard]] ChosenRelaxation general(const ConicProblem& problem) const;
  /// The active-set method, if the problem has its form and the method copes with the root. With `must_win`, its nodes
  /// must also stand a trial against the LP's. The incumbent must take points of this problem, and may get one.
  [[nodiscard]] std::optional<ChosenRelaxation> dense(const ConicProblem& problem, bool must_win) const;
};

}  // namespace conifer
