#pragma once

#include <cstdint>
#include <memory>
#include <unordered_set>
#include <vector>

#include "backend/core/basis.hpp"
#include "dcp/conic/interval.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// `lower <= entries · x <= upper`, with sorted entries and finite coefficients.
struct LpRow {
  std::vector<Entry> entries;
  double lower = -infinity;
  double upper = infinity;
  /// The simplex method holds the row to its tolerance divided by this.
  double emphasis = 1;
  /// A row of the problem is in its own units. A cut has any scale.
  bool is_in_units = false;
  /// A cut that is known not to follow from the continuous relaxation. This is not stored with it.
  bool rests_on_integers = false;
};
using RowHandle = std::shared_ptr<const LpRow>;

/// Minimise `cost · x + offset` over bounds and rows.
///
/// A simplex method puts a variable that it has no use for at a bound, and at a far one its rounding error swallows the
/// rows. So an engine is shown a far bound or side only once a point or a ray has crossed it.
struct LpData {
  /// The linear part of a problem. The costs of a maximisation are negated.
  explicit LpData(const ConicProblem& problem);

  [[nodiscard]] int column_count() const { return static_cast<int>(cost.size()); }
  [[nodiscard]] int row_count() const { return static_cast<int>(rows.size()); }
  [[nodiscard]] Interval shown_bounds(int column) const;
  [[nodiscard]] Interval shown_sides(int row) const {
    return has_far_ends_ ? sides_without_far_ends(row) : Interval{rows[row]->lower, rows[row]->upper};
  }

  struct Shown {
    std::vector<int> columns;
    std::vector<int> rows;
  };
  /// To be told of each bound or side that is set.
  void note_ends(Interval range);
  /// From now on shows the far bounds and sides that a point is beyond, or that a ray runs into.
  Shown show_crossed(Point x, bool is_ray);

  std::vector<double> cost;
  double offset;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<RowHandle> rows;
  std::size_t nonzeros;
  /// For each column, or for none: a range that holds all the points that are wanted. No engine is shown it.
  std::vector<Interval> implied;

 private:
  [[nodiscard]] Interval sides_without_far_ends(int row) const;

  bool has_far_ends_ = false;  ///< Whether it ever had any.
  std::vector<bool> shown_columns_;
  std::unordered_set<RowHandle> shown_rows_;
};

}  // namespace conifer
