#pragma once

#include <optional>
#include <vector>

#include "backend/heuristics/schedule.hpp"
#include "backend/search/branching.hpp"
#include "backend/search/cost_fixing.hpp"
#include "backend/search/cut_rounds.hpp"
#include "backend/search/node.hpp"
#include "backend/search/special_sets.hpp"
#include "backend/search/symmetry.hpp"

namespace conifer {

/// Branch and bound for a minimisation: best bound first, with a dive from each node that is taken up. A node is
/// closed only by its bound. One that can be neither closed nor split stays in the final bound.
class Tree {
 public:
  struct Setup {
    const Settings& settings;
    const Budget& budget;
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

  /// The status `unbounded` means only that the relaxation has an improving ray.
  Solution run();

  /// Whether `run` stopped because so much is fixed that presolve should see the problem again.
  [[nodiscard]] bool wants_restart() const { return restarts_; }
  /// The problem with what holds at every node, and the bound of all that this leaves out.
  [[nodiscard]] std::pair<ConicProblem, double> remainder() const;

 private:
  /// What became of a round at a node.
  enum class Verdict { again, closed, split, stuck, unbounded };

  std::optional<Status> reason_to_stop();
  Node take_open_node();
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
  void follow_cutoff();

  [[nodiscard]] bool has(Piece piece) const { return settings_.pieces.has(piece); }
  [[nodiscard]] bool should_dive(const Node& child) const;
  [[nodiscard]] bool should_restart() const;
  void close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }
  [[nodiscard]] double bound() const { return std::min({closed_bound_, open_.bound(), current_bound_}); }
  void report();

  const ConicProblem& problem_;
  Relaxation& relaxation_;
  Incumbent& incumbent_;
  const Settings& settings_;
  const Budget& budget_;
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
  double closed_bound_ = infinity;    ///< The least bound of all that was closed or given up.
  double current_bound_ = -infinity;  ///< Of the node in hand.
  double reported_value_ = infinity;
  std::int64_t nodes_;
  std::int64_t next_jump_ = 0;
  bool unbounded_ = false;
  bool restarts_ = false;

  /// The node in hand.
  struct Visit {
    std::vector<BoundChange> changes;  ///< Those that its children inherit.
    std::size_t mark = 0;              ///< Of the domain, before its branch.
    int rounds = 0;
    int stalls = 0;  ///< Rounds in a row that hardly moved the bound.
    double last_bound = -infinity;
    bool precise = false;
    bool scouted = false;
    bool cut = false;  ///< Its rounds of cuts are over.
    Split split;
    std::optional<SetSplit> set_split;  ///< If there is one, it goes before that.
  } visit_;
};

}  // namespace conifer
