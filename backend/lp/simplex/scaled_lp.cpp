#include "backend/lp/simplex/scaled_lp.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/power_of_two.hpp"

namespace conifer::simplex {
namespace {

/// A matrix whose entries are all within this range is left as it is.
constexpr Interval well_scaled{0.1, 10};
constexpr int geometric_passes = 4;

inline Interval with_magnitude(Interval range, double value) {
  const double size = std::abs(value);
  return {size > 0 && size < range.lower ? size : range.lower, size > range.upper ? size : range.upper};
}

}  // namespace

ScaledLp::ScaledLp(const LpData& data) : data_(data), column_scales_(data.column_count(), 1) { rescale(); }

/// Rows and columns are divided in turn by the geometric mean of their least and largest entries. A last pass makes the
/// largest entry of each row, and then of each column, 1.
void ScaledLp::choose_column_scales() {
  constexpr Interval none{infinity, 0};
  std::ranges::fill(column_scales_, 1);
  Interval all = none;
  for (const RowHandle& row : data_.rows) {
    for (const Entry& entry : row->entries) all = with_magnitude(all, entry.value);
  }
  if (all.lower >= well_scaled.lower && all.upper <= well_scaled.upper) return;
  std::vector<Interval> columns;
  for (int pass = 0; pass <= geometric_passes; ++pass) {
    const auto size_of = [&](Interval range) {
      return pass < geometric_passes ? std::sqrt(range.lower) * std::sqrt(range.upper) : range.upper;
    };
    columns.assign(column_count(), none);
    for (const RowHandle& row : data_.rows) {
      Interval own = none;
      for (const auto [j, value] : row->entries) own = with_magnitude(own, value * column_scales_[j]);
      if (own.upper == 0) continue;
      const double scale = 1 / size_of(own);
      for (const auto [j, value] : row->entries) columns[j] = with_magnitude(columns[j], value * scale);
    }
    for (int j = 0; j < column_count(); ++j) {
      if (columns[j].upper > 0) column_scales_[j] = 1 / size_of(columns[j]);
    }
  }
  for (double& scale : column_scales_) scale = std::isnormal(scale) ? power_of_two(scale) : 1;
}

void ScaledLp::rescale() {
  choose_column_scales();
  row_scales_.clear();
  starts_.assign(1, 0);
  entries_.clear();
  columns_.reset(column_count());
  std::vector<int> counts(column_count());
  for (const RowHandle& row : data_.rows) {
    for (const Entry& entry : row->entries) ++counts[entry.index];
  }
  for (int j = 0; j < column_count(); ++j) columns_.open(j, counts[j]);
  add_rows(0);
}

void ScaledLp::add_rows(int first) {
  for (int i = first; i < data_.row_count(); ++i) {
    const LpRow& row = *data_.rows[i];
    double largest = 0;
    for (const auto [j, value] : row.entries) largest = std::max(largest, std::abs(value) * column_scales_[j]);
    const double scale = std::isnormal(row.emphasis / largest) ? power_of_two(row.emphasis / largest) : 1;
    row_scales_.push_back(scale);
    for (const auto [j, value] : row.entries) {
      entries_.push_back({j, scale * value * column_scales_[j]});
      columns_.push(j, {i, entries_.back().value});
    }
    starts_.push_back(static_cast<int>(entries_.size()));
  }
}

/// Rows that come and go are at the end, so only those after the first that leaves are touched.
void ScaledLp::remove_rows(std::span<const int> indices) {
  const int first = indices[0];
  const int end = row_count();
  for (int i = first; i < end; ++i) {
    for (const Entry& entry : row(i)) columns_.drop_last(entry.index);
  }
  int kept = first;
  int filled = starts_[first];
  for (int i = first, start = filled; i < end; ++i) {
    const int next = starts_[i + 1];
    if (!indices.empty() && indices[0] == i) {
      indices = indices.subspan(1);
    } else {
      for (int k = start; k < next; ++k) {
        columns_.push(entries_[k].index, {kept, entries_[k].value});
        entries_[filled++] = entries_[k];
      }
      row_scales_[kept] = row_scales_[i];
      starts_[++kept] = filled;
    }
    start = next;
  }
  row_scales_.resize(kept);
  starts_.resize(kept + 1);
  entries_.resize(filled);
}

Interval ScaledLp::bounds(int variable) const {
  if (variable < column_count()) {
    const Interval own = data_.shown_bounds(variable);
    return {own.lower / column_scales_[variable], own.upper / column_scales_[variable]};
  }
  const Interval sides = data_.shown_sides(variable - column_count());
  const double scale = row_scales_[variable - column_count()];
  return {-sides.upper * scale, -sides.lower * scale};
}

}  // namespace conifer::simplex
