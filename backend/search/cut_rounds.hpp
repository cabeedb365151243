#pragma once

#include <optional>

#include "backend/core/known_solution.hpp"
#include "backend/domain/implications.hpp"
#include "backend/relaxation/cutting_planes.hpp"
#include "backend/relaxation/relaxation.hpp"

namespace conifer {

/// Decides when a fractional point is cut off and not branched on: at the root for as long as the bound moves well, and
/// elsewhere for one round.
class CutRounds {
 public:
  /// `global` holds at every node. Without `integer_cuts`, only cones are cut.
  CutRounds(const ConicProblem& problem, Domain& global, const Pieces& pieces, Budget& budget, bool integer_cuts)
      : problem_(problem), global_(global), pieces_(pieces), budget_(budget), integer_cuts_(integer_cuts) {}

  /// From now on the costly separators run too, and those below the root get more work.
  void deepen() { is_deep_ = true; }
  void begin_node() { bounds_.clear(); }
  /// Returns whether the relaxation got cuts. With `checks`, they must keep the known solution.
  bool cut(Relaxation& relaxation, bool at_root, double cutoff, bool checks);
  [[nodiscard]] const std::optional<Implications>& implications() const { return implications_; }

 private:
  [[nodiscard]] bool pays(bool at_root, double cutoff) const;

  const ConicProblem& problem_;
  Domain& global_;
  Pieces pieces_;
  Budget& budget_;
  bool integer_cuts_;
  bool is_deep_ = false;
  std::optional<Implications> implications_;
  std::vector<double> bounds_;  ///< Before each round at this node.
  double root_start_ = 0;
  double tree_work_ = 0;
};

}  // namespace conifer
