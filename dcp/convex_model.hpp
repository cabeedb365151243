#pragma once

#include <optional>
#include <vector>

#include "dcp/spellings/algebra.hpp"
#include "frontend/instance.hpp"

namespace conifer {

/// The nonlinear parts of an instance, rewritten into atoms in a graph of their own.
class ConvexModel {
 public:
  /// A nonlinear row or objective.
  struct Part {
    std::optional<std::size_t> row;  ///< In the instance; none for the objective.
    Row form;                        ///< In `graph()`. Its body may be any expression.
    Site site = 0;
    Curvature needed = Curvature::affine;
    /// If the row was replaced by another with the same points, its dual is that one's divided by this.
    std::optional<Term> slope = {};
  };

  explicit ConvexModel(const Instance& instance);
  ConvexModel(const ConvexModel&) = delete;
  ConvexModel& operator=(const ConvexModel&) = delete;

  [[nodiscard]] const Instance& instance() const { return instance_; }
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] Analysis& analysis() { return analysis_; }
  [[nodiscard]] Algebra& algebra() { return algebra_; }
  [[nodiscard]] bool is_proven(const Part& part) { return fits(analysis_.curvature(part.form.body), part.needed); }
  /// The rows in their order, then the objective.
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }

 private:
  void respell(Part& part);

  const Instance& instance_;
  Graph graph_;
  Analysis analysis_;
  Algebra algebra_{graph_, analysis_};
  std::vector<Part> parts_;
};

}  // namespace conifer
