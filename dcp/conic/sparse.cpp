#include "dcp/conic/sparse.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace conifer {

void normalize(std::vector<Entry>& entries) {
  const auto before = [](const Entry& a, const Entry& b) { return a.index < b.index; };
  if (!std::is_sorted(entries.begin(), entries.end(), before)) std::sort(entries.begin(), entries.end(), before);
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
