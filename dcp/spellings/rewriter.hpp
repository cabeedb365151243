#pragma once

#include <optional>
#include <vector>

#include "dcp/analysis.hpp"

namespace conifer {

/// Copies expressions of an instance into another graph, with powers written as atoms.
class Rewriter {
 public:
  Rewriter(const Instance& instance, Graph& target, Analysis& analysis);

  Ref rewrite(Ref ref);
  /// An equivalent row.
  Row rewrite_row(const Row& row);

 private:
  Ref rewrite_node(Ref ref);

  const Graph& source_;
  Graph& target_;
  Analysis& analysis_;
  std::vector<Ref> images_;
};

}  // namespace conifer
