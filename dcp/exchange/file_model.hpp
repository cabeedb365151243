#pragma once

#include <string>
#include <vector>

#include "frontend/expand/conditions.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// A model that another tool has expanded already. From here on it is treated like one of Conifer's own.
struct FileModel {
  Instance instance;
  std::vector<double> start = {};  ///< NaN where none is given, or empty.
};

/// Puts an instance together, one named variable or row at a time.
class InstanceBuilder {
 public:
  InstanceBuilder();

  Site add_site(Span span);
  /// Each is free and continuous at first.
  void add_variable(std::string name, Span span);
  /// For a file without names: `name[1]` to `name[count]`.
  void add_numbered_variables(std::string name, std::size_t count, Span span);
  void add_row(std::string name, Span span, Row row);

  /// lower <= body <= upper.
  Row row(Sum body, double lower, double upper);
  /// The row that requires a condition.
  Row requirement(Term condition);
  /// The same for a special ordered set of these columns.
  Row special_set(int order, std::span<const int> columns, Site site);

  Instance instance;
  Graph& graph;
  ConditionBuilder conditions;

 private:
  explicit InstanceBuilder(const std::shared_ptr<Graph>& own);

  SetHandle scalar_;
};

}  // namespace conifer
