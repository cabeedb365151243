#pragma once

#include <memory>
#include <string>
#include <vector>

#include "frontend/model/graph.hpp"
#include "frontend/model/set.hpp"
#include "grammar/source.hpp"

namespace conifer {

/// `lower <= body <= upper`. The body is a sum.
struct Row {
  Ref body;
  double lower = 0;
  double upper = 0;
};

/// The consecutive variables or rows that one declaration became.
struct Family {
  std::string name;
  Span span;
  SetHandle members;
  std::size_t first = 0;
};

/// One of several objectives that are optimised in turn: those of one priority, blended by their weights.
struct Stage {
  Ref objective;
  Ref terms;  ///< The objective without its constant.
  bool maximize = false;
  std::string name;
  Span span;
  /// By how much later stages may worsen it.
  double absolute_tolerance = 0;
  double relative_tolerance = 0;
};

/// A model with its data, expanded: the frontend's result.
struct Instance {
  std::shared_ptr<const Graph> graph;
  std::shared_ptr<const Symbols> symbols;
  std::vector<Span> sites;
  bool has_legible_source = true;  ///< False for the files of other tools, so that messages spell expressions out.

  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<bool> integer;
  std::vector<Family> variables;

  /// A dropped constraint keeps its place as a row without bounds. After the declared constraints come the rows that
  /// variables bring along: for their sets of values, and for `.sosno`.
  std::vector<Row> rows;
  std::vector<Family> constraints;

  Ref objective;  ///< The constant 0 if there is none.
  bool maximize = false;
  std::string objective_name;
  Span objective_span;
  std::vector<Stage> stages;  ///< Empty unless objectives have priorities or weights. `objective` is then the first's.

  std::vector<double> priorities;  ///< For branching, by variable. Empty if none is set.
  std::vector<int> lazy_rows;      ///< Those that enter the solve only when they are violated.
  /// Where the graph is a part of the model's: the node there for each node here.
  std::vector<std::size_t> node_origins;

  void aim_at(const Stage& stage) {
    objective = stage.objective;
    maximize = stage.maximize;
    objective_name = stage.name;
    objective_span = stage.span;
  }

  [[nodiscard]] std::size_t variable_count() const { return lower.size(); }
  [[nodiscard]] std::string variable_name(std::size_t column) const { return name(variables, column); }
  [[nodiscard]] std::string row_name(std::size_t row) const { return name(constraints, row); }
  [[nodiscard]] static const Family& family(const std::vector<Family>& families, std::size_t index);

 private:
  [[nodiscard]] std::string name(const std::vector<Family>& families, std::size_t index) const;
};

}  // namespace conifer
