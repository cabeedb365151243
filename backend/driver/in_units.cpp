#include "backend/driver/in_units.hpp"

#include <algorithm>

#include <map>
#include "backend/search/state.hpp"
#include "dcp/conic/accurate_sum.hpp"

namespace conifer {
namespace {

void scale_values(SearchState& state, double factor) {
  for (double* value : {&state.bound, &state.value, &state.frontier.closed_bound}) *value *= factor;
  for (PooledPoint& point : state.pool) point.objective *= factor;
  for (Node& node : state.frontier.open) {
    node.bound *= factor;
    node.parent_bound *= factor;
  }
  for (Pseudocost& pseudocost : state.frontier.knowledge.pseudocosts) pseudocost.history.gains *= factor;
  if (!state.restatement) return;
  for (double& cost : state.restatement->problem.cost) cost *= factor;
  state.restatement->problem.offset *= factor;
}

void map_points(SearchState& state, const std::function<std::vector<double>(Point)>& map) {
  if (state.value < infinity) state.x = map(state.x);
  for (PooledPoint& point : state.pool) point.x = map(point.x);
}

bool is_same_map(const Undo& a, const Undo& b) {
  const auto is_same_step = [](const Undo::Step& s, const Undo::Step& t) {
    return s.column == t.column && s.value.terms == t.value.terms && s.value.constant == t.value.constant;
  };
  return a.kept == b.kept && std::ranges::equal(a.steps, b.steps, is_same_step);
}

/// A stored state knows nothing of units: the change of variables is its first reduction.
SearchState given_state(SearchState state, const ScaledProblem& scaled) {
  scale_values(state, scaled.objective_unit());
  map_points(state, [&](Point y) { return scaled.given_point(y); });
  if (state.restatement && scaled.changes_variables())
    state.restatement->undos.insert(state.restatement->undos.begin(), scaled.to_given());
  return state;
}

SearchState own_state(SearchState state, const ScaledProblem& scaled) {
  scale_values(state, 1 / scaled.objective_unit());
  map_points(state, [&](Point x) { return scaled.own_point(x); });
  if (!state.restatement || !scaled.changes_variables()) return state;
  std::vector<Undo>& undos = state.restatement->undos;
  if (!undos.empty() && is_same_map(undos[0], scaled.to_given())) {
    undos.erase(undos.begin());
  } else {
    undos.insert(undos.begin(), scaled.to_own());
  }
  return state;
}

double accurate_objective(const ConicProblem& problem, Point x) {
  AccurateSum sum(problem.offset);
  for (int j = 0; j < problem.variable_count(); ++j) sum.add(problem.cost[j], x[j]);
  return sum.value();
}

Affine substituted(const Affine& form, const std::vector<Affine>& values) {
  Affine result = Affine::number(form.constant);
  std::map<int, double> terms;
  for (const auto [j, coefficient] : form.terms) {
    result.constant += coefficient * values[j].constant;
    for (const auto [k, factor] : values[j].terms) terms[k] += coefficient * factor;
  }
  for (const auto& [k, coefficient] : terms) {
    if (coefficient != 0) result.terms.push_back({k, coefficient});
  }
  return result;
}

Hooks own_hooks(const Hooks& given, const ScaledProblem& scaled) {
  Hooks own = given;
  if (scaled.is_rebased()) own.basis.clear();
  own.appraise = [&](Point y) -> std::optional<double> {
    if (scaled.crosses_far_bound(y)) throw FarBoundCrossed();
    const std::vector<double> x = scaled.given_point(y);
    if (!scaled.accepts(x)) return std::nullopt;
    const std::optional<double> value = given.appraise ? given.appraise(x) : accurate_objective(scaled.given(), x);
    return value ? std::optional(*value / scaled.objective_unit()) : std::nullopt;
  };
  if (given.separate)
    own.separate = [&, values = scaled.given_variables()](Point y, bool wants_new) {
      std::vector<Affine> forms = given.separate(scaled.given_point(y), wants_new);
      for (Affine& form : forms) form = substituted(form, values);
      return forms;
    };
  if (given.proposal)
    own.proposal = [&] {
      const std::vector<double> x = given.proposal();
      return x.empty() ? x : scaled.own_point(x);
    };
  if (given.progress)
    own.progress = [&](Progress progress, bool improved) {
      scaled.restore(progress);
      given.progress(progress, improved);
    };
  if (given.improved)
    own.improved = [&](Solution solution) {
      scaled.restore(solution);
      given.improved(solution);
    };
  if (given.save)
    own.save = [&](const SearchState& state, bool is_last) { given.save(given_state(state, scaled), is_last); };
  for (std::vector<double>* point : {&own.start, &own.known_solution}) {
    if (!point->empty()) *point = scaled.own_point(*point);
  }
  return own;
}

}  // namespace

Solution solve_in_units(const ScaledProblem& scaled, const Task& task, const Solver& solver) {
  Settings settings = task.settings;
  settings.absolute_gap = std::max(settings.absolute_gap / scaled.objective_unit(), scaled.objective_error());
  settings.objective_size = scaled.objective_term();
  settings.objective_unit *= scaled.objective_unit();
  if (scaled.defeats_interior_points(task.budget)) {
    task.hooks.say("Some columns are nearly dependent, so only the LP is trusted with bounds.");
    settings.method = Method::separation;
    settings.duals = false;
  }
  Hooks hooks = own_hooks(task.hooks, scaled);
  std::optional<SearchState> resumed;
  if (hooks.resume != nullptr) hooks.resume = &resumed.emplace(own_state(*hooks.resume, scaled));
  Solution solution = solver(scaled.problem(), {settings, hooks, task.budget});
  scaled.restore(solution);
  return solution;
}

}  // namespace conifer
