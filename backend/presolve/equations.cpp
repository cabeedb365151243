#include <algorithm>

#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

/// A pivot smaller than this share of its row's largest coefficient would magnify errors too much.
constexpr double smallest_pivot = 1e-3;
/// An implied bound that misses a column's own by less than this is that bound.
constexpr double implied_bound_slack = 1e-12;
/// Among pivots of equal fill, a doubleton's column with fewer uses wins, and after that the larger pivot, which is the
/// safer.
constexpr double pivot_rank_per_use = 1e-3;
constexpr double pivot_rank_for_size = 1e-4;

bool is_whole(double value) { return value == std::round(value); }

/// Whether the column takes an integer value whenever the others in the equation do.
bool stays_integer(const Workspace& work, const Workspace::Row& row, double pivot) {
  return is_whole(row.lower / pivot) && std::all_of(row.terms.begin(), row.terms.end(), [&](const Entry& e) {
           return work.integer[e.index] && is_whole(e.value / pivot);
         });
}

/// Whether the column's bounds follow from the equation, or from its being a cone's head.
bool is_implied_free(Workspace& work, const Workspace::Row& row, const Activity& activity, const Entry& entry) {
  Interval implied = activity.implied(entry, row.lower, row.upper);
  for (const int index : work.rows_of(entry.index)) {
    const Workspace::Row& other = work.rows[index];
    if (other.cone < 0 || other.terms.size() != 1 ||
        !work.cones[other.cone].shape.is_nonnegative(work.position_in_cone(index)) || other.terms[0].value < 0)
      continue;
    implied.lower = std::max(implied.lower, -other.constant / other.terms[0].value);
  }
  return implied.lower >= work.lower[entry.index] - implied_bound_slack &&
         implied.upper <= work.upper[entry.index] + implied_bound_slack;
}

/// Whether a column is in a cone and tied to an integer. If that integer switches it off, strengthening needs it whole.
bool may_be_switched(Workspace& work, int column) {
  const auto has_integer = [&](int index) {
    const Workspace::Row& row = work.rows[index];
    return row.is_linear() && !row.is_equation() &&
           std::ranges::any_of(row.terms, [&](const Entry& e) { return work.integer[e.index]; });
  };
  const std::vector<int>& uses = work.rows_of(column);
  return std::ranges::any_of(uses, [&](int index) { return work.rows[index].cone >= 0; }) &&
         std::ranges::any_of(uses, has_integer);
}

/// The entry to eliminate, if there is a good one. With p other terms in the equation and q other uses of the column,
/// the substitution adds at most p q nonzeros and removes p + q + 1. That fill must not be positive. The column's
/// bounds go with it, so they must be implied, unless a single other variable can take them over.
std::optional<Entry> choose_pivot(Workspace& work, const Workspace::Row& row) {
  double largest = 0;
  for (const Entry& entry : row.terms) largest = std::max(largest, std::abs(entry.value));
  const Activity activity = work.activity(row);
  const auto others = static_cast<double>(row.terms.size()) - 1;
  std::optional<Entry> best;
  double least_fill = infinity;
  for (const Entry& entry : row.terms) {
    const std::vector<int>& uses = work.rows_of(entry.index);
    const auto elsewhere = static_cast<double>(uses.size()) - 1;
    const double fill = others * elsewhere - others - elsewhere - 1;
    const double rank = fill + (others == 1 ? pivot_rank_per_use * elsewhere : 0) -
                        pivot_rank_for_size * std::abs(entry.value) / largest;
    if (fill > 0 || rank >= least_fill || std::abs(entry.value) < smallest_pivot * largest) continue;
    if (work.integer[entry.index] && (others > 1 || !stays_integer(work, row, entry.value))) continue;
    if (others > 1 && !is_implied_free(work, row, activity, entry)) continue;
    if ((others > 1 || row.lower != 0) && !work.integer[entry.index] && may_be_switched(work, entry.index)) continue;
    best = entry;
    least_fill = rank;
  }
  return best;
}

}  // namespace

/// From  a x + rest = b  follows x = (b - rest) / a, which replaces x everywhere.
void equations(Workspace& work) {
  for (int i = 0; i < work.row_count() && !work.infeasible; ++i) {
    const Workspace::Row& row = work.rows[i];
    if (!row.is_equation() || row.terms.size() < 2) continue;
    const std::optional<Entry> pivot = choose_pivot(work, row);
    if (!pivot) continue;
    Affine value = Affine::number(row.lower / pivot->value);
    for (const Entry& entry : row.terms) {
      if (entry.index == pivot->index) continue;
      value.terms.push_back({entry.index, -entry.value / pivot->value});
    }
    // With one other variable, the pivot's bounds become a row over it, and then its bounds.
    if (value.terms.size() == 1) work.add_row(value, work.lower[pivot->index], work.upper[pivot->index]);
    work.remove_row(i);
    if (value.terms.size() == 1) single_row(work, work.row_count() - 1);
    work.substitute(pivot->index, std::move(value));
  }
}

/// With s in [l, u] and nowhere else,  a s + rest = b  says only that rest - b lies in -a [l, u].
void slacks(Workspace& work) {
  for (int j = 0; j < work.column_count(); ++j) {
    if (work.integer[j] || work.cost[j] != 0 || work.rows_of(j).size() != 1) continue;
    const int index = work.rows_of(j)[0];
    const Workspace::Row& row = work.rows[index];
    const double pivot = row.coefficient(j);
    if (!row.is_equation() || std::ranges::any_of(row.terms, [&](const Entry& e) {
          return std::abs(pivot) < smallest_pivot * std::abs(e.value);
        }))
      continue;
    Affine rest{row.terms, -row.lower};
    std::erase_if(rest.terms, [&](const Entry& e) { return e.index == j; });
    const Interval sides = -pivot * Interval{work.lower[j], work.upper[j]};
    work.remove_row(index);
    work.add_row(rest, sides.lower, sides.upper);
    work.substitute(j, (-1 / pivot) * rest);
  }
}

/// A column is whole if an equation makes it so. It is also whole in some optimum if its bounds are, and each of its
/// rows would make it so when tight: with the integers fixed, it then has an interval with whole ends to itself.
void implied_integers(Workspace& work) {
  for (int j = 0; j < work.column_count(); ++j) {
    if (work.integer[j] || work.rows_of(j).empty()) continue;
    // The column's value is whole where such a row is tight.
    const auto is_whole_in = [&](int index) {
      const Workspace::Row& row = work.rows[index];
      const double pivot = row.coefficient(j);
      return row.is_linear() && is_whole(row.lower / pivot) && is_whole(row.upper / pivot) &&
             std::ranges::all_of(row.terms, [&](const Entry& e) {
               return e.index == j || (work.integer[e.index] && is_whole(e.value / pivot));
             });
    };
    const std::vector<int>& uses = work.rows_of(j);
    if (std::ranges::none_of(uses, [&](int index) { return work.rows[index].is_equation() && is_whole_in(index); }) &&
        !(is_whole(work.lower[j]) && is_whole(work.upper[j]) && std::ranges::all_of(uses, is_whole_in)))
      continue;
    work.integer[j] = true;
    work.tighten(j, {work.lower[j], work.upper[j]});
    work.note_change();
  }
}

}  // namespace conifer::reduce
