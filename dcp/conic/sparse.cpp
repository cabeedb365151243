#include "dcp/conic/sparse.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace conifer {

namespace {

/// By counting where the indices are close together, as in a sum of many rows.
void sort_by_index(std::vector<Entry>& entries) {
  constexpr std::size_t fewest_to_count = 64;
  constexpr std::size_t indices_an_entry = 4;
  const auto end = static_cast<std::size_t>(std::ranges::max(entries, {}, &Entry::index).index) + 1;
  if (entries.size() < fewest_to_count || end > indices_an_entry * entries.size()) {
    std::ranges::sort(entries, {}, &Entry::index);
    return;
  }
  std::vector<std::size_t> starts(end + 1);
  for (const Entry& entry : entries) ++starts[entry.index + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Entry> sorted(entries.size());
  for (const Entry& entry : entries) sorted[starts[entry.index]++] = entry;
  entries = std::move(sorted);
}

}  // namespace

void normalize(std::vector<Entry>& entries) {
  if (!std::ranges::is_sorted(entries, {}, &Entry::index)) sort_by_index(entries);
  std::size_t kept = 0;
  for (std::size_t at = 0; at < entries.size();) {
    Entry merged = entries[at];
    double largest = std::abs(merged.value);
    while (++at < entries.size() && entries[at].index == merged.index) {
      merged.value += entries[at].value;
      largest = std::max(largest, std::abs(entries[at].value));
    }
    if (std::abs(merged.value) > 4 * std::numeric_limits<double>::epsilon() * largest || !std::isfinite(merged.value))
      entries[kept++] = merged;
  }
  entries.resize(kept);
}

SparseRows SparseRows::transposed(int columns) const {
  SparseRows result;
  result.starts_.assign(columns + 1, 0);
  for (const Entry& entry : entries_) ++result.starts_[entry.index];
  std::partial_sum(result.starts_.begin(), result.starts_.end(), result.starts_.begin());
  result.entries_.resize(entries_.size());
  for (int row = size(); row-- > 0;) {
    for (const Entry& entry : (*this)[row]) result.entries_[--result.starts_[entry.index]] = {row, entry.value};
  }
  return result;
}

Affine& Affine::add(Entries entries, double offset, double scale) {
  for (const Entry& entry : entries) terms.push_back({entry.index, scale * entry.value});
  constant += scale * offset;
  return *this;
}

}  // namespace conifer
