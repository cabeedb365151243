#pragma once

#include <vector>

#include "frontend/model/instance.hpp"

namespace conifer {

/// The part of the model's graph that an instance uses. A problem among many is then as small as if it stood alone.
class Extract {
 public:
  /// `columns` are the variables to keep even where nothing uses them.
  Extract(const Instance& instance, std::vector<std::size_t> columns);

  /// The variables that stay, in ascending order.
  [[nodiscard]] const std::vector<std::size_t>& columns() const { return columns_; }

  /// Gives the instance a graph of its own, in which those variables are numbered from 0.
  void apply(Instance& instance) const;

 private:
  std::vector<std::size_t> columns_;
  std::vector<std::size_t> nodes_;
};

}  // namespace conifer
