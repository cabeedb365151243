// In  a x + (multiples of k) = b  with x whole and gcd(a, k) = 1, x can only be x0 + k y, where a x0 = b modulo k. No
// relaxation sees that, and over unbounded integers no search would end.
#include <algorithm>
#include <boost/integer/mod_inverse.hpp>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "backend/core/divisor.hpp"
#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

/// The product of two such numbers still fits in 64 bits.
constexpr double largest_whole = 2e9;

/// For each coefficient, the greatest common divisor of the others.
std::vector<std::int64_t> divisors_of_the_rest(Entries terms) {
  std::vector<std::int64_t> divisors(terms.size());
  std::int64_t before = 0;
  std::int64_t after = 0;
  for (std::size_t k = 0, mirror = terms.size() - 1; k < terms.size(); ++k, --mirror) {
    divisors[k] = std::gcd(divisors[k], before);
    divisors[mirror] = std::gcd(divisors[mirror], after);
    before = std::gcd(before, static_cast<std::int64_t>(terms[k].value));
    after = std::gcd(after, static_cast<std::int64_t>(terms[mirror].value));
  }
  return divisors;
}

/// `integer_rows` has left such a row with whole coefficients that share no divisor.
void count_in_steps(Workspace& work, int index) {
  const Workspace::Row& row = work.rows[index];
  const auto is_whole = [](double value) { return value == std::round(value) && std::abs(value) < largest_whole; };
  const auto is_whole_term = [&](const Entry& term) { return work.integer[term.index] && is_whole(term.value); };
  if (!row.is_equation() || !is_whole(row.lower) || !std::ranges::all_of(row.terms, is_whole_term)) return;
  const std::vector<std::int64_t> steps = divisors_of_the_rest(row.terms);
  const auto widest = std::ranges::max_element(steps);
  if (widest == steps.end() || *widest < 2) return;
  const std::int64_t step = *widest;
  const auto [column, coefficient] = row.terms[widest - steps.begin()];
  const auto residue_of = [&](double value) { return (static_cast<std::int64_t>(value) % step + step) % step; };
  if (std::gcd(residue_of(coefficient), step) != 1) return;
  const auto first =
      static_cast<double>(residue_of(row.lower) * boost::integer::mod_inverse(residue_of(coefficient), step) % step);
  const auto length = static_cast<double>(step);
  const int count = work.add_column({{{column, 1 / length}}, -first / length});
  work.integer[count] = true;
  work.tighten(count,
               {std::ceil((work.lower[column] - first) / length), std::floor((work.upper[column] - first) / length)});
  work.substitute(column, {{{count, length}}, first});
}

/// An equation  sum over integers + c y = b  with one continuous y ties y to the lattice of that sum: with its common
/// divisor d, c y = b - d n for a whole n. That rounds the bounds of y.
void round_to_lattice(Workspace& work, int index) {
  const Workspace::Row& row = work.rows[index];
  const auto is_continuous = [&](const Entry& term) { return !work.integer[term.index]; };
  if (!row.is_equation() || row.terms.size() < 3 || std::ranges::count_if(row.terms, is_continuous) != 1) return;
  const auto [column, coefficient] = *std::ranges::find_if(row.terms, is_continuous);
  std::vector<Entry> integers = row.terms;
  std::erase_if(integers, is_continuous);
  const auto is_unbounded = [&](const Entry& term) {
    return std::isinf(work.upper[term.index] - work.lower[term.index]);
  };
  const double divisor = std::ranges::any_of(integers, is_unbounded) ? common_divisor(integers) : 0;
  if (divisor == 0) return;
  const Interval side{row.lower, row.lower};
  const Interval counts =
      integers_in((1 / divisor) * (side + -coefficient * Interval{work.lower[column], work.upper[column]}));
  work.infeasible = counts.lower > counts.upper;
  if (!work.infeasible) work.tighten(column, (1 / coefficient) * (side + -divisor * counts));
}

}  // namespace

void lattices(Workspace& work) {
  for (int i = 0; i < work.row_count() && !work.infeasible; ++i) {
    count_in_steps(work, i);
    if (!work.infeasible) round_to_lattice(work, i);
  }
}

}  // namespace conifer::reduce
