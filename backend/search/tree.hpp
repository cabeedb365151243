#pragma once

#include <optional>
#include <vector>

#include "backend/budget.hpp"
#include "backend/heuristics/schedule.hpp"
#include "backend/search/branching.hpp"
#include "backend/search/incumbent.hpp"
#include "backend/search/known_solution.hpp"
#include "backend/search/node.hpp"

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
  };

  Tree(const ConicProblem& problem, Relaxation& relaxation, Incumbent& incumbent, const Setup& setup);

  /// The status `unbounded` means only that the relaxation has an improving ray.
  Solution run();

 private:
  /// What became of a round at a node.
  enum class Verdict { again, closed, split, stuck, unbounded };

  /// Returns the child to dive into, if there is one.
  std::optional<Node> process(Node node);
  void enter(const Node& node);
  void pass_bounds(bool continuous_too);
  Verdict round(Node& node);
  Verdict at_fractional_point(Node& node, const std::vector<Entry>& fractional);
  Verdict at_integral_point(Node& node);
  Verdict split_anywhere(Point x);
  Verdict keep_one_side(const Split& split, Node& node);
  std::optional<Node> branch(const Node& node);
  void fix_by_reduced_costs();
  void restrict_node(const BoundChange& change);

  [[nodiscard]] std::vector<Entry> fractional_variables(double tolerance) const;
  [[nodiscard]] bool should_dive(const Node& child) const;
  void close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }
  [[nodiscard]] double bound() const { return std::min({closed_bound_, open_.bound(), current_bound_}); }
  void report();

  const ConicProblem& problem_;
  Relaxation& relaxation_;
  Incumbent& incumbent_;
  const Settings& settings_;
  const Budget& budget_;
  const KnownSolution& known_;
  bool reports_;
  const std::vector<int> integers_;
  Domain domain_;
  std::size_t root_mark_ = 0;
  Branching branching_;
  std::mt19937_64 random_;
  Schedule heuristics_;
  NodeQueue open_;
  double closed_bound_ = infinity;    ///< The least bound of all that was closed or given up.
  double current_bound_ = -infinity;  ///< Of the node in hand.
  double reported_value_ = infinity;
  std::int64_t nodes_ = 0;
  bool unbounded_ = false;

  /// The node in hand.
  struct Visit {
    std::vector<BoundChange> changes;  ///< Those that its children inherit.
    int rounds = 0;
    int stalls = 0;  ///< Rounds in a row that hardly moved the bound.
    double last_bound = -infinity;
    bool precise = false;
    bool scouted = false;
    bool learned = false;  ///< The pseudocosts have seen it.
    Split split;
  } visit_;
};

}  // namespace conifer
