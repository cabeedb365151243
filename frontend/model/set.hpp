#pragma once

#include <memory>
#include <span>
#include <vector>

#include <algorithm>
#include "frontend/model/hash_index.hpp"
#include "frontend/model/value.hpp"

namespace conifer {

/// Distinct tuples of one dimension, in the order of their insertion. Its indices are built when first needed.
class Set {
 public:
  explicit Set(std::size_t dimension = 1) : dimension_(dimension) {}

  [[nodiscard]] std::size_t dimension() const { return dimension_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] Tuple operator[](std::size_t position) const {
    return {values_.data() + position * dimension_, dimension_};
  }

  /// The position of a tuple, or -1.
  [[nodiscard]] int find(Tuple tuple) const;
  [[nodiscard]] bool contains(Tuple tuple) const { return find(tuple) >= 0; }

  /// The position of a tuple, which is added if it is new.
  std::size_t insert(Tuple tuple);
  /// Adds a tuple that is known to be new.
  void append(Tuple tuple);

  /// The positions of the tuples whose components marked in `mask` equal `key`. After one pass for each mask, this
  /// takes constant time.
  [[nodiscard]] std::span<const int> slice(std::uint32_t mask, Tuple key) const;

  /// Whether it has the other's tuples first, in their order.
  [[nodiscard]] bool starts_with(const Set& other) const {
    return this == &other ||
           (size_ >= other.size_ && std::equal(other.values_.begin(), other.values_.end(), values_.begin()));
  }

  /// The same tuples in the same order.
  bool operator==(const Set& other) const { return size_ == other.size_ && values_ == other.values_; }

 private:
  struct Slices;
  [[nodiscard]] const Slices& slices(std::uint32_t mask) const;

  [[nodiscard]] bool extends_order(Tuple tuple) const;

  std::size_t dimension_;
  std::size_t size_ = 0;
  std::vector<Value> values_;
  bool ascending_ = true;  ///< By the bits of the values.
  mutable std::size_t last_found_ = 0;
  mutable HashIndex index_;
  mutable std::vector<std::shared_ptr<const Slices>> slices_;
};

using SetHandle = std::shared_ptr<const Set>;

/// A map from tuples to items, in the order of insertion.
template <typename Item>
class TupleMap {
 public:
  [[nodiscard]] std::size_t size() const { return items_.size(); }
  [[nodiscard]] Tuple key(std::size_t position) const { return keys_[position]; }
  [[nodiscard]] Item& item(std::size_t position) { return items_[position]; }

  [[nodiscard]] Item* find(Tuple key) {
    const int position = keys_.find(key);
    return position < 0 ? nullptr : &items_[static_cast<std::size_t>(position)];
  }

  [[nodiscard]] const Item* find(Tuple key) const {
    const int position = keys_.find(key);
    return position < 0 ? nullptr : &items_[static_cast<std::size_t>(position)];
  }

  /// The position of a key, which is added with a default item if it is new.
  std::size_t insert(Tuple key) {
    if (items_.empty()) keys_ = Set(key.size());
    const std::size_t position = keys_.insert(key);
    items_.resize(keys_.size());
    return position;
  }

  Item& operator[](Tuple key) { return items_[insert(key)]; }

  void clear() {
    if (!items_.empty()) *this = TupleMap();
  }

 private:
  Set keys_;
  std::vector<Item> items_;
};

}  // namespace conifer
