#pragma once

#include <optional>

#include "dcp/conic/activity.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// A linear minimisation from which rows and columns are taken out. Each nonzero is listed by its row and by its
/// column, and one that has gone stays in a list until that is next read.
class EditableLp {
 public:
  explicit EditableLp(const ConicProblem& problem);

  std::vector<double> cost;
  double offset;
  std::vector<Interval> sides;

  [[nodiscard]] int row_count() const { return static_cast<int>(sides.size()); }
  [[nodiscard]] int column_count() const { return static_cast<int>(cost.size()); }
  [[nodiscard]] bool has_row(int i) const { return row_sizes_[i] >= 0; }
  [[nodiscard]] bool has_column(int j) const { return column_sizes_[j] >= 0; }
  [[nodiscard]] int row_size(int i) const { return row_sizes_[i]; }
  [[nodiscard]] int column_size(int j) const { return column_sizes_[j]; }
  [[nodiscard]] Interval bounds(int j) const { return {lower_[j], upper_[j]}; }

  /// Each lasts until the next call of the same function.
  Entries row(int i) { return read(by_row_[i], &Nonzero::column, row_); }
  Entries column(int j) { return read(by_column_[j], &Nonzero::row, column_); }
  const Activity& activity(int i);

  void set_bounds(int j, Interval range);
  void remove_row(int i);
  void remove_column(int j, double value);
  /// Takes a column out of the objective and of all other rows, by adding multiples of an equation.
  void eliminate(int i, int j);

  /// What is left, and the numbers that its rows and columns have here.
  ConicProblem extract(std::vector<int>& rows, std::vector<int>& columns);
  /// The nonzeros read so far.
  [[nodiscard]] double operations() const { return operations_; }

 private:
  struct Nonzero {
    int row;
    int column;
    double value;  ///< 0 once it has gone.
  };

  Entries read(std::vector<int>& list, int Nonzero::*index, std::vector<Entry>& to);
  void add(int i, int j, double value);
  void insert(int i, int j, double value);
  void erase(Nonzero& nonzero);

  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<Nonzero> nonzeros_;
  std::vector<std::vector<int>> by_row_;
  std::vector<std::vector<int>> by_column_;
  std::vector<int> row_sizes_;  ///< -1 for one that has gone.
  std::vector<int> column_sizes_;
  std::vector<std::optional<Activity>> activities_;
  std::vector<Entry> row_;
  std::vector<Entry> column_;
  std::vector<Entry> measured_;
  double operations_ = 0;
};

}  // namespace conifer
