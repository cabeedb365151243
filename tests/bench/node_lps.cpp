// Records the tree of each problem file, and solves its node LPs again with each engine.
//
//   conifer_node_lps FILE...
//
// The LP has the rows that the search ended with. Each node gets its recorded bounds and cutoff, and starts from its
// parent's basis. The times include the proofs.

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "backend/methods/preparation.hpp"
#include "backend/search/tree.hpp"
#include "runtime/files/problem_files.hpp"

namespace conifer {
namespace {

struct NodeLp {
  int parent = -1;
  std::vector<Interval> integers = {};
  double cutoff = infinity;
};

struct Recording {
  ConicProblem columns;
  std::vector<RowHandle> rows;
  std::vector<int> integers;
  std::vector<NodeLp> nodes;
};

/// Turns the nodes of a search into their LPs. A node is known by the branches that lead to it.
class Recorder {
 public:
  Recorder(const ConicProblem& problem, Recording& recording) : domain_(problem, budget_), recording_(recording) {
    recording.integers = problem.integer_columns();
  }

  void note(const Node& node, double cutoff) {
    std::vector<std::tuple<int, bool, double>> branches;
    if (node.branch) domain_.apply(*node.branch);
    for (const Path* path = node.path.get(); path != nullptr; path = path->parent.get()) {
      for (const BoundChange& change : path->changes) domain_.apply(change);
      branches.emplace(branches.begin(), path->changes[0].column, path->changes[0].is_upper, path->changes[0].value);
    }
    const bool has_points = domain_.propagate();
    if (has_points) {
      const auto parent = numbers_.find(branches);
      NodeLp own{parent != numbers_.end() ? parent->second : -1, {}, cutoff};
      for (const int j : recording_.integers) own.integers.push_back({domain_.lower()[j], domain_.upper()[j]});
      if (node.branch) branches.emplace_back(node.branch->column, node.branch->is_upper, node.branch->value);
      numbers_[branches] = static_cast<int>(recording_.nodes.size());
      recording_.nodes.push_back(std::move(own));
    }
    domain_.undo(0);
  }

 private:
  Budget budget_;
  Domain domain_;
  Recording& recording_;
  std::map<std::vector<std::tuple<int, bool, double>>, int> numbers_;
};

Recording record_node_lps(const ConicProblem& problem) {
  const Settings settings{
      .node_limit = 2000, .method = Method::separation, .pieces = Pieces().without({Piece::restarts})};
  Hooks hooks;
  Budget budget(Deadline::after(5));
  Incumbent incumbent(problem, settings, hooks);
  Preparation prepared(problem, {settings, hooks, budget}, incumbent);
  Recording recording;
  if (prepared.is_infeasible() || !problem.sets.empty()) return recording;
  Recorder recorder(prepared.problem(), recording);
  hooks.visit = [&](const Node& node, double /*work*/, double cutoff) { recorder.note(node, cutoff); };
  Tree(prepared.problem(), prepared.relaxation(), incumbent, {{settings, hooks, budget}, prepared.known()}).run();
  if (recording.nodes.empty()) return recording;
  const std::unique_ptr<LinearProgram> lp = prepared.general_relaxation().copy_of_lp();
  for (int j = 0; j < lp->column_count(); ++j) recording.columns.add_variable(lp->lower()[j], lp->upper()[j]);
  recording.columns.cost.assign(lp->costs().begin(), lp->costs().end());
  recording.columns.offset = prepared.problem().offset;
  for (int i = 0; i < lp->row_count(); ++i) recording.rows.push_back(lp->row(i));
  return recording;
}

/// The mean microseconds of a node below the root.
double replay_node_lps(const Recording& recording, LpEngine engine) {
  Budget budget;
  LinearProgram lp(recording.columns, budget, engine);
  lp.add_rows(recording.rows);
  lp.rescale();
  std::vector<Basis> bases;
  Stopwatch clock;
  for (const NodeLp& node : recording.nodes) {
    if (node.parent >= 0 && node.parent + 1 != std::ssize(bases)) lp.set_basis(bases[node.parent]);
    for (std::size_t k = 0; k < node.integers.size(); ++k)
      lp.set_bounds(recording.integers[k], node.integers[k].lower, node.integers[k].upper);
    lp.solve(node.cutoff);
    bases.push_back(lp.basis());
    if (bases.size() == 1) clock = {};
  }
  return 1e6 * clock.elapsed() / static_cast<double>(bases.size() - 1);
}

void compare_engines(std::span<char*> paths) {
  constexpr std::size_t fewest_nodes = 50;
  double logarithms = 0;
  int trees = 0;
  for (const std::string path : paths) {
    const Recording recording = record_node_lps(read_problem_file(path).problem);
    if (recording.nodes.size() < fewest_nodes) continue;
    const double native = replay_node_lps(recording, LpEngine::native);
    const double glpk = replay_node_lps(recording, LpEngine::glpk);
    fmt::print("{:28.28} {:5} x {:5} {:5} nodes   native {:7.1f} us   glpk {:7.1f} us   {:5.2f}\n",
               path.substr(path.rfind('/') + 1), recording.rows.size(), recording.columns.variable_count(),
               recording.nodes.size(), native, glpk, glpk / native);
    logarithms += std::log(glpk / native);
    ++trees;
  }
  if (trees == 0) throw std::runtime_error("give .cbf, .mps or .lp files whose searches have trees");
  fmt::print("On {} trees the native engine is {:.2f} times as fast.\n", trees, std::exp(logarithms / trees));
}

}  // namespace
}  // namespace conifer

int main(int argc, char** argv) {
  try {
    conifer::compare_engines(std::span(argv, argc).subspan(1));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "conifer_node_lps: %s\n", error.what());
    return 2;
  }
}
