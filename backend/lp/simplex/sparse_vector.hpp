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

/// All values of a vector, with a list of the places where they may not be 0.
struct SparseVector {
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
    constexpr double placeholder = 1e-200;
    const double old = values[i];
    places[count] = i;
    count += static_cast<int>(old == 0);
    values[i] = (old + value) + placeholder;
  }

  /// Lists the places afresh from the values. The pass over all of them does as little as it can.
  void find_nonzeros() {
    const double* __restrict all = values.data();
    int* __restrict found = places.data();
    int kept = 0;
    for (int i = 0, size = static_cast<int>(values.size()); i < size; ++i) {
      found[kept] = i;
      kept += static_cast<int>(std::bit_cast<std::uint64_t>(all[i]) << 1U != 0);
    }
    count = kept;
    drop_negligible();
  }

  void copy_to(std::vector<Entry>& entries) const {
    entries.resize(count);
    for (int k = 0; k < count; ++k) entries[k] = {places[k], values[places[k]]};
  }

  void drop_negligible() {
    int kept = 0;
    for (const int i : nonzeros()) {
      const bool is_kept = !(std::abs(values[i]) <= negligible);
      values[i] *= static_cast<double>(is_kept);
      places[kept] = i;
      kept += static_cast<int>(is_kept);
    }
    count = kept;
  }
};

}  // namespace conifer::simplex
