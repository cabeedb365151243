#pragma once

#include "backend/relaxation/on_off/terms/term.hpp"

namespace conifer {

/// The objective and the rows of an `OnOffProblem` at a mixture, and the two ways to combine them. For rows with values
/// v and sides S, the Lagrangian at multipliers y gives bounds, and the augmented one at anchors a guides the steps:
///
///     objective + sum y_i (v_i - the side that y_i belongs to),
///     objective + sum (e_i^2 - a_i^2) / (2 rho_i),  where e_i = rho_i * (how far v_i + a_i / rho_i is beyond S_i).
class Lagrangian {
 public:
  /// The mixture has the bounds of the root.
  Lagrangian(const OnOffProblem& problem, const Mixture& mixture, Budget& budget);

  [[nodiscard]] int term_count() const { return static_cast<int>(terms_.size()); }
  [[nodiscard]] SmoothTerm& term(int k) { return *terms_[k]; }
  [[nodiscard]] const SmoothTerm& term(int k) const { return *terms_[k]; }
  /// The factor of a term, given those of the objective and of the rows.
  [[nodiscard]] double factor(int k, double objective_weight, Point multipliers) const {
    const OnOffProblem::Term& term = problem_.terms[k];
    return term.row >= 0 ? multipliers[term.row] : objective_weight * term.cost;
  }

  /// All below refer to the mixture as of this.
  void evaluate();
  /// Sets each rho so that a violation of the row's own size costs `stiffness` times the size of the objective.
  void set_penalties(double stiffness);
  void set_anchors(Point multipliers);

  [[nodiscard]] std::span<const int> support() const { return support_; }
  [[nodiscard]] double objective() const { return objective_; }
  [[nodiscard]] double objective_size() const { return objective_size_; }
  [[nodiscard]] double merit() const { return merit_; }
  /// What the multiplier of a row would be if the row were worth the whole objective.
  [[nodiscard]] double typical_multiplier(int row) const { return objective_size_ / sizes_[row]; }
  [[nodiscard]] Point anchors() const { return anchors_; }
  [[nodiscard]] double penalty(int row) const { return penalties_[row]; }
  /// The changes of a row's value within which its e is 0.
  [[nodiscard]] Interval room(int row) const {
    const double shifted = values_[row] + anchors_[row] / penalties_[row];
    return {problem_.sides[row].lower - shifted, problem_.sides[row].upper - shifted};
  }
  /// e, if the row's value changes by so much.
  [[nodiscard]] double estimate(int row, double change) const {
    const Interval free = room(row);
    return penalties_[row] * (change - std::clamp(change, free.lower, free.upper));
  }
  [[nodiscard]] Point estimates() const { return estimates_; }

  struct Balance {
    double rows = 0;       ///< What the rows add to the Lagrangian,
    double worth = 0;      ///< the same in magnitudes,
    double size = 0;       ///< and what its rounding error is relative to.
    double violation = 0;  ///< The largest, relative to its row's size.
  };
  [[nodiscard]] Balance balance(Point multipliers) const;

 private:
  const OnOffProblem& problem_;
  const Mixture& mixture_;
  std::vector<std::unique_ptr<SmoothTerm>> terms_;
  std::vector<double> linear_sizes_;
  std::vector<double> sizes_;
  std::vector<double> penalties_;
  std::vector<double> anchors_;

  std::vector<int> support_;
  std::vector<double> values_;
  std::vector<double> estimates_;
  double objective_ = 0;
  double objective_size_ = 1;
  double merit_ = 0;
};

}  // namespace conifer
