#include "backend/interior/ldl/analysis.hpp"

#include <metis.h>

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <array>
#include <mutex>
#include <numeric>

namespace conifer::ldl {
namespace {

/// Dissection takes as long as all factorisations of a solve would with so many updates for each entry of the matrix.
constexpr double updates_that_pay_for_dissection = 5000;
constexpr double work_per_ordered_entry = 0.15;
constexpr int rows_between_clock_readings = 512;

std::vector<int> inverse_of(std::span<const int> permutation) {
  std::vector<int> inverse(permutation.size());
  for (int k = 0; k < std::ssize(permutation); ++k) inverse[permutation[k]] = k;
  return inverse;
}

/// Stores the pattern in an order, with each position once.
void arrange(std::span<const Position> pattern, std::vector<int> order, Analysis& to) {
  to.order = std::move(order);
  const int size = to.size();
  std::vector<std::size_t> ends(size + 1);
  for (const auto [row, column] : pattern) ++ends[std::max(to.order[row], to.order[column]) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::size_t> by_column(pattern.size());
  for (std::size_t k = 0; k < pattern.size(); ++k)
    by_column[ends[std::max(to.order[pattern[k].row], to.order[pattern[k].column])]++] = k;
  to.starts.assign(1, 0);
  to.rows.clear();
  to.rows.reserve(pattern.size() + size);
  to.slots.resize(pattern.size());
  // One past where each row was stored last.
  std::vector<std::size_t> stored(size);
  for (int j = 0; j < size; ++j) {
    const std::span<const std::size_t> own(by_column.data() + (j > 0 ? ends[j - 1] : 0), by_column.data() + ends[j]);
    const auto row_of = [&](std::size_t k) { return std::min(to.order[pattern[k].row], to.order[pattern[k].column]); };
    for (const std::size_t k : own) {
      const int i = row_of(k);
      if (i == j || stored[i] > to.starts.back()) continue;
      to.rows.push_back(i);
      stored[i] = to.rows.size();
    }
    to.rows.push_back(j);
    stored[j] = to.rows.size();
    for (const std::size_t k : own) to.slots[k] = stored[row_of(k)] - 1;
    to.starts.push_back(to.rows.size());
  }
}

/// Both triangles, with the diagonal.
Eigen::SparseMatrix<float> graph_of(const Analysis& given) {
  Eigen::SparseMatrix<float> graph(given.size(), given.size());
  int* starts = graph.outerIndexPtr();
  const auto for_each_entry = [&](const auto& visit) {
    for (int j = 0; j < given.size(); ++j) {
      for (std::size_t p = given.starts[j]; p < given.starts[j + 1]; ++p) {
        visit(given.rows[p], j);
        if (given.rows[p] != j) visit(j, given.rows[p]);
      }
    }
  };
  for_each_entry([&](int /*i*/, int j) { ++starts[j + 1]; });
  std::partial_sum(starts, starts + given.size() + 1, starts);
  graph.resizeNonZeros(starts[given.size()]);
  std::vector<int> next(starts, starts + given.size());
  for_each_entry([&](int i, int j) { graph.innerIndexPtr()[next[j]++] = i; });
  std::fill_n(graph.valuePtr(), graph.nonZeros(), 1);
  return graph;
}

std::vector<int> minimum_degree_order(Eigen::SparseMatrix<float> graph) {
  Eigen::AMDOrdering<int>::PermutationType permutation;
  if (graph.rows() > 0) Eigen::internal::minimum_degree_ordering(graph, permutation);
  return inverse_of({permutation.indices().data(), static_cast<std::size_t>(permutation.size())});
}

/// Empty if METIS fails.
std::vector<int> dissection_order(const Eigen::SparseMatrix<float>& graph) {
  std::vector<idx_t> starts{0};
  std::vector<idx_t> neighbours;
  for (int j = 0; j < graph.cols(); ++j) {
    std::copy_if(graph.innerIndexPtr() + graph.outerIndexPtr()[j], graph.innerIndexPtr() + graph.outerIndexPtr()[j + 1],
                 std::back_inserter(neighbours), [&](int i) { return i != j; });
    starts.push_back(static_cast<idx_t>(neighbours.size()));
  }
  auto size = static_cast<idx_t>(graph.cols());
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  // Rows of twenty times the mean degree go last.
  options[METIS_OPTION_PFACTOR] = 200;
  std::vector<idx_t> old_of_new(size);
  std::vector<idx_t> new_of_old(size);
  // It draws on the process's one random generator.
  static std::mutex one_at_a_time;
  const std::scoped_lock lock(one_at_a_time);
  const int code = METIS_NodeND(&size, starts.data(), neighbours.data(), nullptr, options.data(), old_of_new.data(),
                                new_of_old.data());
  return code == METIS_OK ? std::vector<int>(new_of_old.begin(), new_of_old.end()) : std::vector<int>();
}

/// Liu's method, which shortens the paths that it has walked.
void find_tree(Analysis& to) {
  to.parents.assign(to.size(), -1);
  std::vector<int> ancestors(to.size(), -1);
  for (int k = 0; k < to.size(); ++k) {
    for (std::size_t p = to.starts[k]; p + 1 < to.starts[k + 1]; ++p) {
      for (int i = to.rows[p]; i >= 0 && i < k; i = std::exchange(ancestors[i], k)) {
        if (ancestors[i] < 0) to.parents[i] = k;
      }
    }
  }
}

/// The new position of each node, such that each subtree is consecutive and children keep their order.
std::vector<int> postorder(std::span<const int> parents) {
  const int size = static_cast<int>(parents.size());
  std::vector<int> sizes(size, 1);
  for (int k = 0; k < size; ++k) {
    if (parents[k] >= 0) sizes[parents[k]] += sizes[k];
  }
  std::vector<int> places(size);
  std::vector<int> free_ends(size);
  for (int k = size - 1, free_end = size; k >= 0; --k) {
    int& end = parents[k] >= 0 ? free_ends[parents[k]] : free_end;
    places[k] = free_ends[k] = end - 1;
    end -= sizes[k];
  }
  return places;
}

/// Returns false if the budget runs out.
bool count_columns(Analysis& to, const Budget& budget) {
  to.counts.assign(to.size(), 0);
  std::vector<int> marks(to.size(), -1);
  for (int k = 0; k < to.size(); ++k) {
    if (k % rows_between_clock_readings == 0 && budget.exhausted()) return false;
    to.walk_row(k, marks, [&](int i) { ++to.counts[i]; });
  }
  for (const double count : to.counts) {
    to.nonzeros += count;
    to.updates += count * count;
  }
  return true;
}

std::optional<Analysis> analyse_in_order(std::span<const Position> pattern, std::vector<int> order, Budget& budget) {
  Analysis result;
  arrange(pattern, order, result);
  find_tree(result);
  const std::vector<int> places = postorder(result.parents);
  if (!std::ranges::is_sorted(places)) {
    for (int& place : order) place = places[place];
    arrange(pattern, std::move(order), result);
    find_tree(result);
  }
  const bool is_counted = count_columns(result, budget);
  return is_counted ? std::optional(std::move(result)) : std::nullopt;
}

}  // namespace

std::optional<Analysis> analyse(std::span<const Position> pattern, int size, Budget& budget) {
  std::vector<int> identity(size);
  std::iota(identity.begin(), identity.end(), 0);
  Analysis given;
  arrange(pattern, std::move(identity), given);
  const auto entries = static_cast<double>(given.rows.size());
  budget.spend(work_per_ordered_entry * entries);
  std::optional<Analysis> best = analyse_in_order(pattern, minimum_degree_order(graph_of(given)), budget);
  if (!best || best->updates <= updates_that_pay_for_dissection * entries || budget.exhausted()) return best;
  std::vector<int> order = dissection_order(graph_of(given));
  std::optional<Analysis> other = order.empty() ? std::nullopt : analyse_in_order(pattern, std::move(order), budget);
  return other && other->updates < best->updates ? std::move(other) : std::move(best);
}

}  // namespace conifer::ldl
