// Keeping GLPK's copy of the problem in step with ours.

#include "backend/lp/linear_program.hpp"

#include <algorithm>
#include <cmath>

#include "backend/lp/glpk_problem.hpp"
#include "backend/power_of_two.hpp"

namespace conifer {
namespace {

/// GLPK's kind of bounds. It aborts on distinct bounds that scaling rounds together, so these count as equal.
int bound_kind(double lower, double upper) {
  if (lower == -infinity) return upper == infinity ? GLP_FR : GLP_UP;
  if (upper == infinity) return GLP_LO;
  return upper - lower <= 1e-14 * std::max({std::abs(lower), std::abs(upper), 1e-100}) ? GLP_FX : GLP_DB;
}

}  // namespace

LinearProgram::LinearProgram(const ConicProblem& problem, const Budget& budget)
    : budget_(budget),
      cost_(problem.cost),
      offset_(problem.maximize ? -problem.offset : problem.offset),
      lower_(problem.lower),
      upper_(problem.upper),
      column_scales_(cost_.size(), 1),
      nonzeros_(problem.rows.nonzeros()) {
  if (problem.maximize) std::transform(cost_.begin(), cost_.end(), cost_.begin(), std::negate());
  for (int j = 0; j < column_count(); ++j) crossed_bounds_ += static_cast<int>(lower_[j] > upper_[j]);
  for (int i = 0; i < problem.rows.size(); ++i) {
    rows_.push_back(std::make_shared<LpRow>(
        LpRow{{problem.rows[i].begin(), problem.rows[i].end()}, problem.row_lower[i], problem.row_upper[i]}));
    crossed_bounds_ += static_cast<int>(problem.row_lower[i] > problem.row_upper[i]);
  }
  rescale();
}

void LinearProgram::rescale() {
  try {
    load(true);
  } catch (const GlpkFault&) {
    glpk_.reset();  // `solve` loads it again.
  }
}

LinearProgram::~LinearProgram() = default;

bool LinearProgram::loaded() const { return glpk_ && glpk_->alive(); }

void LinearProgram::load(bool scaled) {
  glpk_ = std::make_unique<GlpkProblem>();
  glp_prob* lp = glpk_->get();
  std::fill(column_scales_.begin(), column_scales_.end(), 1);
  GlpkProblem::guard([&] {
    if (column_count() > 0) glp_add_cols(lp, column_count());
    for (int j = 0; j < column_count(); ++j) {
      push_bounds(j);
      glp_set_obj_coef(lp, j + 1, cost_[j]);
    }
  });
  push_rows(0);
  if (!scaled || row_count() == 0 || column_count() == 0) return;
  GlpkProblem::guard([&] {
    glp_scale_prob(lp, GLP_SF_GM | GLP_SF_EQ | GLP_SF_2N | GLP_SF_SKIP);
    for (int j = 0; j < column_count(); ++j) column_scales_[j] = glp_get_sjj(lp, j + 1);
    for (int i = 0; i < row_count(); ++i)
      glp_set_rii(lp, i + 1, glp_get_rii(lp, i + 1) * power_of_two(rows_[i]->emphasis));
  });
}

void LinearProgram::push_bounds(int column) {
  glp_set_col_bnds(glpk_->get(), column + 1, bound_kind(lower_[column], upper_[column]), lower_[column],
                   upper_[column]);
}

void LinearProgram::push_rows(int first) {
  if (first == row_count()) return;
  indices_.resize(column_count() + row_count() + 1);
  values_.resize(indices_.size());
  glp_prob* lp = glpk_->get();
  GlpkProblem::guard([&] {
    glp_add_rows(lp, row_count() - first);
    for (int i = first; i < row_count(); ++i) {
      const LpRow& row = *rows_[i];
      int size = 0;
      double largest = 0;
      for (const Entry& entry : row.entries) {
        indices_[++size] = entry.index + 1;
        values_[size] = entry.value;
        largest = std::max(largest, std::abs(entry.value) * column_scales_[entry.index]);
      }
      glp_set_mat_row(lp, i + 1, size, indices_.data(), values_.data());
      glp_set_row_bnds(lp, i + 1, bound_kind(row.lower, row.upper), row.lower, row.upper);
      if (size > 0) glp_set_rii(lp, i + 1, power_of_two(row.emphasis / largest));
    }
  });
}

void LinearProgram::set_bounds(int column, double lower, double upper) {
  if (lower == lower_[column] && upper == upper_[column]) return;
  crossed_bounds_ += static_cast<int>(lower > upper) - static_cast<int>(lower_[column] > upper_[column]);
  lower_[column] = lower;
  upper_[column] = upper;
  if (loaded()) push_bounds(column);
}

void LinearProgram::set_costs(Point costs) {
  cost_.assign(costs.begin(), costs.end());
  for (int j = 0; loaded() && j < column_count(); ++j) glp_set_obj_coef(glpk_->get(), j + 1, cost_[j]);
}

std::vector<Entry> LinearProgram::tableau_multipliers(int column) {
  std::vector<Entry> multipliers;
  if (!loaded() || glp_bf_exists(glpk_->get()) == 0 || glp_get_col_stat(glpk_->get(), column + 1) != GLP_BS)
    return multipliers;
  values_.assign(row_count() + 1, 0);
  values_[glp_get_col_bind(glpk_->get(), column + 1)] = 1;
  glp_btran(glpk_->get(), values_.data());
  budget_.spend(0.03 * row_count());
  for (int i = 0; i < row_count(); ++i) {
    if (std::abs(values_[i + 1]) > 1e-11 * glp_get_rii(glpk_->get(), i + 1) * column_scales_[column])
      multipliers.push_back({i, values_[i + 1]});
  }
  return multipliers;
}

void LinearProgram::add_rows(std::span<const RowHandle> rows) {
  const int first = row_count();
  rows_.insert(rows_.end(), rows.begin(), rows.end());
  for (const RowHandle& row : rows) nonzeros_ += row->entries.size();
  try {
    if (loaded()) push_rows(first);
  } catch (const GlpkFault&) {
    glpk_.reset();
  }
}

void LinearProgram::remove_rows(std::span<const int> indices) {
  if (indices.empty()) return;
  indices_.assign(1, 0);
  for (const int index : indices) {
    nonzeros_ -= rows_[index]->entries.size();
    rows_[index] = nullptr;
    indices_.push_back(index + 1);
  }
  std::erase(rows_, nullptr);
  if (loaded()) glp_del_rows(glpk_->get(), static_cast<int>(indices.size()), indices_.data());
}

bool LinearProgram::is_basic(std::uint8_t status) { return status == GLP_BS; }
std::uint8_t LinearProgram::basic_status() { return GLP_BS; }

LinearProgram::Basis LinearProgram::basis() const {
  Basis statuses(column_count(), GLP_NL);
  statuses.resize(column_count() + row_count(), GLP_BS);
  if (!loaded()) return statuses;
  for (int j = 0; j < column_count(); ++j)
    statuses[j] = static_cast<std::uint8_t>(glp_get_col_stat(glpk_->get(), j + 1));
  for (int i = 0; i < row_count(); ++i)
    statuses[column_count() + i] = static_cast<std::uint8_t>(glp_get_row_stat(glpk_->get(), i + 1));
  return statuses;
}

void LinearProgram::set_basis(const Basis& basis) {
  if (!loaded()) return;
  for (int j = 0; j < column_count(); ++j) glp_set_col_stat(glpk_->get(), j + 1, basis[j]);
  for (int i = 0; i < row_count(); ++i) glp_set_row_stat(glpk_->get(), i + 1, basis[column_count() + i]);
}

}  // namespace conifer
