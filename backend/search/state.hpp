#pragma once

#include <optional>
#include <string>
#include <vector>

#include "backend/core/undo.hpp"
#include "backend/lp/lp_data.hpp"
#include "backend/search/branching.hpp"
#include "backend/search/node.hpp"

namespace conifer {

/// The problem that a tree is over, and the way from its points back to those of the problem as given. With this,
/// nodes can be taken up without presolving again, which might give another problem.
struct Restatement {
  ConicProblem problem;
  std::vector<Undo> undos;  ///< In the order of the reductions.
  Method method = Method::automatic;
  bool uses_active_set = false;
};

/// What a search has learnt that holds at every node.
struct Knowledge {
  std::vector<BoundChange> bounds;
  std::vector<Pseudocost> pseudocosts;
  std::vector<LpRow> cuts;
};

/// Where a tree stands. Each point that is still wanted lies in an open node.
struct Frontier {
  std::vector<Node> open = {};
  double closed_bound = infinity;  ///< The least bound of all that was closed or given up.
  Knowledge knowledge = {};
};

/// A search, written down. Its values are those of a minimisation.
struct SearchState {
  double gap = 0;  ///< Within which it has discarded nodes.
  std::int64_t nodes = 0;
  double bound = -infinity;
  double value = infinity;              ///< Of the incumbent,
  std::vector<double> x = {};           ///< in the variables of the problem as given,
  std::vector<double> restated_x = {};  ///< and in those of the tree, if it is known there.
  std::vector<PooledPoint> pool = {};
  std::optional<Restatement> restatement = {};  ///< Without it there is no tree, and the search starts at its root.
  Frontier frontier = {};
};

/// What a solution says about the search that found it, without the tree.
SearchState state_of(const Solution& solution, const ConicProblem& problem, const Settings& settings);

/// Why a state from outside cannot be that of a search of this problem, if it cannot.
std::optional<std::string> defect_of(const SearchState& state, const ConicProblem& original);

}  // namespace conifer
