#include "runtime/explain/conflict.hpp"

#include <algorithm>

#include "backend/driver/solve.hpp"
#include "backend/interior/interior_point.hpp"
#include "backend/presolve/power_cones.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/explain/certificates.hpp"

namespace conifer {
namespace {

using Demands = std::vector<Demand>;

/// The filter ends after some seconds' work, with the conflict that it has then.
constexpr double most_filter_work = 1e7;
constexpr double work_per_filtered_variable = 2;

class ConflictFinder {
 public:
  ConflictFinder(const Instance& instance, const Formulation& formulation, Deadline deadline,
                 const std::atomic<bool>* interrupt)
      : instance_(instance), formulation_(formulation), problem_(formulation.problem), budget_(deadline, interrupt) {
    hooks_.interrupt = interrupt;
  }

  Conflict run() {
    Demands found = among_linear_rows();
    if (found.empty() || !is_infeasible(found)) {
      Demands candidates = within_certificate(all_demands());
      drop_whole_declarations(candidates);
      is_minimal_ = true;
      Demands kept;
      found = filter(kept, candidates, false);
    }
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

  [[nodiscard]] Settings settings() const {
    // Without their bounds, integers can be searched for ever.
    constexpr std::int64_t most_nodes = 50000;
    return {.deadline = budget_.deadline(), .node_limit = most_nodes, .duals = false};
  }

  [[nodiscard]] Demands among_linear_rows() const {
    ConicProblem linear;
    for (std::size_t j = 0; j < instance_.variable_count(); ++j)
      linear.add_variable(instance_.lower[j], instance_.upper[j]);
    for (const Row& row : instance_.rows) {
      const bool is_linear = instance_.graph->is_affine(row.body);
      const Sum sum = is_linear ? Sum(*instance_.graph, {row.body}) : Sum();
      Affine body = Affine::number(sum.offset);
      for (const Term& term : sum.terms) body.terms.push_back({static_cast<int>(term.ref.index()), term.coefficient});
      linear.add_row(std::move(body), is_linear ? row.lower : -infinity, is_linear ? row.upper : infinity);
    }
    return least_linear_conflict(linear, settings(), hooks_);
  }

  /// An interior point's certificate has every row that can take part. With one cut for each cone in its place, the LP
  /// finds a far smaller one.
  [[nodiscard]] Demands within_certificate(const Demands& all) {
    if (!formulation_.constructs.empty()) return all;
    ConicProblem outline = split_power_cones(problem_);
    const ConicResult result = solve_conic(outline, budget_);
    if (result.kind != ConicResult::Kind::infeasible) return all;
    for (const Cone& cone : outline.cones) {
      Affine cut;
      for (int k = cone.first; k < cone.first + cone.size; ++k) cut.add(outline.member(k), result.member_duals[k]);
      outline.add_row(std::move(cut), 0, infinity);
    }
    Demands least = least_linear_conflict(outline, settings(), hooks_);
    std::erase_if(least, [&](const Demand& d) {
      return std::cmp_greater_equal(d.index,
                                    d.kind == Demand::Kind::row ? instance_.rows.size() : instance_.variable_count());
    });
    std::stable_partition(least.begin(), least.end(), [](const Demand& d) { return d.kind != Demand::Kind::row; });
    if (!least.empty() && is_infeasible(least)) return least;
    const double noise = 1e-7 * largest_magnitude(result.row_duals);
    Demands used = all;
    std::erase_if(used, [&](const Demand& d) {
      return d.kind == Demand::Kind::integrality ||
             (d.kind == Demand::Kind::row && std::abs(result.row_duals[d.index]) < noise);
    });
    return used.size() < all.size() && is_infeasible(used) ? used : all;
  }

  /// One solve for each declaration with several members, so that what is left reads well even if the filter is cut
  /// short.
  void drop_whole_declarations(Demands& demands) {
    const auto drop = [&](Demand::Kind kind, const Family& family) {
      Demands rest = demands;
      const auto count = std::erase_if(
          rest, [&](const Demand& d) { return d.kind == kind && d.index - family.first < family.members->size(); });
      if (count > 1 && is_infeasible(rest)) demands = std::move(rest);
    };
    for (const Family& family : instance_.variables) drop(Demand::Kind::integrality, family);
    for (auto family = instance_.constraints.rbegin(); family != instance_.constraints.rend(); ++family)
      drop(Demand::Kind::row, *family);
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
    ConicProblem problem = formulate(restricted_instance(instance_, demands), formulation_.settings).problem;
    std::ranges::fill(problem.cost, 0);
    return problem;
  }

  /// What is not settled counts as feasible, which keeps the result infeasible but perhaps not minimal.
  bool is_infeasible(const Demands& demands) {
    Status status = Status::time_limit;
    try {
      if (!budget_.exhausted() && budget_.work() < most_filter_work) {
        const Solution solution =
            solve(formulation_.constructs.empty() ? restricted(demands) : reformulated(demands), settings(), hooks_);
        budget_.spend(1e6 * solution.work + work_per_filtered_variable * problem_.variable_count());
        status = solution.status;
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

Instance restricted_instance(Instance instance, std::span<const Demand> demands) {
  const Instance whole = instance;
  std::ranges::fill(instance.lower, -infinity);
  std::ranges::fill(instance.upper, infinity);
  instance.integer.assign(instance.integer.size(), false);
  std::ranges::fill(instance.rows, Row{Ref(), -infinity, infinity});
  instance.objective = Ref();
  for (const auto [kind, k] : demands) {
    if (kind == Demand::Kind::lower_bound) instance.lower[k] = whole.lower[k];
    if (kind == Demand::Kind::upper_bound) instance.upper[k] = whole.upper[k];
    if (kind == Demand::Kind::integrality) instance.integer[k] = true;
    if (kind == Demand::Kind::row) instance.rows[k] = whole.rows[k];
    if (kind == Demand::Kind::objective_domain) instance.objective = whole.objective;
  }
  return instance;
}

Conflict find_conflict(const Instance& instance, const Formulation& formulation, Deadline deadline,
                       const std::atomic<bool>* interrupt) {
  return ConflictFinder(instance, formulation, deadline, interrupt).run();
}

}  // namespace conifer
