#pragma once
#include <vector>
#include "backend/core/incumbent.hpp"
#include "backend/relaxation/relaxation.hpp"
#include "backend/search/tree_setup.hpp"

namespace conifer {

/// The problem with each integer fixed for which a start or a proposal has a value within its bounds.
ConicProblem with_integers_of(ConicProblem problem, Point values);

/// What a search takes from its caller while it runs: rows, through `TreeSetup::separate`, and points.
class OutsideAdvice {
 public:
  /// It refers to its arguments.
  OutsideAdvice(const ConicProblem& problem, Relaxation& relaxation, Incumbent& incumbent, const TreeSetup& setup)
      : problem_(problem), relaxation_(relaxation), incumbent_(incumbent), setup_(setup) {}

  /// Gives the relaxation the rows that its point violates, and returns whether there were any.
  bool add_rows(bool wants_new);
  /// Completes a proposal, if there is one, and offers it.
  void try_proposal();

 private:
  const ConicProblem& problem_;
  Relaxation& relaxation_;
  Incumbent& incumbent_;
  const TreeSetup& setup_;
  std::vector<double> last_cut_off_;
};

}  // namespace conifer
