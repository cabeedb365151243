#include "backend/driver/search.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include <numeric>
#include "backend/methods/checkpoint_schedule.hpp"
#include "backend/methods/iterative.hpp"
#include "backend/methods/preparation.hpp"
#include "backend/parallel/team.hpp"
#include "backend/search/outside_advice.hpp"

namespace conifer {
namespace {

constexpr int most_restarts = 4;
/// A resumed tree with this many open nodes gets all its workers at once.
constexpr std::size_t nodes_of_a_long_search = 20;

/// The parent's settings, without its limits and without what serves only its caller.
Settings sub_search_settings(const Settings& parent) {
  Settings settings = parent;
  settings.node_limit = Settings().node_limit;
  settings.memory_limit = infinity;
  settings.threads = 1;
  settings.pool = 0;
  return settings;
}

/// A search on the side, with a limit on its work.
Solution sub_search(const ConicProblem& problem, const Settings& settings, const Hooks& hooks, const Task& task,
                    double work, double cutoff = infinity) {
  Budget budget = task.budget.allot(work);
  Solution solution = search(problem, {settings, hooks, budget}, cutoff);
  task.budget.spend(budget.work());
  return solution;
}

/// Fixes the integers that a start gives, and searches briefly for the rest.
std::vector<double> complete_start(const ConicProblem& problem, const Task& task) {
  constexpr std::int64_t nodes = 100;
  const ConicProblem fixed = with_integers_of(problem, task.hooks.start);
  if (fixed.lower == problem.lower && fixed.upper == problem.upper) return {};
  Hooks hooks;
  hooks.appraise = task.hooks.appraise;
  hooks.separate = task.hooks.separate;
  Settings settings = sub_search_settings(task.settings);
  settings.node_limit = nodes;
  return sub_search(fixed, settings, hooks, task, infinity).x;
}

std::vector<double> solve_component(const ConicProblem& part, const Task& task) {
  if (part.is_continuous()) return {};
  // The other parts may cancel this one's objective, so a relative gap is not enough.
  Settings settings = sub_search_settings(task.settings);
  settings.gap = settings.absolute_gap = 0;
  const Solution solution = sub_search(part, settings, {}, task, 1e6);
  const bool is_exact = solution.status == Status::optimal;
  return is_exact ? solution.x : std::vector<double>();
}

Solution search_neighbourhood(const ConicProblem& part, double cutoff, double work, const Task& task,
                              const Hooks& hooks) {
  constexpr std::int64_t nodes = 300;
  Settings settings = sub_search_settings(task.settings);
  settings.node_limit = nodes;
  settings.strengthen = Strengthen::none;
  // A point is all that is wanted, so the method is the quickest one.
  settings.method = Method::automatic;
  settings.pieces = settings.pieces.without({Piece::rens, Piece::rins, Piece::pump, Piece::swapping, Piece::restarts,
                                             Piece::symmetry, Piece::components, Piece::gomory, Piece::mutation,
                                             Piece::jumping, Piece::clause_search, Piece::dominated_columns});
  return sub_search(part, settings, hooks, task, work, cutoff);
}

/// For each variable of the prepared problem, its column as given, or -1 if presolve or strengthening has made it.
std::vector<int> given_columns(const Preparation& prepared, std::size_t given_size) {
  std::vector<int> columns(given_size);
  std::iota(columns.begin(), columns.end(), 0);
  for (const Undo& undo : prepared.restate().undos) {
    std::vector<int> kept;
    for (const int j : undo.kept)
      kept.push_back(j < std::min<std::ptrdiff_t>(undo.original_size, std::ssize(columns)) ? columns[j] : -1);
    columns = std::move(kept);
  }
  columns.resize(prepared.problem().variable_count(), -1);
  return columns;
}

/// A variable that was not given has the priority 0.
std::vector<double> priorities_after(const Preparation& prepared, Point given) {
  std::vector<double> priorities;
  for (const int j : given_columns(prepared, given.size())) priorities.push_back(j < 0 ? 0 : given[j]);
  return priorities;
}

/// Puts the caller's rows and points into the variables of a problem from which only fixed ones were taken.
void relay_advice(const Preparation& prepared, std::size_t given_size, const Hooks& hooks, TreeSetup& setup) {
  const int size = prepared.problem().variable_count();
  const std::vector<int> columns = given_columns(prepared, given_size);
  std::vector<int> positions(given_size, -1);
  for (int k = 0; k < size; ++k) {
    if (columns[k] >= 0) positions[columns[k]] = k;
  }
  setup.separate = [&prepared, &hooks, positions](Point y, bool wants_new) {
    const std::vector<double> x = prepared.restore(y);
    std::vector<Affine> forms = hooks.separate(x, wants_new);
    for (Affine& form : forms) {
      for (Entry& term : form.terms) {
        if (positions[term.index] < 0) form.constant += term.value * x[term.index];
        term.index = positions[term.index];
      }
      std::erase_if(form.terms, [](const Entry& term) { return term.index < 0; });
    }
    return forms;
  };
  if (!hooks.proposal) return;
  setup.proposal = [&hooks, positions, size] {
    const std::vector<double> x = hooks.proposal();
    std::vector<double> y(x.empty() ? 0 : size, std::nan(""));
    for (std::size_t j = 0; j < x.size(); ++j) {
      if (positions[j] >= 0) y[positions[j]] = x[j];
    }
    return y;
  };
}

/// With the searches on the side that a tree may ask for. It refers to its arguments.
TreeSetup tree_setup(const Preparation& prepared, Incumbent& incumbent, const Task& task) {
  TreeSetup setup{.task = task, .known = prepared.known()};
  if (!task.hooks.priorities.empty()) setup.priorities = priorities_after(prepared, task.hooks.priorities);
  setup.find_point = [&task](ConicProblem part) {
    Settings alone = task.settings;
    alone.threads = 1;
    return find_point(std::move(part), {alone, task.hooks, task.budget}).status;
  };
  if (task.hooks.separate) relay_advice(prepared, incumbent.original().variable_count(), task.hooks, setup);
  if (prepared.suits_sub_searches())
    setup.search = [&incumbent, &task, separate = setup.separate](const ConicProblem& part, double work) {
      // Where rows may be missing, only the incumbent can tell whether a point is one.
      Hooks hooks;
      hooks.separate = separate;
      if (separate)
        hooks.appraise = [&](Point x) { return incumbent.offer(x) ? std::optional(part.objective(x)) : std::nullopt; };
      return search_neighbourhood(part, incumbent.cutoff(), work, task, hooks);
    };
  return setup;
}

/// Searches on this thread for as long as that may be all it takes, and then with a team.
Solution grow(Tree& tree, const Preparation& prepared, Incumbent& incumbent, const Task& task) {
  CheckpointSchedule checkpoints(prepared, task);
  const auto save = [&](bool is_last) {
    checkpoints.begin();
    checkpoints.save(incumbent, tree.frontier(), tree.nodes(), tree.bound(), is_last);
  };
  const bool has_team = team_size(task) > 1;
  double team_due = infinity;
  const auto wants_team = [&] {
    if (!has_team || tree.open_count() < 2 || tree.wants_restart()) return false;
    team_due = std::min(team_due, task.budget.work() + task.settings.work_before_team);
    const bool may_start_over = tree.nears_restart() || (tree.may_regrow() && task.settings.work_before_team > 0);
    return task.budget.work() >= team_due && !may_start_over;
  };
  std::optional<Status> stopped;
  while (!(stopped = tree.advance([&] { return checkpoints.is_due() || wants_team(); })) && tree.has_work() &&
         !tree.wants_restart()) {
    if (checkpoints.is_due()) save(false);
    if (wants_team()) return search_as_team(tree, prepared, incumbent, task, checkpoints, tree_setup);
  }
  Solution solution = tree.conclude(stopped);
  if (checkpoints.is_on() && is_limit(solution.status)) save(true);
  return solution;
}

Solution end_without_tree(const Incumbent& incumbent, double bound, std::int64_t nodes) {
  Solution solution = incumbent.conclusion(std::nullopt, bound);
  solution.nodes = nodes;
  return solution;
}

/// `frontier` is where an earlier search of the prepared problem stood, if it had got past the root.
Solution search_prepared(Preparation& prepared, Incumbent& incumbent, const Task& given, std::int64_t nodes,
                         const Frontier* frontier = nullptr) {
  Settings settings = given.settings;
  // The limit is on the nodes of this run.
  settings.node_limit += std::min(nodes, std::numeric_limits<std::int64_t>::max() - settings.node_limit);
  if (frontier != nullptr && frontier->open.size() >= nodes_of_a_long_search) settings.work_before_team = 0;
  const Task task{settings, given.hooks, given.budget};
  std::deque<std::pair<ConicProblem, std::optional<Preparation>>> restarts;
  for (Preparation* current = &prepared;;) {
    if (std::ssize(restarts) == most_restarts) settings.pieces.set(Piece::restarts, false);
    TreeSetup setup = tree_setup(*current, incumbent, task);
    setup.earlier_nodes = nodes;
    if (current->policy().iterative)
      return solve_iteratively(current->problem(), current->general_relaxation(), incumbent, setup);
    Tree tree(current->problem(), current->relaxation(), incumbent, setup);
    if (frontier != nullptr) tree.take_up(*frontier);
    Solution solution = grow(tree, *current, incumbent, task);
    if (!tree.wants_restart()) return solution;
    nodes = solution.nodes;
    auto [remainder, excluded] = tree.remainder();
    incumbent.restart(excluded, incumbent.proven(tree.bound()));
    task.hooks.say("Restarting with what the search has fixed.");
    auto& [problem, next] = restarts.emplace_back(std::move(remainder), std::nullopt);
    current = &next.emplace(problem, *current);
    if (current->is_infeasible()) return end_without_tree(incumbent, infinity, nodes);
  }
}

Solution resume(const SearchState& state, Incumbent& incumbent, const Task& task) {
  Preparation prepared(*state.restatement, task, incumbent,
                       incumbent.value() < state.value ? std::vector<double>() : state.restated_x);
  const bool is_at_root = std::ranges::count(state.frontier.open, 0, &Node::depth) > 0;
  return search_prepared(prepared, incumbent, task, state.nodes, is_at_root ? nullptr : &state.frontier);
}

}  // namespace

Solution search(const ConicProblem& problem, const Task& task, double cutoff) {
  Incumbent incumbent(problem, task.settings, task.hooks);
  incumbent.demand_below(cutoff);
  if (const auto start = task.hooks.start.empty() ? std::vector<double>() : complete_start(problem, task);
      !start.empty() && incumbent.offer(start)) {
    task.hooks.say("The start was completed to an incumbent.");
  }
  const SearchState* earlier = task.hooks.resume;
  if (earlier != nullptr) {
    const bool has_tree = recall(*earlier, incumbent, task);
    if (incumbent.status_at(-infinity)) return end_without_tree(incumbent, -infinity, earlier->nodes);
    if (has_tree) return resume(*earlier, incumbent, task);
  }
  Preparation prepared(problem, task, incumbent, [&](const ConicProblem& part) { return solve_component(part, task); });
  if (prepared.is_infeasible())
    return incumbent.solution(incumbent.exists() ? Status::numerical_trouble : Status::infeasible, infinity);
  prepared.log_strengthening();
  return search_prepared(prepared, incumbent, task, earlier != nullptr ? earlier->nodes : 0);
}

Solution find_point(ConicProblem problem, const Task& task) {
  std::ranges::fill(problem.cost, 0);
  return search(problem, {task.settings, {}, task.budget});
}

void serve(Transport& coordinator) { serve_as_worker(coordinator, tree_setup); }

}  // namespace conifer
