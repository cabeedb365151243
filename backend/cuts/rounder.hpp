#pragma once

#include <optional>

#include "backend/cuts/separator.hpp"

namespace conifer {

/// Complemented mixed-integer rounding of sums of the LP's rows (Marchand and Wolsey, "Aggregation and mixed integer
/// rounding to solve MIPs").
///
/// Each row is read as an equation with a slack, and the sum is formed here, so a cut is valid whatever the
/// multipliers. Each variable is then measured from its nearest bound, which for a continuous one may depend on a
/// binary. That leaves  sum a_j y_j - s <= b  with whole y_j >= 0, where s >= 0 collects the continuous terms with
/// negative coefficients; the others are dropped. With f and f_j the fractions of b and a_j, it follows that
///
///     sum (floor(a_j) + max(0, f_j - f) / (1 - f)) y_j - s / (1 - f) <= floor(b).
///
/// Dividing the sum by a number first gives another cut, and so does measuring an integer from its other bound, which
/// is called complementing it. Both are chosen for efficacy: the cut's violation over the length of its coefficients.
class Rounder {
 public:
  explicit Rounder(const CutContext& context);

  /// The best cut from the rows times their multipliers, with either sign, if one is violated. A divisor that the
  /// multipliers were chosen for is tried first.
  std::optional<Affine> round(Entries multipliers, double meant_divisor = 0);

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
    double value;  ///< Of y in the LP's point.
    double width;  ///< The most that y can be.
  };

  struct Sum {
    double value = 0;
    double size = 0;  ///< Of its terms.
  };

  struct Divisor {
    double value;  ///< 0 if none gives a cut.
    double efficacy;
  };

  [[nodiscard]] const Variable& variable(int index) const;
  void accumulate(int column, double value);
  bool add_term(int index, double coefficient);
  bool transform(Entries multipliers);
  [[nodiscard]] double efficacy(double divisor) const;
  /// The best divisor of one sign. It may complement terms.
  Divisor choose_divisor(double sign, double meant);
  void keep_if_better(double divisor, Divisor& best) const;
  void try_complements(Divisor& best);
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
