#include "runtime/explain/findings.hpp"

#include <cmath>
#include <optional>

#include <set>
#include "backend/driver/ranging.hpp"
#include "grammar/watch.hpp"
#include "runtime/explain/certificates.hpp"
#include "runtime/solving/duals.hpp"

namespace conifer {
namespace {

class Findings final : public Results {
 public:
  Findings(std::shared_ptr<const Answer> answer, bool were_relaxed, std::function<SolveContext()> context)
      : answer_(std::move(answer)), were_relaxed_(were_relaxed), context_(std::move(context)) {}

  [[nodiscard]] const Answer& answer() const { return *answer_; }
  [[nodiscard]] const Instance& instance() const override { return answer_->model->instance; }

  Value find(Suffix suffix, bool is_row, std::size_t index, Symbols& symbols, Span use) override {
    // The solver minds the limits itself.
    const Watch none({});
    switch (suffix) {
      case Suffix::dual: return Value(dual(is_row, index));
      case Suffix::lower_dual:
      case Suffix::upper_dual: {
        const double own = dual(is_row, index);
        return Value((own * sense() > 0) == (suffix == Suffix::lower_dual) ? own : 0);
      }
      case Suffix::basis_status: return symbols.intern(basis_word(is_row, index));
      case Suffix::ray: return Value(is_row ? 0 : entry(ray(), index));
      case Suffix::dual_ray: return Value(is_row ? entry(dual_ray(), index) : 0);
      case Suffix::conflict: return symbols.intern(conflict_word(is_row, index));
      default: return Value(range_end(suffix, is_row, static_cast<int>(index), use));
    }
  }

 private:
  static double entry(Point values, std::size_t index) { return index < values.size() ? values[index] : 0; }
  [[nodiscard]] const ConicProblem& problem() const { return answer_->model->formulation.problem; }
  [[nodiscard]] double sense() const { return problem().maximize ? -1 : 1; }
  [[nodiscard]] bool ended(Status status) const { return answer_->solution.status == status; }

  [[nodiscard]] SolveContext context() const {
    SolveContext own = context_();
    own.options.relax = were_relaxed_;
    return own;
  }

  [[nodiscard]] Hooks hooks() const {
    Hooks own;
    own.interrupt = context().means.interrupt;
    return own;
  }

  const Solution& priced() {
    const Solution& own = answer_->solution;
    if (!own.objective || !own.reduced_costs.empty()) return own;
    if (!priced_) priced_ = solution_with_duals(*answer_, context());
    return *priced_;
  }

  double dual(bool is_row, std::size_t index) {
    return entry(is_row ? priced().row_duals : priced().reduced_costs, index);
  }

  /// Without a basis, as at the optimum of a cone, it is read off the dual.
  const char* basis_word(bool is_row, std::size_t index) {
    if (!answer_->solution.objective) return "none";
    const double lower = is_row ? instance().rows[index].lower : instance().lower[index];
    const double upper = is_row ? instance().rows[index].upper : instance().upper[index];
    const Basis& basis = priced().basis;
    if (basis.empty()) {
      const double rate = sense() * dual(is_row, index);
      const double noise = feasibility_tolerance *
                           std::max(largest_magnitude(priced().row_duals), largest_magnitude(priced().reduced_costs));
      return lower == upper ? "equ" : rate > noise ? "low" : rate < -noise ? "upp" : "sup";
    }
    const BasisStatus status = basis[index + (is_row ? problem().variable_count() : 0)];
    if (status == BasisStatus::basic) return "bas";
    if (lower == upper) return "equ";
    if (lower == -infinity) return upper == infinity ? "btw" : "upp";
    return status == BasisStatus::at_upper && upper < infinity ? "upp" : "low";
  }

  Point ray() {
    if (!ray_ && ended(Status::unbounded))
      ray_ = sparse_ray(problem(), instance().variable_count(), {.deadline = context().options.deadline}, hooks());
    return ray_ ? Point(*ray_) : Point();
  }

  /// It has the signs of the duals, so that it can be added to them.
  Point dual_ray() {
    if (!dual_ray_ && ended(Status::infeasible)) {
      Solution nearest = least_violation(problem(), instance().rows.size(),
                                         {.deadline = context().options.deadline, .relax = true}, hooks());
      answer_->model->formulation.restore_duals(nearest.x, nearest.row_duals);
      for (double& multiplier : nearest.row_duals) multiplier *= sense();
      dual_ray_ = nearest.objective > nearest.least_gap ? std::move(nearest.row_duals) : std::vector<double>();
    }
    return dual_ray_ ? Point(*dual_ray_) : Point();
  }

  const char* conflict_word(bool is_row, std::size_t index) {
    if (!ended(Status::infeasible)) return "non";
    if (blamed_.empty()) {
      const SolveContext limits = context();
      for (const auto [kind, k] :
           find_conflict(instance(), answer_->model->formulation, limits.options.deadline, limits.means.interrupt)
               .demands)
        blamed_.emplace(kind, k);
    }
    const auto has = [&](Demand::Kind kind) { return blamed_.contains({kind, index}); };
    if (is_row) return has(Demand::Kind::row) ? "mem" : "non";
    const bool at_lower = has(Demand::Kind::lower_bound);
    const bool at_upper = has(Demand::Kind::upper_bound);
    if ((at_lower || at_upper) && instance().lower[index] >= instance().upper[index]) return "fix";
    return at_lower && !at_upper                        ? "low"
           : at_upper && !at_lower                      ? "upp"
           : at_lower || has(Demand::Kind::integrality) ? "mem"
                                                        : "non";
  }

  const Ranging& ranging(Span use) {
    if (!answer_->solution.objective) fail(use, "a range needs a solution, and the last solve of this found none");
    if (!problem().cones.empty())
      fail(use, "a range needs a basis, and only a linear problem has one; solve again with the changed number");
    if (!ranging_) ranging_.emplace(fixed_.emplace(with_integers_fixed(*answer_, were_relaxed_)), priced().basis);
    if (!ranging_->is_valid()) fail(use, "a range needs a basis, and none was found for the last solve");
    return *ranging_;
  }

  double range_end(Suffix suffix, bool is_row, int index, Span use) {
    if (suffix == Suffix::current && !is_row) return problem().cost[index];
    const Ranging& ranges = ranging(use);
    const int variable = index + (is_row ? problem().variable_count() : 0);
    const bool is_upper =
        suffix >= Suffix::least_lower ? suffix >= Suffix::least_upper : ranges.is_nearer_upper(variable);
    if (suffix == Suffix::current) return (is_upper ? problem().row_upper : problem().row_lower)[index];
    const Interval range =
        is_row || suffix >= Suffix::least_lower ? ranges.bound_range(variable, is_upper) : ranges.cost_range(index);
    return suffix == Suffix::down || suffix == Suffix::least_lower || suffix == Suffix::least_upper ? range.lower
                                                                                                    : range.upper;
  }

  std::shared_ptr<const Answer> answer_;
  bool were_relaxed_;
  std::function<SolveContext()> context_;
  std::optional<Solution> priced_;
  std::optional<std::vector<double>> ray_;
  std::optional<std::vector<double>> dual_ray_;
  std::set<std::pair<Demand::Kind, std::size_t>> blamed_;
  std::optional<ConicProblem> fixed_;
  std::optional<Ranging> ranging_;
};

}  // namespace

std::shared_ptr<Results> findings_of(std::shared_ptr<const Answer> answer, bool were_relaxed,
                                     std::function<SolveContext()> context) {
  return std::make_shared<Findings>(std::move(answer), were_relaxed, std::move(context));
}

const Answer& answer_of(const Results& results) { return static_cast<const Findings&>(results).answer(); }

}  // namespace conifer
