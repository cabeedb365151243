#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "dcp/conic/sparse.hpp"

namespace conifer::simplex {

/// In the scaled problem, a smaller result of a solve is rounding error, and is dropped.
inline constexpr double negligible = 1e-14;

/// A value or 0, without the branch that a compiler would make of it.
inline double kept_if(bool is_kept, double value) {
  return std::bit_cast<double>(std::bit_cast<std::int64_t>(value) & -static_cast<std::int64_t>(is_kept));
}

/// All values of a vector, with a list of the places where they may not be 0.
struct SparseVector {
  static constexpr double placeholder = 1e-200;

  std::vector<double> values;
  std::vector<int> places;  ///< The first `count` of them.
  int count = 0;

  /// Leaves it 0.
  void resize(int size) {
    clear();
    values.resize(size);
    places.resize(size + 1);
  }

  void clear() {
    for (const int i : nonzeros()) values[i] = 0;
    count = 0;
  }

  [[nodiscard]] std::span<const int> nonzeros() const { return {places.data(), static_cast<std::size_t>(count)}; }

  /// A sum that cancels stays a little off 0, so that its place is not listed twice. No branch is taken on the values.
  void add(int i, double value) {
    const double old = values[i];
    places[count] = i;
    count += static_cast<int>(old == 0);
    values[i] = (old + value) + placeholder;
  }

  /// The same for a multiple of some entries. The count stays in a register, which a store to the places would forbid.
  void add(Entries entries, double factor) {
    double* const own = values.data();
    int* next = places.data() + count;
    for (const auto [i, value] : entries) {
      const double old = own[i];
      *next = i;
      next += static_cast<int>(old == 0);
      own[i] = (old + factor * value) + placeholder;
    }
    count = static_cast<int>(next - places.data());
  }

  /// Lists the places afresh from the values, of which those up to `least` become 0.
  void find_nonzeros(double least = negligible) { find_nonzeros(least, static_cast<int>(values.size())); }
  /// The same, where only the first so many may not be 0.
  void find_nonzeros(double least, int size);

  void copy_to(std::vector<Entry>& entries) const {
    entries.resize(count);
    for (int k = 0; k < count; ++k) entries[k] = {places[k], values[places[k]]};
  }

  void drop_negligible() {
    keep_only([&](int i) { return !(std::abs(values[i]) <= negligible); });
  }

  /// Makes 0 of the values at the places that fail a test.
  void keep_only(const auto& test) {
    int kept = 0;
    for (const int i : nonzeros()) {
      const bool is_kept = test(i);
      values[i] = kept_if(is_kept, values[i]);
      places[kept] = i;
      kept += static_cast<int>(is_kept);
    }
    count = kept;
  }
};

/// Removes the values at `first` plus each of some ascending indices.
template <typename Value>
void erase_at(std::vector<Value>& values, std::size_t first, std::span<const int> indices) {
  std::size_t kept = first + indices[0];
  for (std::size_t k = kept; k < values.size(); ++k) {
    if (!indices.empty() && first + indices[0] == k) {
      indices = indices.subspan(1);
    } else {
      values[kept++] = values[k];
    }
  }
  values.resize(kept);
}

}  // namespace conifer::simplex
