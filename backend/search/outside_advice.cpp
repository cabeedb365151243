#include "backend/search/outside_advice.hpp"

#include <algorithm>
#include <cmath>

#include "backend/relaxation/cutting_planes.hpp"

namespace conifer {

ConicProblem with_integers_of(ConicProblem problem, Point values) {
  for (std::size_t j = 0; j < values.size(); ++j) {
    const double value = std::round(values[j]);
    if (problem.integer[j] && value >= problem.lower[j] && value <= problem.upper[j])
      problem.lower[j] = problem.upper[j] = value;
  }
  return problem;
}

bool OutsideAdvice::add_rows(bool wants_new) {
  CuttingPlanes* planes = relaxation_.cutting_planes();
  if (!setup_.separate || planes == nullptr || !planes->has_solved()) return false;
  const Point x = relaxation_.point().first(problem_.variable_count());
  std::vector<LpRow> rows;
  for (Affine& form : setup_.separate(x, wants_new)) rows.push_back({std::move(form.terms), -form.constant});
  // A point that has outlived its rows violates them by less than the LP can see.
  if (rows.empty() || std::ranges::equal(x, last_cut_off_)) {
    last_cut_off_.clear();
    return false;
  }
  last_cut_off_.assign(x.begin(), x.end());
  planes->adopt_cuts(rows, true);
  return true;
}

void OutsideAdvice::try_proposal() {
  constexpr double completion_work = 1e5;
  const std::vector<double> x = setup_.proposal ? setup_.proposal() : std::vector<double>();
  if (x.empty()) return;
  const bool is_whole = std::ssize(x) == problem_.variable_count() &&
                        std::ranges::all_of(x, [](double value) { return std::isfinite(value); });
  const bool is_taken = is_whole && incumbent_.offer(x);
  if (is_taken || !setup_.search) return;
  const Solution completed = setup_.search(with_integers_of(problem_, x), completion_work);
  if (completed.objective) incumbent_.offer(completed.x);
}

}  // namespace conifer
