#include <algorithm>

#include "backend/domain/prober.hpp"
#include "backend/presolve/reductions.hpp"

namespace conifer::reduce {
namespace {

/// A coefficient that changes by less than this share stays as it is.
constexpr double least_change = 1e-3;
/// What a slack may have lost to rounding, relative to the coefficient that it was computed from.
constexpr double rounding_of_a_slack = 1e-12;
/// Each probe computes the activity of its binary's rows anew, which longer ones would make too slow.
constexpr std::size_t longest_probed_row = 100;
/// So many fixed binaries earn probing its allowance of work once more.
constexpr double fixings_per_allowance = 100;

/// 1 for a row with only an upper side, -1 for one with only a lower side, and otherwise 0.
double open_sign(const Workspace::Row& row) {
  return !row.is_linear() ? 0 : static_cast<int>(row.lower == -infinity) - static_cast<int>(row.upper == infinity);
}

/// How far a one-sided row stays from its side anywhere in a domain.
double least_slack(const Workspace::Row& row, const Domain& domain) {
  const Interval range = Activity(row.terms, domain.lower(), domain.upper()).safe_range(0);
  return open_sign(row) > 0 ? row.upper - range.upper : range.lower - row.lower;
}

/// A row that has slack to spare wherever a binary has one value takes that slack out of the binary's coefficient. It
/// is then still valid, and at least as strong. With the slack d at z = 0,  rest + a z <= b  becomes  rest + (a - d) z
/// <= b - d,  which is the same at z = 1. With it at z = 1, the row becomes  rest + (a + d) z <= b.
void use_up_slack(Workspace& work, int index, int binary, bool value, double slack) {
  Workspace::Row& row = work.rows[index];
  const double sign = open_sign(row);
  const double size = std::abs(row.coefficient(binary));
  if (!(slack > least_change * size) || std::isinf(slack) || (sign * row.coefficient(binary) > 0) == value) return;
  if (tolerance::noise * size > tolerance::accurate) {
    // The rounding error of a big M would count in the row. It stays in the coefficient, for a later pass to take out.
    slack = std::min(std::floor(slack - rounding_of_a_slack * size), size);
  } else {
    // Where rounding error is all that keeps the slack from a whole number, or from the coefficient, it is that.
    const double error = std::min(rounding_of_a_slack * size, tolerance::accurate);
    if (std::abs(slack - std::round(slack)) < error) slack = std::round(slack);
    if (slack > size - error) slack = size;
  }
  Affine body{row.terms, 0};
  body.terms.push_back({binary, value ? sign * slack : -sign * slack});
  if (!value) (sign > 0 ? row.upper : row.lower) -= sign * slack;
  work.replace_row(index, std::move(body));
}

/// An integer lies in the hull of the ranges that the two values of a binary z leave it. If those are two points x0 and
/// x1, it is x0 + (x1 - x0) z.
void draw_conclusions(Workspace& work, int binary, std::span<const Prober::Effect> effects, Domain& domain) {
  for (const auto& [j, ranges] : effects) {
    if (!work.integer[j]) continue;
    const Interval either = hull(ranges[0], ranges[1]);
    domain.apply({j, false, either.lower});
    domain.apply({j, true, either.upper});
    if (ranges[0].is_point() && ranges[1].is_point() && !either.is_point())
      work.add_row({{{j, 1}, {binary, ranges[0].lower - ranges[1].lower}}}, ranges[0].lower, ranges[0].lower);
  }
}

}  // namespace

/// With r the rest of  r + M z <= b,  at most R: where z's idle value leaves r more room than R, that room shrinks to
/// R. The room at its other value is one exact subtraction, so no digit of it is lost to M.
void huge_coefficients(Workspace& work, Budget& budget) {
  const auto is_huge = [](const Entry& term) { return std::abs(term.value) > tolerance::huge_bound; };
  const auto huge_term = [&](const Workspace::Row& row) {
    const auto at = std::ranges::find_if(row.terms, is_huge);
    const bool is_alone = open_sign(row) != 0 && std::ranges::count_if(row.terms, is_huge) == 1;
    return is_alone && work.is_binary(at->index) ? std::optional(*at) : std::nullopt;
  };
  const auto has_huge_term = [&](const Workspace::Row& row) { return std::ranges::any_of(row.terms, is_huge); };
  if (std::ranges::none_of(work.rows, has_huge_term)) return;
  // A binary may have its bounds as rows.
  for (int i = 0; i < work.row_count() && !work.infeasible; ++i) {
    if (work.rows[i].is_linear() && work.rows[i].terms.size() == 1) single_row(work, i);
  }
  if (work.infeasible) return;
  const ConicProblem problem = work.snapshot();
  Domain domain(problem, budget);
  const bool is_feasible = domain.propagate();
  if (!is_feasible) return;
  for (int i = 0, count = work.row_count(); i < count; ++i) {
    const std::optional<Entry> big = huge_term(work.rows[i]);
    if (!big) continue;
    const double sign = open_sign(work.rows[i]);
    const double side = sign > 0 ? work.rows[i].upper : -work.rows[i].lower;
    Affine rest = sign * Affine{work.rows[i].terms};
    std::erase(rest.terms, Entry{big->index, sign * big->value});
    const double most = Activity(rest.terms, domain.lower(), domain.upper()).safe_range(0).upper;
    const double room_at_zero = std::min(side, most);
    const double room_at_one = std::min(side - sign * big->value, most);
    if (std::max(side, side - sign * big->value) <= most) continue;
    rest.terms.push_back({big->index, room_at_zero - room_at_one});
    work.remove_row(i);
    work.add_row(std::move(rest), -infinity, room_at_zero);
  }
}

/// If the greatest activity of a row exceeds its side by e, a binary with a coefficient |a| > e leaves the slack |a| -
/// e at its kinder value. So no coefficient needs to be larger than e.
void coefficients(Workspace& work, Budget& budget) {
  const ConicProblem problem = work.snapshot();
  Domain domain(problem, budget);
  const bool is_feasible = domain.propagate();
  if (!is_feasible) return;
  for (int i = 0; i < work.row_count(); ++i) {
    const double sign = open_sign(work.rows[i]);
    if (sign == 0) continue;
    // Each change lowers the side and the greatest activity alike, so this stays.
    const double excess = -least_slack(work.rows[i], domain);
    if (!(excess > 0)) continue;
    for (const auto [j, value] : std::vector(work.rows[i].terms)) {
      if (work.is_binary(j) && !domain.is_fixed(j))
        use_up_slack(work, i, j, sign * value < 0, std::abs(value) - excess);
    }
  }
}

void probing(Workspace& work, Budget& budget) {
  const ConicProblem problem = work.snapshot();
  Domain domain(problem, budget);
  work.infeasible = !domain.propagate();
  Prober prober(domain);
  const double allowance = probing_allowance(problem);
  double deadline = budget.work() + allowance;
  for (int z = 0; z < work.column_count() && !work.infeasible && budget.work() < deadline && !budget.exhausted(); ++z) {
    if (!problem.is_binary(z) || domain.is_fixed(z)) continue;
    const std::array<bool, 2> possible = prober.probe(z, [&](bool value) {
      for (const int index : std::vector(work.rows_of(z))) {
        const Workspace::Row& row = work.rows[index];
        if (open_sign(row) != 0 && row.terms.size() < longest_probed_row)
          use_up_slack(work, index, z, value, least_slack(row, domain));
      }
    });
    if (possible[0] && possible[1]) {
      draw_conclusions(work, z, prober.effects(), domain);
    } else {
      domain.apply(making_true(literal_of(z, possible[1])));
      deadline += allowance / fixings_per_allowance;
    }
    work.infeasible = !domain.propagate();
  }
  for (int j = 0; j < work.column_count() && !work.infeasible; ++j) {
    if (work.integer[j] && !work.is_removed(j)) work.tighten(j, {domain.lower()[j], domain.upper()[j]});
  }
}

}  // namespace conifer::reduce
