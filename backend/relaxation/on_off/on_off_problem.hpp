#pragma once

#include <optional>
#include <vector>

#include "backend/strengthen/quadratics.hpp"

namespace conifer {

/// A problem with a few dense quadratics and rows over continuous variables, in which each binary does nothing but
/// switch one of them, cost something, and count in one knapsack row. Portfolios and subset selection are like this.
/// Its variables are numbered without the binaries and without the epigraphs of the objective's quadratics.
struct OnOffProblem {
  struct Variable {
    int column = 0;  ///< In the conic problem.
    double cost = 0;
    Interval range;  ///< When it is on.
    std::optional<Switch> control = std::nullopt;
    double price = 0;   ///< Of being on. Not negative.
    double weight = 0;  ///< In the knapsack. Not negative.
  };

  /// q(x) = x'Qx + 2 b'x + r, or its root, less an affine head. It is at most 0, or it is in the objective.
  struct Term {
    Quadratic source;
    std::vector<double> matrix;  ///< Q, dense.
    std::vector<double> linear;  ///< b.
    double constant = 0;         ///< r.
    bool is_root = false;
    Affine head;
    double cost = 0;        ///< Its factor in the objective, if it is there.
    Entry epigraph{-1, 0};  ///< The column that stands for it there, and that column's factor in the head.

    [[nodiscard]] bool is_constraint() const { return cost == 0; }
  };

  std::vector<Variable> variables;
  std::vector<Term> terms;  ///< If switches have prices, the only one: a quadratic in the objective.
  SparseRows rows;
  std::vector<Interval> sides;
  Interval knapsack;
  double offset = 0;

  [[nodiscard]] int size() const { return static_cast<int>(variables.size()); }
};

/// Reads a problem with gathered quadratics in this form, if it has the form and is dense and small enough to gain.
std::optional<OnOffProblem> as_on_off_problem(const ConicProblem& problem, const Switches& switches);

}  // namespace conifer
