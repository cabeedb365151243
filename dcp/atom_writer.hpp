#pragma once

#include <deque>
#include <functional>
#include <unordered_map>
#include <vector>

#include "dcp/analysis.hpp"

namespace conifer {

/// The rows and cones that one call of an atom became.
struct AtomForm {
  int column;
  int first_row;
  int end_row;
  int first_cone;
  int end_cone;
};

/// Writes expressions of known curvature into a conic problem. Each distinct call gets one variable and its own cones.
class AtomWriter {
 public:
  /// For the perspective of the expressions: `one` stands for the constant 1, and `copies` for the variables.
  struct Scale {
    Affine one = Affine::number(1);
    const std::unordered_map<int, int>* copies = nullptr;
  };

  AtomWriter(ConicProblem& problem, Analysis& analysis, std::span<const Span> sites, Scale scale)
      : problem_(problem), analysis_(analysis), sites_(sites), scale_(std::move(scale)) {}

  /// The expression with a variable in place of each call. One of another graph than the analysed one must be affine.
  Affine affine(const Graph& graph, Term expression);
  Affine affine(Term expression) { return affine(analysis_.graph(), expression); }
  /// Writes the cones of all calls so far, and returns them by ascending column.
  std::vector<AtomForm> finish();

 private:
  int column(Ref ref);

  ConicProblem& problem_;
  Analysis& analysis_;
  std::span<const Span> sites_;
  Scale scale_;
  std::unordered_map<std::size_t, int> columns_;
  std::deque<Ref> pending_;  ///< Calls that have their variable, but not yet their cones.
};

}  // namespace conifer
