#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <vector>

namespace conifer {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

struct Entry {
  int index = 0;
  double value = 0;
  bool operator==(const Entry&) const = default;
};

using Entries = std::span<const Entry>;
using Point = std::span<const double>;

inline double dot(Entries entries, Point x) {
  double sum = 0;
  for (const Entry& entry : entries) sum += entry.value * x[entry.index];
  return sum;
}

/// Infinite if a value is NaN.
inline double largest_magnitude(Point values) {
  double largest = 0;
  for (const double value : values) largest = std::isnan(value) ? infinity : std::max(largest, std::abs(value));
  return largest;
}

/// Sorts by index, merges equal indices, and drops what is zero or cancels to rounding error.
void normalize(std::vector<Entry>& entries);

/// A sparse matrix, stored and built row by row.
class SparseRows {
 public:
  [[nodiscard]] int size() const { return static_cast<int>(starts_.size()) - 1; }
  [[nodiscard]] std::size_t nonzeros() const { return entries_.size(); }
  [[nodiscard]] Entries operator[](int row) const {
    return {entries_.data() + starts_[row], entries_.data() + starts_[row + 1]};
  }

  void append(Entries row) {
    entries_.insert(entries_.end(), row.begin(), row.end());
    starts_.push_back(entries_.size());
  }

  [[nodiscard]] SparseRows transposed(int columns) const;
  bool operator==(const SparseRows&) const = default;

 private:
  std::vector<std::size_t> starts_{0};
  std::vector<Entry> entries_;
};

/// `terms · x + constant`. Terms may repeat until `normalize` merges them.
struct Affine {
  std::vector<Entry> terms;
  double constant = 0;

  static Affine variable(int index) { return {{{index, 1}}, 0}; }
  static Affine number(double value) { return {{}, value}; }

  [[nodiscard]] double at(Point x) const { return dot(terms, x) + constant; }

  Affine& add(Entries entries, double offset, double scale);
  Affine& add(const Affine& other, double scale = 1) { return add(other.terms, other.constant, scale); }
};

inline Affine operator+(Affine a, const Affine& b) { return std::move(a.add(b)); }
inline Affine operator-(Affine a, const Affine& b) { return std::move(a.add(b, -1)); }
inline Affine operator*(double scale, const Affine& a) { return std::move(Affine{}.add(a, scale)); }
inline Affine operator-(const Affine& a) { return -1 * a; }

}  // namespace conifer
