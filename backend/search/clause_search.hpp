#pragma once

#include <optional>
#include <random>
#include <vector>

#include "backend/domain/conflict_analysis.hpp"
#include "backend/heuristics/heuristic_context.hpp"
#include "backend/search/global_domain.hpp"

namespace conifer {

/// A second search beside the tree, as a solver of satisfiability makes it: it fixes integers and propagates, learns a
/// nogood from each contradiction, and jumps back to where that acts. It needs the relaxation only once all integers
/// are fixed. Where the relaxation says little, as in timetables, colourings and sequences, it finds the points and
/// often the proof long before the tree does.
class ClauseSearch {
 public:
  ClauseSearch(const HeuristicContext::Means& means, GlobalDomain& global, std::int64_t seed);
  ClauseSearch(const ClauseSearch&) = delete;
  ClauseSearch& operator=(const ClauseSearch&) = delete;

  /// Whether it has earned another run.
  [[nodiscard]] bool is_due(bool is_eager) const;
  /// Goes on for a while, and tells the global domain what it has proved. `guide` is a point of the relaxation, which
  /// must be solved again afterwards. Returns the short nogoods that it has learnt.
  std::vector<Nogood> run(Point guide);

 private:
  [[nodiscard]] double credit() const;
  void start_over();
  void return_to(int level);
  [[nodiscard]] std::optional<BoundChange> next_decision();
  std::optional<Nogood> judge_assignment();
  [[nodiscard]] Nogood all_decisions() const;
  void learn(Nogood nogood, int level);
  void prefer(std::span<const int> columns);

  HeuristicContext::Means means_;
  GlobalDomain& global_;
  Domain domain_;
  ConflictAnalysis analysis_;
  std::mt19937_64 random_;
  std::size_t root_ = 0;                ///< The mark of what holds for all wanted points.
  std::size_t global_mark_ = 0;         ///< Of the global domain, as far as this one has followed it.
  std::vector<std::size_t> decisions_;  ///< The mark before each.
  /// The binaries of the latest conflicts are last, and are decided first. One that moves leaves -1 behind.
  std::vector<int> order_;
  std::vector<int> places_;     ///< By column, in that.
  int cursor_ = 0;              ///< All later ones are fixed.
  std::vector<double> wishes_;  ///< By column: the value that it had last.
  std::vector<Nogood> short_nogoods_;
  std::int64_t conflicts_ = 0;
  std::int64_t restarts_ = 0;
  std::int64_t next_restart_ = 0;
  double spent_ = 0;
  double share_;
  bool has_gained_ = false;  ///< In this run.
  bool has_ended_ = false;
};

}  // namespace conifer
