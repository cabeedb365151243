#include "backend/relaxation/on_off/groups/grouping.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// The factor by which the second column is the first, or 0 if there is none.
double parallel_factor(Entries first, Entries second) {
  const double factor = second[0].value / first[0].value;
  const auto agrees = [&](const Entry& a, const Entry& b) {
    return a.index == b.index && std::abs(factor * a.value - b.value) <= tolerance::noise * std::abs(b.value);
  };
  return std::ranges::equal(first, second, agrees) ? factor : 0;
}

class Grouper {
 public:
  Grouper(const ConicProblem& problem, const std::vector<bool>& is_row_left_out)
      : problem_(problem), rows_of_(problem.variable_count()), is_row_taken_(is_row_left_out) {
    result_.group_of.assign(problem.variable_count(), -1);
    for (int i = 0; i < problem.rows.size(); ++i) {
      if (is_row_taken_[i] || problem.rows[i].size() > most_continuous_in_a_group + most_binaries_in_a_group) continue;
      for (const Entry& entry : problem.rows[i]) rows_of_[entry.index].push_back(i);
    }
  }

  Grouping run(const SparseRows& forms, const std::vector<bool>& is_column_left_out) {
    start_at_forms(forms.transposed(problem_.variable_count()));
    grow(0, false);
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (is_column_left_out[j] || result_.group_of[j] >= 0 || problem_.is_binary(j)) continue;
      grow(start({{j, 1}}), false);
    }
    // Rows over binaries alone come last, or one asset would take the switch of another.
    grow(0, true);
    for (int j = 0; j < problem_.variable_count(); ++j) {
      if (!is_column_left_out[j] && result_.group_of[j] < 0) start({{j, 1}});
    }
    for (int i = 0; i < problem_.rows.size(); ++i) {
      if (!is_row_taken_[i]) copy_switch(i);
      if (!is_row_taken_[i]) result_.shared_rows.push_back(i);
    }
    return std::move(result_);
  }

 private:
  void join(int group, int column) {
    result_.group_of[column] = group;
    Grouping::Group& own = result_.groups[group];
    (problem_.is_binary(column) ? own.binaries : own.others).push_back(column);
  }

  /// Returns the new group.
  int start(const std::vector<Entry>& lead) {
    const int group = static_cast<int>(result_.groups.size());
    result_.groups.push_back({lead});
    for (const Entry& entry : lead) join(group, entry.index);
    return group;
  }

  void start_at_forms(const SparseRows& columns) {
    // Only columns that agree in their length, their first and last rows, and about in the ratio there can be parallel.
    std::map<std::tuple<std::size_t, int, int, float>, std::vector<int>> alike;
    const auto likeness = [](Entries it) {
      return std::tuple(it.size(), it.front().index, it.back().index,
                        static_cast<float>(it.back().value / it[0].value));
    };
    for (int j = 0; j < columns.size(); ++j) {
      if (!columns[j].empty() && !problem_.integer[j]) alike[likeness(columns[j])].push_back(j);
    }
    for (int j = 0; j < columns.size(); ++j) {
      if (columns[j].empty() || result_.group_of[j] >= 0) continue;
      std::vector<Entry> lead{{j, 1}};
      const std::vector<int>& others = alike[likeness(columns[j])];
      const bool may_join = !problem_.integer[j] && others.size() < most_continuous_in_a_group;
      for (const int k : may_join ? std::span(others) : std::span<const int>()) {
        const double factor = k > j && result_.group_of[k] < 0 ? parallel_factor(columns[j], columns[k]) : 0;
        if (factor != 0) lead.push_back({k, factor});
      }
      start(lead);
    }
  }

  /// The groups from `first` on take rows in rounds, so that a column goes to the nearest of them.
  void grow(int first, bool takes_binary_rows) {
    for (bool has_grown = true; has_grown;) {
      has_grown = false;
      for (int group = first; group < std::ssize(result_.groups); ++group) {
        const std::size_t before = result_.groups[group].rows.size();
        std::vector<int> members = result_.groups[group].others;
        members.insert(members.end(), result_.groups[group].binaries.begin(), result_.groups[group].binaries.end());
        for (const int j : members) {
          for (const int row : rows_of_[j]) take_if_it_fits(group, row, takes_binary_rows);
        }
        has_grown = has_grown || result_.groups[group].rows.size() > before;
      }
    }
  }

  void take_if_it_fits(int group, int row, bool takes_binary_rows) {
    Grouping::Group& own = result_.groups[group];
    if (is_row_taken_[row] || own.rows.size() == most_rows_in_a_group) return;
    std::size_t binaries = own.binaries.size();
    std::size_t others = own.others.size();
    bool is_binary_row = true;
    for (const Entry& entry : problem_.rows[row]) {
      const int j = entry.index;
      is_binary_row = is_binary_row && problem_.is_binary(j);
      if (result_.group_of[j] == group) continue;
      // The tree changes the bounds of a general integer, and only a bound on the lead makes no new edges.
      if (result_.group_of[j] >= 0 || (problem_.integer[j] && !problem_.is_binary(j))) return;
      ++(problem_.is_binary(j) ? binaries : others);
    }
    if (binaries > most_binaries_in_a_group || others > most_continuous_in_a_group) return;
    if (is_binary_row && !takes_binary_rows) return;
    for (const Entry& entry : problem_.rows[row]) {
      if (result_.group_of[entry.index] < 0) join(group, entry.index);
    }
    own.rows.push_back(row);
    is_row_taken_[row] = true;
  }

  /// A binary may switch variables of many groups. Each of them gets a copy.
  void copy_switch(int row) {
    const Entries entries = problem_.rows[row];
    if (entries.size() != 2 || problem_.is_binary(entries[0].index) == problem_.is_binary(entries[1].index)) return;
    const bool is_first = problem_.is_binary(entries[0].index);
    const int binary = entries[is_first ? 0 : 1].index;
    Grouping::Group& own = result_.groups[result_.group_of[entries[is_first ? 1 : 0].index]];
    const bool is_new = std::ranges::count(own.binaries, binary) == 0;
    if (own.rows.size() == most_rows_in_a_group || (is_new && own.binaries.size() == most_binaries_in_a_group)) return;
    if (is_new) own.binaries.push_back(binary);
    own.rows.push_back(row);
    is_row_taken_[row] = true;
  }

  const ConicProblem& problem_;
  std::vector<std::vector<int>> rows_of_;  ///< For each column, the rows that are short enough for a group.
  std::vector<bool> is_row_taken_;
  Grouping result_;
};

}  // namespace

Grouping find_groups(const ConicProblem& problem, const SparseRows& forms, const std::vector<bool>& is_column_left_out,
                     const std::vector<bool>& is_row_left_out) {
  return Grouper(problem, is_row_left_out).run(forms, is_column_left_out);
}

}  // namespace conifer
