#include "backend/relaxation/on_off/lagrangian.hpp"

#include <algorithm>
#include <cmath>

namespace conifer {
namespace {

/// A step along a curved row leaves it, which a stiff penalty would forbid. So such rows are softer by this factor.
constexpr double curved_softness = 0.003;
/// An objective is taken to be at least this large, in the units of the problem.
constexpr double least_objective_size = 1e-6;

}  // namespace

Lagrangian::Lagrangian(const OnOffProblem& problem, const Mixture& mixture, Budget& budget)
    : problem_(problem),
      mixture_(mixture),
      penalties_(problem.sides.size(), 1),
      anchors_(problem.sides.size()),
      estimates_(problem.sides.size()) {
  using Kind = OnOffProblem::Term::Kind;
  for (const OnOffProblem::Term& term : problem.terms) {
    terms_.push_back(term.kind == Kind::squares ? make_squares_term(problem, term, budget)
                     : term.kind == Kind::norm  ? make_norm_term(problem, term, mixture, budget)
                                                : make_logistic_term(problem, term, budget));
  }
  // The variables are about 1 in the units of the problem, so a row is about as large as its data.
  for (int i = 0; i < problem.rows.size(); ++i) {
    double size = magnitude(problem.sides[i]).lower;
    for (const Entry& entry : problem.rows[i]) size = std::max(size, std::abs(entry.value));
    if (problem.rows[i].empty() && std::isfinite(problem.sides[i].upper)) size = std::abs(problem.sides[i].upper);
    linear_sizes_.push_back(size > 0 ? size : 1);
  }
  sizes_ = linear_sizes_;
}

void Lagrangian::evaluate() {
  const std::span<const Moments> moments = mixture_.moments();
  support_.clear();
  for (int j = 0; j < std::ssize(moments); ++j) {
    if (moments[j].magnitude != 0) support_.push_back(j);
  }
  values_.assign(mixture_.activities().begin(), mixture_.activities().end());
  objective_ = mixture_.cost();
  for (int k = 0; k < term_count(); ++k) {
    terms_[k]->evaluate(moments, support_);
    if (const int row = problem_.terms[k].row; row >= 0) values_[row] += terms_[k]->value();
    objective_ += problem_.terms[k].cost * terms_[k]->value();
  }
  set_anchors(anchors_);
}

void Lagrangian::set_anchors(Point multipliers) {
  merit_ = objective_;
  for (int i = 0; i < std::ssize(anchors_); ++i) {
    anchors_[i] = multipliers[i];
    estimates_[i] = estimate(i, 0);
    merit_ += (estimates_[i] - anchors_[i]) * (estimates_[i] + anchors_[i]) / (2 * penalties_[i]);
  }
}

void Lagrangian::set_penalties(double stiffness) {
  double size = 0;
  for (std::size_t slot = 0; slot < problem_.slots.size(); ++slot)
    size += std::abs(problem_.slots[slot].cost * mixture_.values()[slot]);
  for (int k = 0; k < term_count(); ++k) size += problem_.terms[k].cost * terms_[k]->size();
  if (size > 0) objective_size_ = std::max(size, least_objective_size);
  for (int i = 0; i < std::ssize(sizes_); ++i)
    penalties_[i] = stiffness * objective_size_ / (linear_sizes_[i] * linear_sizes_[i]);
  for (int k = 0; k < term_count(); ++k) {
    const int i = problem_.terms[k].row;
    if (i < 0) continue;
    // The head says how large the term will be, and the term itself may be far off yet.
    const double head = std::abs(problem_.sides[i].upper - mixture_.activities()[i]);
    sizes_[i] = head > 0 ? std::max(head, std::min(terms_[k]->size(), linear_sizes_[i])) : linear_sizes_[i];
    penalties_[i] = curved_softness * stiffness * objective_size_ / (sizes_[i] * sizes_[i]);
  }
  set_anchors(anchors_);
}

Lagrangian::Balance Lagrangian::balance(Point multipliers) const {
  Balance result;
  for (int i = 0; i < std::ssize(values_); ++i) {
    const auto [lower, upper] = problem_.sides[i];
    const double beyond = std::max(values_[i] - upper, lower - values_[i]);
    if (beyond > 0) result.violation = std::max(result.violation, beyond / sizes_[i]);
    if (multipliers[i] == 0) continue;
    const double part = multipliers[i] * (values_[i] - (multipliers[i] > 0 ? upper : lower));
    result.rows += part;
    result.worth += std::abs(part);
    result.size += std::abs(multipliers[i]) * (sizes_[i] + std::abs(values_[i]));
  }
  for (int k = 0; k < term_count(); ++k) result.size += factor(k, 0, multipliers) * terms_[k]->size();
  return result;
}

}  // namespace conifer
