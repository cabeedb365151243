#include "runtime/explain/conflict.hpp"

#include <algorithm>

#include "backend/driver/solve.hpp"
#include "backend/interior/interior_point.hpp"
#include "backend/presolve/power_cones.hpp"
#include "grammar/diagnostic.hpp"

namespace conifer {
namespace {

using Demands = std::vector<Demand>;

class ConflictFinder {
 public:
  ConflictFinder(const Instance& instance, const Formulation& formulation, Deadline deadline,
                 const std::atomic<bool>* interrupt)
      : instance_(instance), formulation_(formulation), problem_(formulation.problem), budget_(deadline, interrupt) {
    hooks_.interrupt = interrupt;
  }

  Conflict run() {
    Demands candidates = all_demands();
    if (Demands certified = within_certificate(candidates);
        certified.size() < candidates.size() && is_infeasible(certified))
      candidates = std::move(certified);
    is_minimal_ = true;
    Demands kept;
    Demands found = filter(kept, candidates, false);
    std::sort(found.begin(), found.end(), [](const Demand& a, const Demand& b) {
      return std::pair(a.kind != Demand::Kind::row, a.index) < std::pair(b.kind != Demand::Kind::row, b.index);
    });
    return {found, is_minimal_};
  }

 private:
  /// Those that come first are preferred, so integrality is blamed only where it must be.
  [[nodiscard]] Demands all_demands() const {
    using enum Demand::Kind;
    Demands demands;
    const auto variables = static_cast<int>(instance_.variable_count());
    for (int j = 0; j < variables; ++j) {
      if (problem_.lower[j] > -infinity) demands.push_back({lower_bound, j});
      if (problem_.upper[j] < infinity) demands.push_back({upper_bound, j});
    }
    for (int i = 0; i < std::ssize(instance_.rows); ++i) {
      if (instance_.rows[i].lower > -infinity || instance_.rows[i].upper < infinity) demands.push_back({row, i});
    }
    demands.push_back({objective_domain, 0});
    for (int j = 0; j < variables; ++j) {
      if (problem_.integer[j]) demands.push_back({integrality, j});
    }
    return demands;
  }

  [[nodiscard]] Demands within_certificate(Demands demands) {
    if (!formulation_.constructs.empty()) return demands;
    const ConicResult result = solve_conic(split_power_cones(problem_), budget_);
    if (result.kind != ConicResult::Kind::infeasible) return demands;
    const double noise = 1e-7 * largest_magnitude(result.row_duals);
    std::erase_if(demands, [&](const Demand& d) {
      return d.kind == Demand::Kind::integrality ||
             (d.kind == Demand::Kind::row && std::abs(result.row_duals[d.index]) < noise);
    });
    return demands;
  }

  /// An atom's cones carry its domain, so they stay only while something that is demanded uses the atom.
  [[nodiscard]] ConicProblem restricted(const Demands& demands) const {
    ConicProblem part;
    for (int j = 0; j < problem_.variable_count(); ++j) {
      part.add_variable(j < static_cast<int>(instance_.variable_count()) ? -infinity : problem_.lower[j]);
    }
    std::vector<int> roots;
    for (const auto [kind, k] : demands) {
      if (kind == Demand::Kind::lower_bound) part.lower[k] = problem_.lower[k];
      if (kind == Demand::Kind::upper_bound) part.upper[k] = problem_.upper[k];
      if (kind == Demand::Kind::integrality) part.integer[k] = true;
      if (kind == Demand::Kind::row) part.add_row(problem_.rows[k], problem_.row_lower[k], problem_.row_upper[k]);
      if (kind == Demand::Kind::row || kind == Demand::Kind::objective_domain)
        roots.push_back(kind == Demand::Kind::row ? k : Formulation::objective_row);
    }
    for (const AtomForm* atom : formulation_.atoms_under(roots)) {
      for (int i = atom->first_row; i < atom->end_row; ++i)
        part.add_row(problem_.rows[i], problem_.row_lower[i], problem_.row_upper[i]);
      for (const Cone& cone : std::span(problem_.cones).subspan(atom->first_cone, atom->end_cone - atom->first_cone)) {
        std::vector<Affine> members;
        for (int k = 0; k < cone.size; ++k) members.push_back(problem_.member(cone.first + k));
        part.add_cone(cone.kind, std::move(members), cone.weights);
      }
    }
    return part;
  }

  /// A big M carries the bounds that it came from, so discrete constructs are formulated again without the others.
  [[nodiscard]] ConicProblem reformulated(const Demands& demands) const {
    Instance part = instance_;
    std::ranges::fill(part.lower, -infinity);
    std::ranges::fill(part.upper, infinity);
    part.integer.assign(part.integer.size(), false);
    std::ranges::fill(part.rows, Row{Ref(), -infinity, infinity});
    part.objective = Ref();
    for (const auto [kind, k] : demands) {
      if (kind == Demand::Kind::lower_bound) part.lower[k] = instance_.lower[k];
      if (kind == Demand::Kind::upper_bound) part.upper[k] = instance_.upper[k];
      if (kind == Demand::Kind::integrality) part.integer[k] = true;
      if (kind == Demand::Kind::row) part.rows[k] = instance_.rows[k];
      if (kind == Demand::Kind::objective_domain) part.objective = instance_.objective;
    }
    ConicProblem problem = formulate(part, formulation_.settings).problem;
    std::ranges::fill(problem.cost, 0);
    return problem;
  }

  /// What is not settled counts as feasible, which keeps the result infeasible but perhaps not minimal.
  bool is_infeasible(const Demands& demands) {
    // Without their bounds, integers can be searched for ever.
    constexpr std::int64_t most_nodes = 50000;
    Status status = Status::time_limit;
    try {
      if (!budget_.exhausted()) {
        status = solve(formulation_.constructs.empty() ? restricted(demands) : reformulated(demands),
                       {.deadline = budget_.deadline(), .node_limit = most_nodes, .duals = false}, hooks_)
                     .status;
      }
    } catch (const InputError&) {
      return false;  // What is left out is needed for the rest to have a formulation at all.
    }
    if (status > Status::unbounded) is_minimal_ = false;
    return status == Status::infeasible;
  }

  /// The part of the candidates that is needed beside `kept`, given that all of them together are infeasible.
  Demands filter(Demands& kept, std::span<const Demand> candidates, bool kept_has_grown) {
    if (kept_has_grown && is_infeasible(kept)) return {};
    if (candidates.size() <= 1) return {candidates.begin(), candidates.end()};
    const std::size_t size = kept.size();
    const auto early = candidates.first(candidates.size() / 2);
    kept.insert(kept.end(), early.begin(), early.end());
    Demands needed = filter(kept, candidates.subspan(early.size()), true);
    kept.resize(size);
    kept.insert(kept.end(), needed.begin(), needed.end());
    const Demands also = filter(kept, early, !needed.empty());
    kept.resize(size);
    needed.insert(needed.end(), also.begin(), also.end());
    return needed;
  }

  const Instance& instance_;
  const Formulation& formulation_;
  const ConicProblem& problem_;
  Budget budget_;
  Hooks hooks_;
  bool is_minimal_ = true;
};

}  // namespace

Conflict find_conflict(const Instance& instance, const Formulation& formulation, Deadline deadline,
                       const std::atomic<bool>* interrupt) {
  return ConflictFinder(instance, formulation, deadline, interrupt).run();
}

}  // namespace conifer
