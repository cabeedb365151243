#pragma once

#include <optional>

#include "backend/cuts/separator.hpp"

namespace conifer {

/// Complemented mixed-integer rounding of sums of the LP's rows (Marchand and Wolsey, "Aggregation and mixed integer
/// rounding to solve MIPs").
///
/// Each row is read as an equation with a slack, and the sum is formed here, so a cut is valid whatever the
/// multipliers. Each variable is then measured from its nearest bound, which for a continuous one may depend on a
/// binary. From sum a y - s <= b, with whole y >= 0, s >= 0 and f the fraction of b, follows sum (floor(a) + max(0,
/// frac(a) - f) / (1 - f)) y - s / (1 - f) <= floor(b).
class Rounder {
 public:
  explicit Rounder(const CutContext& context);

  /// The best cut from the rows times their multipliers, with either sign, if one is violated.
  std::optional<Affine> round(Entries multipliers);

  /// The sum of the last call, over the LP's columns.
  [[nodiscard]] Entries sum() const { return sum_; }
  /// How far a column is from its nearest bound.
  [[nodiscard]] double freedom(int column) const { return std::min(columns_[column].below, columns_[column].above); }
  [[nodiscard]] double slack(int row) const { return std::min(rows_[row].below, rows_[row].above); }

 private:
  using VariableBound = Implications::VariableBound;

  /// A column, or the value of a row.
  struct Variable {
    Interval range;
    bool is_integer = false;
    double below = infinity;  ///< Its distance from its bounds in the point.
    double above = infinity;
    const VariableBound* floor = nullptr;
    const VariableBound* ceiling = nullptr;
  };

  /// `coefficient * y`, where y >= 0 is the distance of a variable from a bound.
  struct Term {
    int index;  ///< The columns, then the rows.
    bool from_above;
    double coefficient;
    double value;
    double width;
  };

  struct Sum {
    double value = 0;
    double size = 0;  ///< Of its terms.
  };

  [[nodiscard]] const Variable& variable(int index) const;
  void accumulate(int column, double value);
  bool add_term(int index, double coefficient);
  bool transform(Entries multipliers);
  [[nodiscard]] double efficacy(double divisor) const;
  /// The best divisor with its efficacy. It may complement terms.
  std::pair<double, double> choose_divisor(double sign);
  void complement(Term& term);
  void add_distance(Affine& form, const Term& term, double factor) const;
  [[nodiscard]] Affine cut(double divisor) const;

  const CutContext& context_;
  std::vector<Variable> columns_;
  std::vector<Variable> rows_;
  std::vector<Sum> dense_;
  std::vector<int> touched_;
  std::vector<Entry> sum_;

  std::vector<Term> integers_;
  std::vector<Term> continuous_;
  double side_ = 0;
  double size_ = 0;                ///< Of the terms of the side.
  double continuous_value_ = 0;    ///< Of the continuous terms that the cut keeps,
  double continuous_squares_ = 0;  ///< and the squares of their coefficients.
};

}  // namespace conifer
