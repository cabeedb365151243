#pragma once

#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "dcp/discrete/lowering.hpp"
#include "dcp/part.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// The nonlinear parts of an instance, rewritten into atoms in a graph of their own, with new variables in place of
/// their discrete constructs.
class ConvexModel {
 public:
  /// Rows of the instance, with none for the objective.
  using Rows = std::set<std::optional<std::size_t>>;

  /// Quadratics may be repaired only in the given rows.
  explicit ConvexModel(const Instance& instance, const DiscreteSettings& settings = {}, const Rows& repairable = {});
  /// Repairs only the rows that have no exact formulation. A narrow cone or a quadratic in binaries may be as nearly
  /// semidefinite as a rounded covariance, and must stay what it is.
  static std::unique_ptr<ConvexModel> with_repairs(const Instance& instance, const DiscreteSettings& settings);
  ConvexModel(const ConvexModel&) = delete;
  ConvexModel& operator=(const ConvexModel&) = delete;

  [[nodiscard]] const Instance& instance() const { return instance_; }
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] Analysis& analysis() { return analysis_; }
  [[nodiscard]] Algebra& algebra() { return algebra_; }
  [[nodiscard]] bool is_proven(const Part& part) { return part.is_proven(analysis_); }
  /// The rows in their order, then the objective.
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }
  /// The parts, and the comparisons inside them, that are not proven convex.
  [[nodiscard]] std::vector<Part> unproven();
  /// Null if all parts were convex as they stood.
  [[nodiscard]] const Lowering* lowering() const { return lowering_ ? &*lowering_ : nullptr; }
  /// Each `interp` of the instance's graph, with its image in this one.
  [[nodiscard]] const std::vector<std::pair<Ref, Ref>>& tables() const { return tables_; }
  [[nodiscard]] ExpressionText text(std::size_t most_terms) const {
    return {instance_, graph_, atom_functions(), most_terms, lowering_ ? &lowering_->meanings() : nullptr};
  }

 private:
  const Instance& instance_;
  Graph graph_;
  Analysis analysis_;
  Algebra algebra_{graph_, analysis_};
  std::vector<Part> parts_;
  std::vector<std::pair<Ref, Ref>> tables_;
  std::optional<Lowering> lowering_;
};

}  // namespace conifer
