#pragma once

#include <functional>

#include "backend/lp/simplex/scaled_lp.hpp"

namespace conifer::simplex {

/// Gaussian elimination on the basic columns, within the rows whose slacks are not basic. Columns with one entry left
/// go first, then rows with one. They cause no fill, and leave a small kernel, in which a pivot has the least product
/// (row count - 1) (column count - 1) of Markowitz among the entries that are not small for their column.
///
/// A column that depends on the others gets no pivot, and neither does some row.
class Elimination {
 public:
  struct Pivot {
    int row;
    int column;
    double value;
  };

  /// In the scaled matrix, a smaller entry may be all rounding error.
  static constexpr double noise_pivot = 1e-11;

  /// A column without an entry above `least_pivot` counts as dependent.
  explicit Elimination(double least_pivot = noise_pivot) : least_pivot_(least_pivot) {}

  /// `is_open` marks the rows. Writes the multipliers of each pivot to `lower`. It stops short if `goes_on`, which is
  /// asked before each pivot, says so.
  void run(const ScaledLp& lp, std::span<const int> columns, std::span<const char> is_open, Etas& lower,
           const std::function<bool()>& goes_on = {});

  [[nodiscard]] std::span<const Pivot> pivots() const { return pivots_; }
  [[nodiscard]] std::span<const int> dependent() const { return dependent_; }
  /// The entries of U above a column's pivot.
  [[nodiscard]] Entries above(int column) const { return upper_[column]; }
  [[nodiscard]] std::size_t operations() const { return operations_; }

 private:
  void load(const ScaledLp& lp, std::span<const int> columns, std::span<const char> is_open);
  void link(int column);
  void unlink(int column);
  [[nodiscard]] Pivot next_pivot();
  [[nodiscard]] Pivot search_short_columns();
  void eliminate(const Pivot& pivot, Etas& lower);
  void update_column(int column, double factor, Entries multipliers);

  double least_pivot_;
  EntryLists active_;    ///< By column, the entries in the rows without a pivot.
  EntryLists patterns_;  ///< By row, the columns without a pivot that have an entry there.
  EntryLists upper_;
  std::vector<Pivot> pivots_;
  std::vector<int> dependent_;
  std::vector<int> single_rows_;
  /// The columns of each count, as lists that are linked both ways.
  std::vector<int> first_of_count_;
  std::vector<int> next_;
  std::vector<int> previous_;
  int left_ = 0;
  std::vector<int> counts_;
  std::vector<double> spread_;
  std::vector<Entry> multipliers_;
  std::vector<Entry> pivot_row_;
  std::size_t operations_ = 0;
};

}  // namespace conifer::simplex
