#include "backend/interior/cold_start.hpp"

#include <fmt/core.h>

#include <future>

#include "backend/interior/embedding.hpp"
#include "dcp/conic/dense.hpp"

namespace conifer {
namespace {

/// The work of the simplex method before the analysis, which is about that of the analysis: this, and some for each
/// nonzero.
constexpr double least_work_before_analysis = 1e4;
constexpr double analysis_work_a_nonzero = 1;
/// The interior-point method with its crossover takes about this multiple of the work expected of it alone,
constexpr double crossover_factor = 1.5;
/// and no less than this for each nonzero, row and column, whatever the analysis finds.
constexpr double least_interior_work_an_entry = 6;
/// The simplex method is taken to need so many pivots for each row in all, and from now on so many for each violated
/// one.
constexpr double pivots_a_row = 2;
constexpr double pivots_a_violated_row = 6;
/// That may be far too hopeful, so this share of the work that it has done is taken to be still to come, at least.
constexpr double least_share_to_come = 0.4;
/// The weight of the last watch in the mean work of a pivot.
constexpr double pivot_work_memory = 0.15;
constexpr double crossover_accuracy = 1e-9;
constexpr double seconds_between_lines = 2;

/// Without the far bounds and sides, as the engine has it.
ConicProblem shown_problem(const LpData& data) {
  ConicProblem problem;
  for (int j = 0; j < data.column_count(); ++j)
    problem.add_variable(data.shown_bounds(j).lower, data.shown_bounds(j).upper);
  problem.cost = data.cost;
  problem.offset = data.offset;
  for (int i = 0; i < data.row_count(); ++i)
    problem.add_row(data.rows[i]->entries, data.shown_sides(i).lower, data.shown_sides(i).upper);
  return problem;
}

class ColdStart {
 public:
  ColdStart(LinearProgram& lp, std::int64_t threads, const Hooks& hooks)
      : lp_(lp),
        budget_(lp.budget()),
        threads_(threads),
        hooks_(hooks),
        own_budget_(budget_.allot(infinity, &is_over_)) {}
  ~ColdStart() {
    lp_.watch(nullptr);
    is_over_ = true;
  }
  ColdStart(const ColdStart&) = delete;
  ColdStart& operator=(const ColdStart&) = delete;

  LpStatus solve(double cutoff, int iteration_limit) {
    lp_.watch([this] { return lets_simplex_go_on(); });
    const LpStatus status = lp_.solve(cutoff, iteration_limit);
    if (!optimum_) return status;
    hooks_.say(fmt::format("LP:        the interior-point method took {} iterations; crossing over to a vertex",
                           optimum_->iterations));
    lp_.cross_over(optimum_->x, optimum_->row_duals);
    optimum_.reset();
    return lp_.solve(cutoff, iteration_limit);
  }

 private:
  bool lets_simplex_go_on() {
    report();
    const double work = budget_.work() - first_work_;
    const double to_come = simplex_work_to_come(work);
    if (has_ended_ || work < least_work_before_analysis + analysis_work_a_nonzero * static_cast<double>(lp_.nonzeros()))
      return true;
    const double entries = static_cast<double>(lp_.nonzeros()) + lp_.row_count() + lp_.column_count();
    if (threads_ == 1 && to_come < least_interior_work_an_entry * entries) return true;
    if (!problem_) problem_ = shown_problem(lp_.data());
    if (threads_ > 1) {
      if (!race_.valid()) race_ = std::async(std::launch::async, [this] { return run_beside(); });
      if (race_.wait_for(std::chrono::seconds(0)) == std::future_status::ready) take(race_.get());
    } else {
      if (!embedding_) embedding_ = embed(*problem_, budget_);
      last_work_ = budget_.work();
      if (to_come >= crossover_factor * embedding_->expected_work()) take(embedding_->run(crossover_accuracy));
    }
    return !optimum_;
  }

  /// Called once a watch. The first has the set-up in it, and the one after the analysis would have that.
  double simplex_work_to_come(double work) {
    const double recent = (budget_.work() - last_work_) / Engine::pivots_between_watches;
    if (pivots_ > Engine::pivots_between_watches) pivot_work_ += pivot_work_memory * (recent - pivot_work_);
    last_work_ = budget_.work();
    const double pivots = std::max(pivots_a_row * lp_.row_count() - static_cast<double>(pivots_),
                                   pivots_a_violated_row * lp_.violated_rows());
    return std::max(pivots * pivot_work_, least_share_to_come * work);
  }

  ConicResult run_beside() {
    const dense::Threads others(static_cast<int>(threads_ - 1));
    return embed(*problem_, own_budget_)->run(crossover_accuracy);
  }

  void take(ConicResult result) {
    has_ended_ = true;
    embedding_.reset();
    if (result.kind == ConicResult::Kind::optimal) optimum_ = std::move(result);
  }

  void report() {
    pivots_ += Engine::pivots_between_watches;
    if (budget_.elapsed() < last_line_ + seconds_between_lines) return;
    last_line_ = budget_.elapsed();
    hooks_.say(fmt::format("LP:        {} pivots after {:.0f} s", pivots_, last_line_));
  }

  LinearProgram& lp_;
  Budget& budget_;
  std::int64_t threads_;
  const Hooks& hooks_;
  double first_work_ = budget_.work();
  double last_work_ = first_work_;
  double pivot_work_ = 0;  ///< A recent mean.
  double last_line_ = budget_.elapsed();
  std::int64_t pivots_ = 0;
  std::optional<ConicProblem> problem_;
  std::unique_ptr<Embedding> embedding_;
  std::optional<ConicResult> optimum_;
  bool has_ended_ = false;  ///< The interior-point method.

  std::atomic<bool> is_over_ = false;
  Budget own_budget_;
  std::future<ConicResult> race_;  ///< It comes last, since it is waited for while the rest still lives.
};

}  // namespace

LpStatus solve_from_cold(LinearProgram& lp, double cutoff, int iteration_limit, std::int64_t threads,
                         const Hooks& hooks) {
  return ColdStart(lp, threads, hooks).solve(cutoff, iteration_limit);
}

}  // namespace conifer
