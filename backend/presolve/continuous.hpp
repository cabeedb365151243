#pragma once

#include <optional>
#include <variant>

#include "backend/core/budget.hpp"
#include "dcp/conic/problem.hpp"

namespace conifer {

/// A continuous conic problem without its fixed variables, its short, forcing and redundant rows, and the variables
/// that an equation gives cheaply. Each of these has a way back for the multipliers too. The cones all stay, in order.
class ReducedConic {
 public:
  /// A point with its multipliers, as for a minimisation.
  struct Optimum {
    std::vector<double> x;
    std::vector<double> row_duals;
    std::vector<double> member_duals;
    std::vector<double> reduced_costs;
  };

  /// Nothing if there is little to take out, or if the rows seem to contradict each other.
  static std::optional<ReducedConic> of(const ConicProblem& given, Budget& budget);

  [[nodiscard]] Optimum restore(const Optimum& own) const;

  ConicProblem problem;  ///< It minimises.

 private:
  class Reducer;

  /// A column that took a value, or else the one that an equation gave it, with its cost and entries at that time.
  struct Elimination {
    int column;
    Affine value;
    double cost;
    std::vector<Entry> uses;
    Entry equation;  ///< Its row, or -1, and the pivot.
    int bounds;      ///< The row that took over its bounds, or -1.
  };
  /// A row with one term, and which bounds of that column it moved.
  struct Singleton {
    int row;
    Entry term;
    bool gave_lower;
    bool gave_upper;
  };
  /// A row that held each of its variables at a bound. Its multiplier has this sign.
  struct Forcing {
    int row;
    double sign;
    std::vector<Entry> terms;
  };

  int given_columns_ = 0;
  int given_rows_ = 0;
  int forms_ = 0;  ///< The rows, then the cones' members, and then rows that hold the bounds of eliminated columns.
  std::vector<int> kept_columns_;
  std::vector<int> kept_rows_;
  std::vector<std::variant<Elimination, Singleton, Forcing>> steps_;
};

}  // namespace conifer
