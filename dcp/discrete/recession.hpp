#pragma once

#include <vector>

#include "dcp/conic/interval.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// What signs alone tell about the recession cone of the last variables, rows and cones of a problem. All earlier
/// variables are held at 0.
class Recession {
 public:
  /// Where the part of the problem begins.
  struct Start {
    explicit Start(const ConicProblem& problem)
        : column(problem.variable_count()), row(problem.rows.size()), cone(problem.cones.size()) {}
    int column;
    int row;
    std::size_t cone;
  };

  Recession(const ConicProblem& problem, Start start);

  /// False only if no direction of recession moves the variable this way.
  [[nodiscard]] bool may_move(int column, bool up) const {
    return up ? sign(column).upper > 0 : sign(column).lower < 0;
  }
  /// True only if moving this variable alone is a direction of recession.
  [[nodiscard]] bool is_free_to_move(int column, bool up) const {
    return !locked_[2 * (column - first_) + (up ? 1 : 0)];
  }

 private:
  [[nodiscard]] Interval sign(int column) const { return column < first_ ? Interval{0, 0} : signs_[column - first_]; }
  [[nodiscard]] Interval sign(Entries terms) const;
  /// These take the directions in which the sum of the terms must not move.
  void lock(Entries terms, bool down, bool up);
  void forbid(Entries terms, bool down, bool up);
  void propagate(const ConicProblem& problem, const Cone& cone);

  int first_;
  std::vector<Interval> signs_;  ///< Each end is 0 or infinite.
  std::vector<bool> locked_;
  bool changed_ = true;
};

}  // namespace conifer
