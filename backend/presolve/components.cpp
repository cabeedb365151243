#include "backend/presolve/components.hpp"

#include <algorithm>
#include <map>

#include "backend/core/partition.hpp"

namespace conifer {
namespace {

struct Component {
  ConicProblem problem;
  std::vector<int> columns;
};

std::vector<Component> split(const ConicProblem& problem) {
  Partition parts(problem.variable_count());
  const auto link = [&](Entries terms) {
    for (const Entry& term : terms) parts.unite(term.index, terms[0].index);
  };
  for (int i = 0; i < problem.rows.size(); ++i) link(problem.rows[i]);
  for (const Cone& cone : problem.cones) link(problem.terms_of(cone));
  for (const SpecialSet& set : problem.sets) {
    for (const int j : set.columns) parts.unite(j, set.columns[0]);
  }
  std::map<int, Component> components;
  std::vector<int> renumbered;
  for (int j = 0; j < problem.variable_count(); ++j) {
    Component& own = components[parts.find(j)];
    renumbered.push_back(own.problem.add_variable(problem.lower[j], problem.upper[j], problem.integer[j]));
    own.problem.cost.back() = problem.cost[j];
    own.columns.push_back(j);
  }
  if (components.size() < 2) return {};
  const auto owner = [&](Entries terms) -> ConicProblem& {
    return components[terms.empty() ? 0 : parts.find(terms[0].index)].problem;
  };
  const auto local = [&](Entries terms, double constant) {
    Affine form{{}, constant};
    for (const Entry& term : terms) form.terms.push_back({renumbered[term.index], term.value});
    return form;
  };
  for (int i = 0; i < problem.rows.size(); ++i)
    owner(problem.rows[i]).add_row(local(problem.rows[i], 0), problem.row_lower[i], problem.row_upper[i]);
  for (const Cone& cone : problem.cones) {
    std::vector<Affine> members;
    for (int k = cone.first; k < cone.first + cone.size; ++k)
      members.push_back(local(problem.members[k], problem.member_constant[k]));
    owner(problem.terms_of(cone)).add_cone(cone.kind, std::move(members), cone.weights);
  }
  for (SpecialSet set : problem.sets) {
    ConicProblem& own = components[parts.find(set.columns[0])].problem;
    for (int& j : set.columns) j = renumbered[j];
    own.sets.push_back(std::move(set));
  }
  std::vector<Component> result;
  for (auto& [name, component] : components) result.push_back(std::move(component));
  return result;
}

}  // namespace

std::optional<ConicProblem> fix_components(const ConicProblem& problem, const ComponentSolver& solve) {
  std::vector<Component> components = split(problem);
  if (components.empty()) return std::nullopt;
  std::ranges::stable_sort(components, {}, [](const Component& c) {
    return std::pair(c.problem.integer_count() + c.problem.sets.size(), c.columns.size());
  });
  components.pop_back();
  ConicProblem fixed = problem;
  for (const Component& component : components) {
    const std::vector<double> x = solve(component.problem);
    // The integers and the zeros of the sets are enough: the rest then costs no search, and is found with the main
    // part, to the same accuracy.
    for (std::size_t k = 0; k < x.size(); ++k) {
      if (component.problem.integer[k]) fixed.lower[component.columns[k]] = fixed.upper[component.columns[k]] = x[k];
    }
    for (const SpecialSet& set : x.empty() ? std::span<const SpecialSet>() : component.problem.sets) {
      for (const int k : set.columns) {
        const int j = component.columns[k];
        if (x[k] == 0 && fixed.lower[j] <= 0 && fixed.upper[j] >= 0) fixed.lower[j] = fixed.upper[j] = 0;
      }
    }
  }
  return fixed.lower != problem.lower || fixed.upper != problem.upper ? std::optional(std::move(fixed)) : std::nullopt;
}

}  // namespace conifer
