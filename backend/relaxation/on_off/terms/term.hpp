#pragma once

#include <memory>

#include "backend/core/budget.hpp"
#include "backend/relaxation/on_off/groups/mixture.hpp"

namespace conifer {

/// How one unknown of a step changes the moments of its group.
struct Move {
  int group = 0;
  Moments change;
};

/// A convex function of the groups' moments, which at every integer point of a node is at most the term of the problem
/// that it stands for. Its value and slopes give a tangent that is nowhere above it.
class SmoothTerm {
 public:
  virtual ~SmoothTerm() = default;

  /// For each group, what it takes of the lead's square from the term's matrix to give it the perspective. What is left
  /// of the matrix must be semidefinite.
  [[nodiscard]] std::vector<double>& diagonal() { return diagonal_; }
  [[nodiscard]] const std::vector<double>& diagonal() const { return diagonal_; }
  /// Whether a group's entry there can raise the value.
  [[nodiscard]] virtual bool gains_from(int group) const = 0;

  /// Called with the bounds of each node.
  virtual void fit_to_bounds(const Mixture& /*mixture*/) {}
  /// All below refer to these moments, which must stay alive. `support` lists the groups where they are not 0.
  virtual void evaluate(std::span<const Moments> moments, std::span<const int> support) = 0;

  [[nodiscard]] double value() const { return value_; }
  /// The size of the numbers that the value is the sum of, and that a slope by a lead is.
  [[nodiscard]] double size() const { return size_; }
  [[nodiscard]] virtual double slope_size(int group) const = 0;
  [[nodiscard]] virtual Moments slope(int group) const = 0;
  virtual void add_slopes(double factor, std::span<const int> groups, std::span<Moments> sums) const = 0;
  /// Adds a multiple of the Hessian to a lower triangle that is stored by columns in a square.
  virtual void add_hessian(double factor, std::span<const Move> moves, std::span<double> hessian) = 0;

  /// The derivative of the value by a group's entry of the diagonal.
  [[nodiscard]] virtual double diagonal_gain(int /*group*/) const { return 0; }
  /// If the term has its own idea of how far a group is switched on: how much that matters to it, and that share.
  [[nodiscard]] virtual std::pair<double, double> opinion_on_switch(int /*group*/) const { return {0, 0}; }

 protected:
  explicit SmoothTerm(int groups) : diagonal_(groups) {}
  void set_value(double value, double size) {
    value_ = value;
    size_ = size;
  }

 private:
  std::vector<double> diagonal_;
  double value_ = 0;
  double size_ = 0;
};

std::unique_ptr<SmoothTerm> make_squares_term(const OnOffProblem& problem, const OnOffProblem::Term& term,
                                              Budget& budget);
/// The mixture has the bounds of the root.
std::unique_ptr<SmoothTerm> make_norm_term(const OnOffProblem& problem, const OnOffProblem::Term& term,
                                           const Mixture& root, Budget& budget);
std::unique_ptr<SmoothTerm> make_logistic_term(const OnOffProblem& problem, const OnOffProblem::Term& term,
                                               Budget& budget);

}  // namespace conifer
