#include "backend/interior/inequality_form.hpp"

#include <array>
#include <numbers>

namespace conifer {

InequalityForm::InequalityForm(const ConicProblem& problem) : c(problem.cost), given_(&problem) {
  const double sense = problem.maximize ? -1 : 1;
  for (double& cost : c) cost *= sense;
  offset = sense * problem.offset;
  add_sides(true);
  equations = a.size();
  add_sides(false);
  linear_rows = a.size();
  for (const Cone& cone : problem.cones) {
    const int order = cone.order();
    for (int i = 0, k = cone.first; i < order; ++i) {
      for (int j = 0; j <= i; ++j, ++k)
        add(problem.members[k], problem.member_constant[k],
            {problem.rows.size() + k, i == j ? 1 : std::numbers::sqrt2});
    }
    const int first = a.size() - cone.size;
    matrices.push_back({first, cone.size, MatrixCone(order, a, first)});
  }
  columns = a.transposed(problem.variable_count());
}

void InequalityForm::add(Entries entries, double constant, Entry origin) {
  row_.assign(entries.begin(), entries.end());
  for (Entry& entry : row_) entry.value *= -origin.value;
  if (row_.size() > 1) normalize(row_);
  a.append(row_);
  b.push_back(origin.value * constant);
  origins_.push_back(origin);
}

void InequalityForm::add_sides(bool are_equations) {
  const ConicProblem& problem = *given_;
  const auto add_range = [&](Entries entries, double lower, double upper, int row) {
    if ((lower == upper) != are_equations || (entries.empty() && lower <= 0 && upper >= 0)) return;
    if (std::isfinite(lower)) add(entries, -lower, {row, 1});
    if (std::isfinite(upper) && !are_equations) add(entries, -upper, {row, -1});
  };
  for (int i = 0; i < problem.rows.size(); ++i)
    add_range(problem.rows[i], problem.row_lower[i], problem.row_upper[i], i);
  for (int j = 0; j < problem.variable_count(); ++j)
    add_range(std::array{Entry{j, 1}}, problem.lower[j], problem.upper[j], -1);
}

ConicResult InequalityForm::restore(std::vector<double> x, Point z) const {
  ConicResult result;
  result.x = std::move(x);
  const int rows = given_->rows.size();
  result.row_duals.resize(rows);
  result.member_duals.resize(given_->members.size());
  for (int i = 0; i < a.size(); ++i) {
    const auto [origin, weight] = origins_[i];
    if (origin >= 0) (origin < rows ? result.row_duals[origin] : result.member_duals[origin - rows]) += weight * z[i];
  }
  return result;
}

}  // namespace conifer
