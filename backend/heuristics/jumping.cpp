#include <algorithm>
#include <cmath>

#include "backend/core/tolerances.hpp"
#include "backend/heuristics/heuristic_context.hpp"

namespace conifer {
namespace {

/// A step weighs the moves of so many variables of violated rows.
constexpr int sampled_moves = 12;
/// A row that misses its side by less than this share of its largest coefficient is left to the relaxation.
constexpr double jump_accuracy = 1e-7;
constexpr double work_per_jump_entry = 0.012;

/// Feasibility jump (Luteberget and Sartor, "Feasibility Jump: an LP-free Lagrangian MIP heuristic"). It minimises the
/// weighted sum of the rows' violations, by moving one variable at a time to a value that mends a violated row. Where
/// no move gains, the violated rows weigh more. It only looks for a first point.
class Jumping final : public Heuristic {
 public:
  [[nodiscard]] bool applies(const Incumbent& incumbent) const override { return !incumbent.exists(); }
  [[nodiscard]] bool is_global() const override { return true; }

  void run(HeuristicContext& context) override {
    if (x_.empty()) read(context);
    measure(context);
    while (context.may_go_on()) {
      for (int count = 0; count < steps_between_clock_readings && !violated_.empty(); ++count) step(context);
      if (!violated_.empty()) continue;
      // The cones, which this knows nothing of, may refuse the point.
      context.finish(x_);
      return x_.clear();
    }
  }

 private:
  static constexpr int steps_between_clock_readings = 50;

  struct Row {
    Interval sides;
    double weight = 1;
    double unit = 1;  ///< Its largest coefficient.
    double value = 0;
    int place = -1;  ///< Among the violated ones.

    [[nodiscard]] double violation(double at) const {
      const double excess = std::max(sides.lower - at, at - sides.upper) / unit;
      return excess > jump_accuracy ? excess : 0;
    }
  };

  void read(const HeuristicContext& context) {
    const ConicProblem& problem = context.problem();
    x_.assign(context.guide().begin(), context.guide().begin() + problem.variable_count());
    for (const int j : context.integers()) x_[j] = std::round(x_[j]);
    matrix_ = problem.rows;
    columns_ = matrix_.transposed(problem.variable_count());
    rows_.assign(matrix_.size(), {});
    for (int i = 0; i < matrix_.size(); ++i) {
      rows_[i].sides = {problem.row_lower[i], problem.row_upper[i]};
      rows_[i].unit = tolerance::noise;
      for (const Entry& entry : matrix_[i]) rows_[i].unit = std::max(rows_[i].unit, std::abs(entry.value));
    }
  }

  void measure(const HeuristicContext& context) {
    const Domain& domain = context.domain();
    for (int j = 0; j < std::ssize(x_); ++j) x_[j] = std::clamp(x_[j], domain.lower()[j], domain.upper()[j]);
    violated_.clear();
    for (int i = 0; i < matrix_.size(); ++i) {
      rows_[i].place = -1;
      set_value(i, dot(matrix_[i], x_));
    }
    context.spend(work_per_jump_entry * static_cast<double>(matrix_.nonzeros()));
  }

  void set_value(int index, double value) {
    Row& row = rows_[index];
    row.value = value;
    if ((row.violation(value) > 0) == (row.place >= 0)) return;
    if (row.place < 0) {
      row.place = static_cast<int>(violated_.size());
      violated_.push_back(index);
      return;
    }
    violated_[row.place] = violated_.back();
    rows_[violated_.back()].place = row.place;
    violated_.pop_back();
    row.place = -1;
  }

  void step(const HeuristicContext& context) {
    Entry best{-1, 0};
    double best_gain = 0;
    std::size_t entries = violated_.size();
    for (int sample = 0; sample < sampled_moves; ++sample) {
      const int i = violated_[context.random()() % violated_.size()];
      if (matrix_[i].empty()) continue;
      const auto [j, coefficient] = matrix_[i][context.random()() % matrix_[i].size()];
      const Row& mended = rows_[i];
      double way = (std::clamp(mended.value, mended.sides.lower, mended.sides.upper) - mended.value) / coefficient;
      if (context.problem().integer[j]) way = std::copysign(std::ceil(std::abs(way) - tolerance::integrality), way);
      way = std::clamp(x_[j] + way, context.domain().lower()[j], context.domain().upper()[j]) - x_[j];
      entries += 4;
      if (way == 0) continue;
      double gain = 0;
      for (const auto [index, value] : columns_[j]) {
        const Row& row = rows_[index];
        gain += row.weight * (row.violation(row.value) - row.violation(row.value + value * way));
      }
      entries += columns_[j].size();
      if (gain <= best_gain) continue;
      best = {j, way};
      best_gain = gain;
    }
    context.spend(work_per_jump_entry * static_cast<double>(entries));
    if (best.index < 0) {
      for (const int i : violated_) ++rows_[i].weight;
      return;
    }
    x_[best.index] += best.value;
    for (const auto [index, value] : columns_[best.index]) set_value(index, rows_[index].value + value * best.value);
  }

  SparseRows matrix_;
  SparseRows columns_;
  std::vector<Row> rows_;
  std::vector<int> violated_;
  std::vector<double> x_;
};

}  // namespace

std::unique_ptr<Heuristic> make_jumping() { return std::make_unique<Jumping>(); }

}  // namespace conifer
