#include "backend/search/state.hpp"

#include <unordered_set>

#include "dcp/conic/defects.hpp"

namespace conifer {
namespace {

bool is_below(int index, std::size_t count) { return index >= 0 && static_cast<std::size_t>(index) < count; }

/// Whether it can restore a point with so many values.
bool fits(const Undo& undo, std::size_t size) {
  const std::size_t all = undo.kept.size() + undo.steps.size();
  const auto is_column = [&](int j) { return is_below(j, all); };
  const auto is_form = [&](const Affine& form) { return std::ranges::all_of(form.terms, is_column, &Entry::index); };
  const auto is_step = [&](const Undo::Step& step) {
    return is_column(step.column) && is_form(step.value) && std::ranges::all_of(step.squares, is_form) &&
           step.range.lower <= step.range.upper;
  };
  return undo.kept.size() <= size && is_below(undo.original_size, all + 1) &&
         std::ranges::all_of(undo.kept, is_column) && std::ranges::all_of(undo.steps, is_step);
}

bool fits(const Frontier& frontier, const ConicProblem& problem) {
  constexpr int most_observations = 1 << 30;
  const auto is_column = [&](int j) { return is_below(j, problem.cost.size()); };
  const auto is_change = [&](const BoundChange& change) {
    return is_column(change.column) && std::isfinite(change.value);
  };
  std::unordered_set<const Path*> seen{nullptr};
  for (const Node& node : frontier.open) {
    if (node.start || !is_below(node.depth, most_observations) || (node.branch && !is_change(*node.branch)))
      return false;
    for (const Path* path = node.path.get(); seen.insert(path).second; path = path->parent.get()) {
      if (!std::ranges::all_of(path->changes, is_change) || (path->changes.empty() && problem.sets.empty()))
        return false;
    }
  }
  const auto is_pseudocost = [&](const Pseudocost& own) {
    return is_column(own.column) && own.history.count >= 0 && own.history.branchings >= 0 &&
           std::min({own.history.gains, own.history.inferences, own.history.closings}) >= 0 &&
           std::isfinite(own.history.gains + own.history.inferences + own.history.closings);
  };
  const auto is_cut = [&](const LpRow& cut) {
    return !cut.entries.empty() && is_sparse_row(cut.entries, problem.variable_count()) && std::isfinite(cut.lower) &&
           cut.upper == infinity && cut.emphasis > 0 && std::isfinite(cut.emphasis);
  };
  const Knowledge& knowledge = frontier.knowledge;
  return std::ranges::all_of(knowledge.bounds, is_change) &&
         std::ranges::all_of(knowledge.pseudocosts, is_pseudocost) && std::ranges::all_of(knowledge.cuts, is_cut);
}

}  // namespace

SearchState state_of(const Solution& solution, const ConicProblem& problem, const Settings& settings) {
  const double sense = problem.maximize ? -1 : 1;
  return {
      .gap = settings.gap,
      .nodes = solution.nodes,
      .bound = solution.status == Status::infeasible ? infinity : sense * solution.bound.value_or(-sense * infinity),
      .value = solution.objective ? sense * *solution.objective : infinity,
      .x = solution.x,
      .pool = solution.pool};
}

std::optional<std::string> defect_of(const SearchState& state, const ConicProblem& original) {
  const auto is_point = [&](Point x) { return x.size() == original.cost.size() && largest_magnitude(x) < infinity; };
  if ((state.value < infinity && !is_point(state.x)) || !std::ranges::all_of(state.pool, is_point, &PooledPoint::x))
    return "a solution does not fit the problem";
  if (state.nodes < 0 || state.nodes > std::numeric_limits<std::int64_t>::max() / 4)
    return "its count of nodes is absurd";
  if (!state.restatement) return std::nullopt;
  const auto& [problem, undos, method, uses_active_set] = *state.restatement;
  if (std::optional<std::string> defect = defect_of(problem)) return defect;
  if (problem.maximize || method <= Method::automatic || method > Method::conic) return "its method is unknown";
  std::size_t size = problem.cost.size();
  for (auto undo = undos.rbegin(); undo != undos.rend(); size = (undo++)->original_size) {
    if (!fits(*undo, size)) return "a reduction does not fit the problem";
  }
  if (size != original.cost.size() || (!state.restated_x.empty() && state.restated_x.size() != problem.cost.size()))
    return "the reductions do not lead back to the problem";
  if (!fits(state.frontier, problem)) return "the tree does not fit the problem";
  return std::nullopt;
}

}  // namespace conifer
