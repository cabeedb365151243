#include "backend/cuts/disjunctions.hpp"

#include <algorithm>
#include <bit>
#include <set>

#include "dcp/conic/violation.hpp"

namespace conifer {
namespace {

/// A hull has a copy of the variables and rows for each case. Beyond these sizes its LP costs about as much as the
/// problem's.
constexpr std::size_t most_binaries_of_a_row = 3;
constexpr std::size_t most_cases = 10;
constexpr std::size_t longest_local_row = 12;
constexpr std::size_t most_local_variables = 60;
constexpr std::size_t most_local_rows = 120;
constexpr double work_per_local_entry = 0.01;

class DisjunctionFinder {
 public:
  explicit DisjunctionFinder(const CutContext& context) : context_(context), uses_(context.lp.column_count()) {
    const ConicProblem& problem = context.problem;
    for (int i = 0; i < problem.rows.size(); ++i)
      take({{problem.rows[i].begin(), problem.rows[i].end()}, problem.row_lower[i], problem.row_upper[i]});
    for (int i = 0; i < context.lp.row_count(); ++i) {
      if (const LpRow& row = *context.lp.row(i); !row.is_in_units && !row.rests_on_integers) take(row);
    }
  }

  std::vector<Disjunction> find() {
    std::set<std::vector<int>> groups;
    for (const LpRow& row : rows_) {
      std::vector<int> binaries = binaries_of(row);
      const bool is_switched = binaries.size() < row.entries.size() && binaries.size() <= most_binaries_of_a_row;
      if (!binaries.empty() && (is_switched || chooses_one(row, binaries.size()))) groups.insert(std::move(binaries));
    }
    std::vector<Disjunction> found;
    std::vector<std::vector<int>> holders(uses_.size());
    std::vector<std::vector<int>> largest_first(groups.begin(), groups.end());
    std::ranges::stable_sort(largest_first, std::greater(), &std::vector<int>::size);
    for (const std::vector<int>& binaries : largest_first) {
      const auto contains_it = [&](int k) { return std::ranges::includes(found[k].binaries, binaries); };
      if (std::ranges::any_of(holders[binaries[0]], contains_it)) continue;
      std::optional<Disjunction> own = around(binaries);
      if (!own) continue;
      for (const int j : binaries) holders[j].push_back(static_cast<int>(found.size()));
      found.push_back(std::move(*own));
    }
    return found;
  }

 private:
  void take(LpRow row) {
    if (row.entries.size() > longest_local_row) return;
    for (const Entry& entry : row.entries) uses_[entry.index].push_back(static_cast<int>(rows_.size()));
    rows_.push_back(std::move(row));
  }

  [[nodiscard]] std::vector<int> binaries_of(const LpRow& row) const {
    std::vector<int> binaries;
    for (const Entry& entry : row.entries) {
      if (context_.is_binary(entry.index)) binaries.push_back(entry.index);
    }
    return binaries;
  }

  static bool chooses_one(const LpRow& row, std::size_t binaries) {
    const double size = row.entries[0].value;
    return binaries == row.entries.size() && binaries < most_cases && (size > 0 ? row.upper : row.lower) == size &&
           std::ranges::all_of(row.entries, [&](const Entry& entry) { return entry.value == size; });
  }

  /// The rows of some columns that have no binary but these.
  std::vector<int> rows_near(const std::set<int>& columns, const std::vector<int>& binaries) {
    std::vector<int> near;
    for (const int j : columns) near.insert(near.end(), uses_[j].begin(), uses_[j].end());
    context_.lp.budget().spend(work_per_local_entry * static_cast<double>(near.size() * longest_local_row));
    std::ranges::sort(near);
    near.erase(std::unique(near.begin(), near.end()), near.end());
    std::erase_if(near, [&](int i) {
      return std::ranges::any_of(rows_[i].entries, [&](const Entry& entry) {
        return context_.is_binary(entry.index) && !std::ranges::binary_search(binaries, entry.index);
      });
    });
    return near;
  }

  std::optional<Disjunction> around(const std::vector<int>& binaries) {
    Disjunction own{binaries, {}, {}, {}};
    std::set<int> core(binaries.begin(), binaries.end());
    const std::vector<int> switched = rows_near(core, binaries);
    int relations = 0;
    for (const int i : switched) {
      for (const Entry& entry : rows_[i].entries) core.insert(entry.index);
      relations +=
          static_cast<int>(rows_[i].entries.size() > binaries_of(rows_[i]).size() + (binaries.size() > 1 ? 0 : 1));
    }
    // Bounds by one binary are their own hull.
    if (relations == 0 || core.size() > most_local_variables || switched.size() > most_local_rows) return std::nullopt;
    std::set<int> all = core;
    for (const int i : switched) own.rows.push_back(rows_[i]);
    for (const int i : rows_near(core, binaries)) {
      const std::vector<Entry>& entries = rows_[i].entries;
      const auto inside =
          std::ranges::count_if(entries, [&](const Entry& entry) { return core.contains(entry.index); });
      if (inside < 2 || inside + 1 < std::ssize(entries) || std::ranges::binary_search(switched, i)) continue;
      if (own.rows.size() == most_local_rows || all.size() == most_local_variables) break;
      own.rows.push_back(rows_[i]);
      for (const Entry& entry : entries) all.insert(entry.index);
    }
    std::ranges::set_difference(all, binaries, std::back_inserter(own.variables));
    for (unsigned values = 0; values < 1U << binaries.size(); ++values) {
      if (std::ranges::all_of(own.rows, [&](const LpRow& row) { return allows(row, binaries, values); }))
        own.cases.push_back(values);
    }
    return own.cases.size() >= 2 && own.cases.size() <= most_cases ? std::optional(std::move(own)) : std::nullopt;
  }

  /// A row with other variables is left to the hull.
  static bool allows(const LpRow& row, const std::vector<int>& binaries, unsigned values) {
    double sum = 0;
    for (const auto [j, coefficient] : row.entries) {
      const auto at = std::ranges::find(binaries, j);
      if (at == binaries.end()) return true;
      sum += (values >> static_cast<unsigned>(at - binaries.begin()) & 1U) != 0 ? coefficient : 0;
    }
    return sum >= row.lower - feasibility_tolerance && sum <= row.upper + feasibility_tolerance;
  }

  const CutContext& context_;
  std::vector<LpRow> rows_;
  std::vector<std::vector<int>> uses_;  ///< By column.
};

}  // namespace

std::vector<Disjunction> find_disjunctions(const CutContext& context) { return DisjunctionFinder(context).find(); }

}  // namespace conifer
