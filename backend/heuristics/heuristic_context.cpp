#include "backend/heuristics/heuristic_context.hpp"

#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/relaxation/special_sets.hpp"

namespace conifer {

HeuristicContext::HeuristicContext(const Means& means, Domain& domain, Point guide, double allowed_work,
                                   std::mt19937_64& random)
    : means_(means),
      domain_(domain),
      guide_(guide),
      first_mark_(domain.mark()),
      allowed_work_(allowed_work),
      work_before_(means.budget.work()),
      random_(random) {}

std::vector<Entry> HeuristicContext::fractional() const {
  return domain_.fractional(integers(), point(), tolerance::integrality);
}

bool HeuristicContext::narrow(const BoundChange& change) {
  const std::size_t mark = domain_.mark();
  domain_.apply(change);
  if (domain_.propagate()) return true;
  domain_.undo(mark);
  return false;
}

bool HeuristicContext::fix(int column, double value) {
  const std::size_t mark = domain_.mark();
  domain_.apply({column, false, value});
  if (narrow({column, true, value})) return true;
  domain_.undo(mark);
  return false;
}

bool HeuristicContext::fix_near(int column, double value) {
  const double nearest = std::clamp(value, domain_.lower()[column], domain_.upper()[column]);
  return fix(column, nearest) || fix(column, nearest - 1) || fix(column, nearest + 1);
}

bool HeuristicContext::grant(std::span<const Wish> wishes, const std::function<bool(const Wish&)>& instead) {
  for (std::size_t run = 1; !wishes.empty();) {
    run = std::min(run, wishes.size());
    const std::size_t mark = domain_.mark();
    for (const auto& [column, range] : wishes.first(run)) {
      domain_.apply({column, false, range.lower});
      domain_.apply({column, true, range.upper});
    }
    const bool fits = domain_.propagate();
    if (!fits) domain_.undo(mark);
    const bool is_refused = !fits && run == 1 && !instead(wishes[0]);
    if (is_refused) return false;
    if (fits || run == 1) wishes = wishes.subspan(run);
    run = fits ? 2 * run : 1;
  }
  return true;
}

bool HeuristicContext::solve() {
  Relaxation& relaxation = means_.relaxation;
  relaxation.begin_node();
  pass_decisions(problem(), integers(), domain_, relaxation);
  return relaxation.solve(incumbent().cutoff()) == Relaxation::Outcome::solved &&
         !incumbent().prunes(incumbent().attainable(relaxation.bound()));
}

bool HeuristicContext::finish(Point x) {
  std::vector<Wish> wishes;
  for (const int j : integers()) wishes.push_back({j, {std::round(x[j]), std::round(x[j])}});
  const bool is_fixed = grant(wishes, [](const Wish& /*wish*/) { return false; });
  if (!is_fixed) return false;
  const double before = incumbent().value();
  constexpr int most_rounds = 20;
  bool solved = solve();
  for (int round = 0; solved && round < most_rounds; ++round) {
    if (means_.incumbent.offer(point(), tolerance::accurate) ||
        !means_.relaxation.refine(Relaxation::Effort::thorough) || incumbent().value() < before)
      break;
    solved = means_.relaxation.solve(incumbent().cutoff()) == Relaxation::Outcome::solved;
  }
  return incumbent().value() < before;
}

bool HeuristicContext::search() {
  if (!means_.search) return false;
  ConicProblem part = problem();
  for (const int j : integers()) {
    part.lower[j] = domain_.lower()[j];
    part.upper[j] = domain_.upper()[j];
  }
  const Solution found = means_.search(part, allowed_work_ - work());
  if (!found.x.empty() && !means_.incumbent.offer(found.x)) finish(found.x);
  return !is_limit(found.status);
}

}  // namespace conifer
