#include "backend/presolve/linear/reduced_lp.hpp"

namespace conifer {
namespace {

/// Takes back steps, last first. Each keeps d = c - A'y, with d and y equal to 0 for all that is basic.
class Postsolve {
 public:
  using Step = ReducedLp::Step;

  Postsolve(PricedBasis& whole, int columns)
      : basis_(whole.basis), multipliers_(whole.multipliers), cost_weight_(whole.is_ray ? 0 : 1), columns_(columns) {}

  void take_back(const Step& step, Entries entries) {
    const int row = columns_ + step.row;
    switch (step.kind) {
      case Step::Kind::fixing:
        basis_[step.column] = resting_at(step.is_at_upper);
        multipliers_[step.column] = reduced_cost(step, entries);
        return;
      case Step::Kind::forcing: return price_forcing_row(step, entries);
      case Step::Kind::bound: return hand_back(step, step.column, row, step.pivot);
      case Step::Kind::parallel: return hand_back(step, columns_ + step.partner, row, step.ratio);
      case Step::Kind::pair:
        // With x = (side - ratio y) / pivot, the partner's reduced cost had -ratio / pivot times that of x in it.
        hand_back(step, step.partner, step.column, -step.ratio / step.pivot);
        [[fallthrough]];
      case Step::Kind::substitution:
        basis_[row] = resting_at(step.is_at_upper);
        multipliers_[row] = (reduced_cost(step, entries) - multipliers_[step.column]) / step.pivot;
        return;
      case Step::Kind::slack:
        if (basis_[row] != BasisStatus::basic)
          basis_[step.column] = resting_at((basis_[row] == BasisStatus::at_upper) != (step.pivot > 0));
        basis_[row] = BasisStatus::at_lower;
        multipliers_[step.column] = -step.pivot * multipliers_[row];
        multipliers_[row] += cost_weight_ * step.cost / step.pivot;
        return;
      case Step::Kind::binding:
        if (basis_[row] != BasisStatus::basic) basis_[row] = resting_at(step.is_at_upper);
    }
  }

 private:
  static BasisStatus resting_at(bool is_upper) { return is_upper ? BasisStatus::at_upper : BasisStatus::at_lower; }

  [[nodiscard]] double reduced_cost(const Step& step, Entries column) const {
    return cost_weight_ * step.cost - dot(column, std::span(multipliers_).subspan(columns_));
  }

  /// The giver is `slope` times the receiver, but for a constant. Where the receiver rests on a limit that it was
  /// given, the giver rests there instead, and the receiver is basic. Between equal limits, its multiplier tells the
  /// side. The multiplier goes with the limit that its sign selects, which in a ray need not be where the receiver
  /// rests.
  void hand_back(const Step& step, int receiver, int giver, double slope) {
    const auto was_given = [&](bool is_upper) { return is_upper ? step.gave_upper : step.gave_lower; };
    const double multiplier = multipliers_[receiver];
    if (multiplier != 0 && was_given(multiplier < 0)) {
      multipliers_[giver] = multiplier / slope;
      multipliers_[receiver] = 0;
    }
    if (basis_[receiver] == BasisStatus::basic) return;
    if (step.left_a_point) basis_[receiver] = resting_at(multiplier == 0 ? step.gave_lower : multiplier < 0);
    const bool is_upper = basis_[receiver] == BasisStatus::at_upper;
    if (!was_given(is_upper)) return;
    basis_[giver] = resting_at(is_upper != (slope < 0));
    basis_[receiver] = BasisStatus::basic;
  }

  /// The dual nearest to 0 that gives each d_j - a_j y the sign of its bound: the least d_j / a_j at the upper side,
  /// and the greatest at the lower. The column that decides it is basic.
  void price_forcing_row(const Step& step, Entries row) {
    double dual = 0;
    int deciding = -1;
    for (const auto [j, value] : row) {
      const double needed = multipliers_[j] / value;
      if (step.is_at_upper ? needed >= dual : needed <= dual) continue;
      dual = needed;
      deciding = j;
    }
    if (deciding < 0) return;
    for (const auto [j, value] : row) multipliers_[j] -= value * dual;
    basis_[deciding] = BasisStatus::basic;
    multipliers_[deciding] = 0;
    basis_[columns_ + step.row] = resting_at(step.is_at_upper);
    multipliers_[columns_ + step.row] = dual;
  }

  Basis& basis_;
  std::vector<double>& multipliers_;
  double cost_weight_;
  int columns_;
};

}  // namespace

PricedBasis ReducedLp::restore(const PricedBasis& reduced) const {
  const int size = given_columns + given_rows;
  PricedBasis whole{Basis(size, BasisStatus::basic), std::vector<double>(size), reduced.is_ray};
  for (std::size_t k = 0; k < reduced.basis.size(); ++k) {
    const int variable = k < columns.size() ? columns[k] : given_columns + rows[k - columns.size()];
    whole.basis[variable] = reduced.basis[k];
    whole.multipliers[variable] = reduced.multipliers[k];
  }
  Postsolve postsolve(whole, given_columns);
  for (int k = entries.size() - 1; k >= 0; --k) postsolve.take_back(steps[k], entries[k]);
  return whole;
}

}  // namespace conifer
