// GLPK's simplex method as an engine. GLPK counts from 1, and its basis is over the columns of (I | -A).
#include <algorithm>
#include <climits>
#include <cmath>

#include "backend/core/power_of_two.hpp"
#include "backend/lp/engine.hpp"
#include "backend/lp/glpk/codes.hpp"
#include "backend/lp/glpk/glpk_problem.hpp"
#include "dcp/conic/accurate_sum.hpp"

namespace conifer {
namespace {

/// The simplex method runs in slices of this many pivots, between which an interrupt is noticed.
constexpr int pivots_per_slice = 2000;
/// After an earlier optimum, so many pivots without progress mean that the dual method has stalled.
constexpr int pivots_per_warm_slice = 250;
/// A slice that raises the objective by less than this share has made no progress.
constexpr double least_slice_gain = 1e-8;
/// After so many pivots for each row and column, and some more, the method is taken to be cycling.
constexpr std::int64_t cycling_pivots_per_line = 20;
constexpr std::int64_t free_cycling_pivots = 2000;

/// GLPK passes over all rows, columns and nonzeros at each pivot, and a call costs as much as some pivots.
constexpr double pivot_work_per_line = 0.025;
constexpr double pivot_work_per_nonzero = 0.005;
constexpr int pivots_per_call = 8;
constexpr double tableau_work_per_row = 0.03;

class GlpkEngine final : public Engine {
 public:
  GlpkEngine(const LpData& data, Budget& budget) : data_(data), budget_(budget), scales_(data.column_count(), 1) {
    rescale();
  }

  void bounds_changed(int column) override {
    if (is_loaded()) push_bounds(column);
  }
  void sides_changed(int row) override {
    if (is_loaded()) push_sides(row);
  }
  void costs_changed() override {
    for (int j = 0; is_loaded() && j < data_.column_count(); ++j) glp_set_obj_coef(lp(), j + 1, data_.cost[j]);
  }
  void rows_added(int first) override {
    if (is_loaded()) survive([&] { push_rows(first); });
  }
  void rows_removed(std::span<const int> indices) override {
    indices_.assign(1, 0);
    for (const int index : indices) indices_.push_back(index + 1);
    if (is_loaded()) glp_del_rows(lp(), static_cast<int>(indices.size()), indices_.data());
  }

  void rescale() override {
    survive([&] { load(true); });
  }
  [[nodiscard]] Point column_scales() const override { return scales_; }

  [[nodiscard]] Basis basis() const override {
    if (is_loaded()) return basis_of(lp());
    Basis slacks(data_.column_count(), BasisStatus::at_lower);
    slacks.resize(data_.column_count() + data_.row_count(), BasisStatus::basic);
    return slacks;
  }
  void set_basis(const Basis& basis) override {
    if (is_loaded()) load_basis(lp(), basis);
  }

  void keep_state() override { kept_ = basis(); }
  void return_to_state() override { set_basis(kept_); }

  Claim solve(const Attempt& how, double cutoff, int iteration_limit) override {
    Claim claim = Claim::failed;
    survive([&] { claim = attempt(how, cutoff, iteration_limit); });
    return claim;
  }

  /// The correction d of the basic variables has B d = A x - (the sides of the tight rows).
  void read_point(std::vector<double>& x, bool refined) override {
    x.resize(data_.column_count());
    for (int j = 0; j < data_.column_count(); ++j) x[j] = glp_get_col_prim(lp(), j + 1);
    if (!refined || !is_factored()) return;
    values_.assign(data_.row_count() + 1, 0);
    for (int i = 0; i < data_.row_count(); ++i)
      values_[i + 1] = accurate_value(data_.rows[i]->entries, -glp_get_row_prim(lp(), i + 1), x);
    glp_ftran(lp(), values_.data());
    for (int j = 0; j < data_.column_count(); ++j) {
      if (const int place = glp_get_col_bind(lp(), j + 1); place > 0) x[j] += values_[place];
    }
  }

  /// The correction d has B'd = -(the reduced costs of the basic columns).
  void read_duals(std::vector<double>& duals, bool refined) override {
    for (int i = 0; i < data_.row_count(); ++i) duals[i] = glp_get_row_dual(lp(), i + 1);
    if (!refined || !is_factored()) return;
    std::vector<AccurateSum> costs(data_.cost.begin(), data_.cost.end());
    for (int i = 0; i < data_.row_count(); ++i) {
      for (const Entry& entry : duals[i] != 0 ? Entries(data_.rows[i]->entries) : Entries())
        costs[entry.index].add(-duals[i], entry.value);
    }
    values_.assign(data_.row_count() + 1, 0);
    for (int j = 0; j < data_.column_count(); ++j) {
      if (const int place = glp_get_col_bind(lp(), j + 1); place > 0) values_[place] = -costs[j].value();
    }
    glp_btran(lp(), values_.data());
    for (int i = 0; i < data_.row_count(); ++i)
      duals[i] += glp_get_row_stat(lp(), i + 1) == GLP_BS ? 0 : values_[i + 1];
  }

  /// They are in the row of the tableau whose basic variable cannot reach its bound.
  std::vector<double> infeasibility_multipliers() override {
    const int rows = data_.row_count();
    const int culprit = glp_get_unbnd_ray(lp());
    if (culprit == 0) return {};
    std::vector<double> multipliers(rows);
    if (culprit <= rows) multipliers[culprit - 1] = -1;
    if (!is_factored() || !is_basic(culprit)) return multipliers;
    for (const auto [variable, value] : tableau_line(glp_eval_tab_row, culprit)) {
      if (variable <= rows) multipliers[variable - 1] = value;
    }
    return multipliers;
  }

  std::vector<double> ray() override {
    const int rows = data_.row_count();
    const int entering = glp_get_unbnd_ray(lp());
    if (entering == 0 || is_basic(entering)) return {};
    std::vector<double> steps(data_.column_count());
    if (entering > rows) steps[entering - rows - 1] = 1;
    if (!is_factored()) return steps;
    for (const auto [variable, value] : tableau_line(glp_eval_tab_col, entering)) {
      if (variable > rows) steps[variable - rows - 1] = value;
    }
    return steps;
  }

  std::vector<Entry> tableau_multipliers(int column) override {
    std::vector<Entry> multipliers;
    if (!is_loaded() || !is_factored() || glp_get_col_stat(lp(), column + 1) != GLP_BS) return multipliers;
    values_.assign(data_.row_count() + 1, 0);
    values_[glp_get_col_bind(lp(), column + 1)] = 1;
    glp_btran(lp(), values_.data());
    budget_.spend(tableau_work_per_row * data_.row_count());
    for (int i = 0; i < data_.row_count(); ++i) {
      if (std::abs(values_[i + 1]) > least_multiplier * glp_get_rii(lp(), i + 1) * scales_[column])
        multipliers.push_back({i, values_[i + 1]});
    }
    return multipliers;
  }

 private:
  [[nodiscard]] glp_prob* lp() const { return glpk_->get(); }
  [[nodiscard]] bool is_loaded() const { return glpk_ && glpk_->alive(); }
  [[nodiscard]] bool is_factored() const { return data_.row_count() > 0 && glp_bf_exists(lp()) != 0; }
  /// The rows come first among GLPK's variables.
  [[nodiscard]] bool is_basic(int variable) const {
    const int rows = data_.row_count();
    return (variable <= rows ? glp_get_row_stat(lp(), variable) : glp_get_col_stat(lp(), variable - rows)) == GLP_BS;
  }

  /// After a fault, the next solve loads the problem again.
  void survive(const auto& body) {
    try {
      body();
    } catch (const GlpkFault&) {
      glpk_.reset();
    }
  }

  void make_room() {
    indices_.resize(data_.column_count() + data_.row_count() + 1);
    values_.resize(indices_.size());
  }

  std::vector<Entry> tableau_line(int (*evaluate)(glp_prob*, int, int*, double*), int variable) {
    make_room();
    int size = 0;
    survive([&] { GlpkProblem::guard([&] { size = evaluate(lp(), variable, indices_.data(), values_.data()); }); });
    std::vector<Entry> line;
    for (int k = 1; k <= size; ++k) line.push_back({indices_[k], values_[k]});
    return line;
  }

  void load(bool scaled) {
    glpk_ = std::make_unique<GlpkProblem>();
    std::ranges::fill(scales_, 1);
    GlpkProblem::guard([&] {
      if (data_.column_count() > 0) glp_add_cols(lp(), data_.column_count());
      for (int j = 0; j < data_.column_count(); ++j) push_bounds(j);
    });
    costs_changed();
    push_rows(0);
    if (!scaled || data_.row_count() == 0 || data_.column_count() == 0) return;
    GlpkProblem::guard([&] {
      glp_scale_prob(lp(), GLP_SF_GM | GLP_SF_EQ | GLP_SF_2N | GLP_SF_SKIP);
      for (int j = 0; j < data_.column_count(); ++j) scales_[j] = glp_get_sjj(lp(), j + 1);
      for (int i = 0; i < data_.row_count(); ++i)
        glp_set_rii(lp(), i + 1, glp_get_rii(lp(), i + 1) * power_of_two(data_.rows[i]->emphasis));
    });
  }

  void push_bounds(int column) {
    const Interval bounds = data_.shown_bounds(column);
    glp_set_col_bnds(lp(), column + 1, bound_kind(bounds), bounds.lower, bounds.upper);
  }
  void push_sides(int row) {
    const Interval sides = data_.shown_sides(row);
    glp_set_row_bnds(lp(), row + 1, bound_kind(sides), sides.lower, sides.upper);
  }

  void push_rows(int first) {
    if (first == data_.row_count()) return;
    make_room();
    GlpkProblem::guard([&] {
      glp_add_rows(lp(), data_.row_count() - first);
      for (int i = first; i < data_.row_count(); ++i) {
        const LpRow& row = *data_.rows[i];
        int size = 0;
        double largest = 0;
        for (const Entry& entry : row.entries) {
          indices_[++size] = entry.index + 1;
          values_[size] = entry.value;
          largest = std::max(largest, std::abs(entry.value) * scales_[entry.index]);
        }
        glp_set_mat_row(lp(), i + 1, size, indices_.data(), values_.data());
        push_sides(i);
        if (size > 0) glp_set_rii(lp(), i + 1, power_of_two(row.emphasis / largest));
      }
    });
  }

  Claim attempt(Attempt how, double cutoff, int iteration_limit) {
    if (!is_loaded() || how.start >= Attempt::Start::rescaled) load(how.start != Attempt::Start::unscaled);
    if (how.start == Attempt::Start::slack_basis) glp_std_basis(lp());
    int code = run(how, cutoff, iteration_limit);
    if (code == 0 && glp_get_dual_stat(lp()) == GLP_NOFEAS && glp_get_status(lp()) != GLP_UNBND) {
      how.method = Attempt::Method::primal;
      code = run(how, cutoff, iteration_limit);
    }
    if (code == GLP_EOBJUL) return Claim::cut_off;
    if (code != 0) return code == GLP_EITLIM || code == GLP_ETMLIM ? Claim::unfinished : Claim::failed;
    switch (glp_get_status(lp())) {
      case GLP_OPT: return Claim::optimal;
      case GLP_UNBND: return Claim::unbounded;
      case GLP_NOFEAS: return glp_get_unbnd_ray(lp()) != 0 ? Claim::infeasible : find_culprit(how, iteration_limit);
      default: return Claim::failed;
    }
  }

  /// The primal method finds infeasibility without a proof. Without costs every basis is dual feasible, so the dual
  /// method gives one.
  Claim find_culprit(Attempt how, int iteration_limit) {
    for (int j = 0; j < data_.column_count(); ++j) glp_set_obj_coef(lp(), j + 1, 0);
    how.method = Attempt::Method::dual;
    const int code = run(how, infinity, iteration_limit);
    const bool is_infeasible = code == 0 && glp_get_status(lp()) == GLP_NOFEAS;
    costs_changed();
    return is_infeasible ? Claim::infeasible : Claim::failed;
  }

  int run(const Attempt& how, double cutoff, int iteration_limit) {
    using enum Attempt::Method;
    glp_smcp parameters;
    glp_init_smcp(&parameters);
    parameters.msg_lev = GLP_MSG_OFF;
    parameters.meth = how.method == dual ? GLP_DUAL : how.method == primal ? GLP_PRIMAL : GLP_DUALP;
    if (how.start == Attempt::Start::warm && how.method == dual) parameters.r_test = GLP_RT_FLIP;
    parameters.tol_dj = how.dual_tolerance;
    parameters.tol_bnd = how.primal_tolerance;
    if (cutoff < infinity) parameters.obj_ul = cutoff - data_.offset;
    const int lines = data_.row_count() + data_.column_count();
    const std::int64_t most =
        iteration_limit > 0 ? iteration_limit : cycling_pivots_per_line * lines + free_cycling_pivots;
    double last_value = glp_get_obj_val(lp());
    for (std::int64_t done = 0;; done += parameters.it_lim) {
      if (budget_.exhausted()) return GLP_ETMLIM;
      if (done >= most) return iteration_limit > 0 ? GLP_EITLIM : GLP_EFAIL;
      parameters.it_lim = static_cast<int>(std::min<std::int64_t>(
          is_warm_ && parameters.meth == GLP_DUAL ? pivots_per_warm_slice + done : pivots_per_slice, most - done));
      parameters.tm_lim = static_cast<int>(std::clamp(1000 * budget_.deadline().remaining() + 1, 1.0, double{INT_MAX}));
      int code = 0;
      GlpkProblem::guard([&] {
        glp_set_it_cnt(lp(), 0);
        code = glp_simplex(lp(), &parameters);
      });
      const double work_per_pivot =
          1 + pivot_work_per_line * lines + pivot_work_per_nonzero * static_cast<double>(data_.nonzeros);
      budget_.spend((pivots_per_call + glp_get_it_cnt(lp())) * work_per_pivot);
      is_warm_ = is_warm_ || code == 0;
      if (code != GLP_EITLIM) return code;
      const double value = glp_get_obj_val(lp());
      if (is_warm_ && done > 0 && value - last_value <= least_slice_gain * std::abs(value))
        parameters.meth = GLP_PRIMAL;
      last_value = value;
    }
  }

  const LpData& data_;
  Budget& budget_;
  std::unique_ptr<GlpkProblem> glpk_;
  std::vector<double> scales_;
  Basis kept_;
  bool is_warm_ = false;  ///< Some solve has ended.
  std::vector<int> indices_;
  std::vector<double> values_;
};

}  // namespace

std::unique_ptr<Engine> glpk_engine(const LpData& data, Budget& budget) {
  return std::make_unique<GlpkEngine>(data, budget);
}

}  // namespace conifer
