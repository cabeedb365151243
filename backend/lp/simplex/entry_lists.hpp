#pragma once

#include <algorithm>
#include <vector>

#include "dcp/conic/sparse.hpp"

namespace conifer::simplex {

/// Lists of entries in one pool. A list that outgrows its room moves to the end, and its old room is lost
/// until `reset`. The pool keeps its memory, so it soon stops allocating.
class EntryLists {
 public:
  void reset(int lists) {
    spans_.assign(lists, {});
    used_ = 0;
  }
  void add_list() { spans_.emplace_back(); }

  [[nodiscard]] Entries operator[](int list) const {
    return {pool_.data() + spans_[list].first, static_cast<std::size_t>(spans_[list].size)};
  }
  [[nodiscard]] std::span<Entry> edit(int list) {
    return {pool_.data() + spans_[list].first, static_cast<std::size_t>(spans_[list].size)};
  }

  /// Empties a list, and gives it room for so many entries.
  void open(int list, int room) {
    spans_[list] = {used_, 0, room};
    used_ += room;
    if (used_ > std::ssize(pool_)) pool_.resize(used_ + used_ / 4);
  }

  void push(int list, Entry entry) {
    if (spans_[list].size == spans_[list].room) {
      const Span old = spans_[list];
      open(list, 2 * old.size + 4);
      std::copy_n(pool_.begin() + old.first, old.size, pool_.begin() + spans_[list].first);
      spans_[list].size = old.size;
    }
    pool_[spans_[list].first + spans_[list].size++] = entry;
  }

  /// The list must have the index, whose place its last entry takes. Returns its value.
  double take(int list, int index) {
    Entry* at = &pool_[spans_[list].first];
    while (at->index != index) ++at;
    const double value = at->value;
    *at = pool_[spans_[list].first + --spans_[list].size];
    return value;
  }

  void drop_last(int list) { --spans_[list].size; }
  void empty(int list) { spans_[list].size = 0; }

 private:
  struct Span {
    int first = 0;
    int size = 0;
    int room = 0;
  };

  std::vector<Span> spans_;
  std::vector<Entry> pool_;
  int used_ = 0;
};

/// Elementary matrices in their order. Each has a row of its own, and entries in other rows.
class Etas {
 public:
  void clear() {
    rows_.clear();
    entries_.clear();
    starts_.assign(1, 0);
  }
  void push(Entry entry) { entries_.push_back(entry); }
  /// Makes one of the entries since the last, if there are any.
  void close(int row) {
    if (std::ssize(entries_) == starts_.back()) return;
    rows_.push_back(row);
    starts_.push_back(static_cast<int>(entries_.size()));
  }

  [[nodiscard]] int size() const { return static_cast<int>(rows_.size()); }
  [[nodiscard]] int nonzeros() const { return static_cast<int>(entries_.size()); }
  [[nodiscard]] int row(int k) const { return rows_[k]; }
  [[nodiscard]] Entries operator[](int k) const {
    return {entries_.data() + starts_[k], entries_.data() + starts_[k + 1]};
  }

 private:
  std::vector<int> rows_;
  std::vector<int> starts_{0};
  std::vector<Entry> entries_;
};

}  // namespace conifer::simplex
