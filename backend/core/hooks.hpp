#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>

#include "backend/core/solution.hpp"
#include "dcp/conic/sparse.hpp"

namespace conifer {

struct Node;
struct SearchState;
class Transport;

/// How a solve talks to its caller. Each may be left out. No two calls overlap, but in a parallel search they come
/// from another thread.
struct Hooks {
  /// Called often; `improved` marks a new incumbent.
  std::function<void(const Progress&, bool improved)> progress;
  /// Takes each new incumbent, without its bound.
  std::function<void(const Solution&)> improved;
  /// A line for the log.
  std::function<void(const std::string&)> message;
  /// A second opinion on a point that the conic problem accepts: its true objective, or nothing to reject it.
  std::function<std::optional<double>(Point)> appraise;
  /// Forms that every answer keeps at 0 or above, that the problem does not imply, and that this point takes below 0.
  /// With `wants_new`, more than the known ones are looked for. Workers call this and the next at any time.
  std::function<std::vector<Affine>(Point, bool wants_new)> separate;
  /// Values for the search to try, as in `start`. Mostly there are none.
  std::function<std::vector<double>()> proposal;
  /// Setting this stops the solve with its incumbent and bound.
  const std::atomic<bool>* interrupt = nullptr;
  /// Values of the first variables to start from, with NaN where there is none. They need not be feasible.
  std::vector<double> start;
  /// For an LP: a basis to try first, such as that of a like problem. It need not be valid.
  Basis basis;
  /// Of the first variables. The search branches on those with the highest among the fractional ones.
  std::vector<double> priorities;
  /// Takes the state of the tree at intervals, and with `is_last` where the search ends. A relaxed solve
  /// neither saves nor resumes.
  std::function<void(const SearchState&, bool is_last)> save;
  /// A state of a search of the same problem to go on from.
  const SearchState* resume = nullptr;
  /// Workers in other processes. With these, this process runs only one.
  Transport* ranks = nullptr;
  /// For recording a tree on one thread: each node that was solved, with the work so far and the cutoff after it.
  std::function<void(const Node&, double work, double cutoff)> visit;
  /// For tests: an optimal point. The first cut, fixing or pruning that loses it throws a `LostSolution`.
  std::vector<double> known_solution;

  void say(const std::string& line) const {
    if (message) message(line);
  }
};

}  // namespace conifer
