#pragma once
#include <span>
#include <vector>
#include "frontend/evaluate/evaluator.hpp"
#include "frontend/model/instance.hpp"

namespace conifer {

/// A row for an instance that exists already. It has a graph of its own.
struct AddedRow {
  std::shared_ptr<const Graph> graph;
  Row row;
  std::vector<std::size_t> columns;  ///< Of the instance, for each variable of the graph. They ascend.
};

/// Expands a constraint that is no part of the model, over the variables of one of the model's instances.
std::vector<AddedRow> expand_for(const Instance& instance, Evaluator& evaluator, Entity& constraint);

/// Gives an instance a family of further rows, in a graph of its own.
void append_rows(Instance& instance, const std::string& name, std::span<const AddedRow> rows);

}  // namespace conifer
