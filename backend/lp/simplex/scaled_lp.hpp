#pragma once

#include "backend/lp/lp_data.hpp"
#include "backend/lp/simplex/entry_lists.hpp"

namespace conifer::simplex {

/// An LP as the simplex method sees it: R A C x + s = 0, with powers of two on the diagonals R and C. The variables
/// are the columns, and then one slack s for each row, whose bounds are the row's sides negated.
class ScaledLp {
 public:
  explicit ScaledLp(const LpData& data);

  /// Chooses all scales again.
  void rescale();
  /// Takes in the rows from `first` on.
  void add_rows(int first);
  /// Takes ascending indices.
  void remove_rows(std::span<const int> indices);

  [[nodiscard]] int column_count() const { return static_cast<int>(column_scales_.size()); }
  [[nodiscard]] int row_count() const { return static_cast<int>(row_scales_.size()); }
  [[nodiscard]] int variable_count() const { return column_count() + row_count(); }
  [[nodiscard]] Entries row(int i) const { return {entries_.data() + starts_[i], entries_.data() + starts_[i + 1]}; }
  [[nodiscard]] Entries column(int j) const { return columns_[j]; }
  [[nodiscard]] std::size_t nonzeros() const { return entries_.size(); }

  [[nodiscard]] Point column_scales() const { return column_scales_; }
  [[nodiscard]] Point row_scales() const { return row_scales_; }
  [[nodiscard]] double cost(int variable) const {
    return variable < column_count() ? data_.cost[variable] * column_scales_[variable] : 0;
  }
  [[nodiscard]] Interval bounds(int variable) const;

 private:
  void choose_column_scales();

  const LpData& data_;
  std::vector<double> column_scales_;
  std::vector<double> row_scales_;
  std::vector<int> starts_;
  std::vector<Entry> entries_;
  EntryLists columns_;
};

}  // namespace conifer::simplex
