#include "backend/interior/schur_system.hpp"

#include "backend/core/kernels.hpp"
#include "backend/interior/triangular.hpp"

namespace conifer {
namespace {

/// A diagonal is first raised by a few rounding errors, and by more each time that its matrix has no factor.
constexpr double least_raise = 1e-15;
constexpr double raise_growth = 10;
constexpr double largest_raise = 1e-8;

/// The work of one multiplication in a factorisation, in a substitution, and in the square of a sparse row.
constexpr double work_per_factored_product = 4e-5;
constexpr double work_per_substituted_product = 2.5e-4;
constexpr double work_per_scattered_product = 1e-3;
constexpr double substitutions_an_iteration = 8;
/// A longer factorisation goes by panels, which costs a little more but lets a limit end it.
constexpr double longest_unbroken_work = 1e6;
constexpr int schur_panel_width = 256;

/// With n variables and p equations.
double dense_system_work(double n, double p) {
  return work_per_factored_product * (n * n * n / 6 + p * p * n + p * p * p / 6) +
         work_per_substituted_product * (p + substitutions_an_iteration) * n * n / 2;
}

}  // namespace

double SchurSystem::work() const {
  double scattered = 0;
  for (int i = 0; i < form_.linear_rows; ++i) scattered += std::pow(form_.a[i].size(), 2) / 2;
  return dense_system_work(n_, form_.equations) + work_per_scattered_product * scattered;
}

/// A matrix makes a dense block among its variables, or among its members if they are fewer.
double SchurSystem::unavoidable_work() const {
  double n = 0;
  for (const auto& matrix : form_.matrices)
    n = std::max(n, std::min<double>(static_cast<double>(matrix.cone.variables().size()), matrix.size));
  return dense_system_work(n, 0);
}

double SchurSystem::bytes() const { return sizeof(double) * std::pow(n_ + form_.equations, 2); }

void SchurSystem::add_square(Entries row, double weight) {
  for (std::size_t k = 0; k < row.size(); ++k) {
    double* const column = factor_.column(row[k].index);
    for (const auto [i, value] : row.subspan(k)) column[i] += weight * row[k].value * value;
  }
}

/// An equation weighs as much as it can without swamping the diagonal of any of its variables.
bool SchurSystem::assemble(Point weights, const Budget& budget) {
  factor_ = dense::shaped(entries_, n_, n_);
  for (int j = 0; j < n_; ++j) std::fill_n(&factor_(j, j), n_ - j, 0);
  for (int i = form_.equations; i < form_.linear_rows; ++i) add_square(form_.a[i], weights[i]);
  for (auto& matrix : form_.matrices) {
    const bool is_complete = matrix.cone.add_schur_complement(factor_, budget);
    if (!is_complete) return false;
  }
  equation_weights_.clear();
  for (int i = 0; i < form_.equations; ++i) {
    double sum = 0;
    for (const auto [j, value] : form_.a[i]) sum += factor_(j, j) > 0 ? value * value / factor_(j, j) : 0;
    add_square(form_.a[i], equation_weights_.emplace_back(sum > 0 ? 1 / sum : 1));
  }
  return true;
}

/// An unknown that nothing holds gets the pivot 1.
bool SchurSystem::factor_raised(dense::View matrix, const Budget& budget) const {
  for (int j = 0; j < matrix.rows; ++j) matrix(j, j) = matrix(j, j) == 0 ? 1 : matrix(j, j) * (1 + raise_);
  if (dense_system_work(matrix.rows, 0) < longest_unbroken_work) return dense::factor_cholesky(matrix);
  return dense::factor_cholesky_in_panels(matrix, schur_panel_width, [&] { return budget.exhausted().has_value(); });
}

bool SchurSystem::factor_equations(const Budget& budget) {
  const int count = form_.equations;
  if (count == 0) return true;
  coupling_ = dense::shaped(coupling_entries_, count, n_);
  for (int i = 0; i < count; ++i) {
    if (budget.exhausted()) return false;
    std::vector<double> row(n_);
    for (const auto [j, value] : form_.a[i]) row[j] = value;
    solve_lower(factor_, row);
    for (int j = 0; j < n_; ++j) coupling_(i, j) = row[j];
  }
  reduced_ = dense::shaped(reduced_entries_, count, count);
  dense::multiply_transposed(reduced_, 0, 1, coupling_, coupling_);
  return factor_raised(reduced_, budget);
}

bool SchurSystem::factor(Point weights, const Budget& budget) {
  for (; raise_ <= largest_raise; raise_ = std::max(least_raise, raise_ * raise_growth)) {
    const bool is_assembled = assemble(weights, budget);
    if (!is_assembled) return false;
    const bool is_factored = factor_raised(factor_, budget) && factor_equations(budget);
    if (is_factored || budget.exhausted()) return is_factored;
  }
  return false;
}

void SchurSystem::solve(Output top, Output bottom) const {
  const int count = form_.equations;
  for (int i = 0; i < count; ++i) {
    for (const auto [j, value] : form_.a[i]) top[j] += equation_weights_[i] * value * bottom[i];
  }
  solve_lower(factor_, top);
  if (count > 0) {
    for (double& value : bottom) value = -value;
    for (int j = 0; j < n_; ++j) wide::add_multiple(top[j], coupling_.column(j), bottom.data(), count);
    solve_lower(reduced_, bottom);
    solve_lower_transposed(reduced_, bottom);
    for (int j = 0; j < n_; ++j) top[j] -= wide::inner_product(coupling_.column(j), bottom.data(), count);
  }
  solve_lower_transposed(factor_, top);
}

}  // namespace conifer
