#pragma once

#include <optional>
#include <vector>

#include "dcp/discrete/lowering.hpp"
#include "dcp/part.hpp"
#include "frontend/instance.hpp"

namespace conifer {

/// The nonlinear parts of an instance, rewritten into atoms in a graph of their own, with new variables in place of
/// their discrete constructs.
class ConvexModel {
 public:
  explicit ConvexModel(const Instance& instance, const DiscreteSettings& settings = {});
  ConvexModel(const ConvexModel&) = delete;
  ConvexModel& operator=(const ConvexModel&) = delete;

  [[nodiscard]] const Instance& instance() const { return instance_; }
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] Analysis& analysis() { return analysis_; }
  [[nodiscard]] Algebra& algebra() { return algebra_; }
  [[nodiscard]] bool is_proven(const Part& part) { return part.is_proven(analysis_); }
  /// The rows in their order, then the objective.
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }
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
