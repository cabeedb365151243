// A conic problem from Eigen's matrices.

#include <algorithm>
#include "conifer/conic.hpp"
#include "dcp/conic/bounds.hpp"
#include "dcp/conic/defects.hpp"
#include "dcp/spellings/factorization.hpp"
#include "dcp/spellings/repair.hpp"
#include "runtime/api/state.hpp"
#include "runtime/api/translation.hpp"

namespace conifer {
namespace {

using GivenKind = api::Cone::Kind;

void require_matching_sizes(const api::ConicProblem& given) {
  const Eigen::Index columns = given.c.size();
  if (given.a.rows() != given.b.size() || (given.a.cols() != columns && given.a.rows() > 0))
    fail({}, "a is {} by {}, but b has {} entries and c has {}", given.a.rows(), given.a.cols(), given.b.size(),
         columns);
  for (const Eigen::VectorXd* bounds : {&given.lower, &given.upper}) {
    if (bounds->size() != 0 && bounds->size() != columns)
      fail({}, "there are {} bounds on a side for {} variables", bounds->size(), columns);
  }
  Eigen::Index rows = 0;
  for (const api::Cone& cone : given.cones) {
    if (cone.size < 0) fail({}, "a cone has the size {}", cone.size);
    rows += cone.size;
  }
  if (rows != given.b.size()) fail({}, "the cones take {} rows, but there are {}", rows, given.b.size());
  for (const int j : given.integers) {
    if (j < 0 || j >= columns) fail({}, "there is no column {} to be an integer; there are {}", j, columns);
  }
}

std::vector<Affine> rows_of(const api::ConicProblem& given) {
  std::vector<Affine> rows(given.b.size());
  for (int j = 0; j < given.a.cols(); ++j) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry(given.a, j); entry; ++entry) {
      if (!std::isfinite(entry.value())) fail({}, "a has {} in row {} and column {}", entry.value(), entry.row(), j);
      if (entry.value() != 0) rows[entry.row()].terms.push_back({j, entry.value()});
    }
  }
  for (int i = 0; i < given.b.size(); ++i) {
    if (std::isnan(rows[i].constant = given.b[i])) fail({}, "b has {} in row {}", given.b[i], i);
  }
  return rows;
}

/// A row without a side keeps its place, so that the duals stay in the order of the given rows.
void add_linear_row(ConicProblem& problem, const Affine& row, GivenKind kind, std::size_t index) {
  const double lower = as_side(0 - row.constant, row.terms);
  const double upper = kind == GivenKind::zero ? lower : infinity;
  if (lower == infinity || upper == -infinity)
    fail({}, "b has {} in row {}: {}", row.constant, index, unmeetable_bound);
  problem.add_row(Entries(row.terms), lower, upper);
}

ConeKind kind_of(GivenKind kind) {
  switch (kind) {
    case GivenKind::second_order: return ConeKind::second_order;
    case GivenKind::rotated: return ConeKind::rotated;
    case GivenKind::exponential: return ConeKind::exponential;
    case GivenKind::power: return ConeKind::power;
    default: return ConeKind::semidefinite;
  }
}

/// With ½ xᵀ p x = Σ (rₖ · x)², each square gets a variable tₖ and the cone 2 tₖ · ½ >= (rₖ · x)². That is the form in
/// which the interior-point method finds a quadratic objective, and the search its perspectives.
void add_quadratic_objective(ConicProblem& problem, const Eigen::SparseMatrix<double>& p) {
  const int size = problem.variable_count();
  if (p.rows() != size || p.cols() != size)
    fail({}, "p is {} by {}, but there are {} variables", p.rows(), p.cols(), size);
  const double sense = problem.maximize ? -1 : 1;
  const Eigen::SparseMatrix<double> half = sense / 4 * (p + Eigen::SparseMatrix<double>(p.transpose()));
  std::vector<int> columns;
  std::vector<int> position(size);
  LowerRows lower_rows;
  for (int j = 0; j < size; ++j) {
    if (half.col(j).nonZeros() == 0) continue;
    position[j] = static_cast<int>(columns.size());
    columns.push_back(j);
    std::vector<Entry>& row = lower_rows.emplace_back();
    for (Eigen::SparseMatrix<double>::InnerIterator entry(half, j); entry && entry.row() <= j; ++entry) {
      if (!std::isfinite(entry.value())) fail({}, "p has {} in row {} and column {}", entry.value(), entry.row(), j);
      if (entry.value() != 0) row.push_back({position[entry.row()], entry.value()});
    }
  }
  std::optional<Factorization> factors = factor_as_model(lower_rows);
  if (!factors) factors = factor_semidefinite(lower_rows);
  // A singular matrix that was computed elsewhere has eigenvalues a little below 0, and modeling libraries allow that.
  constexpr double overlooked_share = 1e-9;
  if (auto repaired = factors->negative_direction.empty()
                          ? std::nullopt
                          : repair_semidefinite(std::move(lower_rows), overlooked_share))
    factors = std::move(repaired->factors);
  if (!factors->negative_direction.empty())
    throw InputError(
        Diagnostic{.span = {},
                   .message = fmt::format("p is not {} semidefinite", problem.maximize ? "negative" : "positive"),
                   .subject = Subject::convexity});
  for (Factorization::Square& square : factors->squares) {
    for (Entry& entry : square.row) entry.index = columns[entry.index];
    std::ranges::sort(square.row, {}, &Entry::index);
    const int epigraph = problem.add_variable();
    problem.cost[epigraph] = sense;
    problem.add_cone(ConeKind::rotated, {Affine::variable(epigraph), Affine::number(0.5), {std::move(square.row), 0}});
  }
}

GivenProblem problem_of(const api::ConicProblem& given) {
  require_matching_sizes(given);
  ConicProblem problem;
  problem.maximize = given.maximize;
  problem.offset = given.offset;
  for (int j = 0; j < given.c.size(); ++j) {
    problem.add_variable(given.lower.size() > 0 ? as_bound(given.lower[j]) : -infinity,
                         given.upper.size() > 0 ? as_bound(given.upper[j]) : infinity);
    problem.cost[j] = given.c[j];
    if (problem.lower[j] == infinity || problem.upper[j] == -infinity)
      fail({}, "variable {} has the bounds {} and {}; {}", j, problem.lower[j], problem.upper[j], unmeetable_bound);
  }
  for (const int j : given.integers) problem.integer[j] = true;
  const std::vector<Affine> rows = rows_of(given);
  std::vector<RowPart> parts;
  for (const api::Cone& cone : given.cones) {
    const std::span own = std::span(rows).subspan(parts.size(), cone.size);
    const bool is_cone = cone.kind != GivenKind::zero && cone.kind != GivenKind::nonnegative;
    const int first = is_cone ? problem.members.size() : problem.rows.size();
    for (int k = 0; k < cone.size; ++k) parts.push_back({static_cast<int>(parts.size()), is_cone, first + k});
    if (is_cone) {
      problem.add_cone(kind_of(cone.kind), {own.begin(), own.end()}, cone.weights);
    } else {
      for (const Affine& row : own) add_linear_row(problem, row, cone.kind, &row - rows.data());
    }
  }
  if (const std::optional<std::string> defect = defect_of(problem)) fail({}, "{}", *defect);
  const int variables = problem.variable_count();
  if (given.p.size() > 0) add_quadratic_objective(problem, given.p);
  return {{{std::move(problem)}, variables, {}, {}, static_cast<int>(rows.size()), std::move(parts)}};
}

}  // namespace

api::Model api::Model::from_matrices(const ConicProblem& problem, Streams streams) {
  auto state = std::make_unique<State>(std::move(streams));
  state->title = "conic problem";
  state->given =
      std::make_shared<const GivenProblem>(translating(*state->sources, [&] { return problem_of(problem); }));
  return Model(std::move(state));
}

void api::Model::replace(const ConicProblem& problem) {
  translating(*state_->sources, [&] {
    state_->require_idle();
    if (!state_->given || !state_->given->path.empty()) fail({}, "only a model from matrices can be replaced");
    state_->given = std::make_shared<const GivenProblem>(problem_of(problem));
    state_->earlier_answer = state_->last_answer;
  });
}

}  // namespace conifer
