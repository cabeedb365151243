#include "backend/interior/quadratic_objective.hpp"

#include <utility>

#include "backend/core/tolerances.hpp"

namespace conifer {
namespace {

/// Sums are multiplied out if P then has at most so many entries for each of theirs, in both of its triangles.
constexpr double tolerated_fill = 3;
/// A shorter row of P takes less time than asking the budget does.
constexpr std::size_t entries_worth_a_clock_reading = 100;

}  // namespace

void QuadraticObjective::find_cones() {
  const ConicProblem& problem = *given_;
  std::vector<int> uses(problem.variable_count());
  for (const SparseRows* rows : {&problem.rows, &problem.members}) {
    for (int i = 0; i < rows->size(); ++i) {
      for (const Entry& entry : (*rows)[i]) ++uses[entry.index];
    }
  }
  columns_.assign(problem.variable_count(), 0);
  for (const Cone& cone : problem.cones) {
    double& weight = weights_.emplace_back();
    if (cone.kind != ConeKind::rotated || problem.members[cone.first].size() != 1) continue;
    const auto [t, a] = problem.members[cone.first][0];
    const double h = problem.members[cone.first + 1].empty() ? problem.member_constant[cone.first + 1] : 0;
    const double cost = problem.maximize ? -problem.cost[t] : problem.cost[t];
    const bool is_free_to_follow =
        problem.upper[t] == infinity && a * problem.lower[t] + problem.member_constant[cone.first] <= 0;
    if (uses[t] != 1 || a <= 0 || h <= 0 || cost <= 0 || !is_free_to_follow) continue;
    weight = cost / (a * h);
    columns_[t] = -1;
  }
}

void QuadraticObjective::copy_the_rest() {
  const ConicProblem& problem = *given_;
  const double sense = problem.maximize ? -1 : 1;
  rest.offset = sense * problem.offset;
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (columns_[j] < 0) continue;
    columns_[j] = rest.add_variable(problem.lower[j], problem.upper[j]);
    rest.cost.back() = sense * problem.cost[j];
  }
  const auto renumbered = [&](Entries entries, double constant) {
    Affine form{{entries.begin(), entries.end()}, constant};
    for (Entry& entry : form.terms) entry.index = columns_[entry.index];
    return form;
  };
  for (int i = 0; i < problem.rows.size(); ++i)
    rest.add_row(renumbered(problem.rows[i], 0).terms, problem.row_lower[i], problem.row_upper[i]);
  for (std::size_t c = 0; c < problem.cones.size(); ++c) {
    const Cone& cone = problem.cones[c];
    std::vector<Affine> members;
    for (int k = cone.first + (weights_[c] > 0 ? 2 : 0); k < cone.first + cone.size; ++k) {
      Affine form = renumbered(problem.members[k], problem.member_constant[k]);
      if (weights_[c] > 0)
        squares_.push_back({k, weights_[c], std::move(form)});
      else
        members.push_back(std::move(form));
    }
    if (weights_[c] == 0) rest.add_cone(cone.kind, std::move(members), cone.weights);
    rest.offset -= weights_[c] * problem.member_constant[cone.first] *
                   (weights_[c] > 0 ? problem.member_constant[cone.first + 1] : 0);
  }
}

/// P is the sum of weight m m' over the squares' terms m. If those are the rows of a triangular factor, most of its
/// entries cancel, and what rounding leaves of them is dropped. Returns false if P grows beyond the limit.
bool QuadraticObjective::multiply_out(const Budget& budget, bool is_limited) {
  const int n = rest.variable_count();
  SparseRows roots;
  std::vector<double> diagonal(n);
  for (const Square& square : squares_) {
    const Affine root = std::sqrt(square.weight) * square.form;
    for (const auto [j, value] : root.terms) diagonal[j] += value * value;
    roots.append(root.terms);
  }
  const SparseRows columns = roots.transposed(n);
  std::vector<double> sums(n);
  std::vector<int> marks(n, -1);
  std::vector<int> found;
  SparseRows lower;
  for (int j = 0; j < n; ++j) {
    found.clear();
    for (const auto [k, factor] : columns[j]) {
      for (const auto [i, value] : roots[k]) {
        if (i > j) break;
        if (std::exchange(marks[i], j) != j) found.push_back(i);
        sums[i] += factor * value;
      }
    }
    std::vector<Entry> row;
    for (const int i : found) {
      const double value = std::exchange(sums[i], 0);
      if (std::abs(value) > tolerance::noise * std::sqrt(diagonal[i] * diagonal[j])) row.push_back({i, value});
    }
    std::ranges::sort(row, {}, &Entry::index);
    lower.append(row);
    const bool is_too_full =
        2.0 * static_cast<double>(lower.nonzeros()) > tolerated_fill * static_cast<double>(roots.nonzeros());
    if (is_limited && (is_too_full || (found.size() > entries_worth_a_clock_reading && budget.exhausted())))
      return false;
  }
  const SparseRows upper = lower.transposed(n);
  for (int j = 0; j < n; ++j) {
    std::vector<Entry> row(lower[j].begin(), lower[j].end());
    std::ranges::copy_if(upper[j], std::back_inserter(row), [&](const Entry& entry) { return entry.index > j; });
    p.append(row);
  }
  return true;
}

void QuadraticObjective::give_sums_variables() {
  for (Square& square : squares_) {
    if (square.form.terms.size() < 2) continue;
    const Affine own = Affine::variable(rest.add_variable());
    rest.add_row(own - square.form, 0, 0);
    square.form = own;
  }
}

std::optional<QuadraticObjective> QuadraticObjective::of(const ConicProblem& problem, const Budget& budget) {
  QuadraticObjective own(problem);
  own.find_cones();
  if (largest_magnitude(own.weights_) == 0) return std::nullopt;
  own.copy_the_rest();
  const bool is_sparse = own.multiply_out(budget, true);
  if (!is_sparse) {
    own.give_sums_variables();
    own.multiply_out(budget, false);
  }
  for (const auto& [member, weight, form] : own.squares_) {
    for (const auto [j, value] : form.terms) own.rest.cost[j] += weight * form.constant * value;
    own.rest.offset += weight * form.constant * form.constant / 2;
  }
  return own;
}

/// The cone's duals are (weight h, weight |m|^2 / (2 h), -weight m), on the boundary of its dual. For a ray they are 0.
ConicResult QuadraticObjective::restore(ConicResult result) const {
  const ConicProblem& problem = *given_;
  const bool is_point = result.kind == ConicResult::Kind::optimal || result.kind == ConicResult::Kind::unknown;
  std::vector<double> x(problem.variable_count());
  for (int j = 0; j < problem.variable_count(); ++j) x[j] = columns_[j] >= 0 ? result.x[columns_[j]] : 0;
  for (int j = 0; j < problem.variable_count() && is_point; ++j)
    x[j] = std::max(problem.lower[j], std::min(x[j], problem.upper[j]));
  std::vector<double> duals(problem.members.size());
  for (const Square& square : squares_) duals[square.member] = is_point ? -square.weight * square.form.at(result.x) : 0;
  auto kept = result.member_duals.begin();
  for (std::size_t c = 0; c < problem.cones.size(); ++c) {
    const auto [kind, first, size, ignored] = problem.cones[c];
    if (weights_[c] == 0) std::copy_n(std::exchange(kept, kept + size), size, duals.begin() + first);
    if (weights_[c] == 0 || !is_point) continue;
    const double h = problem.member_constant[first + 1];
    double squares = 0;
    duals[first] = weights_[c] * h;
    for (int k = first + 2; k < first + size; ++k) {
      squares += std::pow(dot(problem.members[k], x) + problem.member_constant[k], 2);
      duals[first + 1] += duals[k] * duals[k] / (2 * duals[first]);
    }
    const auto [t, a] = problem.members[first][0];
    x[t] = (squares / (2 * h) - problem.member_constant[first]) / a;
  }
  result.x = std::move(x);
  result.member_duals = std::move(duals);
  result.row_duals.resize(problem.rows.size());
  return result;
}

}  // namespace conifer
