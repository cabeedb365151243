#include "backend/driver/steered.hpp"
#include <algorithm>
#include <cmath>
#include <mutex>
#include "backend/core/budget.hpp"
#include "backend/core/tolerances.hpp"
#include "backend/driver/solve.hpp"
#include "backend/units/scaled_problem.hpp"

namespace conifer {
namespace {

/// Of a form's largest continuous term or its constant. It is stricter than an answer's, which needs the units of the
/// whole problem. An integer is exact, and earns none.
constexpr double waiting_row_tolerance = feasibility_tolerance / 10;

/// For the form a · x + b, the distance -(a · x + b) / |a| of a point from its half-space, or 0 if the form misses 0 by
/// no more than its tolerance and the rounding of its largest coefficient.
double distance_outside(const Affine& form, Point x, const std::vector<bool>& integer) {
  const double value = form.at(x);
  if (value >= 0) return 0;
  double size = std::abs(form.constant);
  double largest = 0;
  double length = 0;
  for (const auto [j, coefficient] : form.terms) {
    if (!integer[j]) size = std::max(size, std::abs(coefficient * x[j]));
    largest = std::max(largest, std::abs(coefficient));
    length += coefficient * coefficient;
  }
  return -value > waiting_row_tolerance * size + tolerance::rounding * largest ? -value / std::sqrt(length) : 0;
}

/// A problem, with the rows that wait to enter it.
class WaitingRows {
 public:
  WaitingRows(const ConicProblem& problem, std::span<const int> lazy_rows) : whole_(problem), open_(problem) {
    for (const int i : lazy_rows) {
      const Affine body{{problem.rows[i].begin(), problem.rows[i].end()}, 0};
      if (problem.row_lower[i] > -infinity) rows_.push_back({body - Affine::number(problem.row_lower[i]), i});
      if (problem.row_upper[i] < infinity) rows_.push_back({Affine::number(problem.row_upper[i]) - body, i});
      open_.row_lower[i] = -infinity;
      open_.row_upper[i] = infinity;
    }
  }

  /// It changes only in `let_in`.
  [[nodiscard]] const ConicProblem& open() const { return open_; }
  [[nodiscard]] bool is_empty() const { return rows_.empty(); }

  void add(std::vector<Affine> forms) {
    for (Affine& form : forms) {
      const int row = whole_.add_row(form, 0, infinity);
      rows_.push_back({std::move(form), row, true});
    }
  }

  /// The most violated ones, which are wanted from now on.
  std::vector<Affine> violated_by(Point x) {
    const std::size_t most_at_once = 100 + x.size() / 2;
    std::vector<std::pair<double, Waiting*>> violated;
    for (Waiting& row : rows_) {
      if (const double distance = distance_outside(row.form, x, whole_.integer); distance > 0)
        violated.emplace_back(distance, &row);
    }
    std::ranges::stable_sort(violated, std::greater(), [](const auto& row) { return row.first; });
    violated.resize(std::min(violated.size(), most_at_once));
    std::vector<Affine> forms;
    for (const auto& [distance, row] : violated) {
      row->is_wanted = true;
      forms.push_back(row->form);
    }
    return forms;
  }

  /// Whether a point meets all rows as an answer must.
  [[nodiscard]] bool are_met_by(Point x, const Settings& settings) const {
    if (rows_.empty()) return true;
    Budget budget{Deadline()};
    return ScaledProblem(whole_, units_of(whole_, budget), settings.feasibility_tolerance,
                         ScaledProblem::FarBounds::kept, budget)
        .accepts(x);
  }

  /// The wanted rows, or else all. Each call lets in at least one.
  void let_in(bool only_wanted) {
    only_wanted = only_wanted && std::ranges::any_of(rows_, &Waiting::is_wanted);
    for (int i = open_.rows.size(); i < whole_.rows.size(); ++i) open_.add_row(whole_.rows[i], -infinity, infinity);
    std::erase_if(rows_, [&](const Waiting& row) {
      if (only_wanted && !row.is_wanted) return false;
      open_.row_lower[row.index] = whole_.row_lower[row.index];
      open_.row_upper[row.index] = whole_.row_upper[row.index];
      return true;
    });
  }

 private:
  struct Waiting {
    Affine form;
    int index;
    bool is_wanted = false;
  };

  ConicProblem whole_;
  ConicProblem open_;
  std::vector<Waiting> rows_;
};

class SteeredSolve {
 public:
  SteeredSolve(const ConicProblem& problem, const Settings& settings, const Hooks& hooks, const Steering& steering)
      : settings_(settings),
        given_(hooks),
        steering_(steering),
        has_tree_(!problem.is_continuous() && !settings.relax),
        // Without a basis, a second solve costs as much as the first.
        rows_(problem, has_tree_ || problem.cones.empty() ? steering.lazy_rows : std::vector<int>()) {}

  Solution run() {
    const Stopwatch clock;
    Hooks hooks = has_tree_ ? hooks_of_a_tree() : hooks_of_a_round();
    std::int64_t nodes = 0;
    for (;;) {
      if (!has_tree_) hooks.appraise = rows_.is_empty() ? given_.appraise : nullptr;
      Solution solution = solve(rows_.open(), settings_, hooks);
      nodes += solution.nodes;
      solution.nodes = nodes;
      solution.seconds = clock.elapsed();
      const bool is_rejected =
          solution.objective && !has_tree_ && !(rows_.violated_by(solution.x).empty() && caller_admits(solution.x));
      const bool is_sound = solution.objective && !is_rejected && rows_.are_met_by(solution.x, settings_);
      if (solution.objective && !is_sound && is_limit(solution.status)) {
        solution.objective.reset();
        solution.x.clear();
        solution.pool.clear();
      }
      std::erase_if(solution.pool, [&](const PooledPoint& point) { return !rows_.violated_by(point.x).empty(); });
      const bool is_settled = solution.status == Status::infeasible || is_limit(solution.status) ||
                              (solution.status == Status::optimal && is_sound);
      if (is_settled || rows_.is_empty()) return solution;
      rows_.let_in(is_rejected);
      hooks.start = std::move(solution.x);
      hooks.basis = std::move(solution.basis);
      if (!hooks.basis.empty())
        hooks.basis.resize(rows_.open().variable_count() + rows_.open().rows.size(), BasisStatus::basic);
    }
  }

 private:
  /// For a point that meets the waiting rows, so that the caller never sees one against what it has said before.
  bool caller_admits(Point x) {
    if (!steering_.lazy) return true;
    std::vector<Affine> forms = steering_.lazy(x);
    const auto is_violated = [&](const Affine& form) { return distance_outside(form, x, rows_.open().integer) > 0; };
    const bool is_admitted = std::ranges::none_of(forms, is_violated);
    rows_.add(std::move(forms));
    return is_admitted;
  }

  /// The points of a round are not answers yet.
  [[nodiscard]] Hooks hooks_of_a_round() const {
    Hooks hooks;
    hooks.interrupt = given_.interrupt;
    hooks.basis = given_.basis;
    return hooks;
  }

  Hooks hooks_of_a_tree() {
    const auto locked = [this](auto call) {
      return [this, call](const auto&... arguments) {
        const std::scoped_lock lock(mutex_);
        return call(arguments...);
      };
    };
    Hooks hooks = given_;
    if (given_.progress) hooks.progress = locked(given_.progress);
    if (given_.improved) hooks.improved = locked(given_.improved);
    if (steering_.proposal) hooks.proposal = locked(steering_.proposal);
    hooks.appraise = locked([this](Point x) -> std::optional<double> {
      if (!rows_.violated_by(x).empty()) return std::nullopt;
      const std::optional<double> objective = given_.appraise ? given_.appraise(x) : rows_.open().objective(x);
      const bool is_admitted = objective && caller_admits(x);
      return is_admitted ? objective : std::nullopt;
    });
    hooks.separate = locked([this](Point x, bool wants_new) {
      std::vector<Affine> known = rows_.violated_by(x);
      if (!known.empty() || !wants_new || !steering_.cuts) return known;
      rows_.add(steering_.cuts(x));
      return rows_.violated_by(x);
    });
    return hooks;
  }

  const Settings& settings_;
  const Hooks& given_;
  const Steering& steering_;
  bool has_tree_;
  WaitingRows rows_;
  std::mutex mutex_;
};

}  // namespace

Solution solve_steered(const ConicProblem& problem, Settings settings, const Hooks& hooks, const Steering& steering) {
  if (!problem.is_continuous() && !settings.relax) {
    // Only an LP takes in rows.
    if (settings.method != Method::separation) settings.method = Method::branch_cut;
    settings.strengthen = Strengthen::none;
    settings.pieces = settings.pieces.without({Piece::components, Piece::symmetry, Piece::clause_search});
  }
  return SteeredSolve(problem, settings, hooks, steering).run();
}

}  // namespace conifer
