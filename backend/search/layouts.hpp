#pragma once

#include "backend/relaxation/layouts.hpp"
#include "backend/search/state.hpp"

/// How the parts of a search are written down. Checkpoints of version 1 have these layouts, and the enumerators'
/// numbers: whoever changes one must raise the version, and go on reading the old.
namespace conifer {

auto fields(Like<Cone> auto& it) { return std::tie(it.kind, it.first, it.size, it.weights); }
auto fields(Like<SpecialSet> auto& it) { return std::tie(it.order, it.columns); }
auto fields(Like<ConicProblem> auto& it) {
  return std::tie(it.maximize, it.cost, it.offset, it.lower, it.upper, it.integer, it.rows, it.row_lower, it.row_upper,
                  it.members, it.member_constant, it.cones, it.sets);
}

auto fields(Like<Undo::Step> auto& it) { return std::tie(it.column, it.value, it.squares, it.range); }
auto fields(Like<Undo> auto& it) { return std::tie(it.original_size, it.kept, it.steps); }
auto fields(Like<Restatement> auto& it) { return std::tie(it.problem, it.undos, it.method, it.uses_active_set); }

auto fields(Like<BoundChange> auto& it) { return std::tie(it.column, it.is_upper, it.value); }
auto fields(Like<Pseudocost> auto& it) {
  return std::tie(it.column, it.is_up, it.history.gains, it.history.count, it.history.inferences, it.history.closings,
                  it.history.branchings);
}
auto fields(Like<Knowledge> auto& it) { return std::tie(it.bounds, it.pseudocosts, it.cuts); }
auto fields(Like<Frontier> auto& it) { return std::tie(it.open, it.closed_bound, it.knowledge); }
auto fields(Like<PooledPoint> auto& it) { return std::tie(it.objective, it.x); }
auto fields(Like<SearchState> auto& it) {
  return std::tie(it.gap, it.nodes, it.bound, it.value, it.x, it.restated_x, it.pool, it.restatement, it.frontier);
}

/// A list of rows.
void encode(Encoder& out, const SparseRows& rows);
void decode(Decoder& in, SparseRows& rows);

/// A list of paths, each after its parent, and then the list of nodes. Warm starts come back packed.
void encode(Encoder& out, const std::vector<Node>& nodes);
void decode(Decoder& in, std::vector<Node>& nodes);

}  // namespace conifer
