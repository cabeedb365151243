#include "backend/lp/simplex/sparse_vector.hpp"

#include <algorithm>

#include "backend/core/wide.hpp"

namespace conifer::simplex {
namespace {

/// One bit for each of up to 64 values that is beyond `least`. The others become 0.
CONIFER_WIDE std::uint64_t keep_large(double* __restrict values, std::uint64_t size, double least) {
  std::uint64_t bits = 0;
  for (std::uint64_t i = 0; i < size; ++i) {
    const bool is_small = std::abs(values[i]) <= least;
    values[i] = is_small ? 0 : values[i];
    bits |= (is_small ? std::uint64_t{0} : std::uint64_t{1}) << i;
  }
  return bits;
}

}  // namespace

void SparseVector::find_nonzeros(double least, int size) {
  constexpr int block = 64;
  int* found = places.data();
  for (int first = 0; first < size; first += block) {
    for (std::uint64_t bits = keep_large(&values[first], std::min(block, size - first), least); bits != 0;
         bits &= bits - 1)
      *found++ = first + std::countr_zero(bits);
  }
  count = static_cast<int>(found - places.data());
}

}  // namespace conifer::simplex
