// GLPK's simplex method in rationals. It replaces a number that is not whole by a nearby simple fraction, so it is
// given only whole ones: everything is multiplied by powers of two.
#include <algorithm>
#include <climits>
#include <cmath>
#include <limits>

#include "backend/lp/engine.hpp"
#include "backend/lp/glpk/codes.hpp"
#include "backend/lp/glpk/glpk_problem.hpp"

namespace conifer {
namespace {

/// What a row's side may have lost to rounding, relative to itself and the coefficients.
constexpr double rounding_of_a_side = 1e-13;
/// Binary digits beyond this place are dropped, so that no product overflows.
constexpr int most_places = 300;
/// With fewer pivots than this to spend, it is not worth starting.
constexpr double least_pivots = 4;

/// The least k for which 2^k times the value is whole.
int binary_places(double value) {
  if (value == 0 || std::isinf(value)) return 0;
  int places = std::numeric_limits<double>::digits - 1 - std::ilogb(value);
  while (places > 0 && std::ldexp(value, places - 1) == std::trunc(std::ldexp(value, places - 1))) --places;
  return std::clamp(places, 0, most_places);
}

int binary_places(Interval range) { return std::max(binary_places(range.lower), binary_places(range.upper)); }

Interval times_power_of_two(Interval range, int exponent) {
  return {std::ldexp(range.lower, exponent), std::ldexp(range.upper, exponent)};
}

class ExactProgram {
 public:
  /// With `for_ray`, the variables are the steps of a ray, each between -1 and 1.
  ExactProgram(const LpData& data, bool for_ray) : data_(data) {
    const auto receded = [](Interval range, double reach) {
      return Interval{std::isinf(range.lower) ? -reach : 0, std::isinf(range.upper) ? reach : 0};
    };
    for (int j = 0; j < data.column_count(); ++j)
      bounds_.push_back(for_ray ? receded(data.shown_bounds(j), 1) : data.shown_bounds(j));
    for (int i = 0; i < data.row_count(); ++i)
      sides_.push_back(for_ray ? receded(data.shown_sides(i), infinity) : loosened_sides(i));
    for (const Interval& range : bounds_) point_places_ = std::max(point_places_, binary_places(range));
    for (const double cost : data.cost) cost_places_ = std::max(cost_places_, binary_places(cost));
    for (int i = 0; i < data.row_count(); ++i) {
      int places = std::max(0, binary_places(sides_[i]) - point_places_);
      for (const Entry& entry : data.rows[i]->entries) places = std::max(places, binary_places(entry.value));
      row_places_.push_back(places);
    }
    load();
  }

  /// Returns GLPK's status, which is undefined if a limit was reached.
  int solve(const Basis& start, double pivots, double work_per_pivot, Budget& budget) {
    glp_prob* lp = glpk_.get();
    glp_smcp parameters;
    glp_init_smcp(&parameters);
    parameters.msg_lev = GLP_MSG_OFF;
    parameters.it_lim = static_cast<int>(std::min(pivots, double{INT_MAX}));
    parameters.tm_lim = static_cast<int>(std::clamp(1000 * budget.deadline().remaining(), 1.0, double{INT_MAX}));
    int code = 0;
    GlpkProblem::guard([&] {
      load_basis(lp, start);
      code = glp_exact(lp, &parameters);
      if (code != GLP_EBADB && code != GLP_ESING) return;
      glp_std_basis(lp);
      code = glp_exact(lp, &parameters);
    });
    budget.spend(work_per_pivot * (1 + glp_get_it_cnt(lp)));
    return code == 0 ? glp_get_status(lp) : GLP_UNDEF;
  }

  [[nodiscard]] ExactSolution optimum(Engine::Claim claim) const {
    ExactSolution solution{.claim = claim, .basis = basis_of(glpk_.get())};
    for (int j = 0; j < data_.column_count(); ++j)
      solution.point.push_back(std::ldexp(glp_get_col_prim(glpk_.get(), j + 1), -point_places_));
    for (int i = 0; i < data_.row_count(); ++i)
      solution.duals.push_back(std::ldexp(glp_get_row_dual(glpk_.get(), i + 1), row_places_[i] - cost_places_));
    return solution;
  }

 private:
  [[nodiscard]] Interval loosened_sides(int row) const {
    double largest = 0;
    for (const Entry& entry : data_.rows[row]->entries) largest = std::max(largest, std::abs(entry.value));
    if (data_.rows[row]->is_in_units) largest = std::min(largest, 1.0);
    const auto error = [&](double side) { return rounding_of_a_side * (largest + std::abs(side)); };
    const Interval sides = data_.shown_sides(row);
    return {sides.lower - error(sides.lower), sides.upper + error(sides.upper)};
  }

  void load() {
    glp_prob* lp = glpk_.get();
    std::vector<int> indices(data_.column_count() + data_.row_count() + 1);
    std::vector<double> values(indices.size());
    GlpkProblem::guard([&] {
      glp_add_cols(lp, data_.column_count());
      glp_add_rows(lp, data_.row_count());
      for (int j = 0; j < data_.column_count(); ++j) {
        const Interval bounds = times_power_of_two(bounds_[j], point_places_);
        glp_set_col_bnds(lp, j + 1, bound_kind(bounds), bounds.lower, bounds.upper);
        glp_set_obj_coef(lp, j + 1, std::ldexp(data_.cost[j], cost_places_));
      }
      for (int i = 0; i < data_.row_count(); ++i) {
        int size = 0;
        for (const Entry& entry : data_.rows[i]->entries) {
          indices[++size] = entry.index + 1;
          values[size] = std::ldexp(entry.value, row_places_[i]);
        }
        glp_set_mat_row(lp, i + 1, size, indices.data(), values.data());
        const Interval sides = times_power_of_two(sides_[i], point_places_ + row_places_[i]);
        glp_set_row_bnds(lp, i + 1, bound_kind(sides), sides.lower, sides.upper);
      }
    });
  }

  const LpData& data_;
  GlpkProblem glpk_;
  std::vector<Interval> bounds_;
  std::vector<Interval> sides_;
  int point_places_ = 0;
  int cost_places_ = 0;
  std::vector<int> row_places_;
};

/// Each pivot factorises anew, and with each basic column the numbers grow by the digits that a row spans.
double work_per_exact_pivot(const LpData& data) {
  double span = 0;
  for (const RowHandle& row : data.rows) {
    Interval sizes{infinity, 0};
    for (const Entry& entry : row->entries) sizes = hull(sizes, {std::abs(entry.value), std::abs(entry.value)});
    if (!row->entries.empty()) span = std::max(span, std::log2(sizes.upper / sizes.lower));
  }
  const double rank = std::min(data.row_count(), data.column_count());
  const double words = 1 + span / std::numeric_limits<double>::digits;
  constexpr double overhead = 50;
  constexpr double work_per_word = 0.5;
  // From this length on, multiplying numbers takes longer than handling them.
  constexpr double long_number = 20;
  return overhead +
         work_per_word * static_cast<double>(data.nonzeros) * words * rank * (1 + words * rank / long_number);
}

}  // namespace

ExactSolution solve_exactly(const LpData& data, const Basis& start, double allowed_work, Budget& budget) {
  const double price = work_per_exact_pivot(data);
  const double pivots = allowed_work / price;
  if (pivots < least_pivots || data.nonzeros == 0 || budget.exhausted()) return {};
  try {
    ExactProgram program(data, false);
    const int status = program.solve(start, pivots, price, budget);
    if (status == GLP_OPT) return program.optimum(Engine::Claim::optimal);
    if (status == GLP_NOFEAS) return {Engine::Claim::infeasible};
    if (status != GLP_UNBND) return {};
    ExactProgram rays(data, true);
    return rays.solve(start, pivots, price, budget) == GLP_OPT ? rays.optimum(Engine::Claim::unbounded)
                                                               : ExactSolution();
  } catch (const GlpkFault&) {
    return {};
  }
}

}  // namespace conifer
