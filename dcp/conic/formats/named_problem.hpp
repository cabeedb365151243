#pragma once

#include <unordered_map>

#include "dcp/conic/formats/line_reader.hpp"

namespace conifer {

struct NameHash : std::hash<std::string_view> {
  using is_transparent = void;
};
using NameIndex = std::unordered_map<std::string, int, NameHash, std::equal_to<>>;

/// A special ordered set whose members arrive with weights, in any order.
struct WeightedSet {
  int order = 1;
  std::string name;
  FileLine place;
  std::vector<Entry> members = {};
};

/// A problem whose variables arrive by name. Each starts as x >= 0.
class NamedProblem {
 public:
  int variable(std::string_view name);
  /// The index of a variable that has been seen, or -1.
  [[nodiscard]] int find(std::string_view name) const;

  /// Checks the extensions, which may have been given before the bounds and kinds of their variables.
  ProblemFile finish(const LineReader& in);

  ProblemFile file;
  std::vector<WeightedSet> sets;

 private:
  void add_set(WeightedSet set, const LineReader& in);

  NameIndex indices_;
};

}  // namespace conifer
