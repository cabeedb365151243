#pragma once

#include <optional>
#include <vector>

#include "backend/domain/cost_fixing.hpp"
#include "backend/heuristics/schedule.hpp"
#include "backend/relaxation/special_sets.hpp"
#include "backend/search/branching.hpp"
#include "backend/search/cut_rounds.hpp"
#include "backend/search/node.hpp"
#include "backend/search/state.hpp"
#include "backend/search/symmetry.hpp"

namespace conifer {

/// Branch and bound for a minimisation: best bound first, with a dive from each node that is taken up. A node is
/// closed only by its bound. One that can be neither closed nor split stays in the final bound.
class Tree {
 public:
  struct Setup {
    const Settings& settings;
    Budget& budget;
    const KnownSolution& known;
    bool reports = true;
    /// Whether the relaxation serves other problems too, so that nothing of this one's may be cut into it.
    bool shares_relaxation = false;
    SubSearch search = {};
    std::int64_t earlier_nodes = 0;
    /// Searches for any point of a problem. Needed only with special ordered sets.
    std::function<Status(ConicProblem)> find_point = {};
  };

  Tree(const ConicProblem& problem, Relaxation& relaxation, Incumbent& incumbent, const Setup& setup);

  static constexpr std::string_view memory_notice = "Memory is short, so the search turns depth-first.";

  /// Searches until no node is left, it wants a restart, or `pause` says so between two nodes. If it returns a status
  /// it cannot go on: that is a limit's, or `unbounded`, which means only that the relaxation has an improving ray.
  std::optional<Status> advance(const std::function<bool()>& pause = {});
  [[nodiscard]] Solution conclude(std::optional<Status> stopped) const;
  Solution run() { return conclude(advance()); }

  [[nodiscard]] bool has_work() const { return next_ || !open_.empty(); }
  [[nodiscard]] std::int64_t nodes() const { return nodes_; }
  [[nodiscard]] std::int64_t open_count() const { return static_cast<std::int64_t>(open_.size()) + (next_ ? 1 : 0); }
  [[nodiscard]] double open_bound() const { return std::min(open_.bound(), current_bound_); }
  [[nodiscard]] double closed_bound() const { return closed_bound_; }
  [[nodiscard]] double bound() const { return std::min(closed_bound_, open_bound()); }
  [[nodiscard]] bool is_short_of_memory() const { return open_.is_depth_first(); }

  /// Whether the search stopped because so much is fixed that presolve should see the problem again.
  [[nodiscard]] bool wants_restart() const { return restarts_; }
  /// Whether so much is fixed that it will want one unless it ends soon.
  [[nodiscard]] bool nears_restart() const;
  /// The problem with what holds at every node, and the bound of all that this leaves out.
  [[nodiscard]] std::pair<ConicProblem, double> remainder() const;

  // tree_exchange.cpp. Once nodes have come or may go, the tree does not restart.

  /// All that holds at every node, in the variables of the problem.
  [[nodiscard]] Knowledge knowledge() const;
  /// A copy of where the search stands, for any later one.
  [[nodiscard]] Frontier frontier() const;
  /// In place of the root.
  void take_up(Frontier frontier);
  void add(std::vector<Node> nodes);
  /// Gives up at most half of the open nodes, and keeps as good ones.
  std::vector<Node> give(std::int64_t count) { return open_.share(std::min(count, open_count() / 2)); }
  /// What this search has learnt since it was last asked, for others of the same tree.
  Knowledge take_news();
  void learn(const Knowledge& knowledge);

 private:
  /// What became of a round at a node.
  enum class Verdict { again, closed, split, stuck, unbounded };

  [[nodiscard]] std::vector<BoundChange> global_changes(std::size_t mark) const;

  // tree.cpp
  std::optional<Status> reason_to_stop();
  Node take_open_node();
  void follow_cutoff();
  [[nodiscard]] bool should_dive(const Node& child) const;
  void report();

  // tree_node.cpp

  /// Returns the child to dive into, if there is one.
  std::optional<Node> process(Node node);
  void enter(const Node& node);
  void fix_orbits(const Node& node);
  void pass_bounds(bool continuous_too);
  bool propagate(const Node& node);
  Verdict round(Node& node);
  void learn_from_branch(const Node& node, double bound);
  Verdict at_fractional_point(Node& node, const std::vector<Entry>& fractional);
  Verdict at_integral_point(Node& node);
  Verdict at_ray(Node& node);
  Verdict split_anywhere(Point x);
  Verdict keep_one_side(const Split& split, Node& node);
  std::optional<Node> branch(const Node& node);
  [[nodiscard]] std::array<Node, 2> children(const Node& node);
  void restrict_node(const BoundChange& change);

  [[nodiscard]] bool has(Piece piece) const { return settings_.pieces.has(piece); }
  void close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }

  const ConicProblem& problem_;
  Relaxation& relaxation_;
  CuttingPlanes* planes_;  ///< The relaxation's, or null.
  Incumbent& incumbent_;
  const Settings& settings_;
  Budget& budget_;
  const Setup setup_;
  const std::vector<int> integers_;

  Domain global_;  ///< Holds all points that are still wanted.
  bool nothing_is_wanted_ = false;
  CostFixing root_costs_;
  double followed_cutoff_ = infinity;
  Domain domain_;                ///< Of the node in hand.
  std::size_t root_mark_ = 0;    ///< Where that is the global one,
  std::size_t global_mark_ = 0;  ///< as of this mark of its own.
  Branching branching_;
  CutRounds cuts_;
  Schedule heuristics_;
  std::optional<Symmetry> symmetry_;

  NodeQueue open_;
  std::optional<Node> next_ = Node{};  ///< To dive into.
  bool is_whole_ = true;               ///< No other search has a part in this tree.
  std::size_t news_mark_ = 0;          ///< Of the global domain.
  double closed_bound_ = infinity;     ///< The least bound of all that was closed or given up.
  double current_bound_ = -infinity;   ///< Of the node in hand.
  double reported_value_ = infinity;
  std::int64_t nodes_;
  std::int64_t next_jump_ = 0;
  bool unbounded_ = false;
  double root_work_ = 0;  ///< Of the whole solve, at the end of this tree's root.
  bool restarts_ = false;

  /// The node in hand.
  struct Visit {
    std::vector<BoundChange> changes;  ///< Those that its children inherit.
    std::size_t mark = 0;              ///< Of the domain, before its branch.
    int rounds = 0;
    int stalls = 0;  ///< Rounds in a row that hardly moved the bound.
    double last_bound = -infinity;
    bool precise = false;
    bool has_run_heuristics = false;
    bool cut = false;  ///< Its rounds of cuts are over.
    Split split;
    std::optional<SetSplit> set_split;  ///< If there is one, it goes before that.
  } visit_;
};

}  // namespace conifer
