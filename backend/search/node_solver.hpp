#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "backend/heuristics/schedule.hpp"
#include "backend/relaxation/special_sets.hpp"
#include "backend/search/branching.hpp"
#include "backend/search/clause_search.hpp"
#include "backend/search/cut_rounds.hpp"
#include "backend/search/global_domain.hpp"
#include "backend/search/node.hpp"
#include "backend/search/outside_advice.hpp"
#include "backend/search/symmetry.hpp"
#include "backend/search/tree_setup.hpp"

namespace conifer {

/// Works on one node at a time, in rounds: it propagates, solves the relaxation, and then cuts, looks for points or
/// chooses a split. It keeps the node's domain, and what it has learnt about branching.
class NodeSolver {
 public:
  /// What became of a node, or of one round at it.
  enum class Verdict {
    again,      ///< It needs another round. For a node, that means that a limit cut it short.
    closed,     ///< Its bound rules it out.
    split,      ///< `children` has its parts.
    stuck,      ///< It can be neither closed nor split.
    unbounded,  ///< Its relaxation has an improving ray.
  };

  NodeSolver(const ConicProblem& problem, Relaxation& relaxation, Incumbent& incumbent, GlobalDomain& global,
             const TreeSetup& setup);

  /// Moves to any node.
  void jump_to(const Node& node);
  /// From now on the root gets the costly cuts too.
  void deepen() { cuts_.deepen(); }
  /// Moves to a child of the node in hand.
  void descend_to(const Node& child);
  /// Raises the bound of the node that it has moved to. `number` counts the nodes of the search, with this one.
  Verdict solve(Node& node, std::int64_t number, const std::function<void()>& after_round);
  /// After `split`: the two parts, with the one to dive into first, or nothing if the node has turned out empty.
  std::optional<std::array<Node, 2>> children(const Node& node);
  void follow_cutoff() { global_.follow_cutoff(incumbent_, domain_); }

  [[nodiscard]] std::span<const int> integers() const { return integers_; }
  [[nodiscard]] Branching& branching() { return branching_; }
  [[nodiscard]] const Branching& branching() const { return branching_; }

 private:
  /// The node in hand.
  struct Visit {
    std::vector<BoundChange> changes;  ///< Those that its children inherit.
    std::size_t mark = 0;              ///< Of the domain, before its branch.
    int rounds = 0;
    int stalls = 0;  ///< Rounds in a row that hardly moved the bound.
    double last_bound = -infinity;
    bool is_precise = false;
    bool has_run_heuristics = false;
    bool has_finished_cuts = false;
    Split split;
    std::optional<SetSplit> set_split;  ///< If there is one, it goes before that.
  };

  void begin_visit(const Node& node, std::int64_t number);
  void end_visit();
  Verdict checked_round(Node& node);
  Verdict round(Node& node);
  bool propagate(const Node& node);
  Relaxation::Outcome solve_relaxation(Node& node);
  void learn_from_branch(const Node& node, double bound);
  void learn_from_closing(const Node& node);
  void learn(std::optional<Nogood> nogood);
  bool search_by_clauses();

  Verdict at_ray(Node& node);
  Verdict at_fractional_point(Node& node, const std::vector<Entry>& fractional);
  Verdict at_integral_point(Node& node);
  bool add_cuts(bool at_root);
  void fix_by_reduced_costs(bool at_root);
  bool settles(const Node& node, double tolerance);
  Verdict keep_one_side(const Split& split, Node& node);
  Verdict split_anywhere(Point x);
  void restrict_node(const BoundChange& change);

  [[nodiscard]] bool has(Piece piece) const { return setup_.task.settings.pieces.has(piece); }
  [[nodiscard]] bool is_closed(double bound) const { return incumbent_.prunes(incumbent_.attainable(bound)); }

  const ConicProblem& problem_;
  Relaxation& relaxation_;
  Incumbent& incumbent_;
  GlobalDomain& global_;
  const TreeSetup& setup_;
  Budget& budget_;
  const std::vector<int> integers_;

  Domain domain_;                ///< Of the node in hand.
  std::size_t root_mark_ = 0;    ///< Where that is the global one,
  std::size_t global_mark_ = 0;  ///< as of this mark of its own.
  /// The mark that the domain had at the end of a path.
  struct Landing {
    std::shared_ptr<Path> path;
    std::size_t mark = 0;
  };
  std::vector<Landing> landings_;  ///< Of ancestors of the node in hand, from the root down.
  Branching branching_;
  CutRounds cuts_;
  Schedule heuristics_;
  OrbitalFixing orbits_;
  OutsideAdvice advice_;
  ConflictAnalysis analysis_{domain_};
  std::optional<ClauseSearch> clauses_;
  Visit visit_;
};

}  // namespace conifer
