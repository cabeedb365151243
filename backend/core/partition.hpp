#pragma once

#include <numeric>
#include <vector>

namespace conifer {

/// Disjoint sets of the numbers below a size, each named by its least member.
class Partition {
 public:
  explicit Partition(int size) : parents_(size) { std::iota(parents_.begin(), parents_.end(), 0); }

  int find(int member) {
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }
  void unite(int first, int second) {
    const int a = find(first);
    const int b = find(second);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<int> parents_;
};

}  // namespace conifer
