#pragma once

#include "backend/relaxation/on_off/active_set.hpp"
#include "backend/strengthen/extraction.hpp"

namespace conifer {

/// Gives the terms of an active-set solver their diagonals, and improves those by what its solutions would gain. Every
/// diagonal gives valid bounds, so they can change between any two solves.
class Diagonals {
 public:
  /// Starts with the squares of single leads, which cost nothing.
  Diagonals(const OnOffProblem& problem, ActiveSet& solver, Budget& budget);

  [[nodiscard]] double work_to_deepen() const;
  void deepen();
  [[nodiscard]] bool can_learn() const;
  /// The most groups with integers that give to one term.
  [[nodiscard]] int size() const;

  /// Notes the gains at the solver's last point.
  void observe();
  /// Moves the weights a share of the way to the gains since the last call.
  void learn(double share);
  /// Sets the diagonals, or takes them all away.
  void hand_out(bool are_used = true);

 private:
  struct Source {
    int term;
    Extraction extraction;
    std::vector<double> gains;
  };

  const OnOffProblem& problem_;
  ActiveSet& solver_;
  Budget& budget_;
  std::vector<Source> sources_;
};

}  // namespace conifer
