#include "dcp/discrete/recession.hpp"

#include <span>
#include <utility>

namespace conifer {

Recession::Recession(const ConicProblem& problem, Start start) : first_(start.column) {
  for (int j = first_; j < problem.variable_count(); ++j) {
    signs_.push_back({std::isinf(problem.lower[j]) ? -infinity : 0, std::isinf(problem.upper[j]) ? infinity : 0});
    locked_.push_back(std::isfinite(problem.lower[j]));
    locked_.push_back(std::isfinite(problem.upper[j]));
  }
  const auto cones = std::span(problem.cones).subspan(start.cone);
  for (int i = start.row; i < problem.rows.size(); ++i)
    lock(problem.rows[i], std::isfinite(problem.row_lower[i]), std::isfinite(problem.row_upper[i]));
  for (const Cone& cone : cones) {
    for (int k = 0; k < cone.size; ++k)
      lock(problem.members[cone.first + k], cone.safe_direction(k) >= 0, cone.safe_direction(k) <= 0);
  }
  while (std::exchange(changed_, false)) {
    for (int i = start.row; i < problem.rows.size(); ++i)
      forbid(problem.rows[i], std::isfinite(problem.row_lower[i]), std::isfinite(problem.row_upper[i]));
    for (const Cone& cone : cones) propagate(problem, cone);
  }
}

Interval Recession::sign(Entries terms) const {
  Interval total{0, 0};
  for (const Entry& term : terms) total = total + term.value * sign(term.index);
  return total;
}

void Recession::lock(Entries terms, bool down, bool up) {
  for (const auto [j, value] : terms) {
    if (j >= first_ && down) locked_[2 * (j - first_) + (value > 0 ? 0 : 1)] = true;
    if (j >= first_ && up) locked_[2 * (j - first_) + (value > 0 ? 1 : 0)] = true;
  }
}

/// A term cannot move a way that the sum must not, unless another can make up for it.
void Recession::forbid(Entries terms, bool down, bool up) {
  for (const bool rises : {false, true}) {
    if (!(rises ? up : down)) continue;
    const auto makes_up = [&](const Entry& term) { return may_move(term.index, rises != (term.value > 0)); };
    const auto helpers = std::ranges::count_if(terms, makes_up);
    for (const Entry& term : terms) {
      const bool own_way = rises == (term.value > 0);
      if (helpers > (makes_up(term) ? 1 : 0) || !may_move(term.index, own_way)) continue;
      (own_way ? signs_[term.index - first_].upper : signs_[term.index - first_].lower) = 0;
      changed_ = true;
    }
  }
}

void Recession::propagate(const ConicProblem& problem, const Cone& cone) {
  const auto member = [&](int k) { return problem.members[cone.first + k]; };
  const auto stays = [&](int k) { return sign(member(k)).nonpositive(); };
  for (int k = 0; k < cone.size; ++k) forbid(member(k), cone.is_nonnegative(k), false);
  if (cone.kind == ConeKind::exponential) return forbid(member(2), false, stays(0) || stays(1));
  if (cone.kind == ConeKind::semidefinite) {
    for (int i = 0; i < cone.order(); ++i) {
      for (int j = 0; j < cone.order() && stays(triangle_index(i, i)); ++j)
        forbid(member(triangle_index(i, j)), true, true);
    }
    return;
  }
  for (int head = 0; head < cone.heads(); ++head) {
    for (int k = cone.heads(); k < cone.size && stays(head); ++k) forbid(member(k), true, true);
  }
}

}  // namespace conifer
