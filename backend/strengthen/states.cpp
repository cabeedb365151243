#include "backend/strengthen/states.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

namespace conifer {
namespace {

/// A longer inequality ties many variables together, and switches none of them.
constexpr std::size_t longest_link = 4;
/// A state of an unstable system grows with each step. Beyond this factor, its equation would cost too many digits.
constexpr double largest_growth = 1e4;
/// The elimination stops once it has written so many coefficients, and so many for each that the problem had.
constexpr double free_fill = 1e6;
constexpr double fill_a_coefficient = 10;

/// The integers, and what short inequalities attach to them directly or through one more variable.
std::vector<bool> find_switched(const Workspace& work) {
  std::vector<bool> is_switched = work.integer;
  for (int hop = 0; hop < 2; ++hop) {
    const std::vector<bool> before = is_switched;
    for (const Workspace::Row& row : work.rows) {
      if (!row.is_linear() || row.is_equation() || row.terms.size() > longest_link) continue;
      if (std::ranges::none_of(row.terms, [&](const Entry& term) { return before[term.index]; })) continue;
      for (const Entry& term : row.terms) is_switched[term.index] = true;
    }
  }
  return is_switched;
}

}  // namespace

void eliminate_states(Workspace& work) {
  const std::vector<bool> is_switched = find_switched(work);
  const auto is_state = [&](const Entry& term) { return !is_switched[term.index]; };
  double fill = free_fill;
  std::deque<int> waiting;
  for (int i = 0; i < work.row_count(); ++i) {
    fill += fill_a_coefficient * static_cast<double>(work.rows[i].terms.size());
    if (work.rows[i].is_equation()) waiting.push_back(i);
  }
  for (; !waiting.empty() && fill > 0; waiting.pop_front()) {
    const Workspace::Row& row = work.rows[waiting.front()];
    if (!row.is_equation() || std::ranges::count_if(row.terms, is_state) != 1) continue;
    const auto [j, pivot] = *std::ranges::find_if(row.terms, is_state);
    // An equation as short as w = buy - sell does no harm, and would only be copied into every form that has w.
    const auto forms = std::ranges::count_if(work.rows_of(j), [&](int i) { return work.rows[i].cone >= 0; });
    if (row.terms.size() <= longest_link && forms > std::ssize(row.terms)) continue;
    Affine value = (-1 / pivot) * Affine{row.terms, -row.lower};
    std::erase_if(value.terms, [column = j](const Entry& term) { return term.index == column; });
    if (std::ranges::any_of(value.terms, [](const Entry& term) { return std::abs(term.value) > largest_growth; }))
      continue;
    work.remove_row(waiting.front());
    for (const int other : work.rows_of(j)) {
      fill -= static_cast<double>(value.terms.size());
      if (work.rows[other].is_equation()) waiting.push_back(other);
    }
    if (std::isfinite(work.lower[j]) || std::isfinite(work.upper[j])) work.add_row(value, work.lower[j], work.upper[j]);
    work.substitute(j, std::move(value));
  }
}

}  // namespace conifer
