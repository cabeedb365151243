#pragma once

#include <vector>

#include "dcp/conic/interval.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// The range of each variable, tightened through all affine rows. Every big M comes from these.
class ImpliedRanges {
 public:
  explicit ImpliedRanges(const Instance& instance);

  [[nodiscard]] Interval of(int column) const { return {lower_[column], upper_[column]}; }

  /// The ranges that are tighter once a variable has a value, by ascending column. All integers together get about as
  /// much work as the ranges themselves took, so a long chain of consequences may be cut short.
  std::vector<std::pair<int, Interval>> given(int column, double value);

 private:
  struct Change {
    int column;
    Interval before;
  };

  /// Tightens the variables of one row, and appends what changed.
  void propagate(int row, std::vector<Change>& changes);

  const Instance& instance_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  SparseRows rows_;     ///< Empty where a row is not affine.
  SparseRows columns_;  ///< The same, transposed.
  std::size_t work_of_a_probe_ = 0;
};

}  // namespace conifer
