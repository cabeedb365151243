#include "backend/units/chains.hpp"

#include <algorithm>
#include <cmath>

#include "backend/units/quantile.hpp"

namespace conifer {
namespace {

/// Sizes that are off by fewer binary digits than this still serve.
constexpr double harmless_drift = 6;
/// A trend is gradual if it is so many times its largest step.
constexpr double steps_of_a_trend = 2.5;
/// Coefficients that change the sizes by fewer digits a level are growth or decay, which inputs are there to offset.
/// Steeper ones are changes of units.
constexpr double steep_rise = 1.5;
constexpr std::size_t shortest_chain = 5;

using Levels = std::vector<std::vector<int>>;

double spread_of(const std::vector<double>& values) { return std::ranges::max(values) - std::ranges::min(values); }

/// Continuous variables are neighbours if they share an equation.
class EquationGraph {
 public:
  explicit EquationGraph(const View& view) : level_(view.origin.size(), -1) {
    const ConicProblem& problem = view.problem;
    for (int i = 0; i < problem.rows.size(); ++i) {
      if (problem.row_lower[i] != problem.row_upper[i]) continue;
      std::vector<Entry> row(problem.rows[i].begin(), problem.rows[i].end());
      std::erase_if(row, [&](const Entry& e) { return problem.integer[e.index] || view.box.pins(e.index); });
      rows_.append(row);
    }
    columns_ = rows_.transposed(problem.variable_count());
    last_walk_.resize(rows_.size());
  }

  [[nodiscard]] bool is_new(int column) const { return level_[column] < 0 && !columns_[column].empty(); }

  /// The variables by their distance from one that is furthest from `start`.
  Levels levels_from_an_end(int start) {
    const Levels first = walk(start);
    if (2 * first.size() < shortest_chain) return {};
    for (const std::vector<int>& level : first) {
      for (const int j : level) level_[j] = -1;
    }
    return walk(first.back()[0]);
  }

  /// By how many digits the sizes rise into a level, if the largest terms on both sides of its equations balance.
  [[nodiscard]] double rise_into(const std::vector<int>& level) const {
    std::vector<double> rises;
    for (const int j : level) {
      const int row =
          std::ranges::max(columns_[j], {}, [&](const Entry& use) { return pull_of(use, level_[j]); }).index;
      double before = 0;
      double after = 0;
      for (const auto [k, value] : rows_[row].first(std::min(rows_[row].size(), sampled_terms))) {
        double& side = level_[k] < level_[j] ? before : after;
        side = std::max(side, std::abs(value));
      }
      if (before > 0 && after > 0) rises.push_back(std::log2(before / after));
    }
    return rises.empty() ? 0 : quantile(rises, 0.5);
  }

 private:
  /// So many terms stand for a long equation.
  static constexpr std::size_t sampled_terms = 64;

  /// The size of a coefficient, if its equation reaches back before a level.
  [[nodiscard]] double pull_of(const Entry& use, int level) const {
    return row_level_[use.index] < level ? std::abs(use.value) : 0;
  }

  Levels walk(int start) {
    ++walks_;
    row_level_.resize(rows_.size());
    level_[start] = 0;
    Levels levels{{start}};
    while (true) {
      std::vector<int> next;
      for (const int j : levels.back()) {
        for (const Entry& use : columns_[j]) {
          if (last_walk_[use.index] == walks_) continue;
          last_walk_[use.index] = walks_;
          row_level_[use.index] = level_[j];
          for (const Entry& term : rows_[use.index]) {
            if (level_[term.index] >= 0) continue;
            level_[term.index] = level_[j] + 1;
            next.push_back(term.index);
          }
        }
      }
      if (next.empty()) return levels;
      levels.push_back(std::move(next));
    }
  }

  SparseRows rows_;
  SparseRows columns_;
  std::vector<int> level_;
  std::vector<int> row_level_;
  std::vector<int> last_walk_;  ///< That passed through each row.
  int walks_ = 0;
};

bool drifts(const EquationGraph& graph, const Levels& levels, Point logarithms) {
  if (levels.size() < shortest_chain) return false;
  std::vector<double> medians;
  std::vector<double> steps;
  for (const std::vector<int>& level : std::span(levels).subspan(1)) {
    std::vector<double> own;
    for (const int j : level) own.push_back(logarithms[j]);
    medians.push_back(quantile(own, 0.5));
    if (medians.size() > 1) steps.push_back(std::abs(medians.back() - medians[medians.size() - 2]));
  }
  // The ends of a chain are ragged, so its largest step is left out.
  std::ranges::sort(steps);
  const double trend = spread_of(medians);
  if (trend - steps.back() <= std::max(harmless_drift, (steps_of_a_trend - 1) * steps[steps.size() - 2])) return false;
  std::vector<double> unexplained{medians[0]};
  double risen = 0;
  for (std::size_t k = 1; k < medians.size(); ++k) {
    risen += graph.rise_into(levels[k + 1]);
    unexplained.push_back(medians[k] - risen);
  }
  if (std::abs(risen) < steep_rise * static_cast<double>(steps.size())) return true;
  return spread_of(unexplained) > std::max(harmless_drift, trend / 4);
}

}  // namespace

std::vector<std::vector<int>> find_drifting_chains(const View& view, Point logarithms) {
  EquationGraph graph(view);
  std::vector<std::vector<int>> chains;
  for (int j = 0; j < view.problem.variable_count(); ++j) {
    if (!graph.is_new(j)) continue;
    const Levels levels = graph.levels_from_an_end(j);
    if (!drifts(graph, levels, logarithms)) continue;
    std::vector<int>& chain = chains.emplace_back();
    for (const std::vector<int>& level : levels) chain.insert(chain.end(), level.begin(), level.end());
  }
  return chains;
}

}  // namespace conifer
