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
  Budget& budget;

  [[nodiscard]] ChosenRelaxation general(const ConicProblem& problem) const;
  /// The active-set method, if the problem has its form and the method copes with the root.
  [[nodiscard]] std::optional<ChosenRelaxation> dense(const ConicProblem& problem, const Switches& switches) const;
};

}  // namespace conifer
