#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "backend/parallel/scheduler.hpp"
#include "backend/search/state.hpp"

/// What the coordinator of a parallel search and its workers tell each other. All parties run the same program, so
/// unlike a checkpoint these may change freely.
namespace conifer {

/// All that a worker needs to search the same tree. Points are in the restated variables, and may be empty.
struct SearchDescription {
  ConicProblem original;
  Restatement restatement;
  Settings settings;
  Knowledge knowledge;
  double value = infinity;
  std::vector<double> best;
  std::vector<double> known_solution;
  std::vector<double> priorities;  ///< Of the original variables.
};

/// Follows the description, which is the same for all.
struct WorkerNumber {
  int number = 0;
  int workers = 0;
};

/// Nodes to search.
struct Batch {
  std::vector<Node> nodes;
};

/// Asks for some of the worker's best nodes.
struct NodeRequest {
  std::int64_t count = 0;
};

/// Lets the worker's count of nodes rise to this.
struct NodeAllowance {
  std::int64_t nodes = 0;
};

struct Improvement {
  double value = 0;
  std::vector<double> point;
};

/// The answer to a `Candidate`. Any `Improvement` that it made has come before.
struct CandidateVerdict {
  bool is_feasible = false;
};

/// What the workers have learnt. The pseudocosts are totals.
struct SharedKnowledge {
  Knowledge knowledge;
  std::vector<int> cut_finders;
};

/// Asks for a copy of the worker's nodes, for a checkpoint.
struct SnapshotRequest {};

struct Stop {
  bool wants_nodes = false;
};

using Order = std::variant<SearchDescription, WorkerNumber, Batch, NodeRequest, NodeAllowance, Improvement,
                           CandidateVerdict, SharedKnowledge, SnapshotRequest, Stop>;

/// Where a worker stands. Its first one says that it is ready for nodes.
struct Report {
  enum class Kind {
    routine,   ///< With what it has learnt since the last.
    gift,      ///< With the nodes that it gives up.
    snapshot,  ///< With a copy of its nodes, and all that it knows.
    last,      ///< Likewise, if `Stop` wanted that.
  };

  Kind kind = Kind::routine;
  Standing standing;
  std::int64_t nodes = 0;
  bool is_short_of_memory = false;
  std::optional<Status> stopped;  ///< Why it cannot go on.
  Frontier frontier;
  double work = 0;
  std::vector<double> ledger;  ///< Only in the last.
};

/// A point that the worker found feasible. It waits for the `CandidateVerdict`.
struct Candidate {
  std::vector<double> point;
  double tolerance = 0;
};

/// In place of the last report.
struct Failure {
  std::string what;
};

using Reply = std::variant<Report, Candidate, Failure>;

std::string pack(const Order& order);
std::string pack(const Reply& reply);
Order unpack_order(std::string_view bytes);
Reply unpack_reply(std::string_view bytes);

/// Reads no more than the kind.
std::size_t kind_of_letter(std::string_view bytes);
template <typename Kind>
bool is_order(std::string_view bytes) {
  return kind_of_letter(bytes) == Order(Kind{}).index();
}

}  // namespace conifer
