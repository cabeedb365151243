#include "backend/methods/node_relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace conifer {

using ConicNodes = Policy::ConicNodes;

NodeRelaxation::NodeRelaxation(const ConicProblem& problem, const Policy& policy, Incumbent& incumbent,
                               const KnownSolution& known, Budget& budget)
    : problem_(problem),
      policy_(policy),
      incumbent_(incumbent),
      known_(known),
      budget_(budget),
      lower_(problem.lower),
      upper_(problem.upper) {
  if (problem.cones.empty() && policy.conic_nodes != ConicNodes::always)
    policy_ = {.subproblems = false,
               .certificates = false,
               .conic_nodes = ConicNodes::never,
               .pieces = policy.pieces,
               .lp = policy.lp};
}

OuterApproximation& NodeRelaxation::outer() {
  if (outer_) return *outer_;
  const auto accuracy = policy_.polyhedron ? std::optional(policy_.polyhedron_accuracy) : std::nullopt;
  outer_.emplace(
      problem_,
      OuterApproximation::Setup{policy_.lift, accuracy, policy_.iterative, known_.point(), policy_.pieces, policy_.lp},
      budget_);
  for (int j = 0; j < problem_.variable_count(); ++j) outer_->set_bounds(j, lower_[j], upper_[j]);
  if (root_ != Root::outlined) outer_->add_initial_cuts();
  return *outer_;
}

void NodeRelaxation::begin_node() {
  turn_ = policy_.conic_nodes == ConicNodes::always  ? Turn::conic
          : policy_.conic_nodes == ConicNodes::never ? Turn::lp_alone
                                                     : Turn::lp;
}

void NodeRelaxation::set_bounds(int column, double lower, double upper) {
  lower_[column] = lower;
  upper_[column] = upper;
  if (outer_) outer_->set_bounds(column, lower, upper);
}

Relaxation::Outcome NodeRelaxation::solve(double cutoff) {
  conic_.reset();
  if (turn_ == Turn::conic) {
    if (const auto outcome = solve_conic_node(cutoff)) return outcome_ = *outcome;
    turn_ = Turn::lp_alone;
  } else if (policy_.certificates && root_ == Root::unsolved) {
    root_ = Root::cut;
    // These cuts give the LP the bound of the conic relaxation.
    const ConicResult root = solve_in_box(problem_, lower_, upper_, budget_).conic;
    offer(root);
    if (budget_.exhausted()) conic_ = root;
    if (conic_) return outcome_ = Outcome::unknown;
    if (root.kind == ConicResult::Kind::optimal && !policy_.iterative) {
      root_ = Root::outlined;
      root_bound_ = root.bound;
      outer().add_bracket(root.member_duals, incumbent_.allowance(root.bound));
    } else {
      add_certificate(root);
    }
  }
  outcome_ = outer().solve(cutoff);
  const bool lp_failed = outcome_ == Outcome::unknown && !budget_.exhausted();
  return lp_failed && !master_ && switch_to_conic() ? solve(cutoff) : outcome_;
}

std::optional<Relaxation::Outcome> NodeRelaxation::solve_conic_node(double cutoff) {
  // Without integers this solve is the answer, so it gets a digit more.
  const double accuracy = problem_.integer_count() == 0 ? tolerance::rounding : tolerance::accurate;
  BoxResult result = solve_in_box(problem_, lower_, upper_, budget_, accuracy);
  ConicResult& conic = result.conic;
  if (result.is_empty) conic.bound = infinity;
  offer(conic);
  const bool solved = conic.kind == ConicResult::Kind::optimal;
  if (!solved && conic.bound < cutoff && !budget_.exhausted()) {
    add_certificate(conic);
    return std::nullopt;
  }
  conic_ = std::move(conic);
  return conic_->bound >= cutoff ? Outcome::closed : solved ? Outcome::solved : Outcome::unknown;
}

void NodeRelaxation::offer(const ConicResult& result) {
  if (result.kind != ConicResult::Kind::optimal) return;
  for (int j = 0; j < problem_.variable_count(); ++j) {
    if (problem_.integer[j] && std::abs(result.x[j] - std::round(result.x[j])) > tolerance::rounding) return;
  }
  incumbent_.offer_interior(result.x);
}

/// The LP may violate each cut by its tolerance. So the cuts are scaled until all that together cannot undo the proof:
/// of a bound within the gap, or of infeasibility (Lubin, "Mixed-integer convex optimization", section 3.4).
void NodeRelaxation::add_certificate(const ConicResult& result) {
  if (result.member_duals.empty() || result.kind == ConicResult::Kind::unbounded || budget_.exhausted()) return;
  const double value = result.kind == ConicResult::Kind::infeasible ? 0 : problem_.objective(result.x);
  outer().add_certificate(result.member_duals,
                          result.kind == ConicResult::Kind::infeasible ? 1 : incumbent_.allowance(value));
}

bool NodeRelaxation::solve_subproblem() {
  std::vector<double> lower = problem_.lower;
  std::vector<double> upper = problem_.upper;
  std::vector<double> assignment;
  for (int j = 0; j < problem_.variable_count(); ++j) {
    if (problem_.integer[j]) assignment.push_back(lower[j] = upper[j] = std::round(point()[j]));
  }
  for (const SpecialSet& set : problem_.sets)
    assignment.push_back(static_cast<double>(keep_heaviest_window(set, point(), lower, upper)));
  if (assignment.empty() || !assignments_.insert(std::move(assignment)).second) return false;
  const double cutoff = incumbent_.cutoff();
  const BoxResult result = solve_in_box(problem_, lower, upper, budget_);
  offer(result.conic);
  const bool cuts = policy_.certificates && !conic_ && !result.is_empty;
  if (cuts) add_certificate(result.conic);
  return cuts || incumbent_.cutoff() < cutoff;
}

bool NodeRelaxation::switch_to_conic() {
  if (turn_ != Turn::lp) return false;
  turn_ = Turn::conic;
  return true;
}

/// No tangent can raise a bound that is the conic root's already.
bool NodeRelaxation::wants_tangents() const {
  return policy_.fractional_cuts && !(std::abs(bound() - root_bound_) <= incumbent_.allowance(bound()) / 10);
}

bool NodeRelaxation::refine(Effort effort) {
  if (master_) return false;
  if (effort == Effort::cheap) return !conic_ && outer().separate(nullptr, wants_tangents());
  if (outcome_ == Outcome::solved && policy_.subproblems && solve_subproblem()) return true;
  if (conic_) {
    // The conic point did not settle the node. If no integer is left to split, the LP gets its turn.
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (problem_.integer[j] && lower_[j] < upper_[j] && conic_->x[j] != std::round(conic_->x[j])) return false;
    }
    add_certificate(*conic_);
    turn_ = Turn::lp_alone;
    return true;
  }
  if (policy_.conic_nodes == ConicNodes::integral_points && switch_to_conic()) return true;
  return outer().refine(effort) || (outcome_ == Outcome::solved && switch_to_conic());
}

}  // namespace conifer
